"""A rate that runs in straight lines between knots, on each cascade's own clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.variation.basis import Basis, Grid, Windows, distinct_labels, grid_between

# The cells between two knots: at least the first, and enough for the second in all.
_FEWEST_PARTS, _FEWEST_CELLS = 8, 128


@dataclass(frozen=True)
class Smooth(Basis):
    """With a `resolution`, no cell cuts a time bin. Past the last knot the rate is constant."""

    kind = "smooth"
    knots: tuple[float, ...]
    resolution: float

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return distinct_labels(np.array(self.knots))

    @cached_property
    def heights(self) -> Floats:
        middles = np.append((self._edges[:-1] + self._edges[1:]) / 2, self.knots[-1])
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
        edges[1:-1] = np.clip(on_bins(edges[1:-1], self.resolution), edges[0], edges[-1])
        return np.unique(edges)


def on_bins(times: Floats, resolution: float) -> Floats:
    return resolution * np.rint(times / resolution) if resolution else times


def place_knots(times: Floats, end: float, count: int, resolution: float) -> tuple[float, ...]:
    """From 0 to `end`, so that each piece has an equal share of the time and the events together.

    Evenly in time alone, a burst would get too few; in events alone, a long tail would.
    """
    events = np.sort(times[(times > 0) & (times < end)])
    places = np.concatenate(([0.0], events, [end]))
    progress = (places / end + np.linspace(0, 1, len(places))) / 2
    inner = on_bins(np.interp(np.linspace(0, 1, count)[1:-1], progress, places), resolution)
    inner = np.unique(inner[(inner > 0) & (inner < end - resolution / 2)])
    return (0.0, *inner.tolist(), float(end))
