"""When a forecast is made and what it looks ahead to, on each cascade's own clock."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import Until, is_date, moved_origins, times_between, times_on
from hawkesn.units import Duration, duration

Horizon = Until | Sequence[Until]
MOST_HORIZONS = 1000


class Schedule(NamedTuple):
    """`until` has a time for each cascade. `horizons` has a row of them for each, rising."""

    until: Floats
    horizons: Floats

    @staticmethod
    def of(cascades: Cascades, until: Until, horizon: Horizon) -> "Schedule":
        if until is None:
            raise InputError("a forecast needs `until`, the time up to which events are used")
        end = times_on(cascades, until)
        if not (valid := (end > 0) & (end < math.inf)).all():
            which = f": cascade {cascades.names[valid.argmin()]} had not begun" * bool(valid.any())
            raise InputError(f"`until` must be a finite time above 0, not {until!s}{which}")
        schedule = Schedule(end, _horizons(cascades, horizon))
        schedule._require_ahead(cascades, horizon)
        return schedule

    @staticmethod
    def at_moment(cascades: Cascades, until: Until, horizon: Horizon) -> "Schedule":
        """For an export. Some cascades may not have begun, and some be past an age to forecast."""
        end = _moment(cascades, until)
        schedule = Schedule(end, _horizons(cascades, horizon))
        if cascades.started or is_date(horizon) or not (schedule.horizons > 0).all():
            schedule._require_ahead(cascades, horizon)
        return schedule

    def take(self, rows: np.ndarray) -> "Schedule":
        return Schedule(self.until[rows], self.horizons[:, rows])

    def every(self, period: Duration, unit: str | None) -> list[Floats]:
        """The end of each period from `until` on, and last the farthest horizon."""
        length, last = duration(period, unit, "every"), self.horizons[-1]
        if not 0 < length < math.inf:
            raise InputError(f"the length of a period must be above 0, not {period!s}")
        count = math.ceil(min((last - self.until).max() / length - 1e-9, 2 * MOST_HORIZONS))
        ends = (np.minimum(self.until + step * length, last) for step in range(1, count))
        return [*ends, last]

    def _require_ahead(self, cascades: Cascades, given: Horizon) -> None:
        if not (valid := (self.horizons >= self.until).all(axis=0)).all():
            origin = "start" if cascades.started else "first event"
            until = f"{self.until[valid.argmin()]:g}{cascades.unit or ''}"
            raise InputError(
                f"`horizon` counts from the {origin}, so it must be a time from `until` ({until}) "
                f"on, not {given!s}"
            )


def is_path(horizon: Horizon) -> bool:
    return isinstance(horizon, list | tuple) or bool(np.ndim(horizon))  # type: ignore[arg-type]


def is_moment(cascades: Cascades, until: Until) -> bool:
    """Whether `until` finds the cascades at different ages, as the making of an export does."""
    if until is None:
        return cascades.started or cascades.origins is not None
    return cascades.started or is_date(until) or is_path(until)


def _horizons(cascades: Cascades, horizon: Horizon) -> Floats:
    each: list[Any] = list(horizon) if is_path(horizon) else [horizon]  # type: ignore[arg-type]
    if not 0 < len(each) <= MOST_HORIZONS:
        raise InputError(f"a path takes from 1 to {MOST_HORIZONS:,} times as its `horizon`")
    return np.sort([times_on(cascades, one, "horizon") for one in each], axis=0)


def _moment(cascades: Cascades, until: Until) -> Floats:
    if not is_moment(cascades, until):
        raise InputError(f'`train="self"` needs {_on_moments(cascades, until)}')
    if until is not None:
        if not np.isfinite(end := times_on(cascades, until)).all():
            raise InputError(f"`until` must be a finite time, not {until!s}")
        return end
    if cascades.origins is None:
        return np.full(len(cascades), cascades.durations.max())
    last = moved_origins(cascades, cascades.origins, cascades.durations).max()
    return np.maximum(
        times_between(cascades, cascades.origins, np.array([last])), cascades.durations
    )


def _on_moments(cascades: Cascades, until: Until) -> str:
    if cascades.origins is None:
        return (
            "the cascades on one clock, and each of these counts from its own first event. If "
            "their times share a clock, give `start`, such as `start=0`"
        )
    example = np.datetime_as_string(cascades.origins.max(), "m")
    return (
        f"`until` as a date, such as {example}, or left out for the last event. {until!s} counts "
        "from each cascade's first event, which makes all of one age"
    )
