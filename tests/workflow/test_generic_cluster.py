"""The profile for PBS and SGE, against mock commands: neither scheduler itself is run."""

import os
import subprocess

import pytest
import yaml
from harness import ROOT

PROFILES = ROOT / "workflow/profiles"
PBS_DONE = "Job Id: 7.server\n    job_state = F\n    Exit_status = {}\n"
SGE_DONE = "jobnumber    7\nfailed       {}\nexit_status  {}\n"
SGE_GONE = "Following jobs do not exist:\n7"


@pytest.fixture
def mocks(tmp_path, monkeypatch):
    """Make commands with these shell bodies, and give an environment that finds them first."""
    monkeypatch.delenv("SGE_ROOT", raising=False)
    (tmp_path / "bin").mkdir()

    def environment(scheduler, **commands):
        for name, body in ({"qdel": ""} | commands).items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        path = {"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        return path | ({"SGE_ROOT": str(tmp_path)} if scheduler == "sge" else {})

    return environment


@pytest.mark.parametrize(
    ("scheduler", "qstat", "qacct", "status"),
    [
        ("pbs", "Job Id: 7.server\n    job_state = R", "", "running"),
        ("pbs", PBS_DONE.format(0), "", "success"),
        ("pbs", PBS_DONE.format(271), "", "failed"),
        ("pbs", "Job Id: 7.server\n    job_state = F", "", "failed"),
        ("pbs", "qstat: Unknown Job Id 7.server", "", "failed"),
        ("pbs", "qstat: cannot connect to server", "", "running"),
        ("sge", "job_number: 7", SGE_DONE.format(0, 1), "running"),
        ("sge", "job_number: 7\nerror reason 1: no such folder", "", "failed"),
        ("sge", SGE_GONE, "error: job id 7 not found", "running"),
        ("sge", SGE_GONE, SGE_DONE.format(0, 1) + SGE_DONE.format(0, 0), "success"),
        ("sge", SGE_GONE, SGE_DONE.format("37 : qmaster enforced h_rt limit", 0), "failed"),
        ("sge", SGE_GONE, SGE_DONE.format(0, 137), "failed"),
    ],
)
def test_a_jobs_status(mocks, scheduler, qstat, qacct, status):
    environment = os.environ | mocks(scheduler, qstat=f"echo '{qstat}'", qacct=f"echo '{qacct}'")
    command = [PROFILES / "generic/status.py", "7"]
    assert subprocess.check_output(command, env=environment, text=True) == f"{status}\n"


def test_sge_is_asked_for_time_memory_and_queue(mocks, tmp_path):
    job = '{"rule": "prepare", "resources": {"runtime": 75, "mem_mb": 900, "queue": "short"}}'
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\n# properties = {job}\n")
    environment = os.environ | mocks("sge", qsub='echo "$@"')
    command = [PROFILES / "generic/submit.py", "job.sh"]
    asked = subprocess.check_output(command, env=environment, cwd=tmp_path, text=True)
    assert "-terse" in asked
    assert asked.endswith("-l h_rt=01:15:00,mem_free=900M -q short job.sh\n")


def test_a_job_that_pbs_kills_is_retried_with_more_and_gives_the_same_table(mocks, tiny, tiny_copy):
    qsub = """echo "$@" >> asked; number=$(wc -l < asked); for script; do :; done
        [ $number = 1 ] || sh "$script" >&2; echo $number"""
    qstat = f"[ $3 = 1 ] && echo '{PBS_DONE.format(271)}' || echo '{PBS_DONE.format(0)}'"
    tiny_copy.environment |= mocks("pbs", qsub=qsub, qstat=qstat)
    table = tiny_copy.target("tables/best_fit.csv")
    (tiny_copy.folder / table).unlink()
    tiny_copy.snakemake(table, f"--profile={PROFILES}/generic", "--seconds-between-status-checks=1")
    first, second = (tiny_copy.folder / "asked").read_text().splitlines()
    assert "mem=1500mb -l walltime=00:15:00" in first
    assert "mem=3000mb -l walltime=00:30:00" in second
    assert tiny_copy.tables() == tiny.tables()


def test_both_profiles_ask_for_the_same_resources_for_rules_that_exist(tiny):
    slurm, generic = (
        yaml.safe_load((PROFILES / name / "config.yaml").read_text())
        for name in ("slurm", "generic")
    )
    for key in ("default-resources", "set-resources", "retries"):
        assert slurm[key] == generic[key]
    assert set(slurm["set-resources"]) <= {log.stem for log in (tiny.results / "logs").iterdir()}
