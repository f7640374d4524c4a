"""The search for any kernel: trial points and climbs on a sketch, then the exact likelihood.

Each model starts from the peaks of those nested in it, and so never ends below them.
"""

import math
from contextlib import suppress

import numpy as np

from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search.climb import ARRIVED, JOINED, STUCK
from hawkesn.likelihood.search.lines import jagged_axes, other_tops
from hawkesn.likelihood.search.surface import Peak, Surface, Variant
from hawkesn.likelihood.search.trials import Trials
from hawkesn.likelihood.tree.table import EXACT, SKETCH, TooRough
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optima, Optimum
from hawkesn.parameters.space import Spaces

# A sketch is climbed to this tolerance, and its heights may be out by the margin.
_SKETCH_TOLERANCE, _MARGIN = 2e-3, 0.1
# A nested model is searched to the end unless its sketch is this far below; more if it is jagged.
_OUT_OF_REACH, _OUT_OF_JAGGED_REACH = 3.0, 5.0
# A parameter that gains less than this is idle.
_IDLE = 0.01
# The points of a line across an axis, and the shifts of those that seek teeth near the best one.
_ACROSS, _ACROSS_TEETH, _DEEPEST_GAP = 8, 48, 60.0
_COMB, _FINE_COMB = np.linspace(-0.6, 0.6, 25), np.linspace(-0.08, 0.08, 11)


def search_directly(seen: Observation, groups: Ints, spaces: Spaces) -> Optima:
    optima = [
        _Search(Surface(seen.group(groups, group), spaces.of(group))).run()
        for group in range(len(groups) - 1)
    ]
    return Optima.of(optima, [seen.model.curve(one.params).total for one in optima])


class _Search:
    def __init__(self, surface: Surface) -> None:
        self.surface, self.trials = surface, Trials(surface)
        self.whole = Variant(bool(surface.low[-1] < surface.high[-1]), "N" in surface.least)
        self.scored = surface.likelihood.events.scored
        self._has_free_population = self.whole.finite and surface.least["N"] < surface.most["N"]
        self._peaks: dict[Variant, list[Peak]] = {}
        self._summits: dict[Variant, Peak] = {}

    def run(self) -> Optimum:
        surface, summit = self.surface, self.summit(self.whole)
        best = surface.best(summit.point, self.whole)
        found = {"kappa": best.beta, "rho": summit.point[-1], "N": best.population, "mu": best.mu}
        found |= surface.values(summit.point)
        params = {name: found[name] for name in surface.least}
        return Optimum(params, best.loglik, summit.outcome == ARRIVED)

    def summit(self, variant: Variant) -> Peak:
        """The highest point of the exact likelihood."""
        if variant not in self._summits:
            peaks = self.peaks(variant)
            rivals = {inner: self.peaks(inner)[0].value for inner in self._nested(variant)}
            jagged = jagged_axes(self.surface, peaks[0])
            if any(abs(peaks[0].value - value) < _IDLE for value in rivals.values()):
                # The further parameter adds nothing here, so the nested model will look around.
                best = self._polish_highest(peaks, variant)
            else:
                best = self._look_around(variant, jagged)
            for inner, value in rivals.items():
                close = value >= best.value - (_OUT_OF_JAGGED_REACH if jagged else _OUT_OF_REACH)
                if close and self.summit(inner).value > best.value + 1e-7:
                    best = max(best, self._polish(self.summit(inner), variant), key=_merit)
            if best.outcome != ARRIVED:
                best = self._without_slopes(best, variant)
            self._summits[variant] = best
        return self._summits[variant]

    def peaks(self, variant: Variant) -> list[Peak]:
        """Those of the sketch, the highest first."""
        if variant not in self._peaks:
            found: list[Peak] = []
            starts = [p.point for inner in self._nested(variant) for p in self.peaks(inner)[:2]]
            starts += self.trials.starts(variant, _IDLE if self._has_free_population else 0.0)
            for start in starts:
                self._explore(start, variant, found)
            self._peaks[variant] = found
        return self._peaks[variant]

    def _nested(self, variant: Variant) -> list[Variant]:
        nested = [variant._replace(marked=False)] if variant.marked else []
        if variant.finite and self._has_free_population:
            nested.append(variant._replace(finite=False))
        return nested

    def _explore(self, start: Floats, variant: Variant, found: list[Peak]) -> None:
        tolerance = _SKETCH_TOLERANCE + 1e-7 * self.scored
        peak = self.surface.climb(start, variant, SKETCH, tolerance, found)
        if peak.outcome != JOINED:
            found.append(peak)
            found.sort(key=lambda peak: -peak.value)

    def _look_around(self, variant: Variant, jagged: list[int]) -> Peak:
        """Polish the best of the sketch's peaks, and of any that lines through it show."""
        surface, peaks = self.surface, list(self.peaks(variant))
        low, high = self.trials.low, self.trials.high

        def follow(peak: Peak, lines: dict[int, Floats], depth: float = np.inf) -> None:
            for start in other_tops(surface, peak, variant, lines, SKETCH, depth)[
                : 3 if jagged else 2
            ]:
                self._explore(start, variant, peaks)

        if len(surface.axes) > 1:
            # A part of the kernel may have died out, and yet have a use elsewhere in its range.
            follow(peaks[0], dict(enumerate(np.linspace(low, high, _ACROSS).T[:-1])))
        across = {j: np.linspace(low[j], high[j], _ACROSS_TEETH) for j in jagged}
        follow(peaks[0], across, _DEEPEST_GAP)
        if variant.marked and (rho := peaks[0].point[-1]) < high[-1]:
            # One heavy event's teeth stand out at a higher rho.
            point = np.append(peaks[0].point[:-1], (rho + 2 * high[-1]) / 3)
            follow(peaks[0]._replace(point=point), across, _DEEPEST_GAP)
        follow(peaks[0], {j: peaks[0].point[j] + _COMB for j in jagged}, _DEEPEST_GAP / 6)
        best = self._polish_highest(peaks, variant)
        lines = {j: best.point[j] + _FINE_COMB for j in jagged}
        with suppress(TooRough):
            for start in other_tops(surface, best, variant, lines, EXACT, 1.0)[:2]:
                best = max(best, self._polish(best._replace(point=start), variant), key=_merit)
        return best

    def _polish_highest(self, peaks: list[Peak], variant: Variant) -> Peak:
        best = self._polish(peaks[0], variant)
        for peak in peaks[1:4]:
            if peak.value >= min(best.value, peaks[0].value) - _MARGIN:
                best = max(best, self._polish(peak, variant), key=_merit)
        return best

    def _polish(self, peak: Peak, variant: Variant) -> Peak:
        surface, tolerance = self.surface, 1e-6 + 1e-9 * self.scored
        try:
            end = surface.climb(peak.point, variant, EXACT, tolerance, [], peak.curvature)
        except TooRough:
            return peak._replace(value=surface.best(peak.point, variant).loglik, outcome=STUCK)
        return end._replace(outcome=STUCK) if surface.tree.last.jumps else end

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
