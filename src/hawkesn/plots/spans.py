"""The stretch of time over which a fit's rate is drawn: its observation window, or one cycle."""

import math
from collections.abc import Sequence
from copy import copy
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes

from hawkesn.fitting.fits import Fits
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.counts import BAR_COLOUR, Events, draw_bars, draw_count
from hawkesn.plots.periods import even_periods, periods_of
from hawkesn.plots.timeline import Timeline, log_start
from hawkesn.time_axis import times_between
from hawkesn.variation.basis import Basis, Grid, Windows
from hawkesn.variation.rhythm import DAYS_OF_WEEK, WEEKDAYS, Rhythm
from hawkesn.variation.steps import DatedSteps

_HOURS_OF_DAY = 24


class Span(Protocol):
    """Between `edges` i and i + 1 of the axis, a rate is that at `times[i]` of the `cascade`."""

    cascade: int
    times: Floats
    edges: Floats

    def draw_events(self, axes: Axes) -> None: ...

    def mark(self, axes: Axes) -> None: ...


def spans_of(fits: Fits, unit: str | None) -> list[Span]:
    """For the branching factor, and for the background rate. If they can share one, they do."""
    bases = [fits.model.scale_basis, fits.model.background_basis]

    def span(own: Sequence[Basis]) -> Span:
        rhythms = [basis for basis in own if isinstance(basis, Rhythm)]
        if not rhythms:
            return _Window(fits, own, unit)
        return _Cycle(fits, max(rhythms, key=lambda rhythm: len(rhythm.heights)), unit)

    varying = [basis for basis in bases if basis]
    if len({(basis.period, _by_calendar(fits, basis)) for basis in varying}) > 1:
        return [span([basis]) for basis in varying]
    return [span(varying)] * len(bases)


class _Window:
    """Several cascades lie on the calendar if the rates follow it, and else all begin at 0."""

    def __init__(self, fits: Fits, bases: Sequence[Basis], unit: str | None) -> None:
        observation, resolution = fits.observation, fits.problem.resolution
        cascades = observation.cascades
        on_calendar = any(_by_calendar(fits, basis) for basis in bases)
        self.cascade, delays = 0, np.zeros(len(cascades))
        if on_calendar:
            assert cascades.origins is not None
            self.cascade = int(cascades.origins.argmin())
            delays = times_between(cascades, cascades.origins[[self.cascade]], cascades.origins)
        lasts = cascades.durations + resolution
        ends = np.where(observation.ends < math.inf, observation.ends, lasts)
        end = float((delays + ends).max()) or 1.0
        events = Events.of(observation)
        self._events = events._replace(times=events.times + np.repeat(delays, cascades.sizes))

        one = copy(cascades[self.cascade])
        if len(cascades) > 1 and not on_calendar:
            one.origin = None
        periods = periods_of(cascades, resolution, end) if len(cascades) == 1 else None
        log_from = None if periods else log_start(self._events.times, end)
        if log_from is None:
            periods = periods or even_periods(self._events.times, end, resolution, cascades.unit)
        self._periods = periods
        self._timeline = Timeline(one, end, unit, log_from)
        changes = (_grid(observation, basis, self.cascade, end).edges for basis in bases)
        self.times = np.unique(np.concatenate([[0.0], *changes]))
        self.edges = self._timeline.at(np.append(self.times, end))

    def draw_events(self, axes: Axes) -> None:
        if self._periods is None:
            draw_count(axes, self._timeline, self._events, None)
            return
        draw_bars(axes, self._timeline, self._events, self._periods)
        axes.set_ylim(0, 1.2 * axes.dataLim.y1)
        if self._events.given_times.max(initial=-1.0) >= 0:
            axes.legend(loc="best", ncols=2)

    def mark(self, axes: Axes) -> None:
        self._timeline.mark(axes)
        axes.set_xlim(self.edges[0], self.edges[-1])


class _Cycle:
    """In hours of a day, or days of a week."""

    def __init__(self, fits: Fits, rhythm: Rhythm, unit: str | None) -> None:
        self._fits, self._rhythm, self._unit = fits, rhythm, unit
        self._length = _HOURS_OF_DAY if rhythm.cycle == "daily" else DAYS_OF_WEEK
        self.cascade = 0
        # One cycle may lack the hour that summer time skips.
        grid = _grid(fits.observation, rhythm, self.cascade, 2 * rhythm.period)
        self.times = grid.edges[np.unique(grid.cells, return_index=True)[1]]
        self.edges = np.linspace(0, self._length, len(self.times) + 1)

    def draw_events(self, axes: Axes) -> None:
        """The mean rate of scored events, since a window may hold some hours more often."""
        observation, cells = self._fits.exact_times, len(self.times)
        cascades = observation.cascades
        scale, background = observation.grids()
        grid = scale if self._rhythm is observation.model.scale_basis else background
        assert grid is not None
        is_last = np.diff(grid.owners, append=-1) != 0
        lengths = np.where(is_last, observation.ends[grid.owners], np.roll(grid.edges, -1))
        lengths -= grid.edges
        owners = np.repeat(np.arange(len(cascades)), cascades.sizes)
        found = grid.cells_at(owners, cascades.times)[observation.is_scored]
        # No bar may be narrower than a time bin, and the knots never are.
        bars = self._rhythm.knots if self._fits.problem.resolution else cells
        counts, exposures = (
            np.bincount(places, weights, cells)[:cells].reshape(bars, -1).sum(axis=1)
            for places, weights in ((found, None), (grid.cells, lengths))
        )
        rates = counts / np.where(exposures > 0, exposures, np.nan)
        axes.stairs(rates, np.linspace(0, self._length, bars + 1), fill=True, color=BAR_COLOUR)
        axes.set_ylabel("Observed rate" + (f"\n(events/{self._unit})" if self._unit else ""))

    def mark(self, axes: Axes) -> None:
        rhythm = self._rhythm
        zone = f" ({rhythm.clock.zone})" if rhythm.clock.zone else ""
        axes.set_xlim(0, self._length)
        if rhythm.cycle == "daily":
            axes.set_xticks(range(0, _HOURS_OF_DAY + 1, 3))
            axes.set_xlabel(f"Hour of the day{zone if rhythm.dated else ', from time 0'}")
            return
        axes.set_xlabel(f"Day of the week{zone if rhythm.dated else ', from time 0'}")
        axes.set_xticks(range(DAYS_OF_WEEK + 1))
        if rhythm.dated:
            # A tick is at midnight, and a name in the middle of its day.
            axes.set_xticklabels([])
            axes.set_xticks(np.arange(DAYS_OF_WEEK) + 0.5, WEEKDAYS, minor=True)
            axes.tick_params(axis="x", which="minor", length=0)


def _by_calendar(fits: Fits, basis: Basis) -> bool:
    """Whether the cascades meet a step at different times of their own."""
    return isinstance(basis, DatedSteps) and len(fits.observation.ends) > 1


def _grid(observation: Observation, basis: Basis, cascade: int, end: float) -> Grid:
    origins, ends = observation.cascades.origins, np.array([end])
    own = None if origins is None else origins[[cascade]]
    return basis.grid(Windows(np.zeros(1), ends, ends, own))
