"""A real SLURM cluster of one node, on loopback, for as long as a `with` block lasts."""

import os
import shutil
import socket
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
from daemons import RefusedError, ask, start, wait_for

# Snakemake's executor drops SLURM_CONF, so the file must be where SLURM looks by default.
CONF = Path("/etc/slurm/slurm.conf")
DAEMONS = {"slurmctld", "slurmd", "slurmdbd", "sackd"}

_SETTINGS = """\
# Written by hawkesn's `make test-cluster`, which removes it. Delete it if that test was killed.
ClusterName=hawkesn
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=test Nodes=ALL Default=YES
PartitionName=2024_01 Nodes=ALL
"""


def refuse_existing(conf):
    found = [str(path) for path in (conf, conf.parent.with_name("slurm-llnl")) if path.exists()]
    found += [f"${name}" for name in ("SLURM_CONF", "SLURM_CONF_SERVER") if name in os.environ]
    found += DAEMONS & {process.info["name"] for process in psutil.process_iter(["name"])}
    if found:
        raise RefusedError(f"SLURM is already set up here ({', '.join(found)}); it is left alone")


@contextmanager
def one_node_slurm(conf=CONF):
    """Start the cluster, and give the file in which it records each finished job."""
    refuse_existing(conf)
    host = socket.gethostname()
    if not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])) or os.geteuid():
        raise RefusedError("run this as root, after: apt-get install slurmctld slurmd munge")
    # SLURM can be told to listen only at the address of the host's name.
    if not socket.gethostbyname(host).startswith("127."):
        raise RefusedError(f"{host} must resolve to loopback, or SLURM would face the network")
    with ExitStack() as undo:
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hawkesn-slurm-")))
        folder.chmod(0o755)
        address = socket.gethostbyname(host)
        settings = _SETTINGS.replace("127.0.0.1", address)
        with conf.open("x") as file:
            undo.callback(conf.unlink)
            file.write(settings.format(host=host.split(".")[0], ports=_ports(), folder=folder))
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start(undo, folder, "munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists, folder)
        start(undo, folder, "slurmctld", "-D")
        start(undo, folder, "slurmd", "-D")
        wait_for(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", folder)
        undo.callback(_cancel_jobs, folder)
        yield folder / "jobs.txt"


def _ports():
    with socket.socket() as first, socket.socket() as second:
        for one in (first, second):
            one.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def _cancel_jobs(folder):
    ask("scancel", "--user=root")
    wait_for(lambda: not ask("squeue", "--noheader"), folder)
