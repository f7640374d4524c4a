"""Points spread evenly over the likely part of a surface, and the best of them to climb from."""

import math
from functools import cache

import numpy as np

from hawkesn.likelihood.search.surface import Surface, Variant
from hawkesn.likelihood.tree.table import SKETCH
from hawkesn.numerics.arrays import Floats

# By the count of free shape parameters: trial points, and climbs from them for each model.
_POINTS = (2, 10, 20, 40, 80)
_CLIMBS = (2, 2, 2, 3, 5)
_RHOS = np.array([0.95, 0.4])
# Climbs start at least this share of the range from each other.
_APART = 0.25


class Trials:
    def __init__(self, surface: Surface) -> None:
        self.surface, self._size = surface, min(len(surface.axes), len(_POINTS) - 1)
        self.low, self.high = _likely_box(surface)
        self._tried: dict[bool, tuple[Floats, Floats]] = {}

    def starts(self, variant: Variant, least_gain: float) -> list[Floats]:
        """A start of the infinite model is used again only if a finite N gains so much there."""
        points, heights = self._try(variant.marked)
        chosen = self._best_apart(points, heights[:, int(variant.finite)])
        if variant.finite and least_gain:
            used = self._best_apart(points, heights[:, 0])
            same = np.isclose(heights[:, 1], heights[:, 0], rtol=0, atol=least_gain)
            chosen = [i for i in chosen if not (i in used and same[i])]
        return list(points[chosen])

    def _try(self, marked: bool) -> tuple[Floats, Floats]:
        """The points, and the height of each with an infinite and a finite N."""
        if marked not in self._tried:
            shares = _spread(_POINTS[self._size], len(self.low) - 1, marked)
            points = np.unique(self.low + shares * (self.high - self.low), axis=0)
            heights = np.zeros((len(points), 2))
            for point, row in zip(points, heights, strict=True):
                self.surface.visit(point, SKETCH)
                for finite in range(1 + ("N" in self.surface.least)):
                    row[finite] = self.surface.height(Variant(marked, bool(finite)))
            self._tried[marked] = points, heights
        return self._tried[marked]

    def _best_apart(self, points: Floats, heights: Floats) -> list[int]:
        places = (points - self.low) / np.maximum(self.high - self.low, 1e-9)
        chosen: list[int] = []
        for i in np.argsort(-heights, kind="stable"):
            if not chosen or np.abs(places[chosen] - places[i]).max(axis=1).min() > _APART:
                chosen.append(i)
                if len(chosen) == _CLIMBS[self._size]:
                    break
        return chosen


def _likely_box(surface: Surface) -> tuple[Floats, Floats]:
    """The whole box, less the time scales that the data cannot show."""
    lags, scored = surface.tree.lags, max(surface.likelihood.events.scored, 1)
    low, high = surface.low.copy(), surface.high.copy()
    for j, axis in enumerate(surface.axes):
        if axis.parameter.unit:
            shortest = axis.least_time_scale / scored or max(lags.least, lags.span / scored**2)
            ends = sorted(axis.sign * math.log(time) for time in (shortest, 10 * lags.span))
            low[j], high[j] = np.clip(ends, low[j], high[j])
    return low, high


@cache
def _spread(count: int, numbers: int, marked: bool) -> Floats:
    """Points of the unit cube by Roberts's additive recurrence, and then a share of rho's range."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (numbers + 1))
    order = np.arange(count) + marked * count
    shares = (0.5 + np.outer(order, ratio ** -np.arange(1.0, numbers + 1))) % 1
    return np.c_[shares, np.repeat(_RHOS, -(-count // len(_RHOS)))[:count] * marked]
