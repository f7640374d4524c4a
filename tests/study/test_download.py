"""Downloads, from a server on the loopback address, of made-up files in the paper's layouts."""

import gzip
import hashlib
import threading
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.study.datasets import download
from hawkesn.study.datasets.download import fetch
from hawkesn.study.datasets.duplicates import drop_duplicates

ROWS = b"0,1e+05\n4,20\n0,7\n0,1e+05\n4,20\n"
FILES = {
    "/NEWS/data": b"time,magnitude\n" + ROWS,
    "/NEWS/index": b"start_ind,end_ind\n1,2\n3,3\n4,5\n",
    "/Seismic/data": b"relative_time_second,number_of_followers\n" + ROWS,
    "/Seismic/index": b"tweet_id,post_time_day,start_ind,end_ind\n"
    b"1.2e+17,0.5,1,2\n1.2e+17,0.6,3,3\n9,0.7,4,5\n",
    "/ActiveRT/data": gzip.compress(b"time,magnitude\n" + ROWS),
    "/ActiveRT/index": gzip.compress(b"start_ind,end_ind,id\n1,2,-x\n3,3,-x\n4,5,y\n"),
    "/hello": b"hello\n",
    "/page": b"\n<!DOCTYPE html><html>Please sign in</html>",
    "/pointer": b"version https://git-lfs.github.com/spec/v1\n",
    "/empty": b"",
    "/flaky": b"hello\n",
    "/cut-archive": gzip.compress(ROWS)[:-9],
    "/cut": b"hel",
    "/cut-unannounced": b"hel",
}
# What `git hash-object` gives for "hello\n".
HELLO_BLOB = "ce013625030ba8dba906f756967f9e9ca394464a"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path == "/hang-up":
            return
        if self.path == "/flaky" and len(self.server.asked) < 3:
            self.send_error(503)
            return
        if self.path not in FILES:
            self.send_error(404)
            return
        self.send_response(200)
        if self.path != "/cut-unannounced":
            self.send_header("Content-Length", 6 if self.path == "/cut" else len(FILES[self.path]))
        self.end_headers()
        self.wfile.write(FILES[self.path])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES_SECONDS", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.url = [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.mark.parametrize("dataset", ["NEWS", "Seismic", "ActiveRT"])
def test_each_layout_is_fetched_read_and_rid_of_duplicates(server, tmp_path, dataset):
    paths = [
        fetch(server.url + name, tmp_path / name[1:], hashlib.sha256(FILES[name]).hexdigest())
        for name in (f"/{dataset}/data", f"/{dataset}/index")
    ]
    with nullcontext() if dataset == "NEWS" else pytest.warns(match="repeat or are missing"):
        cascades = read_cascades(*paths)
    assert list(cascades.names) == ["1", "2", "3"]
    assert cascades.marks.tolist() == [1e5, 20, 7, 1e5, 20]
    assert list(drop_duplicates(cascades).names) == ["1", "2"]


def test_only_equal_times_and_marks_make_a_duplicate():
    many = [([0, 1], [5, 5]), ([0, 1], [5, 6]), ([0, 2], [5, 5]), ([3, 4], [5, 5]), ([0], [5])]
    kept = drop_duplicates(as_cascades([Cascade(*events) for events in many]))
    assert list(kept.names) == ["1", "2", "3", "5"]


def test_a_git_blob_id_is_checked(server, tmp_path):
    assert (
        fetch(server.url + "/hello", tmp_path / "a", git_blob=HELLO_BLOB).read_text() == "hello\n"
    )


def test_a_file_placed_by_hand_needs_no_network_and_is_never_replaced(server, saved):
    path = saved("hello\n")
    fetch(server.url + "/hello", path, git_blob=HELLO_BLOB)
    with pytest.raises(InputError, match=f"not the expected file: its SHA-256 .*{server.url}"):
        fetch(server.url + "/hello", path, sha256="0" * 64)
    assert server.asked == [] and path.read_text() == "hello\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("/gone", "the server answered 404"),
        ("/page", "an HTML page"),
        ("/pointer", "Git LFS pointer"),
        ("/empty", "it is empty"),
        ("/cut", "the download was cut off"),
        ("/cut-archive", "the download was cut off"),
        ("/cut-unannounced", "its git blob id is .* cut off or has changed"),
        ("/hang-up", "stopped answering"),
    ],
)
def test_a_failed_download_says_what_to_do_and_leaves_nothing(server, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause) as caught:
        fetch(server.url + name, tmp_path / "data.csv", git_blob=HELLO_BLOB)
    assert server.url + name in str(caught.value)
    assert f"put it at {tmp_path / 'data.csv'}" in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_a_passing_fault_is_retried_and_progress_is_told(server, tmp_path, capfd):
    assert fetch(server.url + "/flaky", tmp_path / "a").read_text() == "hello\n"
    told = capfd.readouterr().err
    assert told.count("answered 503") == 2
    assert "received 0.0 MB" in told


@pytest.mark.parametrize(("name", "tries"), [("/gone", 1), ("/cut", 3)])
def test_only_what_may_pass_is_retried(server, tmp_path, name, tries):
    with pytest.raises(InputError):
        fetch(server.url + name, tmp_path / "a")
    assert len(server.asked) == tries
