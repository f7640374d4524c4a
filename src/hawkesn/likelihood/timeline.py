"""An observation as a run of moments, between which nothing in the intensity jumps but the kernel.

The moments are the events, the opening and the end of each window, and the edges at which a
varying rate changes. So from one moment to the next, the susceptible share and the rates' levels
are constant. This is all that a likelihood needs to know of rates that vary and of given events.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import offsets_of
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.variation.basis import Grid, sort_keys

_NO_TIMES = np.zeros(0)


class Levels(NamedTuple):
    """At each moment and until the next: kappa or beta, and mu. Both are 0 outside the window."""

    scale: Floats
    background: Floats


@dataclass(frozen=True)
class Timeline:
    """Cascade i has the moments `offsets[i]:offsets[i + 1]`, and its last is its window's end.

    Only that one may be infinite. An edge comes before the events that tie with it. `events` and
    `extras` say where the observation's events and any further times are among the moments. The
    other arrays have an entry for each moment.
    """

    observation: Observation
    times: Floats
    offsets: Ints
    events: Ints
    extras: Ints
    is_scored: NDArray[np.bool_]
    is_observed: NDArray[np.bool_]  # whether it lies in the window
    spans: Floats  # the observed time until the next moment
    infected: Ints  # how many of the population are used up, this moment's event included
    scale_cells: Ints
    background_cells: Ints

    @staticmethod
    def of(
        observation: Observation, extras: Floats = _NO_TIMES, whose: Ints | int = 0
    ) -> "Timeline":
        """`extras` are further moments of the cascades `whose`, and must lie before their ends."""
        cascades = observation.cascades
        count = len(cascades)
        everyone = np.arange(count)
        grids = observation.grids()
        cuts = [
            sort_keys(np.full(len(extras), whose), extras),
            sort_keys(everyone, observation.opens),
            *(sort_keys(grid.owners, grid.edges) for grid in grids if grid),
        ]
        events = sort_keys(np.repeat(everyone, cascades.sizes), cascades.times)
        # The sort is stable, and quick on runs that are sorted already.
        keys = np.concatenate([*cuts, events, sort_keys(everyone, observation.ends)])
        order = np.argsort(keys, kind="stable")
        places = np.empty(len(order), np.int64)
        places[order] = np.arange(len(order))
        at_events = places[-count - len(events) : -count]
        offsets = np.append(0, places[-count:] + 1)
        times = keys.imag[order]
        owners = np.repeat(everyone, np.diff(offsets))

        is_scored = np.zeros(len(times), dtype=bool)
        is_scored[at_events] = observation.is_scored
        is_observed = times >= observation.opens[owners]
        with np.errstate(invalid="ignore"):
            spans = np.where(is_observed, np.diff(times, append=0.0), 0.0)
        spans[offsets[1:] - 1] = 0.0
        infected = np.zeros(len(times), np.int64)
        infected[at_events] = observation.is_local
        infected = infected.cumsum() - offsets_of(observation.local_sizes)[owners]
        return Timeline(
            observation,
            times,
            offsets,
            at_events,
            places[: len(extras)],
            is_scored,
            is_observed,
            spans,
            infected,
            *(_cells(grid, owners, times) for grid in grids),
        )

    def levels(self, params: Mapping[str, float]) -> Levels:
        scale, background = self.observation.model.levels(params)
        return Levels(
            scale[self.scale_cells] * self.is_observed,
            background[self.background_cells] * self.is_observed,
        )

    def susceptible(self, population: float) -> Floats:
        """The share that is left after each moment."""
        return np.maximum(1 - self.infected / population, 0.0)

    def infected_of(self, child: int) -> Ints:
        """`infected`, of one type alone."""
        observation = self.observation
        if not observation.model.types:
            return self.infected
        infected = np.zeros(len(self.times), np.int64)
        infected[self.events] = observation.is_local & (observation.type_codes == child)
        infected = infected.cumsum()
        before = np.append(0, infected[self.offsets[1:-1] - 1])
        return infected - np.repeat(before, np.diff(self.offsets))

    def between_scored(self, increments: Floats, child: int | None = None) -> Floats:
        """From the integral over each span to that between scored events, of one type or all."""
        is_scored = self.is_scored
        if child is not None and self.observation.model.types:
            is_scored = is_scored.copy()
            is_scored[self.events] &= self.observation.type_codes == child
        # The spans up to a scored event, or up to a window's end, make one run.
        closes = is_scored.copy()
        closes[self.offsets[1:] - 1] = True
        runs = np.bincount(closes.cumsum(), np.where(self.spans > 0, increments, 0.0))
        return runs.astype(float)[: closes.sum()][is_scored[closes]]


def _cells(grid: Grid | None, owners: Ints, times: Floats) -> Ints:
    return grid.cells_at(owners, times) if grid else np.zeros(len(times), np.int64)
