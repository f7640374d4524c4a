"""Work through many cascades on all cores, so that one that fails stops no other."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.cli import messages
from hawkesn.fitting import status
from hawkesn.fitting.diagnostics import Asked, advise_table, quietly
from hawkesn.likelihood.observation import Until, observe
from hawkesn.model import parse_model

# The status of a row whose work raised an error.
FAILED = "failed"
# The name in the row of a joint fit.
ALL = "all"

# Enough pieces to share out and to move the bar, none so small that its overhead counts.
_PIECES, _FEWEST_EVENTS, _MOST_EVENTS = 32, 500, 50_000
_CAUSES_SHOWN = 5
_MEANINGS = {
    status.NOT_CONVERGED: "the search ran out of steps",
    status.TOO_FEW_EVENTS: "fewer events after the first than parameters",
    status.IMPOSSIBLE: "no allowed parameters can explain the events",
    status.TOO_LARGE: "past the model's limit on size; try an earlier --until",
    FAILED: "--cascade ID shows the cause for any one",
}

# From cascades and a model's name to a row for each cascade, or one row if they are joint.
Work = Callable[[Cascades, str], pd.DataFrame]


@dataclass(frozen=True)
class _Failure:
    cascade: str
    model: str
    error: Exception


def run(
    task: str,
    work: Work,
    cascades: Cascades,
    models: Sequence[str],
    cores: int | None,
    *,
    joint: bool = False,
) -> pd.DataFrame:
    """The rows of `work`, by cascade and then by model, indexed by the cascade's position.

    The pieces of work depend on the data alone, so the number of cores changes no result.
    """
    size = int(np.clip(len(cascades.times) // _PIECES, _FEWEST_EVENTS, _MOST_EVENTS))
    pieces = [cascades] if joint else list(cascades.chunks(size))
    jobs = [(piece, model) for model in models for piece in pieces]
    total = len(models) * len(cascades.times) if len(jobs) > 1 else None
    pool = ThreadPoolExecutor(cores or _available_cores())
    try:
        with messages.progress(task, total) as advance:
            loads = {pool.submit(_attempt, work, *job, joint): len(job[0].times) for job in jobs}
            for future in as_completed(loads):
                advance(loads[future])
    finally:
        pool.shutdown(wait=False, cancel_futures=True)

    outcomes = [outcome for future in loads for outcome in future.result()]
    failures = [outcome for outcome in outcomes if isinstance(outcome, _Failure)]
    if len(failures) == len(outcomes):
        raise failures[0].error
    for failure in failures[:_CAUSES_SHOWN]:
        cause = messages.cause(failure.error)
        messages.note(f"cascade {failure.cascade}, {failure.model}: {cause}")
    table = _joined(outcomes)
    table.index = np.tile(np.arange(len(table) // len(models)), len(models))
    return table.sort_index(kind="stable")


def refuse_if_all_too_large(table: pd.DataFrame, cascades: Cascades, until: Until) -> None:
    """With no row to give, state the limit on size as an error."""
    if (table["status"] == status.TOO_LARGE).all():
        observe(cascades[:1], parse_model(table["model"].iloc[0]), until).require_within_limit()


def report(table: pd.DataFrame) -> None:
    """Count the rows that need care, which a long table would hide."""
    for outcome, count in Counter(table["status"]).items():
        if outcome in _MEANINGS:
            rows = messages.counted(len(table), "row")
            messages.note(f"{outcome} in {count:,} of {rows}: {_MEANINGS[outcome]}")


def advise(table: pd.DataFrame, cascades: Cascades, asked: Asked) -> None:
    """Name the likely causes of suspect fits. A check that fails must not lose the results."""
    try:
        with messages.progress("Checking"):
            advice = advise_table(cascades, table, asked)
    except Exception as error:
        advice = [f"these fits could not be checked for the usual faults: {messages.cause(error)}"]
    messages.advise(advice)


def _available_cores() -> int:
    # A cluster or a container may allow fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _attempt(work: Work, piece: Cascades, model: str, joint: bool) -> list[pd.DataFrame | _Failure]:
    """Do the work, halving a piece that fails until the cascades at fault stand alone."""
    try:
        # Advice comes once, on the whole table.
        with quietly():
            return [work(piece, model)]
    except Exception as error:
        if joint or len(piece) == 1:
            return [_Failure(ALL if joint else piece.names[0], model, error)]
    halves = piece[: len(piece) // 2], piece[len(piece) // 2 :]
    return [outcome for half in halves for outcome in _attempt(work, half, model, joint)]


def _joined(outcomes: list[pd.DataFrame | _Failure]) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"cascade": [item.cascade], "model": item.model, "status": FAILED})
        if isinstance(item, _Failure)
        else item
        for item in outcomes
    ]
    table = pd.concat(frames, ignore_index=True)
    done = [item for item in outcomes if not isinstance(item, _Failure)]
    if len(done) < len(outcomes):
        # The gaps of a failed row must not turn counts into floats.
        table = table.astype(dict.fromkeys(done[0].select_dtypes("integer"), "Int64"))
    return table[list(dict.fromkeys(name for frame in done for name in frame))]
