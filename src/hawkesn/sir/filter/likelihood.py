"""The filter's likelihood of infection times, and its search."""

import math

import numpy as np

from hawkesn.fitting.rounding.ticks import gaps_before
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats
from hawkesn.sir.filter.passes import filter_loglik
from hawkesn.sir.latent import HawkesNLikelihood
from hawkesn.sir.recovery_table import RecoveryTable, recovery_table
from hawkesn.sir.search import Axes, Optimum, Params, climb_by_differences

# An endless watch stops after this many spans of the data.
_ENDLESS = 1e7
# A step through a silence lets the hazard bend by the first, and the lag grow by the second.
_BEND, _GROWTH = 0.15, 0.2
_MOST_BENDS = 200


class FilterLikelihood:
    """Approximate: it takes the cases' chances of being still infectious as independent."""

    def __init__(self, seen: Observation) -> None:
        self.seen = seen
        self.times, self.log_marks, self.offsets, ends = seen.arrays
        gaps, span = gaps_before(seen.cascades), float(seen.cascades.durations.max()) or 1.0
        self.ends = np.where(np.isfinite(ends), ends, _ENDLESS * span)
        self.finest = max(0.01 * float(gaps.min(where=gaps > 0, initial=span)), 1e-12 * span)
        self._laws: dict[tuple[float, ...], tuple[RecoveryTable, Floats]] = {}

    def __call__(self, params: Params) -> float:
        weights = np.exp(params.get("rho", 0.0) * self.log_marks)
        rates = params["beta"], 1 / params.get("N", math.inf)
        value = filter_loglik(
            self.times, weights, self.offsets, self.ends, *rates, *self._law(params)
        )
        return value if value < math.inf else -math.inf

    def maximise(self, axes: Axes) -> Optimum:
        """From HawkesN's optimum, which is biased, but near and cheap to search for widely."""
        start = HawkesNLikelihood(self.seen).maximise(axes)
        return start if math.isnan(start.params["beta"]) else self.refine(axes, start.params)

    def refine(self, axes: Axes, start: Params) -> Optimum:
        return climb_by_differences(self, axes, axes.free(start), start)[1]

    def _law(self, params: Params) -> tuple[RecoveryTable, Floats]:
        """Kept from the last call, as a search often moves only beta, rho or N."""
        shape = tuple(params[name] for name in self.seen.model.kernel.parameters)
        if shape not in self._laws:
            curve = self.seen.model.curve({**params, "kappa": 1.0})
            table = recovery_table(curve, self.finest, max(float(self.ends.max()), self.finest))
            self._laws = {shape: (table, _steps(table))}
        return self._laws[shape]


def _steps(table: RecoveryTable) -> Floats:
    """Lags at which to cut a silence, so that between them no case's hazard changes much.

    They move continuously with the law, or differences of the likelihood would be noise.
    """
    ages, hazards = table.ages, table.hazards
    widths = ages[1:] - ages[:-1]
    rates = (hazards[1:] - hazards[:-1]) / widths
    bends = np.sqrt(np.abs(rates[1:] - rates[:-1]) / widths[1:]) * np.exp(-hazards[2:])
    # Older cases reach a later bend sooner.
    counts = np.cumsum(np.maximum.accumulate(bends[::-1])[::-1] * widths[:-1])
    counts /= max(_BEND, counts[-1] / _MOST_BENDS)
    counts += np.log1p(ages[1:-1] / np.interp(math.log(2), hazards, ages)) / _GROWTH
    return np.append(np.interp(np.arange(1, counts[-1]), counts, ages[1:-1]), math.inf)
