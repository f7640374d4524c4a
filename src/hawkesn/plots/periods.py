"""Rounded times as a count for each period."""

import math
from dataclasses import dataclass

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.likelihood.observation import finer_than
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import dates_at, times_on
from hawkesn.units import find_unit, seconds_in, unit_word

# With more, a bar on a page-wide figure is under three pixels wide.
_MOST_PERIODS = 500
# A time this share of a period before an edge is on it, but for floating point.
_SLACK = 1e-6
# The first of a month lies within this share of a month of where mean months would put it.
_UNEVEN = 0.15
# Periods of our own choosing are round, and between these many.
_FEWEST_EVEN, _MOST_EVEN = 20, 120
_NAMED_PERIODS = ("s", "min", "h", "d", "w", "mo", "y")


@dataclass(frozen=True)
class Periods:
    """Period i runs from `edges[i]` up to `edges[i + 1]`, and is about `resolution` long."""

    edges: Floats
    counts: Ints
    resolution: float
    is_spread: bool = False

    @property
    def totals(self) -> Ints:
        """The count so far at each edge. Within a period it is unknown."""
        return np.append(0, np.cumsum(self.counts))

    def counts_of(self, times: Floats) -> Ints:
        return np.histogram(times + _SLACK * self.resolution, self.edges)[0]

    def name(self, unit: str | None) -> str:
        """Such as "day", or "3 h"."""
        if unit is None:
            return "period" if self.resolution == 1 else f"period of {self.resolution:g}"
        if known := find_unit(unit):
            seconds = self.resolution * seconds_in(known)
            for named in _NAMED_PERIODS:
                if math.isclose(seconds, seconds_in(named)):
                    return unit_word(named)
        return f"{self.resolution:g} {unit}"


def periods_of(one: Cascades, resolution: float, end: float) -> Periods | None:
    """The periods that begin before `end`. None if times are exact, or periods too many to see."""
    if not resolution or end - min(one.times[0], 0) > _MOST_PERIODS * resolution:
        return None
    # A spare period at each side leaves room for uneven months.
    if finer_than(one, resolution)[0]:
        lowest = min(math.floor(one.times[0] / resolution), 0)
        edges: Floats = resolution * np.arange(lowest, math.ceil(end / resolution) + 2.0)
    else:
        first = one.times[0]
        earlier = max(math.ceil(first / resolution), 0)
        steps = np.arange(-earlier - 1, math.ceil((end - first) / resolution) + 2)
        edges = _onto_stamps(_edges_from_first_event(one, resolution, steps), one.times, resolution)
    # A window counts in mean months, so it may reach a little way into an empty period.
    first_edge = np.searchsorted(edges, _UNEVEN * resolution, side="right") - 1
    last_edge = np.searchsorted(edges, end - _UNEVEN * resolution)
    numbers = np.searchsorted(edges, one.times + _SLACK * resolution, side="right") - 1
    first_edge = min(first_edge, numbers[0])
    last_edge = max(last_edge, numbers[one.times < end].max(initial=numbers[0]) + 1)
    if one.leads is not None:
        numbers = _spread_since_bulletins(one, numbers, resolution).clip(first_edge)
    counts = np.bincount(numbers, minlength=len(edges))[first_edge:last_edge]
    return Periods(edges[first_edge : last_edge + 1], counts, resolution, one.leads is not None)


def _spread_since_bulletins(one: Cascades, numbers: Ints, resolution: float) -> Ints:
    """A bulletin's cases, dealt evenly over the periods since the one before. Given ones stay."""
    assert one.leads is not None
    spans = np.rint(one.leads / resolution) + 1
    for flags in (one.imported, one.initial):
        if flags is not None:
            spans[flags] = 1
    firsts, lasts = (np.searchsorted(one.times, one.times, side) for side in ("left", "right"))
    shares = (lasts - np.arange(len(numbers)) - 0.5) / (lasts - firsts)
    return numbers - (shares * spans).astype(int)


def even_periods(times: Floats, end: float, resolution: float, unit: str | None) -> Periods:
    """From 0 to `end`, for times that bring no periods of their own. Each holds whole time bins."""
    step = resolution or 1.0
    named = [seconds_in(name) / seconds_in(unit) for name in _NAMED_PERIODS] if unit else []
    decade = step * 10.0 ** math.floor(math.log10(end / step / _MOST_EVEN))
    widths = [
        *(width for width in named if width <= end / _FEWEST_EVEN),
        *(decade * factor for factor in (1, 2, 5, 10)),
    ]
    width = next(width for width in widths if width >= end / _MOST_EVEN)
    if resolution:
        width = resolution * max(round(width / resolution), 1)
    edges = width * np.arange(math.floor(max(times.max() / width, end / width - 1) + _SLACK) + 2.0)
    return Periods(edges, np.histogram(times + _SLACK * width, edges)[0], width)


def _edges_from_first_event(one: Cascades, resolution: float, steps: Ints) -> Floats:
    """Months and years follow the calendar, if the cascade has one."""
    months = resolution * seconds_in(one.unit or "s") / seconds_in("mo")
    if one.origins is None or not math.isclose(months, round(months)):
        return one.times[0] + resolution * steps
    # Rounding to the second undoes the floating point of a time in mean months.
    first = (dates_at(one[0], one.times[0]) + np.timedelta64(500, "ms")).astype("M8[s]")
    month = first.astype("M8[M]")
    starts = month + round(months) * steps
    last_days = (starts + 1).astype("M8[D]") - 1
    dates = np.minimum(starts + (first - month), last_days)
    # `times_on` reads one date for each cascade.
    copies = one.first(1).take(np.zeros(len(dates), dtype=int))
    return times_on(copies, dates)


def _onto_stamps(edges: Floats, times: Floats, resolution: float) -> Floats:
    """A rounded time is the start of its period, wherever even steps would put that."""
    stamps = np.unique(times)
    nearest = np.searchsorted((edges[:-1] + edges[1:]) / 2, stamps)
    near = np.abs(edges[nearest] - stamps) < _UNEVEN * resolution
    moved = edges.copy()
    moved[nearest[near]] = stamps[near]
    return moved
