"""The likely cause when a fit is suspect, and the argument that mends it.

`fit`, `fit_each`, `compare`, `fit_sir` and the command all take their advice from here. Each
cause is named once for a whole batch.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.errors import FitWarning
from hawkesn.fitting import status
from hawkesn.fitting.estimates import estimate_within
from hawkesn.fitting.rounding.risk import guess_tick, moved_by_rounding
from hawkesn.fitting.rounding.ticks import finer_than, gaps_before, observe_rounded, tick_of
from hawkesn.fitting.space import Options, search_space
from hawkesn.fitting.symptoms import (
    marks_unlike_followers,
    needs_background,
    silent_at_the_end,
    steady_cascades,
)
from hawkesn.likelihood.observation import Observation, Until, observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import Duration

_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


@dataclass(frozen=True)
class Asked:
    """The arguments of a fit, as the user gave them. For SIR, `options` have SIR's names."""

    until: Until = None
    resolution: Duration | None = None
    options: Options = field(default_factory=Options)
    joint: bool = False
    sir: bool = False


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
        names = model.parameter_names(asked.options.background)
        params = None
        if all(column in table for column in names):
            params = {column: np.asarray(table[column], dtype=float)[rows] for column in names}
        tick = tick_of(data, asked.resolution)
        seen = observe_rounded(data, model, asked.until, tick, joint=asked.joint)
        cases.append(Case(data, seen, asked, np.asarray(table["status"])[rows], params))
    return advise(*cases)


def rounding_advice(
    data: Cascades, model: str, until: Until, resolution: Duration | None
) -> list[str]:
    """Only whether the times need a `resolution`, for work that fits each cascade on its way."""
    seen = observe(data, parse_model(model), until)
    statuses = np.where(seen.scored > len(seen.model.parameter_names()), status.OK, "")
    text = _rounding(Case(data, seen, Asked(until, resolution), statuses, None))
    return [text] if text else []


def advise(*cases: "Case") -> list[str]:
    """Each cause that any of the cases shows, once. They share their data and arguments."""
    data, until = cases[0].data, cases[0].asked.until
    marked = any(case.seen.model.marked for case in cases)
    advice = data.reading.notes(float(data.durations.max()), until, marked)
    for check in _CHECKS:
        if text := next(filter(None, map(check, cases)), None):
            advice.append(text)
    return advice


@dataclass(frozen=True)
class Case:
    """One model's fits to `data`, with a status and any parameters for each group."""

    data: Cascades
    seen: Observation
    asked: Asked
    statuses: NDArray[Any]
    params: Mapping[str, Floats] | None

    @cached_property
    def tick(self) -> float:
        return tick_of(self.data, self.asked.resolution)

    @cached_property
    def groups(self) -> Ints:
        count = len(self.seen.ends)
        return np.array([0, count]) if self.asked.joint else np.arange(count + 1)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return np.array([outcome in status.USABLE for outcome in self.statuses], dtype=bool)

    @cached_property
    def options(self) -> Options:
        """Those that this model has. The checks on SIR look at its HawkesN twin, left free."""
        given = self.asked.options
        names = () if self.asked.sir else self.seen.model.parameter_names(given.background)
        fixed, bounds = (
            {name: value for name, value in (limits or {}).items() if name in names}
            for limits in (given.fixed, given.bounds)
        )
        return Options(given.background, fixed, bounds, given.subcritical)  # type: ignore[arg-type]

    def fitted(self) -> dict[str, Floats]:
        params = self.params
        if params is None:
            space = search_space(self.seen, self.groups, self.options)
            params = estimate_within(self.seen, self.groups, space, self.options).params
        return {name: np.where(self.usable, values, np.nan) for name, values in params.items()}

    def where(self, groups: Ints) -> str:
        """Which fits of a batch are meant."""
        if len(self.groups) == 2:
            return ""
        name = self.seen.cascades.names[groups[0]]
        others = f" and at least {len(groups) - 1:,} more" if len(groups) > 1 else ""
        return f" (cascade {name}{others}, of {len(self.statuses):,})"

    def length(self, time: float) -> str:
        """A length of time, as an argument takes it."""
        return f"{time:.6g}{self.data.unit or ''}"


def _seconds(case: Case) -> str | None:
    if not case.data.reading.became_seconds:
        return None
    given, model = case.asked.options, case.seen.model
    limited = [*(given.fixed or {}), *(given.bounds or {})]
    if not (names := [name for name in limited if model.time_power(name) != 0]):
        return None
    return (
        f"the date-times became seconds, so what was given for {' and '.join(names)} is taken in "
        'seconds, or per second. If you meant days, set `time_unit="d"`'
    )


