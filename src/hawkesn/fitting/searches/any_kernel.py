"""The search for any kernel: trial points and climbs on a sketch, then the exact likelihood.

Each model starts from the peaks of those nested in it, and so never ends below them.
"""

import math
from functools import cache

import numpy as np

from hawkesn.fitting.searches.climb import ARRIVED, JOINED, STUCK
from hawkesn.fitting.searches.surface import Peak, Surface, Variant
from hawkesn.fitting.space import Space
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.tree.table import EXACT, SKETCH, TooRough
from hawkesn.numerics.arrays import Floats, Ints

# By the count of free shape parameters: trial points, and climbs from them for each model.
_TRIALS = (1, 10, 20, 40, 80)
_CLIMBS = (1, 2, 2, 3, 5)
_RHOS = np.array([0.95, 0.4])
_SKETCH_TOLERANCE = 2e-3
_MARGIN = 0.1
_APART = 0.25


def search_directly(seen: Observation, groups: Ints, space: Space) -> dict[str, Floats]:
    """The parameters, `loglik`, `converged` and the kernel's `total` area for each group."""
    rows = []
    for group in range(len(groups) - 1):
        own = seen if len(groups) == 2 else seen.take(np.arange(groups[group], groups[group + 1]))
        rows.append(_Search(Surface(own, *space.of(group), space.subcritical)).run())
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}


