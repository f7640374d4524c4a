"""The SLURM profile, against mock commands."""

import pytest
from daemons import RefusedError
from harness import ROOT
from mock_schedulers import Mocks
from one_node_slurm import one_node_slurm

from hawkesn.study.cluster import slurm
from hawkesn.study.cluster.commands import RECORD_TIME, SILENCE_TIME, SchedulerError


@pytest.fixture
def mocks(tmp_path, monkeypatch):
    mocks = Mocks(tmp_path / "bin", monkeypatch)
    # A login sets this, and early versions of SLURM's executor count on it.
    monkeypatch.setenv("USER", "someone")
    mocks.install("slurm")
    (mocks.folder / "queue").touch()
    return mocks


def test_an_existing_slurm_set_up_is_left_alone(tmp_path):
    conf = tmp_path / "slurm.conf"
    conf.write_text("ClusterName=theirs\n")
    with pytest.raises(RefusedError, match=f"already set up.*{conf}"), one_node_slurm(conf):
        pass
    assert conf.read_text() == "ClusterName=theirs\n"


def test_which_jobs_have_ended(mocks, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "the user's usual one")
    (mocks.folder / "queue").write_text(
        "1|PENDING|Priority|run\n2|COMPLETING|None|run\n3|COMPLETED|None|run\n"
        "4|TIMEOUT|TimeLimit|a|b\n5|PENDING|launch failed requeued held|run\n"
    )
    assert slurm.ended("123456") == {"3": True, "4": False}
    mocks.let_pass(RECORD_TIME + 1)
    assert slurm.ended("1256") == {"5": False, "6": None}


def test_a_controller_that_stays_silent_ends_the_run(mocks):
    (mocks.folder / "down").touch()
    assert slurm.ended("1") == {}
    mocks.let_pass(SILENCE_TIME + 1)
    with pytest.raises(SchedulerError, match=r"not answered.*Unable to contact"):
        slurm.ended("1")


def test_a_run_outlasts_answers_that_would_hang_slurms_executor(mocks, tiny, tiny_copy):
    """Its first job is cancelled by a user, and when the second ends, sacct is down."""
    table = tiny_copy.target("tables/best_fit.csv")
    sbatch = f"""number=$(grep -c ^sbatch "$here/calls"); echo $number
        [ $number = 1 ] && echo '1|CANCELLED|None|run' > "$here/queue" && exit
        cp '{tiny.folder / table}' {table}; echo '2|COMPLETED|None|run' > "$here/queue" """
    sacct = """grep -q ^1 "$here/queue" && echo '1|CANCELLED by 1000' || fail 1 refused"""
    others = {"sacctmgr": "echo 0123", "sinfo": "echo 'usual*'", "scontrol": ""}
    mocks.install("slurm", sbatch=sbatch, sacct=sacct, **others)
    tiny_copy.environment |= {"HAWKESN_ACCOUNT": "0123", "HAWKESN_QUEUE": "2024_01"}
    (tiny_copy.folder / table).unlink()
    # No flag shortens the executor's first wait, of 40 s. With none, it checks before it is set up.
    tiny_copy.snakefile = tiny_copy.folder / "Snakefile"
    tiny_copy.snakefile.write_text(
        "from snakemake_executor_plugin_slurm import common_settings\n"
        "common_settings.init_seconds_before_status_checks = 3\n"
        f"include: {str(ROOT / 'workflow/Snakefile')!r}\n"
    )
    tiny_copy.snakemake(
        table,
        f"--profile={ROOT}/workflow/profiles/slurm",
        "--slurm-init-seconds-before-status-checks=1",
        "--seconds-between-status-checks=1",
        wrapper=["timeout", "--kill-after=10", "120"],
    )
    first, second = (" ".join(call.split()) for call in mocks.calls("sbatch"))
    assert "-A 0123 -p 2024_01 -t 15 --mem 1500" in first
    assert "-A 0123 -p 2024_01 -t 30 --mem 3000" in second
