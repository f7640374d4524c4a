"""What a run has submitted, in a folder that outlives it.

run.json        where the folder was made, and the name of the run's SLURM jobs
TICKET.ticket   the scheduler and name of a job, written before qsub is called
ID.id           the ticket of a job that qsub has accepted
TICKET.start    the job's id, written by the job, which does not run if it cannot create this
TICKET.exit     its exit status, written by the job, so that no job history is needed
NAME.clock      since when the run has been waiting for something
"""

import json
import os
import secrets
import shlex
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from hawkesn.study.cluster.commands import SILENCE_TIME, NoAnswerError, SchedulerError

# Names the ledger to every process of the run.
VARIABLE = "HAWKESN_LEDGER"


@dataclass(frozen=True)
class Ticket:
    """One call of qsub."""

    path: Path

    @property
    def details(self) -> dict[str, Any]:
        return dict(json.loads(_read(self.path) or "{}"))

    @property
    def job(self) -> str | None:
        return self.details.get("job") or _read(self.path.with_suffix(".start"))

    @property
    def succeeded(self) -> bool | None:
        status = _read(self.path.with_suffix(".exit"))
        return None if status is None else status == "0"

    def around(self, commands: str) -> str:
        """Shell commands that run only while this ticket holds, and that record their end."""
        start, end = (shlex.quote(str(self.path.with_suffix(kind))) for kind in (".start", ".exit"))
        return (
            f'(set -C; echo "${{PBS_JOBID:-$JOB_ID}}" > {start}) || exit 1\n'
            f"(\n:\n{commands}\n)\n"
            f"status=$?\necho $status > {end}\nexit $status\n"
        )

    def withdraw(self) -> None:
        """Keep the job from running, unless it has begun."""
        with suppress(FileExistsError):
            self.path.with_suffix(".start").touch(exist_ok=False)


@dataclass(frozen=True)
class Ledger:
    folder: Path

    @classmethod
    def current(cls) -> "Ledger":
        # A workflow that takes ours as a module runs none of our handlers, and so names none.
        return cls(Path(os.environ.get(VARIABLE) or ".snakemake/qsub_jobs").absolute())

    @property
    def run(self) -> dict[str, Any]:
        return dict(json.loads(_read(self.folder / "run.json") or "{}"))

    def describe_run(self, **details: str | None) -> None:
        _write(self.folder / "run.json", json.dumps(details))

    def issue(self, scheduler: str, name: str) -> Ticket:
        ticket = Ticket(self.folder / f"{secrets.token_hex(8)}.ticket")
        _write(ticket.path, json.dumps({"scheduler": scheduler, "name": name}))
        return ticket

    def accept(self, ticket: Ticket, job: str) -> None:
        _write(ticket.path, json.dumps(ticket.details | {"job": job}))
        _write(self._file(job, "id"), ticket.path.name)
        self.stop_clock(job)

    def ticket(self, job: str) -> Ticket | None:
        name = _read(self._file(job, "id"))
        return Ticket(self.folder / name) if name else None

    def tickets(self) -> list[Ticket]:
        return [Ticket(path) for path in sorted(self.folder.glob("*.ticket"))]

    def clock(self, name: str) -> float:
        """Seconds on a clock, which is 0 until it is started."""
        started = _read(self._file(name, "clock"))
        return time.time() - float(started) if started else 0.0

    def start_clock(self, name: str) -> None:
        if not self._file(name, "clock").exists():
            _write(self._file(name, "clock"), repr(time.time()))

    def stop_clock(self, name: str) -> None:
        self._file(name, "clock").unlink(missing_ok=True)

    @property
    def is_unanswered(self) -> bool:
        """Whether the scheduler has been silent for longer than a run bears."""
        return self.clock("silence") > SILENCE_TIME

    def bear_silence(self, silence: NoAnswerError) -> None:
        """Note that the scheduler gave no answer, and give up if that has gone on too long."""
        self.start_clock("silence")
        if self.is_unanswered:
            raise SchedulerError(
                f"The scheduler has not answered for {SILENCE_TIME / 60:g} minutes ({silence}). "
                "Start the run again when it is back: finished work is kept."
            )

    def _file(self, name: str, kind: str) -> Path:
        return self.folder / f"{quote(name, safe='')[:200]}.{kind}"


def _read(path: Path) -> str | None:
    try:
        return path.read_text(encoding="utf-8").strip() or None
    except FileNotFoundError:
        return None


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(8)}.part")
    temporary.write_text(text, encoding="utf-8")
    temporary.replace(path)
