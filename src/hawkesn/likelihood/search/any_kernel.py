"""The search for any kernel: many local searches on a coarse table, then a few on the exact one.

The coarse searches start from the best trial points, and from scans through the best maximum so
far. A model also starts from the maxima of those nested in it, and so never ends below them.

The constants here were tuned, not derived. `benchmarks/optimum.py` measures how they do.
"""

import math
from contextlib import suppress

import numpy as np

from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search.groups import CONVERGENCE_BONUS
from hawkesn.likelihood.search.local import CONVERGED, DUPLICATE, FAILED
from hawkesn.likelihood.search.scans import kinked_axes, scan_for_starts
from hawkesn.likelihood.search.surface import LocalMaximum, Surface, Variant
from hawkesn.likelihood.search.trials import Trials
from hawkesn.likelihood.tree.table import COARSE, EXACT, TooRough
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optima, Optimum
from hawkesn.parameters.space import Spaces

# The tolerances of a local search. The table's error adds up over the events.
_COARSE_TOLERANCE = 2e-3
_COARSE_TOLERANCE_AN_EVENT = 1e-7
_EXACT_TOLERANCE = 1e-6
_EXACT_TOLERANCE_AN_EVENT = 1e-9
# A coarse log-likelihood may be out by this much. So many maxima that close are refined, at most.
_COARSE_ERROR = 0.1
_MOST_REFINED = 4
# So many maxima of a nested model, or of one scan, become starts. A kink adds one to a scan's.
_FOLLOWED = 2
# A nested model is searched to the end unless its coarse maximum is this far below.
_OUT_OF_REACH = 3.0
_OUT_OF_REACH_WITH_KINK = 5.0
# A parameter that gains less log-likelihood than the first adds nothing. The second is rounding.
_NO_GAIN = 0.01
_ROUNDING = 1e-7

# The points of a scan over an axis's whole range, and over one that moves a kink.
_SCAN_POINTS = 8
_KINK_SCAN_POINTS = 48
# Two finer grids for such an axis, as offsets from the best point.
_NEAR_GRID = np.linspace(-0.6, 0.6, 25)
_FINE_GRID = np.linspace(-0.08, 0.08, 11)
# The drop in log-likelihood at which each of those three scans of a kink ends.
_KINK_SCAN_DROP = 60.0
_NEAR_DROP = 10.0
_FINE_DROP = 1.0

# The first simplex of Nelder and Mead's search, as a share of the longest step.
_SIMPLEX_SIZE = 0.05
_SIMPLEX_TOLERANCES = {"xatol": 1e-5, "fatol": _EXACT_TOLERANCE}
# Its cost of impossible data, since infinities would give it NaN.
_IMPOSSIBLE_COST = 1e100


def search_directly(observation: Observation, groups: Ints, spaces: Spaces) -> Optima:
    optima = [
        _Search(Surface(observation.group(groups, group), spaces.of(group))).run()
        for group in range(len(groups) - 1)
    ]
    return Optima.of(optima, [observation.model.curve(one.params).total for one in optima])


