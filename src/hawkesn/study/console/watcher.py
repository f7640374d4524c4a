"""Following a run by Snakemake's log records.

Its `--quiet` would strip the log file too, and hide failed jobs. So the records stay as they are,
and only the handler that writes to the terminal is filtered.
"""

import logging
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hawkesn.study.console import ending
from hawkesn.study.console.bar import Bar
from hawkesn.study.console.ending import Failure

_UP_TO_DATE, _INTERRUPTED = "Nothing to be done", ("Terminating processes", "Will exit after")
# Should Snakemake reword one of these, it is merely shown.
_CHATTER = (
    "Building DAG",
    "Using shell",
    "Conda environments: ignored",
    "Assuming unrestricted",
    "host:",
    "Updating checkpoint",
    "Adding ",
    "Loading script code",
    _UP_TO_DATE,
)
_PREAMBLE = {"workflow_started", "resources_info", "run_info"}
# A script that ends with status 1 has told its log why. One that is killed has not.
_SAID_AT_THE_END = re.compile(
    r"Exiting because a job|At least one job did not|^RuleException.*exit status 1\.", re.S
)


class Watcher(logging.Handler):
    """Has the run's last lines. Given the `screen`'s handler, it trades details for progress."""

    def __init__(self, results: str, screen: logging.StreamHandler | None = None) -> None:
        super().__init__()
        self._results, self._screen = Path(results), screen
        self._started = time.monotonic()
        self._begun = self._succeeded = self._up_to_date = self._interrupted = False
        self._done = self._total = 0
        self._running: dict[int, str] = {}
        self._failed: dict[int, Failure] = {}
        self._logs_before: dict[str, int | None] = {}
        self._logs: Sequence[str] = ()
        self._bar: Bar | None = None
        if screen is not None and screen.stream.isatty() and os.environ.get("TERM") != "dumb":
            screen.addFilter(self._is_worth_showing)
        else:
            self._screen = None

    def begin(self, jobs: int, logs: Sequence[str]) -> None:
        """`logs` are Snakemake's own."""
        self._begun, self._total, self._logs = True, jobs, logs
        if self._screen is not None:
            self._bar = Bar(self._screen, jobs)

    def succeed(self) -> None:
        self._succeeded = True

    def emit(self, record: logging.LogRecord) -> None:
        facts, text = vars(record), str(record.msg)
        self._up_to_date |= text.startswith(_UP_TO_DATE)
        self._interrupted |= text.startswith(_INTERRUPTED)
        match facts.get("event"):
            case "job_info":
                self._running[facts["jobid"]] = facts["rule_name"]
                for log in facts["log"]:
                    self._logs_before.setdefault(log, _written(log))
                # A job that is tried again has not failed yet.
                self._failed.pop(facts["jobid"], None)
            case "job_finished":
                self._running.pop(facts["job_id"], None)
            case "job_error":
                self._running.pop(facts["jobid"], None)
                reason = (facts["rule_msg"] or "").partition("For further error details")[0]
                failure = Failure(facts["rule_name"], facts["log"], reason.strip())
                self._failed.setdefault(facts["jobid"], failure)
            case "progress":
                self._done, self._total = facts["done"], facts["total"]
        if self._bar:
            self._bar.show(self._done, self._total, self._activity())

    def end(self, whole: bool) -> None:
        """Print the last lines. Only a `whole` run, with no target named, vouches for the page."""
        stray = self._bar.close() if self._bar else ""
        for log in self._logs[-1:] if stray else []:
            with suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
                file.write(f"\nWhat jobs printed outside their logs:\n{stray}")
        for line in self._last_lines(whole, stray):
            print(line, file=sys.stderr)

    def _last_lines(self, whole: bool, stray: str) -> Iterator[str]:
        taken = ending.duration(time.monotonic() - self._started)
        if self._succeeded or self._up_to_date:
            jobs = f"{self._done} job{'' if self._done == 1 else 's'}"
            yield f"Finished {jobs} in {taken}." if self._begun else "Everything is up to date."
            if whole:
                yield from ending.results(self._results)
        elif self._begun:
            if not self._interrupted:
                yield from ending.failures(
                    list(map(self._with_stale, self._failed.values())), stray
                )
            yield f"Stopped after {taken}. Finished jobs are kept: {self._done} of {self._total}."
            yield from (f"Every job's details: {os.path.relpath(log)}" for log in self._logs)

    def _with_stale(self, failure: Failure) -> Failure:
        stale = [log for log in failure.logs if _written(log) == self._logs_before.get(log)]
        return replace(failure, stale=stale)

    def _activity(self) -> str:
        counts = Counter(self._running.values())
        rules = [rule if count == 1 else f"{rule} ({count})" for rule, count in counts.items()]
        return ", ".join([f"{len(self._failed)} failed"] * bool(self._failed) + rules)

    def _is_worth_showing(self, record: logging.LogRecord) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        if record.levelno >= logging.WARNING:
            said = event == "job_error" or _SAID_AT_THE_END.search(text)
            return not (self._begun and (said or self._interrupted))
        if self._begun:
            return text.startswith(_INTERRUPTED)
        return event not in _PREAMBLE and not text.startswith(_CHATTER)


def _written(log: str) -> int | None:
    try:
        return Path(log).stat().st_mtime_ns
    except OSError:
        return None
