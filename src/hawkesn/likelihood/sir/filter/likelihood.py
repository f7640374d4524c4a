"""The filter's likelihood of infection times, and its search."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hawkesn.likelihood.base import MOST_EVENTS
from hawkesn.likelihood.hawkes.likelihood import HawkesAsSIR
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.sir.filter.cohorts import blank_cohorts, kinds_of, work_of
from hawkesn.likelihood.sir.filter.passes import Epidemic, filter_loglik, trace_filter
from hawkesn.likelihood.sir.outbreak import ENDLESS_SPANS, OutbreakLikelihood, Trace
from hawkesn.likelihood.sir.recovery_table import RecoveryTable, recovery_table
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.optimiser import Optimum, by_differences, by_simplex
from hawkesn.parameters.space import ParameterSpace

# A step through a silence lets the hazard bend by the first, and the lag grow by the second.
_BEND, _GROWTH = 0.15, 0.2
_MOST_BENDS = 100
# Updates of cohorts in one pass. A fit of this much work takes a few minutes.
_MOST_WORK = 7e7


class FilterLikelihood(OutbreakLikelihood):
    """Approximate: it takes the cases' chances of being still infectious as independent."""

    # Long enough to pass over the kinks that the end of a kernel's support leaves.
    difference_step = 0.02

    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        self.times, self.log_marks, self.offsets, ends = self.outbreaks.arrays
        gaps = gaps_before(self.outbreaks.cascades)
        span = float(self.outbreaks.cascades.durations.max()) or 1.0
        self.ends = np.where(np.isfinite(ends), ends, ENDLESS_SPANS * span)
        self.finest = max(0.01 * float(gaps.min(where=gaps > 0, initial=span)), 1e-12 * span)
        self.kinds = kinds_of(self.log_marks)
        self._cohorts = blank_cohorts(int(self.outbreaks.cascades.sizes.max()))
        self._newest = np.zeros(self.kinds.max() + 1, np.int64)
        self._recoveries: dict[tuple[float, ...], _Recovery] = {}

    def _given_first_cases(self, params: Params) -> float:
        weights = np.exp(self.model.mark_power(params) * self.log_marks)
        epidemic = self._epidemic(params, weights, float(self.ends.max()))
        cases = self.times, weights, self.kinds
        value = filter_loglik(cases, self.offsets, self.ends, epidemic, self._cohorts, self._newest)
        return value if value < math.inf else -math.inf

    def _trace(
        self, params: Params, outbreak: int, moments: Floats, is_case: NDArray[np.bool_]
    ) -> Trace:
        weights = np.exp(self.model.mark_power(params) * self.log_marks)
        epidemic = self._epidemic(params, weights, max(float(self.ends.max()), moments[-1]))
        own = slice(self.offsets[outbreak], self.offsets[outbreak + 1])
        cases = self.times[own], weights[own], self.kinds[own]
        return Trace(*trace_filter(cases, moments, is_case, epidemic, self._cohorts, self._newest))

    def _epidemic(self, params: Params, weights: Floats, longest: float) -> Epidemic:
        model, beta = self.model, float(params["beta"])
        key = (longest, *(params[name] for name in model.shape))
        # The table is kept from the last call, as a search often moves only beta, rho or N.
        if key not in self._recoveries:
            table = recovery_table(model.unit_curve(params), self.finest, max(longest, self.finest))
            self._recoveries = {key: _Recovery(table)}
        recovery = self._recoveries[key]
        return Epidemic(
            beta=beta,
            inverse_size=1 / model.population(params),
            mu=float(model.background_rate(params)),
            table=recovery.table,
            steps=recovery.steps(beta * float(weights.mean())),
        )

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        if start is None:
            # HawkesN's optimum is biased, but it is near, and cheap to search for widely.
            stand_in = HawkesAsSIR(self.observation.under(replace(self.model, method="hawkesn")))
            optimum = stand_in._search(replace(space, subcritical=False), None)
            if math.isnan(optimum.params["beta"]):
                return optimum
            start = optimum.params
        # beta trades off steeply against rho, so the search moves the rate of a typical mark.
        typical = float(self.log_marks.mean()) if space.is_unbounded("beta") else 0.0

        def rescaled(params: Params, way: int = -1) -> Params:
            factor = math.exp(way * typical * self.model.mark_power(params))
            return params | {"beta": params["beta"] * factor}

        found = by_differences(
            lambda params: self(rescaled(params)), space, rescaled(start, 1), len(self.times)
        )
        found = found._replace(params=rescaled(found.params))
        if found.converged or self(found.params) == -math.inf:
            return found
        # A kink, as at the end of a kernel's support, stops a search that follows the gradient.
        return by_simplex(self, space, found.params)

    @classmethod
    def load(cls, observation: Observation) -> Floats:
        sizes = observation.cascades.sizes
        # The search starts from a fit of HawkesN, and so has that limit too.
        return np.maximum(sizes / MOST_EVENTS, work_of(sizes, observation.log_marks) / _MOST_WORK)

    @classmethod
    def limit(cls) -> str:
        return (
            "it takes about a million cases, and fewer the more their marks vary. "
            'Set an earlier `until`, or use `method="hawkesn"`'
        )


class _Recovery:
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
