"""A rate that changes by steps: at times on each cascade's own clock, or at dates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkesn.clock.zones import Dates, to_local
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import times_between
from hawkesn.variation.basis import Basis, Clock, Grid, Windows, distinct_labels, grid_between


@dataclass(frozen=True)
class _Steps(Basis):
    is_stepwise = True
    # The observed time in each step.
    lengths: tuple[float, ...]

    @cached_property
    def heights(self) -> Floats:
        return np.eye(len(self.lengths))

    @cached_property
    def shares(self) -> Floats:
        lengths = np.array(self.lengths)
        return lengths / lengths.sum() if lengths.any() else self.heights[0]


@dataclass(frozen=True)
class Steps(_Steps):
    kind = "steps"
    times: tuple[float, ...]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return distinct_labels((0.0, *self.times))

    def grid(self, windows: Windows) -> Grid:
        return grid_between(np.array(self.times), windows)


@dataclass(frozen=True)
class DatedSteps(_Steps):
    kind = "dated steps"
    dates: tuple[str, ...]  # in UTC
    clock: Clock

    @cached_property
    def labels(self) -> tuple[str, ...]:
        shown = to_local(self._moments, self.clock.zone)
        return ("start", *np.datetime_as_string(shown, unit="auto").tolist())

    def grid(self, windows: Windows) -> Grid:
        edges = times_between(self.clock, windows.dates()[:, None], self._moments)
        return grid_between(edges, windows)

    @property
    def _moments(self) -> Dates:
        return np.array(self.dates, dtype="M8[us]")


def time_in_steps(basis: _Steps, windows: Windows) -> tuple[float, ...]:
    """Over all the windows. An endless one counts up to its last event."""
    ends = np.where(windows.ends < np.inf, windows.ends, windows.lasts)
    owners, edges, cells = basis.grid(windows._replace(ends=ends))
    is_last = np.diff(owners, append=-1) != 0
    lengths = np.where(is_last, ends[owners], np.roll(edges, -1)) - edges
    return tuple(np.bincount(cells, lengths, len(basis.lengths)).tolist())
