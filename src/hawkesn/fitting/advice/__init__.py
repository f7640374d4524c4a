"""The likely cause when a fit is suspect, and the argument that mends it.

`fit`, `fit_each`, `compare`, `fit_sir` and the command all take their advice from here. Each
cause is named once for a whole batch.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import FitWarning
from hawkesn.fitting import status
from hawkesn.fitting.advice.case import Asked, Case
from hawkesn.fitting.advice.causes import CAUSES, rounding
from hawkesn.fitting.rounding.ticks import observe_rounded, tick_of
from hawkesn.likelihood.observation import Until, observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.units import Duration

__all__ = ["Asked", "Case", "advise", "advise_table", "quietly", "rounding_advice", "warn"]

_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """Within this, and on this thread only, fits neither work out advice nor warn."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def warn(advice: Callable[[], Iterable[str]]) -> None:
    """Warn the caller of the public function that calls this, unless it was called `quietly`."""
    for text in () if _quiet.get() else advice():
        warnings.warn(text, FitWarning, stacklevel=3)


def advise_table(data: Cascades, table: Any, asked: Asked) -> list[str]:
    """Advice on a table of fits: a DataFrame, or a dict of lists.

    It has `model` and `status`, and each model's rows are in the order of `data` (one row, if
    joint). Where it lacks the kernel's parameters, a check that needs them fits for itself.
    """
    models, cases = np.asarray(table["model"]), []
    for name in dict.fromkeys(models):
        rows, model = models == name, parse_model(name)
        own = {name: name for name in model.parameter_names(asked.options.background)}
        renamed = model.kernel.sir_names if asked.sir else {}
        shown = {name: renamed.get(name, name) for name in model.kernel.parameters}
        shown |= {"N": "N"} if model.finite else {}
        seen_marks = "_seen" if "branching_factor_seen" in table else ""
        shown["branching_factor"] = f"branching_factor{seen_marks}"
        tick = tick_of(data, asked.resolution)
        seen = observe_rounded(data, model, asked.until, tick, joint=asked.joint)
        statuses, params = np.asarray(table["status"])[rows], _columns(table, rows, own)
        cases.append(Case(data, seen, asked, statuses, params, _columns(table, rows, shown) or {}))
    return advise(*cases)


def _columns(table: Any, rows: Any, titles: dict[str, str]) -> dict[str, Floats] | None:
    if not all(title in table for title in titles.values()):
        return None
    return {name: np.asarray(table[title], dtype=float)[rows] for name, title in titles.items()}


def rounding_advice(
    data: Cascades, model: str, until: Until, resolution: Duration | None
) -> list[str]:
    """Only whether the times need a `resolution`, for work that fits each cascade on its way."""
    seen = observe(data, parse_model(model), until)
    statuses = np.where(seen.scored > len(seen.model.parameter_names()), status.OK, "")
    text = rounding(Case(data, seen, Asked(until, resolution), statuses, None))
    return [text] if text else []


def advise(*cases: Case) -> list[str]:
    """Each cause that any of the cases shows, once. They share their data and arguments."""
    data, until = cases[0].data, cases[0].asked.until
    marked = any(case.seen.model.marked for case in cases)
    advice = data.reading.notes(float(data.durations.max()), until, marked)
    for cause in CAUSES:
        if text := next(filter(None, map(cause, cases)), None):
            advice.append(text)
    return advice
