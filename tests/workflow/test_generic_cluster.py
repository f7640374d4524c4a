"""The profile for PBS, Torque and Grid Engine, against mock commands."""

import os
import subprocess
import sys

import pytest
import yaml
from harness import ROOT
from mock_schedulers import QSUB_DIALECTS, Mocks

from hawkesn.study.cluster import commands
from hawkesn.study.cluster.commands import RECORD_TIME, SILENCE_TIME, SchedulerError
from hawkesn.study.cluster.qsub import status

PROFILES = ROOT / "workflow/profiles"
every_dialect = pytest.mark.parametrize("dialect", QSUB_DIALECTS)


@pytest.fixture
def mocks(tmp_path, monkeypatch):
    return Mocks(tmp_path / "bin", monkeypatch)


@every_dialect
@pytest.mark.parametrize(("code", "end"), [(0, "success"), (3, "failed")])
def test_a_job_tells_of_its_own_end_so_that_no_history_is_needed(mocks, dialect, code, end):
    mocks.install(dialect)
    job = mocks.submit(f"cd / && exit {code}")
    mocks.let_pass(86400)
    assert status(job) == "running"
    assert mocks.run(job) == code
    mocks.forget(job)
    assert status(job) == end


@every_dialect
def test_a_killed_job_fails_at_once_by_its_record_or_else_in_the_stated_time(mocks, dialect):
    mocks.install(dialect)
    job = mocks.submit("kill -9 $$; sleep 0.2")
    assert mocks.run(job) == -9
    mocks.set_state(job, 137)
    if dialect in {"pbs", "sge"}:
        assert status(job) == "running"
        mocks.let_pass(RECORD_TIME - 20)
        assert status(job) == "running"
        mocks.let_pass(21)
    assert status(job) == "failed"


@pytest.mark.parametrize("dialect", ["pbs with history", "torque", "sge with accounting"])
def test_a_record_of_success_is_believed_before_the_jobs_own_word_arrives(mocks, dialect):
    mocks.install(dialect)
    mocks.set_state(job := mocks.submit(), 0)
    assert status(job) == "success"


@every_dialect
def test_a_job_that_the_ledger_does_not_know_ends_too(mocks, dialect):
    mocks.install(dialect)
    mocks.set_state("7", "R")
    assert status("7") == "running"
    mocks.forget("7")
    assert status("7") == ("running" if "sge" in dialect else "failed")
    mocks.let_pass(RECORD_TIME + 1)
    assert status("7") == "failed"


@pytest.mark.parametrize(
    ("dialect", "command", "answer", "end"),
    [
        ("pbs", "qstat", "    job_state = F", "failed"),
        ("pbs", "qstat", "    job_state = H\n    Hold_Types = u", "running"),
        ("pbs", "qstat", "    job_state = E\n    Exit_status = 0", "running"),
        ("pbs", "qstat", "    job_state = M\n    substate = 42", "running"),
        ("pbs", "qstat", "    job_state = M\n    substate = 92", "failed"),
        (
            "pbs",
            "qstat",
            "    job_state = R\n    Variable_List = A=\xff,\n\tjob_state=F",
            "running",
        ),
        ("sge", "qacct", "failed 37 : qmaster enforced h_rt limit\nexit_status 0", "failed"),
        ("sge", "qacct", "failed 26\nexit_status 1\n====\nfailed 0\nexit_status 0", "success"),
    ],
)
def test_rarer_answers(mocks, dialect, command, answer, end):
    mocks.install(dialect, **{command: "cat answer"})
    (mocks.folder.parent / "answer").write_bytes(answer.encode("latin-1"))
    assert status("7") == end


@every_dialect
def test_a_job_held_after_an_error_is_deleted_and_fails(mocks, dialect):
    mocks.install(dialect)
    mocks.set_state(job := mocks.submit(), "E")
    assert status(job) == "failed"
    assert mocks.calls("qdel") == [f"qdel {job}"]


@every_dialect
def test_a_scheduler_may_pause_but_one_that_stays_silent_ends_the_run(mocks, dialect):
    mocks.install(dialect)
    job, other, down = mocks.submit(), mocks.submit(), mocks.folder / "down"
    for _ in range(2):
        down.unlink(missing_ok=True)
        assert status(job) == "running"
        down.touch()
        assert status(job) == "running"
        mocks.let_pass(SILENCE_TIME - 20)
        assert status(job) == "running"
    mocks.let_pass(21)
    with pytest.raises(SchedulerError, match=r"not answered for 5 minutes.*(connect|commlib)"):
        status(other)


def test_a_command_that_hangs_counts_as_silence(mocks, monkeypatch):
    monkeypatch.setattr(commands, "ANSWER_TIME", 0.1)
    mocks.install("pbs", qstat="exec sleep 60")
    assert status("7") == "running"
    mocks.let_pass(SILENCE_TIME + 1)
    with pytest.raises(SchedulerError, match="qstat did not return"):
        status("7")


@pytest.mark.parametrize("script", ["status.py", "submit.py"])
def test_the_scripts_need_no_package_and_name_a_missing_command(tmp_path, script):
    (tmp_path / "7").write_text('# properties = {"resources": {}}\n')
    command = [sys.executable, "-S", PROFILES / "generic" / script, "7"]
    options = {"env": {"PATH": str(tmp_path)}, "cwd": tmp_path, "text": True}
    done = subprocess.run(command, capture_output=True, check=False, **options)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: There is no command qstat")


