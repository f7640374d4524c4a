"""A run that is killed, or whose files fail it, gives the right tables or none."""

import fcntl
import shutil
import subprocess
import time

import pytest
from harness import Run, kill, rules_run

from hawkesn.io.output.parquet import write_frame
from hawkesn.study.shared.storage import load_frame

SHARDS = "work/shards/simulated"


@pytest.fixture(scope="module")
def broken_run(tiny, tmp_path_factory):
    """The tiny run again, as unlike the first as may be, since a run is dear.

    It has one core and other shards, starts over wrong committed results, and is killed while it
    fits. With it come the times of the shards that it had finished by then. It stops short of the
    figures, which take as long as all the rest.
    """
    config = tiny.config | {"shard_work": tiny.config["shard_work"] // 2}
    run = Run(tmp_path_factory.mktemp("broken"), config, tiny.environment)
    for path in [*tiny.results.glob("[tf]*/*"), *tiny.results.glob("[mi]*.*")]:
        committed = run.results / path.relative_to(tiny.results)
        committed.parent.mkdir(parents=True, exist_ok=True)
        committed.write_text("stale")

    process = run.start(cores=1)
    try:
        while len(list(run.results.glob("logs/fit_shard/*/*.log"))) < 2:
            assert process.poll() is None, (run.folder / "snakemake.log").read_text()
            time.sleep(0.02)
    finally:
        if process.poll() is None:
            kill(process)
    shards = sorted(run.results.glob(f"{SHARDS}/[!.]*"), key=lambda path: path.stat().st_mtime_ns)
    finished = {shards[0]: shards[0].stat().st_mtime_ns}
    assert not (run.results / "work/fits/simulated.parquet").exists()
    drawing = [log.stem for log in tiny.results.glob("logs/*_figure*")]
    run.snakemake("--omit-from", *drawing, cores=1)
    return run, finished


def test_a_restart_keeps_the_finished_shards(broken_run):
    _, finished = broken_run
    assert {path: path.stat().st_mtime_ns for path in finished} == finished


def test_tables_depend_on_neither_cores_nor_shards_nor_a_kill(broken_run, tiny):
    run, _ = broken_run
    assert len(list(run.results.glob(f"{SHARDS}/*"))) > len(list(tiny.results.glob(f"{SHARDS}/*")))
    assert run.tables() == tiny.tables()


def test_a_run_over_committed_results_recomputes_them_all(broken_run):
    run, _ = broken_run
    results = [*run.results.glob("[tf]*/*"), *run.results.glob("[mi]*.*")]
    assert len(results) > 30
    stale = [str(path.relative_to(run.folder)) for path in results if path.read_bytes() == b"stale"]
    assert [name for name in stale if "/tables/" in name] == []
    lines = run.snakemake("--dry-run").splitlines()
    to_do = "".join(line for line in lines if line.strip().startswith("output:"))
    assert [name for name in stale if name not in to_do] == []


def cut_short(shard):
    shard.write_bytes(shard.read_bytes()[:-100])


def flip_bytes(shard):
    content = bytearray(shard.read_bytes())
    content[40] ^= 0xFF
    shard.write_bytes(content)


def drop_a_row(shard):
    write_frame(load_frame(shard).iloc[1:], shard)


@pytest.mark.parametrize("damage", [cut_short, flip_bytes, drop_a_row])
def test_a_damaged_shard_is_named_and_no_table_gets_shorter(tiny, tiny_copy, damage):
    damage(tiny_copy.results / SHARDS / "1.parquet")
    printed = tiny_copy.snakemake(tiny_copy.target("tables/holdout.csv"), succeeds=False)
    assert f"Error in merge_shards: {tiny_copy.target(SHARDS)}/1.parquet" in printed
    assert "Delete" in printed
    assert tiny_copy.tables() == tiny.tables()


def test_deleting_a_damaged_shard_refits_it_alone(tiny, tiny_copy):
    shard, fits = tiny_copy.results / SHARDS / "1.parquet", "work/fits/simulated.parquet"
    cut_short(shard)
    tiny_copy.snakemake(tiny_copy.target(fits), succeeds=False)
    shard.unlink()
    assert rules_run(tiny_copy.snakemake(tiny_copy.target(fits))) == ["fit_shard", "merge_shards"]
    assert load_frame(tiny_copy.results / fits).equals(load_frame(tiny.results / fits))


def test_a_full_disk_gives_a_clear_error_and_no_part_of_a_table(tiny_copy):
    # One page of memory, seen by this run alone, is too small for the findings.
    on_small_disk = 'mount -t tmpfs -o size=4k tmpfs "$0" && { "$@"; e=$?; ls -A "$0"; exit $e; }'
    wrapper = ["unshare", "-rm", "sh", "-c", on_small_disk, tiny_copy.results / "tables"]
    if not shutil.which("unshare") or subprocess.call([*wrapper, "true"]):
        pytest.skip("this system does not let a test mount a small disk of its own")
    target = tiny_copy.target("tables/findings.csv")
    printed = tiny_copy.snakemake(target, wrapper=wrapper, succeeds=False)
    assert f"cannot write {target}: the disk is full" in printed
    assert not [line for line in printed.splitlines() if line == "findings.csv" or ".part" in line]


def test_a_second_snakemake_is_refused_while_one_runs(tiny_copy):
    with (tiny_copy.results / ".lock").open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        printed = tiny_copy.snakemake("--forcerun", "manifest", succeeds=False)
    assert "Another run is writing" in printed
    assert rules_run(printed) == []