def _rounding(case: Case) -> str | None:
    if case.tick or case.asked.resolution is not None:
        return None
    if not len(moved := moved_by_rounding(case.seen, case.groups, case.options, case.fitted)):
        return None
    tick = case.length(guess_tick(case.seen.cascades))
    return (
        f"the times look rounded to ticks of {tick}, and taking them as exact can move an estimate "
        f"by more than its standard error{case.where(moved)}. Give that tick as `resolution`; or "
        "if the ties are repeated rows, remove them"
    )


def _wrong_tick(case: Case) -> str | None:
    if not case.tick:
        return None
    tick, data = case.length(case.tick), case.data
    if finer_than(data, case.tick).any():
        return f"some times are finer than the `resolution` of {tick}, and were rounded down to it"
    gaps = gaps_before(data)
    steps = np.count_nonzero(gaps)
    if steps < 8 or steps + len(data) == len(gaps) or gaps[gaps > 0].min() < 1.5 * case.tick:
        return None
    if (coarser := guess_tick(data)) < 1.5 * case.tick:
        return None
    return (
        f"`resolution` is {tick}, but the times look rounded to ticks of {case.length(coarser)}: "
        "give that instead"
    )


def _unresolved(case: Case) -> str | None:
    if not case.tick or not len(groups := np.flatnonzero(case.statuses == status.UNRESOLVED)):
        return None
    return (
        f"the rate of {case.seen.model.name} cannot be resolved at a `resolution` of "
        f"{case.length(case.tick)}{case.where(groups)}: the kernel acts mostly within one tick, or "
        "there are too few ticks. It may be faster than fitted. Use finer times, or hold its shape "
        "at a known value with `fixed`"
    )


def _steady(case: Case) -> str | None:
    if case.asked.options.background or case.asked.sir:
        return None
    # The start of a cascade often looks steady, so the events past `until` have their say.
    if not len(steady := steady_cascades(case.data)):
        return None
    groups = needs_background(case.seen, steady, case.options, case.tick, case.asked.joint)
    if not len(groups):
        return None
    finite = ", with a finite `until`" if np.isinf(case.seen.ends).any() else ""
    return (
        f"the events come as a steady stream{case.where(groups)}. With no background rate each "
        "must be another's offspring, which forces the branching factor to about 1 or more. "
        f"Set `background=True`{finite}"
    )


def _ended_at_last_events(case: Case) -> str | None:
    cascades, background = case.seen.cascades, case.asked.options.background
    if not case.asked.joint or case.asked.until is not None or len(cascades) == 1:
        return None
    if case.asked.sir and cascades.recoveries is not None:
        return None
    # A stream loses one gap, which matters only if streams are many and short.
    if background and len(cascades) < math.sqrt(len(cascades.times)) / 2:
        return None
    over = "" if background else ", or `until=inf` if they are over"
    return (
        "each cascade was ended at its last event, which hides the silence after it and biases a "
        f"joint fit's rates upwards. Set `until` to how long the cascades were watched{over}"
    )


def _silence(case: Case) -> str | None:
    if not case.asked.options.background or case.asked.until is None or case.seen.model.finite:
        return None
    if not len(silent := silent_at_the_end(case.seen)):
        return None
    silence = case.seen.ends[silent[0]] - case.seen.cascades.durations[silent[0]]
    return (
        f"no event comes in the last {case.length(silence)} before `until`{case.where(silent)}, "
        "far longer than any gap, and that pulls the background rate down. `until` counts from the "
        "first event, or from `start`: check that the watch lasted so long"
    )


def _marks(case: Case) -> str | None:
    if not case.seen.model.marked or not marks_unlike_followers(case.seen):
        return None
    held = " `subcritical` limits the wrong one of the two." if case.options.subcritical else ""
    return (
        "the marks do not look like follower counts. branching_factor assumes the paper's law for "
        f"followers, so read branching_factor_seen.{held} An event weighs mark^rho, a mark below 1 "
        "counts as 1, and rho ends at 1 unless `bounds` widens it: give a magnitude M as "
        "10^(M - the least M)"
    )


_CHECKS = (
    _seconds,
    _rounding,
    _wrong_tick,
    _unresolved,
    _steady,
    _ended_at_last_events,
    _silence,
    _marks,
)
