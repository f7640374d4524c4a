"""The paper's and the samples' configs against a loopback server, with small invented files."""

import gzip
import hashlib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from harness import Run, config_named, rules_run
from study import published

FILES = {
    "NEWS/data.csv": "time,magnitude\n0,10\n5,3\n9,0\n0,7\n2,1\n",
    "NEWS/index.csv": "start_ind,end_ind\n1,3\n4,5\n",
    "ActiveRT/data.csv.gz": "magnitude,time\n10,0\n3,5\n10,0\n3,5\n10,0\n3,6\n",
    "ActiveRT/index.csv.gz": "id,start_ind,end_ind\nvideo,1,2\nvideo,3,4\nvideo,5,6\n",
    "Seismic/data.csv": "relative_time_second,number_of_followers\n0,1e+05\n1e+05,2\n0,4\n3,5\n",
    "Seismic/index.csv": "tweet_id,post_time_day,start_ind,end_ind\n1e+17,0.9,1,2\n1e+17,1,3,4\n",
}


class Files(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requests.append(self.path)

    def log_error(self, *_):
        pass


@pytest.fixture
def server(tmp_path):
    for name, text in FILES.items():
        path = tmp_path / "host" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=tmp_path / "host")) as host:
        host.requests = []
        Thread(target=host.serve_forever, daemon=True).start()
        yield host
        host.shutdown()


@pytest.fixture
def paper(server, tmp_path):
    """The paper's config, with every address and checksum replaced by the server's."""
    config = config_named("paper") | {"skip": ["synthetic", "forecast"]}
    for entry in config["datasets"].values():
        for role, real in entry["download"].items():
            content = (tmp_path / "host" / entry[role]).read_bytes()
            sums = {
                "sha256": hashlib.sha256(content).hexdigest(),
                "git_blob": hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest(),
            }
            entry["download"][role] = {kind: sums[kind] for kind in sums if kind in real}
            entry["download"][role]["url"] = f"http://127.0.0.1:{server.server_port}/{entry[role]}"
    return Run(tmp_path / "run", config, {"no_proxy": "127.0.0.1"})


def test_missing_files_are_fetched_and_counted_beside_the_papers_figures(paper, server, tmp_path):
    by_hand = paper.folder / "resources/NEWS/data.csv"
    by_hand.parent.mkdir(parents=True)
    (tmp_path / "host/NEWS/data.csv").rename(by_hand)
    paper.snakemake(paper.target("tables/datasets.csv"))
    assert sorted(server.requests) == sorted(
        f"/{name}" for name in FILES if name != "NEWS/data.csv"
    )
    table = paper.table("datasets").set_index("dataset")
    assert table["events"].to_dict() == {"ActiveRT": 4, "Seismic": 4, "NEWS": 5}
    assert table["duplicates_removed"].to_dict() == {"ActiveRT": 1, "Seismic": 0, "NEWS": 0}
    assert table.loc["ActiveRT", "paper_cascades"] == 39_970
    assert "39,970" in paper.tables()["datasets.tex"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "404"), ("<!DOCTYPE html><p>Sign in", "HTML page"), ("time,magnitude\n0,1", "cut off")],
)
def test_a_failed_download_says_where_to_put_the_file(paper, tmp_path, content, cause):
    hosted = tmp_path / "host/NEWS/data.csv"
    hosted.unlink() if content is None else hosted.write_text(content)
    printed = paper.snakemake(paper.target("work/cascades/NEWS.parquet"), succeeds=False)
    [message] = [line for line in printed.splitlines() if line.startswith("Error in download")]
    assert cause in message
    assert paper.config["datasets"]["NEWS"]["download"]["data"]["url"] in message
    assert message.endswith("resources/NEWS/data.csv")
    assert list(paper.folder.glob("resources/NEWS/*")) == []


@pytest.fixture
def samples(server, tmp_path):
    """The samples' config, with the server's addresses and the counts of its files."""
    config = config_named("samples")
    for name, entry in config["datasets"].items():
        published.write(name, tmp_path / "host" / entry["data"])
        entry["download"]["data"]["url"] = f"http://127.0.0.1:{server.server_port}/{entry['data']}"
        entry["expect"] = {"sum_of_times": sum(map(sum, published.EXPECTED[name][0].values()))}
    return Run(tmp_path / "run", config, {"no_proxy": "127.0.0.1"})


def test_the_samples_are_fetched_converted_and_counted(samples, server, tmp_path):
    published.write("pheme", samples.folder / "resources/pheme/source.tar.gz")
    printed = samples.snakemake(samples.target("tables/datasets.csv"))
    assert len(server.requests) == 5
    assert not [path for path in server.requests if "pheme" in path]
    assert "resources/twitter-urls/cascades.txt: received" in printed
    table = samples.table("datasets").set_index("dataset")
    for name, (times, left_out) in published.EXPECTED.items():
        assert table.loc[name, "cascades"] == len(times)
        assert table.loc[name, "left_out"] == sum(left_out.values())
    assert table.loc["twitter-urls", "left_out_why"] == "a line that is cut off: 1"
    assert table["studies"].tolist() == ["all"] * 4 + ["forecast"] * 2

    planned = samples.snakemake("--dry-run")
    assert "popularity_reddit-ireland.png" in planned
    assert "holdout_weibo-ced.png" in planned
    assert "holdout_reddit-ireland.png" not in planned


def test_a_sample_with_other_events_stops_the_run(samples):
    samples.config["datasets"]["weibo-ced"]["expect"]["events"] = 6
    printed = samples.snakemake(samples.target("work/cascades/weibo-ced.parquet"), succeeds=False)
    [message] = [line for line in printed.splitlines() if line.startswith("Error in prepare")]
    assert "resources/weibo-ced/source.tar.gz" in message
    assert "events is 5, not 6" in message
    assert not (samples.results / "work/cascades/weibo-ced.parquet").exists()


def test_a_folder_of_converted_samples_is_used_with_no_download(samples, server, tmp_path):
    (folder := tmp_path / "converted/pheme").mkdir(parents=True)
    (folder / "data.csv.gz").write_bytes(gzip.compress(FILES["NEWS/data.csv"].encode()))
    (folder / "index.csv").write_text(FILES["NEWS/index.csv"])
    samples.config["data_folder"] = str(folder.parent)
    printed = samples.snakemake(samples.target("tables/datasets.csv"))
    assert samples.table("datasets")[["dataset", "events"]].to_numpy().tolist() == [["pheme", 5]]
    assert "lacks them: seismic-large, twitter1516, weibo-ced, twitter-urls, reddit-" in printed
    assert (server.requests, "download" in rules_run(printed)) == ([], False)
