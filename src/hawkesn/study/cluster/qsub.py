"""Submitting a job with qsub, and learning how it ends whether or not a history is kept."""

import os
import re
import shlex
import sys
from collections.abc import Mapping
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from hawkesn.study.cluster.commands import (
    RECORD_TIME,
    NoAnswerError,
    SchedulerError,
    ask,
    no_answer,
)
from hawkesn.study.cluster.ledger import Ledger, Ticket
from hawkesn.study.cluster.schedulers import BY_NAME, detect

Status = Literal["running", "success", "failed"]

# A job's login shell resets the first, and Grid Engine may keep the others from it despite -V.
_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH", "PYTHONPATH")
# PBS before version 13 takes no longer name.
_NAME_LENGTH = 15
# Once the scheduler is given up for lost, the jobs still to submit must not each wait their turn.
_HASTY_ANSWER_TIME = 2.0


def submit(script: Path, name: str, resources: Mapping[str, Any], logs: Path) -> str:
    """Submit a shell script, which is rewritten to report to the ledger, and give the job's id."""
    ledger, name = Ledger.current(), name[:_NAME_LENGTH]
    try:
        scheduler = detect()
        ticket = ledger.issue(scheduler, name)
        _rewrite(script, ticket)
        logs.mkdir(parents=True, exist_ok=True)
        hours, minutes = divmod(int(resources["runtime"]), 60)
        # With -r n the scheduler does not run a job again by itself, beside our own retry.
        options = ["-V", "-r", "n", "-N", name, "-o", f"{logs.absolute()}/"]
        options += BY_NAME[scheduler].options(f"{hours:02}:{minutes:02}:00", resources["mem_mb"])
        job = _call_qsub(ledger, ticket, [*options, *_destination(resources), str(script)])
    except NoAnswerError as silence:
        ledger.start_clock("silence")
        raise SchedulerError(f"The job was not submitted: {silence}") from None
    ledger.accept(ticket, job)
    ledger.stop_clock("silence")
    return job


def status(job: str) -> Status:
    ledger = Ledger.current()
    ticket = ledger.ticket(job)
    if ticket and ticket.succeeded is not None:
        return "success" if ticket.succeeded else "failed"
    try:
        scheduler = BY_NAME[ticket.details["scheduler"] if ticket else detect()]
        seen = scheduler.look(job)
    except NoAnswerError as silence:
        ledger.bear_silence(silence)
        return "running"
    ledger.stop_clock("silence")
    succeeded = seen.succeeded
    if seen.state == "stuck":
        print(f"Job {job} is held after an error, and is deleted.", file=sys.stderr)
        with suppress(NoAnswerError):
            ask("qdel", job)
    elif seen.state == "left" and succeeded is None:
        succeeded = scheduler.accounted(job)
        if succeeded is None:
            ledger.start_clock(job)
            if (ticket or scheduler.records_late) and ledger.clock(job) < RECORD_TIME:
                return "running"
            print(f"Job {job} left the queue with no word of its end.", file=sys.stderr)
    ledger.stop_clock(job)
    return "running" if seen.state == "queued" else "success" if succeeded else "failed"


def _rewrite(script: Path, ticket: Ticket) -> None:
    lines = script.read_text().splitlines()
    # The scheduler reads its directives from the opening comments.
    opening = list(takewhile(lambda line: line.startswith("#"), lines))
    paths = [
        f"export {key}={shlex.quote(os.environ[key])}" for key in _SEARCH_PATHS if os.getenv(key)
    ]
    commands = ticket.around("\n".join(lines[len(opening) :]))
    script.write_text("\n".join([*opening, *paths, commands]))


def _destination(resources: Mapping[str, Any]) -> list[str]:
    options = []
    for flag, key in (("-q", "queue"), ("-A", "account")):
        name = os.environ.get(f"HAWKESN_{key.upper()}") or resources.get(key)
        if isinstance(name, int):
            advice = f"If that is not its name, give it as `make {key.upper()}=name`."
            print(f"The profile's {key} was read as the number {name}. {advice}", file=sys.stderr)
        if name is not None:
            options += [flag, str(name)]
    return options


def _call_qsub(ledger: Ledger, ticket: Ticket, arguments: list[str]) -> str:
    timeout = _HASTY_ANSWER_TIME if ledger.is_unanswered else None
    try:
        answer = ask("qsub", *arguments, timeout=timeout)
        if answer.returncode or not answer.stdout.strip():
            raise no_answer(answer)
    except NoAnswerError:
        # The server may have taken the job all the same, and it must not run beside its retry.
        ticket.withdraw()
        if ticket.job:
            return ticket.job
        raise
    sys.stderr.write(answer.stderr)
    # A site's own qsub may print a notice around the id.
    ids = re.findall(r"^ *(\d+(?:[.@-]\S+)?) *$", answer.stdout, re.M)
    return str(ids[-1]) if ids else answer.stdout.strip().splitlines()[0]
