"""Starts for the local searches of any kernel.

Trial points are spread evenly over the time scales that the data can show, and each is scored on
the coarse table. The best of them that lie well apart are the starts.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.search.surface import Surface, Variant
from hawkesn.likelihood.tree.table import COARSE
from hawkesn.numerics.arrays import Floats

# All these are tuned. By the count of free shape parameters: trial points, and starts among them.
_POINTS = (2, 10, 20, 40, 80)
_STARTS = (2, 2, 2, 3, 5)
# The shares of rho's range that are tried.
_RHOS = np.array([0.95, 0.4])
# Starts lie at least this share of the range from each other.
_APART = 0.25
# The longest time scale that is tried, in spans of the data.
_LONGEST_SCALE = 10


class _Scored(NamedTuple):
    points: Floats
    infinite: Floats  # the log-likelihood of each with N infinite
    finite: Floats  # and with the best N, if the model has one


class Trials:
    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.low, self.high = _likely_box(surface)
        self._size = min(len(surface.axes), len(_POINTS) - 1)
        self._scored: dict[bool, _Scored] = {}

    def starts(self, variant: Variant, least_gain: float) -> list[Floats]:
        """A start of the infinite model is used again only if a finite N gains so much there."""
        points, infinite, finite = self._score(variant.marked)
        chosen = self._best_apart(points, finite if variant.finite else infinite)
        if variant.finite and least_gain:
            used = self._best_apart(points, infinite)
            same = np.isclose(finite, infinite, rtol=0, atol=least_gain)
            chosen = [i for i in chosen if not (i in used and same[i])]
        return list(points[chosen])

    def _score(self, marked: bool) -> _Scored:
        if marked not in self._scored:
            surface = self.surface
            shares = spread_points(_POINTS[self._size], len(surface.axes), marked)
            points = np.unique(self.low + shares * (self.high - self.low), axis=0)
            scored = _Scored(points, infinite=np.zeros(len(points)), finite=np.zeros(len(points)))
            for i, point in enumerate(points):
                surface.move_to(point, COARSE)
                scored.infinite[i] = surface.loglik(Variant(marked, finite=False))
                if surface.model.finite:
                    scored.finite[i] = surface.loglik(Variant(marked, finite=True))
            self._scored[marked] = scored
        return self._scored[marked]

    def _best_apart(self, points: Floats, logliks: Floats) -> list[int]:
        # The range of a fixed coordinate has no width.
        shares = (points - self.low) / np.maximum(self.high - self.low, 1e-9)
        return best_apart(shares, logliks, _STARTS[self._size])


def best_apart(shares: Floats, logliks: Floats, count: int) -> list[int]:
    """The best of some points of the unit cube, no two of which lie close together."""
    chosen: list[int] = []
    for i in np.argsort(-logliks, kind="stable"):
        if not chosen or np.abs(shares[chosen] - shares[i]).max(axis=1).min() > _APART:
            chosen.append(i)
            if len(chosen) == count:
                break
    return chosen


def _likely_box(surface: Surface) -> tuple[Floats, Floats]:
    """The whole box, less the time scales that the data cannot show."""
    lags = surface.tree.lags
    scored = max(surface.sums.events.scored, 1)
    low = surface.low.copy()
    high = surface.high.copy()
    for j, axis in enumerate(surface.axes):
        if not axis.parameter.unit:
            continue
        if axis.least_time_scale:
            # This axis measures the excess over that limit.
            shortest = axis.least_time_scale / scored
        else:
            # The smallest gap of n evenly random times is about span / n^2.
            shortest = max(lags.least, lags.span / scored**2)
        ends = sorted(axis.sign * math.log(time) for time in (shortest, _LONGEST_SCALE * lags.span))
        low[j], high[j] = np.clip(ends, low[j], high[j])
    return low, high


@cache
def spread_points(count: int, dimensions: int, marked: bool) -> Floats:
    """Points of the unit cube by Roberts's additive recurrence, and then a share of rho's range."""
    # The root of x^(d + 1) = x + 1, by fixed-point iteration.
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    order = np.arange(count)
    rhos = np.zeros(count)
    if marked:
        # The sequence goes on from the unmarked model's points, whose maxima are starts anyway.
        order += count
        rhos = np.repeat(_RHOS, math.ceil(count / len(_RHOS)))[:count]
    shares = (0.5 + np.outer(order, ratio ** -np.arange(1.0, dimensions + 1))) % 1
    return np.c_[shares, rhos]