class _Search:
    def __init__(self, surface: Surface) -> None:
        self.surface, self.size = surface, min(len(surface.axes), len(_TRIALS) - 1)
        self.whole = Variant(bool(surface.low[-1] < surface.high[-1]), "N" in surface.least)
        self.scored = surface.likelihood.events.scored
        self._peaks: dict[Variant, list[Peak]] = {}
        self._summits: dict[Variant, Peak] = {}
        self._trials: dict[bool, tuple[Floats, Floats]] = {}
        self.core = self._core()

    def run(self) -> dict[str, float]:
        surface, summit = self.surface, self.summit(self.whole)
        best, values = surface.best(summit.point, self.whole), surface.values(summit.point)
        return {
            **values,
            "rho": summit.point[-1],
            "kappa": best.beta,
            "N": best.population,
            "mu": best.mu,
            "loglik": best.loglik,
            "converged": summit.outcome == ARRIVED,
            "total": surface.total(values, EXACT),
        }

    def nested(self, variant: Variant) -> list[Variant]:
        unmarked = [variant._replace(marked=False)] if variant.marked else []
        return unmarked + ([variant._replace(finite=False)] if variant.finite else [])

    def summit(self, variant: Variant) -> Peak:
        """The highest point of the exact likelihood."""
        if variant not in self._summits:
            peaks = self.peaks(variant)
            best = self._polish(peaks[0], variant)
            for peak in peaks[1:4]:
                if peak.value >= min(best.value, peaks[0].value) - _MARGIN:
                    best = max(best, self._polish(peak, variant), key=_merit)
            for inner in self.nested(variant):
                close = self.peaks(inner)[0].value >= best.value - 10 * _MARGIN
                if close and self.summit(inner).value > best.value + 1e-7:
                    best = max(best, self._polish(self.summit(inner), variant), key=_merit)
            self._summits[variant] = best
        return self._summits[variant]

    def peaks(self, variant: Variant) -> list[Peak]:
        """Those of the sketch, the highest first."""
        if variant not in self._peaks:
            found: list[Peak] = []
            starts = [
                peak.point for inner in self.nested(variant) for peak in self.peaks(inner)[:2]
            ]
            for start in [*starts, *self._promising(variant)]:
                self._explore(start, variant, found)
            self._peaks[variant] = found
        return self._peaks[variant]

    def _explore(self, start: Floats, variant: Variant, found: list[Peak]) -> None:
        tolerance = _SKETCH_TOLERANCE + 1e-7 * self.scored
        peak = self.surface.climb(start, variant, SKETCH, tolerance, found)
        if peak.outcome != JOINED:
            found.append(peak)
            found.sort(key=lambda peak: -peak.value)

    def _promising(self, variant: Variant) -> list[Floats]:
        """The best trial points that lie apart from each other."""
        points, heights = self._tried(variant.marked)
        low, high = self.core
        places = (points - low) / np.maximum(high - low, 1e-9)
        chosen: list[int] = []
        for i in np.argsort(-heights[:, int(variant.finite)], kind="stable"):
            if not chosen or np.abs(places[chosen] - places[i]).max(axis=1).min() > _APART:
                chosen.append(i)
                if len(chosen) == _CLIMBS[self.size]:
                    break
        return list(points[chosen])

    def _tried(self, marked: bool) -> tuple[Floats, Floats]:
        """Evenly spread points, and the height of each with an infinite and a finite N."""
        if marked not in self._trials:
            low, high = self.core
            shares = _spread(_TRIALS[self.size], len(low) - 1, marked)
            points = low + shares * (high - low)
            heights = np.zeros((len(points), 2))
            for point, row in zip(points, heights, strict=True):
                self.surface.visit(point, SKETCH)
                for finite in range(1 + self.whole.finite):
                    row[finite] = self.surface.height(Variant(marked, bool(finite)))
            self._trials[marked] = points, heights
        return self._trials[marked]

    def _core(self) -> tuple[Floats, Floats]:
        """The part of the box that is worth trying: time scales that the data can show."""
        surface, lags = self.surface, self.surface.tree.lags
        low, high = surface.low.copy(), surface.high.copy()
        for j, axis in enumerate(surface.axes):
            if axis.parameter.unit:
                times = np.log(
                    [
                        max(lags.least, lags.span / self.scored**2 if self.scored else 0),
                        10 * lags.span,
                    ]
                )
                ends = times if axis.parameter.unit == "time" else -times[::-1]
                low[j], high[j] = np.clip(ends, low[j], high[j])
        return low, high

    def _polish(self, peak: Peak, variant: Variant) -> Peak:
        surface, tolerance = self.surface, 1e-6 + 1e-9 * self.scored
        try:
            end = surface.climb(peak.point, variant, EXACT, tolerance, [], peak.curvature)
            if end.outcome == ARRIVED and not surface.tree.last.jumps:
                return end
        except TooRough:
            end = peak
        return self._without_slopes(end, variant)

    def _without_slopes(self, peak: Peak, variant: Variant) -> Peak:
        """Nelder and Mead's search, for jumps, kinks and impossible regions."""
        from scipy.optimize import minimize

        surface, point = self.surface, peak.point.copy()
        free = slice(len(point) if variant.marked else -1)

        def cost(numbers: Floats) -> float:
            point[free] = numbers
            return min(-surface.best(point, variant).loglik, 1e100)

        start, low, high = peak.point[free], surface.low[free], surface.high[free]
        if not len(start):
            return peak._replace(value=surface.best(point, variant).loglik, outcome=ARRIVED)
        inward = np.where(start > (low + high) / 2, -0.05, 0.05) * surface.reach[free]
        simplex = np.vstack((start, start + np.diag(inward)))
        rough = {"xatol": 1e-5, "fatol": 1e-6, "initial_simplex": simplex}
        end = minimize(cost, start, method="Nelder-Mead", bounds=np.c_[low, high], options=rough)
        point[free] = end.x
        value = -end.fun if end.fun < 1e100 else -math.inf
        return Peak(value, point, ARRIVED if end.success else STUCK, peak.curvature)


def _merit(peak: Peak) -> float:
    """Of two climbs to the same height, the one that converged tells more."""
    return peak.value + 1e-6 * (peak.outcome == ARRIVED)


@cache
def _spread(count: int, numbers: int, marked: bool) -> Floats:
    """Points of the unit cube by Roberts's additive recurrence, and then a share of rho's range."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (numbers + 1))
    order = np.arange(count) + marked * count
    shares = (0.5 + np.outer(order, ratio ** -np.arange(1.0, numbers + 1))) % 1
    return np.c_[shares, np.repeat(_RHOS, -(-count // len(_RHOS)))[:count] * marked]