class _Search:
    def __init__(self, surface: Surface) -> None:
        model = surface.model
        space = surface.space
        self.surface = surface
        self.trials = Trials(surface)
        self.full_model = Variant(bool(surface.low[-1] < surface.high[-1]), model.finite)
        self.scored = surface.sums.events.scored
        self._has_free_population = model.population(space.low) < model.population(space.high)
        self._coarse_maxima: dict[Variant, list[LocalMaximum]] = {}
        self._maximum: dict[Variant, LocalMaximum] = {}

    def run(self) -> Optimum:
        maximum = self.maximum(self.full_model)
        best = self.surface.exact_profile(maximum.point, self.full_model)
        params = self.surface.params_at(maximum.point, best)
        return Optimum(params, best.loglik, maximum.outcome == CONVERGED)

    def maximum(self, variant: Variant) -> LocalMaximum:
        """The highest that is found of the exact likelihood."""
        if variant in self._maximum:
            return self._maximum[variant]
        maxima = self.coarse_maxima(variant)
        nested = {inner: self.coarse_maxima(inner)[0].value for inner in self._nested(variant)}
        kinked = kinked_axes(self.surface, maxima[0])
        if any(abs(maxima[0].value - value) < _NO_GAIN for value in nested.values()):
            # The further parameter adds nothing here, so the scans are left to the nested model.
            best = self._refine_highest(maxima, variant)
        else:
            best = self._scan_and_refine(variant, kinked)
        reach = _OUT_OF_REACH_WITH_KINK if kinked else _OUT_OF_REACH
        for inner, value in nested.items():
            if value >= best.value - reach and self.maximum(inner).value > best.value + _ROUNDING:
                best = max(best, self._refine(self.maximum(inner), variant), key=_merit)
        if best.outcome != CONVERGED:
            best = self._without_gradient(best, variant)
        self._maximum[variant] = best
        return best

    def coarse_maxima(self, variant: Variant) -> list[LocalMaximum]:
        """The highest first."""
        if variant not in self._coarse_maxima:
            starts = [
                maximum.point
                for inner in self._nested(variant)
                for maximum in self.coarse_maxima(inner)[:_FOLLOWED]
            ]
            starts += self.trials.starts(variant, _NO_GAIN if self._has_free_population else 0.0)
            found: list[LocalMaximum] = []
            for start in starts:
                self._add_coarse_maximum(start, variant, found)
            self._coarse_maxima[variant] = found
        return self._coarse_maxima[variant]

    def _nested(self, variant: Variant) -> list[Variant]:
        nested = [variant._replace(marked=False)] if variant.marked else []
        if variant.finite and self._has_free_population:
            nested.append(variant._replace(finite=False))
        return nested

    def _add_coarse_maximum(
        self, start: Floats, variant: Variant, found: list[LocalMaximum]
    ) -> None:
        tolerance = _COARSE_TOLERANCE + _COARSE_TOLERANCE_AN_EVENT * self.scored
        maximum = self.surface.maximise_locally(start, variant, COARSE, tolerance, found)
        if maximum.outcome != DUPLICATE:
            found.append(maximum)
            found.sort(key=lambda one: -one.value)

    def _scan_and_refine(self, variant: Variant, kinked: list[int]) -> LocalMaximum:
        """Refine the best of the coarse maxima, and of any that scans through it show."""
        surface = self.surface
        maxima = list(self.coarse_maxima(variant))
        low = self.trials.low
        high = self.trials.high
        followed = _FOLLOWED + 1 if kinked else _FOLLOWED

        def scan(centre: LocalMaximum, grids: dict[int, Floats], drop: float = np.inf) -> None:
            for start in scan_for_starts(surface, centre, variant, grids, COARSE, drop)[:followed]:
                self._add_coarse_maximum(start, variant, maxima)

        if len(surface.axes) > 1:
            # A part of the kernel may have died out, and yet have a use elsewhere in its range.
            shape_grids = np.linspace(low, high, _SCAN_POINTS).T[:-1]
            scan(maxima[0], dict(enumerate(shape_grids)))
        wide = {j: np.linspace(low[j], high[j], _KINK_SCAN_POINTS) for j in kinked}
        scan(maxima[0], wide, _KINK_SCAN_DROP)
        rho = maxima[0].point[-1]
        if variant.marked and rho < high[-1]:
            # The maxima that are due to one heavy event stand out at a higher rho.
            point = np.append(maxima[0].point[:-1], (rho + 2 * high[-1]) / 3)
            scan(maxima[0]._replace(point=point), wide, _KINK_SCAN_DROP)
        scan(maxima[0], {j: maxima[0].point[j] + _NEAR_GRID for j in kinked}, _NEAR_DROP)
        best = self._refine_highest(maxima, variant)
        fine = {j: best.point[j] + _FINE_GRID for j in kinked}
        with suppress(TooRough):
            starts = scan_for_starts(surface, best, variant, fine, EXACT, _FINE_DROP)
            for start in starts[:_FOLLOWED]:
                best = max(best, self._refine(best._replace(point=start), variant), key=_merit)
        return best

    def _refine_highest(self, maxima: list[LocalMaximum], variant: Variant) -> LocalMaximum:
        best = self._refine(maxima[0], variant)
        for other in maxima[1:_MOST_REFINED]:
            if other.value >= min(best.value, maxima[0].value) - _COARSE_ERROR:
                best = max(best, self._refine(other, variant), key=_merit)
        return best

    def _refine(self, start: LocalMaximum, variant: Variant) -> LocalMaximum:
        """A local search on the exact table."""
        surface = self.surface
        tolerance = _EXACT_TOLERANCE + _EXACT_TOLERANCE_AN_EVENT * self.scored
        try:
            end = surface.maximise_locally(
                start.point, variant, EXACT, tolerance, [], start.curvature
            )
        except TooRough:
            value = surface.exact_profile(start.point, variant).loglik
            return start._replace(value=value, outcome=FAILED)
        return end._replace(outcome=FAILED) if surface.tree.last.jumps else end

    def _without_gradient(self, start: LocalMaximum, variant: Variant) -> LocalMaximum:
        """Nelder and Mead's search, for jumps, kinks and impossible regions."""
        from scipy.optimize import minimize

        surface = self.surface
        point = start.point.copy()
        free = slice(len(point) if variant.marked else -1)

        def cost(coordinates: Floats) -> float:
            point[free] = coordinates
            return min(-surface.exact_profile(point, variant).loglik, _IMPOSSIBLE_COST)

        first = start.point[free]
        low = surface.low[free]
        high = surface.high[free]
        if not len(first):
            value = surface.exact_profile(point, variant).loglik
            return start._replace(value=value, outcome=CONVERGED)
        inward = np.where(first > (low + high) / 2, -_SIMPLEX_SIZE, _SIMPLEX_SIZE)
        simplex = np.vstack((first, first + np.diag(inward * surface.max_step[free])))
        options = {**_SIMPLEX_TOLERANCES, "initial_simplex": simplex}
        end = minimize(cost, first, method="Nelder-Mead", bounds=np.c_[low, high], options=options)
        point[free] = end.x
        value = -end.fun if end.fun < _IMPOSSIBLE_COST else -math.inf
        return LocalMaximum(value, point, CONVERGED if end.success else FAILED, start.curvature)


def _merit(maximum: LocalMaximum) -> float:
    return maximum.value + CONVERGENCE_BONUS if maximum.outcome == CONVERGED else maximum.value
