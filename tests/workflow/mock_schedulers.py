"""Mock commands that answer in the words and exit codes of each scheduler.

A job's state is the file `state.ID` beside them, which a test writes: R, E (held after an error)
or an exit status. Without it the job is unknown. While `down` exists, so is the server.
"""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from hawkesn.study.cluster import ledger, qsub

_PREAMBLE = """#!/bin/sh
here=${0%/*}; echo "${0##*/} $*" >> "$here/calls"
for job; do :; done
state=; [ -f "$here/state.$job" ] && read state < "$here/state.$job"
fail() { code=$1; shift; printf '%s\\n' "$@" >&2; exit $code; }
"""
# It keeps a copy of the script, as the real ones do, for the test to run.
_QSUB = """number=$(grep -c ^qsub "$here/calls"); cp "$job" "$here/script.$number{server}"
echo R > "$here/state.$number{server}"; echo $number{server}"""
_QDEL = 'for job; do echo 271 > "$here/state.$job"; done'
_PBS_DOWN = """[ -e "$here/down" ] &&
    fail 255 'Connection refused' "${0##*/}: cannot connect to server host (errno=111)"
"""
_PBS_LIVE = """case $state in
R) printf 'Job Id: %s\\n    Job_Name = prepare\\n    job_state = R\\n' $job; exit;;
E) printf 'Job Id: %s\\n    job_state = H\\n' $job
    echo '    comment = job held, too many failed attempts to run'; exit;;
esac
"""
_PBS_VERSION = '[ "$1" = --version ] && echo "pbs_version = 23.06.06" && exit\n'
_SGE_DOWN = """[ -e "$here/down" ] && fail 1 'error: commlib error: got select error' \\
    'unable to send message to qmaster using port 6444 on host "host": got send error'
"""


def _pbs(qstat):
    qsub = _PBS_DOWN + _QSUB.format(server=".host")
    return {"qsub": qsub, "qdel": _PBS_DOWN + _QDEL, "qstat": qstat}


def _grid_engine(qacct):
    qstat = f"""[ "$1" = --version ] && echo 'SGE 8.1.9' && fail 1 'invalid option argument'
{_SGE_DOWN}case $state in R|E) printf 'job_number:    %s\\njob_name:    prepare\\n' $job;;
*) fail 1 'Following jobs do not exist: ' $job;; esac
[ $state = R ] || echo "error reason    1:    can't open output file" """
    qsub = _SGE_DOWN + _QSUB.format(server="")
    return {"qsub": qsub, "qdel": _SGE_DOWN + _QDEL, "qstat": qstat, "qacct": qacct}


DIALECTS = {
    "pbs": _pbs(
        f"""{_PBS_VERSION}{_PBS_DOWN}case " $* " in
*' -x '*) fail 36 'qstat: PBS is not configured to maintain job history';; esac
{_PBS_LIVE}fail 153 "qstat: Unknown Job Id $job" """
    ),
    "pbs with history": _pbs(
        f"""{_PBS_VERSION}{_PBS_DOWN}{_PBS_LIVE}
[ "$state" ] || fail 153 "qstat: Unknown Job Id $job"
case " $* " in *' -x '*) printf '    job_state = F\\n    Exit_status = %s\\n' $state; exit;; esac
fail 35 "qstat: $job Job has finished, use -x or -H to obtain historical job information" """
    ),
    "torque": _pbs(
        f"""[ "$1" = --version ] && fail 0 'Version: 6.1.3'
{_PBS_DOWN}case " $* " in *' -x '*) echo '<Data><Job></Job></Data>'; exit;; esac
{_PBS_LIVE}[ "$state" ] || fail 153 "qstat: Unknown Job Id Error $job"
printf '    job_state = C\\n    exit_status = %s\\n' $state"""
    ),
    "sge": _grid_engine("fail 1 'accounting: No such file or directory'"),
    "sge with accounting": _grid_engine(
        """[ "$state" ] || fail 1 "error: job id $job not found"
printf 'jobnumber    %s\\nfailed       0\\nexit_status  %s\\n' $job $state"""
    ),
    "slurm": {
        "squeue": """[ -e "$here/down" ] && fail 1 'Unable to contact slurm controller'
[ "$SQUEUE_PARTITION" ] || cat "$here/queue" """,
        "scancel": """for job; do sed "s/^$job|[A-Z]*/$job|CANCELLED/" "$here/queue" > "$here/new"
mv "$here/new" "$here/queue"; done""",
    },
}
QSUB_DIALECTS = [name for name in DIALECTS if name != "slurm"]


@dataclass
class Mocks:
    """They take over this process's PATH, folder and clock, until the test ends."""

    folder: Path
    monkeypatch: pytest.MonkeyPatch

    def __post_init__(self):
        self.folder.mkdir()
        self.monkeypatch.chdir(self.folder.parent)
        self.monkeypatch.setenv("PATH", f"{self.folder}{os.pathsep}{os.environ['PATH']}")
        for name in ("SGE_ROOT", "HAWKESN_QUEUE", "HAWKESN_ACCOUNT", ledger.VARIABLE):
            self.monkeypatch.setenv(name, "")

    def install(self, dialect, **replaced):
        for name, body in (DIALECTS[dialect] | replaced).items():
            (self.folder / name).write_text(f"{_PREAMBLE}{body}\n")
            (self.folder / name).chmod(0o755)

    def let_pass(self, seconds):
        earlier = time.time
        self.monkeypatch.setattr(time, "time", lambda: earlier() + seconds)

    def submit(self, commands="true", name="prepare", **resources):
        script = self.folder / "job.sh"
        script.write_text(f"#!/bin/sh\n# properties = {{}}\n{commands}\n")
        return qsub.submit(script, name, {"runtime": 75, "mem_mb": 900} | resources, Path("logs"))

    def run(self, job):
        """Run a job as a node would, and give its exit status."""
        environment = {"PBS_JOBID" if "." in job else "JOB_ID": job}
        return subprocess.call(["/bin/sh", self.folder / f"script.{job}"], env=environment)

    def set_state(self, job, state):
        (self.folder / f"state.{job}").write_text(f"{state}\n")

    def forget(self, job):
        (self.folder / f"state.{job}").unlink()

    def calls(self, command):
        lines = (self.folder / "calls").read_text().splitlines()
        return [line for line in lines if line.split()[0] == command]
