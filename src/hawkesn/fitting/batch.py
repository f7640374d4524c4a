"""Work through many cascades into one table, on several cores, where one that fails stops no other.

No row depends on the other cascades of its part, so the number of cores changes no result.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkesn.errors import InputError, cause_of
from hawkesn.fitting import status
from hawkesn.fitting.diagnostics import BY_CHANCE, diagnose
from hawkesn.fitting.diagnostics.findings import WHERE, Finding, codes_of_each, is_quiet, warn
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.problem import Problem
from hawkesn.numerics.arrays import Ints

# Enough parts to share out and to show progress, none so small that its overhead counts.
_PARTS, _FEWEST_EVENTS, _MOST_EVENTS = 32, 500, 50_000

# Is told the events done so far, and their total.
Listener = Callable[[int, int], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Rows(NamedTuple):
    """A row for each of some consecutive groups, and what was found of them."""

    frame: pd.DataFrame
    findings: list[Finding]

    @staticmethod
    def of(frame: pd.DataFrame, fits: Fits) -> "Rows":
        return Rows(frame, [] if is_quiet() else diagnose(fits))


Work = Callable[[Problem], Iterator[Rows]]


class _Done(NamedTuple):
    groups: Ints
    outcome: Rows | Exception


@contextmanager
def reporting_progress(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def run_batch(tasks: Sequence[tuple[Work, Problem]], cores: int | None) -> pd.DataFrame:
    """The rows of every task, by group and then by task, and indexed by the group's position.

    The problems have the same groups. The column `advice` lists each row's codes, and each code
    is warned of once.
    """
    results = _run(tasks, checked_cores(cores))
    outcomes = [part.outcome for parts in results for part in parts]
    if all(isinstance(outcome, Exception) for outcome in outcomes):
        raise outcomes[0]  # type: ignore[misc]
    frames = []
    found = []
    for (_, problem), parts in zip(tasks, results, strict=True):
        for groups, outcome in parts:
            rows = _failed(problem, groups, outcome) if isinstance(outcome, Exception) else outcome
            frame = rows.frame.assign(advice=codes_of_each(rows.findings, len(groups)))
            frames.append(frame.set_axis(groups))
            found += [(finding, groups[finding.flags]) for finding in rows.findings]
    warn(_advice(tasks[0][1], found))
    done = [outcome.frame for outcome in outcomes if isinstance(outcome, Rows)]
    table = pd.concat(frames) if len(frames) > 1 else frames[0]
    if len(done) < len(outcomes):
        # The gaps of a failed row must not turn counts into floats.
        counts = [
            name
            for name in done[0].select_dtypes("integer")
            if np.isfinite(table[name].dropna()).all()
        ]
        table = table.astype(dict.fromkeys(counts, "Int64"))
    columns = [*dict.fromkeys(name for frame in done for name in frame), "advice"]
    return table[columns].sort_index(kind="stable")


def checked_cores(cores: int | None) -> int:
    if cores is None:
        # A cluster or a container may allow fewer cores than the machine has.
        allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        return len(allowed) or os.cpu_count() or 1
    if not isinstance(cores, Integral) or cores < 1:
        raise InputError(
            f"`cores` must be a whole number from 1 on, or None for all, not {cores!r}"
        )
    return int(cores)


def _run(tasks: Sequence[tuple[Work, Problem]], cores: int) -> list[list[_Done]]:
    listener = _listener.get()
    if cores == 1 and listener is None:
        return [_attempt(work, problem, np.arange(len(problem))) for work, problem in tasks]
    # Compiled code lets go of the interpreter, so threads serve, and need no copy of the data.
    pool = ThreadPoolExecutor(cores)
    try:
        futures = []
        loads: dict[Future[list[_Done]], int] = {}
        for work, problem in tasks:
            parts = _parts(problem)
            own = [pool.submit(copy_context().run, _attempt, work, problem, part) for part in parts]
            loads |= {
                one: int(problem.events[part].sum()) for one, part in zip(own, parts, strict=True)
            }
            futures.append(own)
        done = 0
        total = sum(loads.values())
        for future in as_completed(loads):
            done += loads[future]
            if listener:
                listener(done, total)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return [[part for future in own for part in future.result()] for own in futures]


def _parts(problem: Problem) -> list[Ints]:
    events = problem.events
    size = int(np.clip(events.sum() // _PARTS, _FEWEST_EVENTS, _MOST_EVENTS))
    cuts = np.flatnonzero(np.diff((events.cumsum() - events) // size)) + 1
    return np.split(np.arange(len(problem)), cuts)


def _attempt(work: Work, problem: Problem, groups: Ints) -> list[_Done]:
    """Do the work, halving a part that fails until the groups at fault stand alone."""
    try:
        batches = list(work(problem.take(groups)))
    except Exception as error:
        if len(groups) == 1:
            return [_Done(groups, error)]
        halves = np.array_split(groups, 2)
        return [done for half in halves for done in _attempt(work, problem, half)]
    cuts = np.cumsum([len(rows.frame) for rows in batches])[:-1]
    return [_Done(*pair) for pair in zip(np.split(groups, cuts), batches, strict=True)]


def _failed(problem: Problem, groups: Ints, error: Exception) -> Rows:
    name = problem.model.name
    row = {problem.key: problem.names[groups], "model": name, "status": status.FAILED}
    text = f"{name} failed{WHERE}: {cause_of(error)}"
    return Rows(pd.DataFrame(row), [Finding(status.FAILED, np.array([True]), text)])


def _advice(problem: Problem, found: Sequence[tuple[Finding, Ints]]) -> dict[str, str]:
    """Each code's first text, with the rows that show it under any model."""
    advice = {}
    for code in dict.fromkeys(finding.code for finding, _ in found):
        own = [(finding.text, groups) for finding, groups in found if finding.code == code]
        text = own[0][0]
        first = own[0][1][0]
        flagged = np.unique(np.concatenate([groups for _, groups in own]))
        if code in BY_CHANCE and 2 * problem.events[flagged].sum() < problem.events.sum():
            continue
        others = f" and {len(flagged) - 1:,} more" if len(flagged) > 1 else ""
        where = f" ({problem.key} {problem.names[first]}{others}, of {len(problem):,})"
        advice[code] = text.replace(WHERE, where if len(problem) > 1 else "")
    return advice
