"""What squeue says of a run's jobs. Unlike sacct, it needs no accounting and does not lag."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from subprocess import CompletedProcess
from typing import NamedTuple

from hawkesn.study.cluster.commands import (
    RECORD_TIME,
    NoAnswerError,
    SchedulerError,
    ask,
    no_answer,
)
from hawkesn.study.cluster.ledger import Ledger

_FAILURES = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"}
_ENDS = {"COMPLETED", "PREEMPTED", "TIMEOUT", *_FAILURES}
_STUCK = re.compile(r"launch.failed.requeued.held|JobHoldMaxRequeue")


class _Listed(NamedTuple):
    state: str
    reason: str
    name: str


def require_answer() -> None:
    try:
        _queue()
    except NoAnswerError as silence:
        raise SchedulerError(f"SLURM does not answer ({silence}). No job was submitted.") from None


def ended(jobs: Collection[str]) -> dict[str, bool | None]:
    """Those of the jobs that are over, and whether each succeeded: None if SLURM has forgotten."""
    ledger = Ledger.current()
    try:
        queue = _queue() if jobs else {}
    except NoAnswerError as silence:
        ledger.bear_silence(silence)
        return {}
    ledger.stop_clock("silence")
    over: dict[str, bool | None] = {}
    for job in jobs:
        if job not in queue:
            ledger.start_clock(job)
            if ledger.clock(job) > RECORD_TIME:
                over[job] = None
        elif queue[job].state in _ENDS:
            over[job] = queue[job].state == "COMPLETED"
        elif _STUCK.search(queue[job].reason):
            with suppress(NoAnswerError):
                cancel([job])
    return over


def unfinished(name: str) -> list[str]:
    return [job for job, one in _queue().items() if one.name == name and one.state not in _ENDS]


def cancel(jobs: Collection[str]) -> None:
    _ask("scancel", *jobs)


def _queue() -> dict[str, _Listed]:
    whose = f"--user={os.getuid()}"
    answer = _ask("squeue", whose, "--all", "--array", "--states=all", "-h", "--format=%i|%T|%r|%j")
    if answer.returncode:
        raise no_answer(answer)
    rows = (line.strip().split("|", 3) for line in answer.stdout.splitlines())
    return {row[0]: _Listed(*row[1:]) for row in rows if len(row) == 4}


def _ask(*command: str) -> CompletedProcess[str]:
    # A user's own defaults for these commands could hide jobs from them.
    ours = {key: text for key, text in os.environ.items() if not re.match("S(QUEUE|CANCEL)_", key)}
    if "SBATCH_CLUSTERS" in ours:
        ours["SLURM_CLUSTERS"] = ours["SBATCH_CLUSTERS"]
    return ask(*command, environment=ours)
