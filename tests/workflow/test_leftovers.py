"""A run first ends the jobs that a dead run left behind, and no others."""

import os
import shutil
import subprocess

import pytest
from mock_schedulers import QSUB_DIALECTS, Mocks

from hawkesn.study.cluster import leftovers
from hawkesn.study.cluster.commands import SchedulerError
from hawkesn.study.cluster.ledger import VARIABLE


@pytest.fixture
def mocks(tmp_path, monkeypatch):
    return Mocks(tmp_path / "bin", monkeypatch)


def begin(results="results", **options):
    """What a run says as it begins. The one before it has not ended, as after a kill."""
    notes = []
    leftovers.begin_run(results, notes.append, **options)
    return notes


@pytest.mark.parametrize("dialect", QSUB_DIALECTS)
def test_only_the_unfinished_jobs_of_this_folder_are_cancelled(mocks, dialect):
    mocks.install(dialect)
    begin("elsewhere")
    mocks.submit()
    assert begin() == []
    finished, unfinished = mocks.submit(), mocks.submit()
    mocks.run(finished)
    assert len(begin()) == 1
    assert mocks.calls("qdel") == [f"qdel {unfinished}"]
    assert begin() == []


def test_slurm_jobs_are_found_by_the_name_of_their_run(mocks):
    mocks.install("slurm")
    (mocks.folder / "queue").touch()
    begin(slurm_name="ours")
    queue = "1|RUNNING|None|ours\n2|RUNNING|None|other\n3|FAILED|None|ours\n4|PENDING|None|ours\n"
    (mocks.folder / "queue").write_text(queue)
    assert len(begin()) == 1
    assert mocks.calls("scancel") == ["scancel 1 4"]


@pytest.mark.parametrize(
    ("is_installed", "cause"), [(False, "no command squeue"), (True, "Unable to contact")]
)
def test_a_try_without_slurm_says_why_and_hinders_no_later_run(mocks, is_installed, cause):
    mocks.monkeypatch.setenv("PATH", str(mocks.folder))
    if is_installed:
        mocks.install("slurm")
        (mocks.folder / "down").touch()
    with pytest.raises(SchedulerError, match=cause):
        begin(slurm_name="ours")
    assert begin() == []


def test_local_jobs_are_ended(mocks):
    begin()
    with (
        subprocess.Popen(["sleep", "60"]) as ours,
        subprocess.Popen(["sleep", "60"], env=os.environ | {VARIABLE: "other"}) as other,
    ):
        begin()
        ends = ours.poll(), other.poll()
        ours.kill(), other.kill()
    assert ends == (-9, None)


@pytest.mark.parametrize("has_begun", [True, False])
def test_a_job_whose_id_died_with_the_run_is_cancelled_or_never_runs(mocks, tmp_path, has_begun):
    mocks.install("sge")
    begin()
    job = mocks.submit("touch ran; kill -9 $$; sleep 0.2")
    (ticket,) = tmp_path.glob("results/.jobs/*/*.ticket")
    ticket.write_text('{"scheduler": "GridEngine", "name": "prepare"}')
    if has_begun:
        mocks.run(job)
    begin()
    if not has_begun:
        mocks.run(job)
    assert (tmp_path / "ran").exists() == has_begun
    assert mocks.calls("qdel") == ([f"qdel {job}"] if has_begun else [])


@pytest.mark.parametrize(
    ("qdel", "cause"),
    [("", "have not ended: 1.host"), ('touch "$here/down"', "does not answer.*cannot connect")],
)
def test_no_run_starts_beside_jobs_that_may_live(mocks, monkeypatch, tmp_path, qdel, cause):
    monkeypatch.setattr(leftovers, "SILENCE_TIME", 0.2)
    mocks.install("pbs", qdel=qdel)
    begin()
    mocks.submit()
    for _ in range(2):
        with pytest.raises(SchedulerError, match=cause) as refusal:
            begin()
    (ledger,) = tmp_path.glob("results/.jobs/*")
    assert f"delete {ledger} and" in str(refusal.value)
    shutil.rmtree(ledger)
    assert begin() == []


def test_a_run_in_a_copy_leaves_the_originals_jobs_alone(mocks):
    mocks.install("pbs")
    begin()
    mocks.submit()
    shutil.copytree("results", "copy")
    assert begin("copy") == mocks.calls("qdel") == []


def test_an_old_id_that_another_job_now_has_is_left_alone(mocks):
    mocks.install("sge")
    begin()
    mocks.submit(name="holdout"), mocks.submit(name="prepare")
    mocks.let_pass(30 * 86400)
    begin()
    assert mocks.calls("qdel") == ["qdel 2"]


def test_a_run_that_ends_takes_its_jobs_and_its_ledger_with_it(mocks, tmp_path):
    mocks.install("pbs")
    begin()
    mocks.submit()
    leftovers.end_run(print)
    assert mocks.calls("qdel") == ["qdel 1.host"]
    assert list(tmp_path.glob("results/.jobs/*")) == []
