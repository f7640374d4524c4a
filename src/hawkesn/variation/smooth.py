"""A rate that runs in straight lines between knots, on each cascade's own clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.variation.basis import Basis, Grid, Windows, distinct_labels, grid_between

# The cells between two knots: at least the first, and enough for the second in all.
_FEWEST_PARTS, _FEWEST_CELLS = 8, 128
# The first and the last knot have so many events beyond them. At the very ends, where an outbreak
# has hardly any cases, they would be mostly noise, and a forecast would carry that on.
_EVENTS_OUTSIDE = 15


@dataclass(frozen=True)
class Smooth(Basis):
    """With a `resolution`, no cell cuts a time bin. Outside the knots the rate is constant."""

    kind = "smooth"
    knots: tuple[float, ...]
    end: float  # of the fitted window
    resolution: float

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return distinct_labels(self.knots)

    @cached_property
    def heights(self) -> Floats:
        middles = np.append((self._edges[:-1] + self._edges[1:]) / 2, self.end)
        peaks = np.eye(len(self.knots))
        return np.column_stack([np.interp(middles, self.knots, peak) for peak in peaks])

    @cached_property
    def shares(self) -> Floats:
        areas = np.diff(self._edges) @ self.heights[:-1]
        return areas / areas.sum()

    def grid(self, windows: Windows) -> Grid:
        return grid_between(self._edges[1:], windows)

    @cached_property
    def _edges(self) -> Floats:
        pieces = len(self.knots) - 1
        parts = max(_FEWEST_PARTS, _FEWEST_CELLS // pieces)
        edges = np.interp(np.arange(pieces * parts + 1) / parts, range(pieces + 1), self.knots)
        inner = np.clip(_on_bins(edges, self.resolution), 0, self.end)
        return np.unique([0.0, *inner, self.end])


def smooth_over(times: Floats, end: float, count: int, resolution: float) -> Smooth:
    """With up to `count` knots. Each piece has an equal share of the time and the events together.

    Evenly in time alone, a burst would get too few; in events alone, a long tail would.
    """
    events = np.sort(times[(times > 0) & (times < end)])
    places = np.concatenate(([0.0], events, [end]))
    progress = (places / end + np.linspace(0, 1, len(places))) / 2
    margin = min(_EVENTS_OUTSIDE, len(events) // 10)
    shares = np.linspace(progress[margin], progress[-1 - margin], count)
    knots = np.unique(np.minimum(_on_bins(np.interp(shares, progress, places), resolution), end))
    return Smooth(tuple(knots.tolist()) if len(knots) > 1 else (0.0, end), end, resolution)


def _on_bins(times: Floats, resolution: float) -> Floats:
    return resolution * np.rint(times / resolution) if resolution else times
