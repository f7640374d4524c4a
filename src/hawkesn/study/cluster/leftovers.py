"""Jobs outlive a run that dies. The next run ends them first, so that two never write one file."""

import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from hawkesn.study.cluster import slurm
from hawkesn.study.cluster.commands import SILENCE_TIME, NoAnswerError, SchedulerError, ask
from hawkesn.study.cluster.ledger import VARIABLE, Ledger, Ticket
from hawkesn.study.cluster.schedulers import BY_NAME

Say = Callable[[str], object]

# A run that is ending anyway waits only this many seconds, and leaves the rest to the next.
_PARTING_TIME = 20.0
_DAY = 86400


def begin_run(results: str, say: Say, slurm_name: str | None = None) -> None:
    """End the jobs of earlier runs in `results`, whose lock must be held, and open a new ledger."""
    if slurm_name:
        # Or a try where there is no SLURM would leave a ledger that no later run can settle.
        slurm.require_answer()
    ledgers = Path(results, ".jobs").absolute()
    for folder in sorted(ledgers.glob("*")):
        _close(folder, say, SILENCE_TIME)
    ledger = Ledger(ledgers / secrets.token_hex(8))
    ledger.describe_run(ledgers=str(ledgers), workdir=str(Path.cwd()), slurm_name=slurm_name)
    os.environ[VARIABLE] = str(ledger.folder)


def end_run(say: Say) -> None:
    ledger = Ledger(Path(os.environ.pop(VARIABLE)))
    try:
        _close(ledger.folder, say, 0 if ledger.is_unanswered else _PARTING_TIME)
    except SchedulerError:
        say("Some jobs may still be in the queue. The next run cancels them before it starts.")


def _close(folder: Path, say: Say, patience: float) -> None:
    if not folder.is_dir():
        return
    # A job that has yet to start now finds no ledger, and so does nothing.
    ledger = Ledger(folder.rename(folder.with_suffix(".closed")))
    original = Path(ledger.run.get("ledgers", folder.parent))
    # The jobs in a copied ledger are those of the run that it was copied from.
    if not original.exists() or original.samefile(folder.parent):
        try:
            _end_jobs(ledger, say, patience)
        except SchedulerError as error:
            raise SchedulerError(
                f"The jobs of an earlier run may still be at work. {error} "
                f"If you know that they have ended, delete {ledger.folder} and start again."
            ) from None
    shutil.rmtree(ledger.folder, ignore_errors=True)


def _end_jobs(ledger: Ledger, say: Say, patience: float) -> None:
    deadline, pause, told = time.monotonic() + patience, 0.25, ""
    while True:
        try:
            left = [*_end_processes(ledger), *_cancel_on_slurm(ledger), *_cancel_with_qdel(ledger)]
            if not left:
                return
            trouble = f"These are cancelled, but have not ended: {', '.join(left)}."
            news = "Cancelling the jobs that were left behind, and waiting for them to end."
        except NoAnswerError as silence:
            trouble = f"The scheduler does not answer ({silence})."
            news = "Waiting for the scheduler, to ask it about jobs that were left behind."
        if time.monotonic() > deadline:
            raise SchedulerError(trouble)
        if news != told:
            say(told := news)
        time.sleep(pause)
        pause = min(2 * pause, 15)


def _end_processes(ledger: Ledger) -> list[str]:
    """The run's processes on this machine: its local jobs, and any qsub still under way."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.cwd() != ledger.run.get("workdir") or process.pid == os.getpid():
                continue
            if Path(process.environ().get(VARIABLE, "")).name == ledger.folder.stem:
                process.kill()
                found.append(f"process {process.pid}")
    return found


def _cancel_on_slurm(ledger: Ledger) -> list[str]:
    name = ledger.run.get("slurm_name")
    if jobs := slurm.unfinished(name) if name else []:
        slurm.cancel(jobs)
    return jobs


def _cancel_with_qdel(ledger: Ledger) -> list[str]:
    if jobs := [str(ticket.job) for ticket in ledger.tickets() if _is_queued(ticket)]:
        ask("qdel", *jobs)
    return jobs


def _is_queued(ticket: Ticket) -> bool:
    if ticket.job is None or ticket.succeeded is not None:
        return False
    seen = BY_NAME[ticket.details["scheduler"]].look(ticket.job)
    # In time an id is given to another job. The name alone cannot tell, as a site may change it.
    is_old = time.time() - ticket.path.stat().st_mtime > _DAY
    return seen.state != "left" and not (is_old and seen.name != ticket.details["name"])
