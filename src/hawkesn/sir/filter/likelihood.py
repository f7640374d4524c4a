"""The filter's likelihood of infection times, and its search."""

import math

import numpy as np

from hawkesn.fitting.rounding.ticks import gaps_before
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats
from hawkesn.sir.filter.cohorts import LANES, Cohorts, kinds_of
from hawkesn.sir.filter.passes import filter_loglik
from hawkesn.sir.latent import HawkesNLikelihood
from hawkesn.sir.recovery_table import RecoveryTable, recovery_table
from hawkesn.sir.search import Axes, Optimum, Params, climb, climb_by_differences

# An endless watch stops after this many spans of the data.
_ENDLESS = 1e7
# A step through a silence lets the hazard bend by the first, and the lag grow by the second.
_BEND, _GROWTH = 0.15, 0.2
_MOST_BENDS = 100


class FilterLikelihood:
    """Approximate: it takes the cases' chances of being still infectious as independent."""

    def __init__(self, seen: Observation) -> None:
        self.seen = seen
        self.times, self.log_marks, self.offsets, ends = seen.arrays
        gaps, span = gaps_before(seen.cascades), float(seen.cascades.durations.max()) or 1.0
        self.ends = np.where(np.isfinite(ends), ends, _ENDLESS * span)
        self.finest = max(0.01 * float(gaps.min(where=gaps > 0, initial=span)), 1e-12 * span)
        self.kinds = kinds_of(self.log_marks)
        # The margin keeps the rows far enough apart for loops over them to be vectorised.
        slots = int(seen.cascades.sizes.max()) + LANES + 64
        cohorts = Cohorts(*np.zeros((10, slots)), *np.zeros((2, slots), np.int64))
        self._room = cohorts, np.zeros(self.kinds.max() + 1, np.int64)
        self._laws: dict[tuple[float, ...], _Law] = {}

    def __call__(self, params: Params) -> float:
        weights = np.exp(params.get("rho", 0.0) * self.log_marks)
        rates = params["beta"], 1 / params.get("N", math.inf)
        cases = self.times, weights, self.kinds, self.offsets, self.ends
        law = self._law(params)
        steps = law.steps(params["beta"] * float(weights.mean()))
        value = filter_loglik(*cases, *rates, law.table, steps, *self._room)
        return value if value < math.inf else -math.inf

    def maximise(self, axes: Axes) -> Optimum:
        """From HawkesN's optimum, which is biased, but near and cheap to search for widely."""
        start = HawkesNLikelihood(self.seen).maximise(axes)
        return start if math.isnan(start.params["beta"]) else self.refine(axes, start.params)

    def refine(self, axes: Axes, start: Params) -> Optimum:
        # beta trades off steeply against rho, so the search moves the rate of a typical mark.
        unbounded = (axes.low["beta"], axes.high["beta"]) == (0, math.inf)
        typical = float(self.log_marks.mean()) if unbounded else 0.0

        def rescaled(params: Params, way: int = -1) -> Params:
            factor = math.exp(way * typical * params.get("rho", 0.0))
            return params | {"beta": params["beta"] * factor}

        found = climb_by_differences(
            lambda params: self(rescaled(params)), axes, rescaled(start, 1), len(self.times)
        )
        found = found._replace(params=rescaled(found.params))
        if found.converged or self(found.params) == -math.inf:
            return found
        # A kink, as at the end of a law's support, stops a search that follows slopes.
        return climb(self, axes, axes.free(start), found.params)[1]

    def _law(self, params: Params) -> "_Law":
        """Kept from the last call, as a search often moves only beta, rho or N."""
        shape = tuple(params[name] for name in self.seen.model.kernel.parameters)
        if shape not in self._laws:
            curve = self.seen.model.curve({**params, "kappa": 1.0})
            longest = max(float(self.ends.max()), self.finest)
            self._laws = {shape: _Law(recovery_table(curve, self.finest, longest))}
        return self._laws[shape]


class _Law:
    def __init__(self, table: RecoveryTable) -> None:
        ages, hazards = table.ages[::4], table.hazards[::4]
        widths = ages[1:] - ages[:-1]
        rates = (hazards[1:] - hazards[:-1]) / widths
        # The root would magnify rounding errors, so the smallest bends count for nothing.
        bends = np.cbrt(np.abs(rates[1:] - rates[:-1]) * widths[1:] + 1e-9) - 1.001e-3
        bends = np.maximum(bends, 0) / np.cbrt(widths[1:] ** 2) * np.exp(-hazards[2:] / 1.5)
        # Older cases reach a later bend sooner.
        self.bends = np.cumsum(np.maximum.accumulate(bends[::-1])[::-1] * widths[:-1])
        self.table, self.ages = table, ages[1:-1]
        self.median = float(np.interp(math.log(2), hazards, ages))

    def steps(self, rate: float) -> Floats:
        """Lags at which to cut a silence, for cases that infect at about this rate.

        To hold the hazard h constant over a step d errs by rate h' d^3 / 12 infections. The lags
        move continuously with the parameters, or differences of the likelihood would be noise.
        """
        counts = self.bends * min(np.cbrt(rate) / _BEND, _MOST_BENDS / (self.bends[-1] + 1e-300))
        counts += np.log1p(self.ages * min(rate, 1 / self.median)) / _GROWTH
        return np.append(np.interp(np.arange(1, counts[-1]), counts, self.ages), math.inf)
