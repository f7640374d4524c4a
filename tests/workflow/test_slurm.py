"""The SLURM profile. The test on a real cluster runs only under `make test-cluster`."""

import psutil
import pytest
from harness import ROOT, Run
from one_node_slurm import CONF, DAEMONS, RefusedError, one_node_slurm


def test_an_existing_slurm_set_up_is_left_alone(tmp_path):
    conf = tmp_path / "slurm.conf"
    conf.write_text("ClusterName=theirs\n")
    with pytest.raises(RefusedError, match=f"already set up.*{conf}"), one_node_slurm(conf):
        pass
    assert conf.read_text() == "ClusterName=theirs\n"


@pytest.mark.cluster
def test_slurm_gives_the_tables_of_a_local_run(request, tmp_path):
    with one_node_slurm() as finished_jobs:
        daemons = psutil.Process().children(recursive=True)
        listening = [one for daemon in daemons for one in daemon.net_connections()]
        assert {one.laddr.ip.split(".")[0] for one in listening if one.status == "LISTEN"} == {
            "127"
        }
        assert DAEMONS & {daemon.name() for daemon in daemons} == {"slurmctld", "slurmd"}

        tiny = request.getfixturevalue("tiny")
        run = Run(tmp_path, tiny.config, tiny.environment)
        run.snakemake(
            f"--profile={ROOT}/workflow/profiles/slurm",
            "--slurm-status-command=squeue",
            "--slurm-no-account",
            "--slurm-init-seconds-before-status-checks=2",
            "--seconds-between-status-checks=2",
            "--retries=0",
        )
        jobs = finished_jobs.read_text().splitlines()

    assert run.tables() == tiny.tables()
    assert len(jobs) == len(list(run.results.glob("logs/**/*.log")))
    assert all("JobState=COMPLETED" in job for job in jobs)
    assert not CONF.exists()
    assert psutil.wait_procs(daemons, timeout=10)[1] == []
