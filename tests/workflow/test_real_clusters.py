"""The profiles on a real SLURM and a real Grid Engine. Only `make test-cluster` runs these."""

import os
import re
import socket
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass

import psutil
import pytest
from daemons import ask, wait_for
from harness import ROOT, Run, kill
from one_node_grid_engine import one_node_grid_engine
from one_node_slurm import CONF, one_node_slurm

pytestmark = pytest.mark.cluster

# Python would read these as 202401 and, through YAML, as 83.
QUEUE, ACCOUNT = "2024_01", "0123"
SUBMITTED = re.compile(r"with (?:SLURM|external) jobid '?(\d+)")


@dataclass
class Cluster:
    arguments: list[str]
    environment: dict[str, str]
    queue: list[str]
    running: list[str]
    suspended: list[str]
    cancel: list[str]
    suspend: list[str]
    # The queue and account of a job.
    names: Callable[[str], list[str]]

    def tell(self, *command):
        return ask(*command, environment=os.environ | self.environment)

    def jobs(self, listing):
        return re.findall(r"(?m)^ *(\d+)\b", self.tell(*listing))


@contextmanager
def slurm(folder):
    # This SLURM has no database of accounts, in which its executor would look the name up.
    (folder / "sacctmgr").write_text(f"#!/bin/sh\necho {ACCOUNT}\n")
    (folder / "sacctmgr").chmod(0o755)
    with one_node_slurm():
        sockets = [one for daemon in children() for one in daemon.net_connections()]
        assert {one.laddr.ip[:4] for one in sockets if one.status == "LISTEN"} == {"127."}
        yield Cluster(
            [
                f"--profile={ROOT}/workflow/profiles/slurm",
                "--slurm-init-seconds-before-status-checks=2",
            ],
            {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}", "USER": "root"},
            queue=["squeue"],
            running=["squeue", "--states=running"],
            suspended=["squeue", "--states=suspended"],
            cancel=["scancel"],
            suspend=["scontrol", "suspend"],
            names=lambda job: ask("squeue", "-h", "-t", "all", "-j", job, "-o", "%P %a").split(),
        )
    assert not CONF.exists()


@contextmanager
def grid_engine(folder):
    # With no accounting, only the job itself can say how it ended.
    with one_node_grid_engine(QUEUE, accounting=False) as environment:
        assert [name for _, name in socket.if_nameindex()] == ["lo"]

        def names(job):
            text = ask("qstat", "-j", job, environment=os.environ | environment)
            return [re.search(rf"{key}: +(\S+)", text)[1] for key in ("hard_queue_list", "account")]

        yield Cluster(
            [f"--profile={ROOT}/workflow/profiles/generic"],
            environment,
            queue=["qstat"],
            running=["qstat", "-s", "r"],
            suspended=["qstat", "-s", "s"],
            cancel=["qdel"],
            suspend=["qmod", "-sj"],
            names=names,
        )


def children():
    return psutil.Process().children(recursive=True)


@pytest.fixture(params=[slurm, grid_engine])
def cluster(request, tmp_path):
    with request.param(tmp_path) as started:
        daemons = children()
        started.arguments.append("--seconds-between-status-checks=2")
        yield started
    assert psutil.wait_procs(daemons, timeout=10)[1] == []


@pytest.fixture
def local(cluster, request):
    """Asked for late, so that a scheduler that cannot start says so before minutes of work."""
    return request.getfixturevalue("tiny")


@pytest.fixture
def run(cluster, local, tmp_path):
    """It shares the local run's Numba cache, and so compiles nothing."""
    names = {"HAWKESN_QUEUE": QUEUE, "HAWKESN_ACCOUNT": ACCOUNT}
    return Run(tmp_path / "run", local.config, local.environment | cluster.environment | names)


def test_the_tables_are_those_of_a_local_run(cluster, run, local):
    assert SUBMITTED.search(run.snakemake(*cluster.arguments, "--retries=0"))
    assert run.tables() == local.tables()


def test_a_killed_job_is_retried_and_a_killed_run_resumes_alone(cluster, run, local):
    arguments = [run.target("tables/best_fit.csv"), *cluster.arguments]

    def printed():
        return (run.folder / "snakemake.log").read_text()

    def until(ready):
        return wait_for(ready, run.folder, seconds=600)

    def a_running_job():
        """It is suspended, so that it cannot end before the test is done with it."""
        while True:
            job = until(lambda: cluster.jobs(cluster.running))[-1]
            cluster.tell(*cluster.suspend, job)
            if job in cluster.jobs(cluster.suspended):
                return job

    snakemake = run.start(*arguments)
    try:
        lost = a_running_job()
        assert cluster.names(lost) == [QUEUE, ACCOUNT]
        cluster.tell(*cluster.cancel, lost)
        until(lambda: "mem_mb=3000" in printed().partition("Trying to restart job")[2])
        left_behind = a_running_job()
    finally:
        kill(snakemake)
    assert left_behind in cluster.jobs(cluster.queue)

    snakemake = run.start(*arguments, "--retries=0")
    try:
        first = until(lambda: SUBMITTED.search(printed()))
        assert left_behind not in cluster.jobs(cluster.queue)
        assert "Cancelling the jobs that were left behind" in printed()[: first.start()]
        assert snakemake.wait(3600) == 0, printed()[-6000:]
    finally:
        if snakemake.poll() is None:
            kill(snakemake)
    until(lambda: not cluster.jobs(cluster.queue))

    assert run.tables()["best_fit.csv"] == local.tables()["best_fit.csv"]
    assert list(run.results.glob(".jobs/*")) == []
