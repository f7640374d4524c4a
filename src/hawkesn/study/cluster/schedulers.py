"""The three dialects of qsub and qstat: PBS, Torque and Grid Engine."""

import os
import re
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from hawkesn.study.cluster.commands import NoAnswerError, SchedulerError, ask, no_answer, said


@dataclass(frozen=True)
class Sighting:
    """What a queue shows of a job. A stuck job is in it, but will never run."""

    state: Literal["queued", "stuck", "left"]
    name: str | None = None
    succeeded: bool | None = None


class Scheduler(ABC):
    # Whether a job's record may appear some time after the job has left the queue.
    records_late = False

    @abstractmethod
    def options(self, walltime: str, megabytes: int) -> list[str]:
        """For qsub: one core, one log, and these limits."""

    @abstractmethod
    def look(self, job: str) -> Sighting:
        """Raises NoAnswerError if the scheduler's words do not tell."""

    def accounted(self, job: str) -> bool | None:
        """Whether the job succeeded, by records that are kept apart from the queue."""
        return None


class PBS(Scheduler):
    """PBS Professional and OpenPBS."""

    def options(self, walltime: str, megabytes: int) -> list[str]:
        chunk = f"select=1:ncpus=1:mem={megabytes}mb"
        return ["-j", "oe", "-l", chunk, "-l", f"walltime={walltime}"]

    def look(self, job: str) -> Sighting:
        # A server that keeps no history, as by default, refuses -x even for a running job.
        return _pbs_sighting(job, ["-f", "-x"], ["-f"])


class Torque(Scheduler):
    def options(self, walltime: str, megabytes: int) -> list[str]:
        return ["-j", "oe", "-l", f"nodes=1:ppn=1,mem={megabytes}mb", "-l", f"walltime={walltime}"]

    def look(self, job: str) -> Sighting:
        # Here -x would ask for XML.
        return _pbs_sighting(job, ["-f"])


class GridEngine(Scheduler):
    records_late = True

    def options(self, walltime: str, megabytes: int) -> list[str]:
        limits = f"h_rt={walltime},mem_free={megabytes}M"
        return ["-terse", "-cwd", "-j", "y", "-S", "/bin/sh", "-l", limits]

    def look(self, job: str) -> Sighting:
        text = said(answer := ask("qstat", "-j", job))
        if _field("job_number", text):
            stuck = re.search(r"^error reason", text, re.M)
            return Sighting("stuck" if stuck else "queued", _field("job_name", text))
        if "jobs do not exist" in text:
            return Sighting("left")
        raise no_answer(answer)

    def accounted(self, job: str) -> bool | None:
        # Accounting may be off, or out of a login node's reach.
        with suppress(NoAnswerError, SchedulerError):
            text = said(ask("qacct", "-j", job))
            if status := _field("exit_status", text):
                return status == _field("failed", text) == "0"
        return None


BY_NAME = {type(one).__name__: one for one in (PBS(), Torque(), GridEngine())}


def detect() -> str:
    """The name of the scheduler whose commands are on PATH."""
    if os.environ.get("SGE_ROOT"):
        return "GridEngine"
    version = said(ask("qstat", "--version"))
    # Debian's Grid Engine needs no SGE_ROOT. It refuses the option, below its own name.
    if re.search(r"^(S|U|A|OGS/)?GE \d", version, re.M):
        return "GridEngine"
    return "Torque" if re.search(r"^version: *\d", version, re.M | re.I) else "PBS"


def _pbs_sighting(job: str, *ways_to_ask: list[str]) -> Sighting:
    for flags in ways_to_ask:
        text = said(answer := ask("qstat", *flags, job))
        state = _field("job_state", text)
        # A job that moved to another server stays in state M, and 92 means that it has finished.
        if state in {"F", "C"} or (state == "M" and _field("substate", text) == "92"):
            status = _field("exit_status", text)
            return Sighting("left", succeeded=None if state == "M" else status == "0")
        if state:
            stuck = state == "H" and "too many failed attempts" in text
            return Sighting("stuck" if stuck else "queued", _field("job_name", text))
        if re.search("Unknown Job Id|Job has finished", text):
            return Sighting("left")
    raise no_answer(answer)


def _field(name: str, text: str) -> str | None:
    """The latest value of a field, printed as `name = value`, `name: value` or `name value`."""
    return next(reversed(re.findall(rf"^ *{name}[ \t=:]+(\S+)", text, re.M | re.I)), None)