@pytest.mark.parametrize(
    ("dialect", "asked"),
    [
        ("pbs", "-j oe -l select=1:ncpus=1:mem=900mb -l walltime=01:15:00"),
        ("torque", "-j oe -l nodes=1:ppn=1,mem=900mb -l walltime=01:15:00"),
        ("sge", "-terse -cwd -j y -S /bin/sh -l h_rt=01:15:00,mem_free=900M"),
    ],
)
def test_each_scheduler_is_asked_in_its_own_words(mocks, dialect, asked):
    mocks.install(dialect)
    mocks.submit(name="size_likelihood_shard", queue="short")
    (call,) = mocks.calls("qsub")
    assert call.startswith("qsub -V -r n -N size_likelihood -o /")
    assert f"{asked} -q short /" in call


@pytest.mark.parametrize("name", ["2024_01", "0123", "1e3", "a-b", "True", "max", "it's $HOME"])
def test_a_queue_and_an_account_keep_their_names(mocks, monkeypatch, name):
    mocks.install("pbs")
    monkeypatch.setenv("HAWKESN_QUEUE", name)
    monkeypatch.setenv("HAWKESN_ACCOUNT", name)
    mocks.submit(queue="from the profile")
    assert f" -q {name} -A {name} /" in mocks.calls("qsub")[0]


@pytest.mark.parametrize(("word", "name"), [("QUEUE", "2024_01"), ("PARTITION", "it's $HOME")])
def test_make_hands_the_names_on_as_they_are(word, name):
    show = 'show: ; @echo "$$HAWKESN_QUEUE|$$HAWKESN_ACCOUNT"'
    command = ["make", "-sC", ROOT, f"--eval={show}", "show", f"{word}={name}", "ACCOUNT=0123"]
    environment = {"PATH": os.environ["PATH"]}
    assert subprocess.check_output(command, env=environment, text=True) == f"{name}|0123\n"


def test_a_name_that_the_profile_made_a_number_is_pointed_out(mocks, capsys):
    mocks.install("pbs")
    mocks.submit(account=2024_01)
    assert "number 202401. If that is not its name" in capsys.readouterr().err


def test_a_job_gets_the_search_paths_that_its_scheduler_drops(mocks, monkeypatch, tmp_path):
    mocks.install("sge")
    monkeypatch.setenv("LD_LIBRARY_PATH", "/an odd'place")
    mocks.run(mocks.submit('echo "$LD_LIBRARY_PATH $PATH" > seen'))
    assert (tmp_path / "seen").read_text() == f"/an odd'place {os.environ['PATH']}\n"


def test_a_sites_notice_is_not_taken_for_the_id(mocks):
    mocks.install("pbs", qsub="printf '2 nodes are down\\n41.host\\nUsed: 7 hours\\n'")
    assert mocks.submit() == "41.host"


def test_a_job_that_qsub_took_without_saying_so_never_runs_beside_its_retry(mocks, tmp_path):
    mocks.install("sge", qsub='cp "$job" "$here/script.1"; fail 1 "failed receiving gdi request"')
    with pytest.raises(SchedulerError, match=r"not submitted.*failed receiving"):
        mocks.submit("touch ran")
    assert mocks.run("1") != 0
    assert not (tmp_path / "ran").exists()


def test_such_a_job_is_adopted_if_it_has_begun(mocks):
    mocks.install("sge", qsub='JOB_ID=5 sh "$job"; fail 1 "failed receiving gdi request"')
    assert mocks.submit() == "5"
    assert status("5") == "success"


def run_on_mocks(run, **options):
    table = run.target("tables/best_fit.csv")
    (run.folder / table).unlink()
    profile = f"--profile={PROFILES}/generic"
    return run.snakemake(table, profile, "--seconds-between-status-checks=1", **options)


def test_a_job_that_pbs_kills_is_retried_with_more_and_gives_the_same_table(mocks, tiny, tiny_copy):
    qsub = """number=$(grep -c ^qsub "$here/calls"); echo 271 > "$here/state.1"
        [ $number = 1 ] || sh "$job" >&2; echo $number"""
    mocks.install("pbs with history", qsub=qsub)
    run_on_mocks(tiny_copy)
    first, second = mocks.calls("qsub")
    assert "mem=1500mb -l walltime=00:15:00" in first
    assert "mem=3000mb -l walltime=00:30:00" in second
    assert tiny_copy.tables() == tiny.tables()


def test_a_run_ends_on_a_silent_scheduler_and_the_next_cancels_its_job(mocks, tiny, tiny_copy):
    # From its first query on it is down, and the clock says that it has been so for ages.
    qstat = """[ "$1" = --version ] && exit
        [ "$HAWKESN_LEDGER" ] && echo 1 > "$HAWKESN_LEDGER/silence.clock"
        fail 255 'cannot connect to server'"""
    mocks.install("pbs", qstat=qstat)
    printed = run_on_mocks(tiny_copy, succeeds=False)
    assert "Error: The scheduler has not answered for 5 minutes" in printed
    assert "may still be in the queue" in printed

    mocks.install("pbs")
    printed = tiny_copy.snakemake(tiny_copy.target("tables/best_fit.csv"))
    assert printed.index("Cancelling the jobs that were left") < printed.index("rule best_fit")
    assert mocks.calls("qdel") == ["qdel 1.host"]
    assert tiny_copy.tables() == tiny.tables()


def test_both_profiles_ask_for_the_same_resources_for_rules_that_exist(tiny):
    slurm, generic = (
        yaml.safe_load((PROFILES / name / "config.yaml").read_text())
        for name in ("slurm", "generic")
    )
    for key in ("default-resources", "set-resources", "retries"):
        assert slurm[key] == generic[key]
    assert set(slurm["set-resources"]) <= {log.stem for log in (tiny.results / "logs").iterdir()}
