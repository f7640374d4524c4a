"""The filter's likelihood of infection times, and its search.

Each evaluation tabulates the distribution of recovery, chooses where to cut the silences into
steps, and runs the compiled `passes`. The search starts from HawkesN's estimates.
"""

import math

import numpy as np

from hawkesn.likelihood.base import MOST_EVENTS
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.sir.filter.cohorts import blank_cohorts, classes_of, work_of
from hawkesn.likelihood.sir.filter.passes import Epidemic, filter_loglik
from hawkesn.likelihood.sir.moments import Moments, moments_of
from hawkesn.likelihood.sir.outbreak import ENDLESS_SPANS, OutbreakLikelihood, Trace
from hawkesn.likelihood.sir.recovery_table import RecoveryTable, recovery_table
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.optimiser import Optimum, by_differences, by_simplex
from hawkesn.parameters.space import ParameterSpace

# How long a step through a silence may be: the cube root of its error (see `_Recovery.steps`), and
# the growth in the log of its lag. The first gives so many steps at most. All three are tuned.
_ERROR_ROOT = 0.15
_GROWTH = 0.2
_MOST_STEPS = 100
# The steps are chosen from every so many nodes of the recovery table.
_THINNING = 4
# A cube root would magnify rounding errors. So an error is raised by this, and a little more than
# its root is then taken off, which makes the smallest count for nothing.
_ERROR_FLOOR = 1e-9
_ROOT_OF_FLOOR = 1.001e-3
# An age's root error is weighted by the survival to it, to the power of one over this. Tuned.
_SURVIVAL_ROOT = 1.5
# The recovery table's finest age, as a share of the smallest gap, and at least of the span.
_FINEST_OF_GAP = 0.01
_FINEST_OF_SPAN = 1e-12
# Updates of cohorts in one pass. A fit of this much work takes a few minutes.
_MOST_WORK = 7e7


class FilterLikelihood(OutbreakLikelihood):
    """Approximate: it takes the cases' chances of being still infectious as independent."""

    # Long enough to pass over the kinks that the end of a kernel's support leaves.
    difference_step = 0.02

    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        cascades = observation.cascades
        self.log_marks = observation.log_marks
        gaps = gaps_before(cascades)
        self.span = span = float((cascades.durations - observation.firsts).max()) or 1.0
        smallest_gap = float(gaps.min(where=gaps > 0, initial=span))
        self.finest = max(_FINEST_OF_GAP * smallest_gap, _FINEST_OF_SPAN * span)
        self.classes = classes_of(self.log_marks)
        self._cohorts = blank_cohorts(int(cascades.sizes.max()))
        self._newest = np.zeros(self.classes.max() + 1, np.int64)
        self._recoveries: dict[tuple[float, ...], _Recovery] = {}
        self._moments = self._moments_of(self.line)
        self.longest = float(self._moments[0].max())

    def _loglik(self, params: Params) -> float:
        value = self._follow(params, self.line, self._moments, self.longest)[0]
        return value if value < math.inf else -math.inf

    def _trace(self, params: Params, line: Timeline) -> Trace:
        moments = self._moments_of(line)
        longest = max(self.longest, float(moments[0].max()))
        return Trace(*self._follow(params, line, moments, longest)[1])

    def _moments_of(self, line: Timeline) -> Moments:
        """On clocks that start at the first cases, and with an end to an endless window."""
        times = line.times - np.repeat(line.observation.firsts, np.diff(line.offsets))
        finite = np.isfinite(times)
        endless = times.max(where=finite, initial=ENDLESS_SPANS * self.span)
        return moments_of(line, np.where(finite, times, endless))

    def _follow(
        self, params: Params, line: Timeline, moments: Moments, longest: float
    ) -> tuple[float, Floats]:
        model = self.model
        key = (longest, *(params[name] for name in model.shape))
        # The table is kept from the last call, as a search often moves only beta, rho or N.
        if key not in self._recoveries:
            table = recovery_table(model.unit_curve(params), self.finest, max(longest, self.finest))
            self._recoveries = {key: _Recovery(table)}
        recovery = self._recoveries[key]
        weights = np.exp(model.mark_power(params) * self.log_marks)
        betas, mus = (np.asarray(levels, float) for levels in model.levels(params))
        # The root mean square leans to the higher levels, and is smooth, as their maximum is not.
        steps = recovery.steps(math.sqrt(betas @ betas / len(betas)) * weights.sum() / len(weights))
        epidemic = Epidemic(1 / model.population(params), recovery.table, steps)
        rates = line.scale_cells, betas, line.background_cells, mus
        trace = np.empty((2, len(line.times)))
        cases = weights, self.classes
        value = filter_loglik(moments, cases, rates, epidemic, self._cohorts, self._newest, trace)
        return value, trace

    def _search_constant(self, space: ParameterSpace, start: Params | None) -> Optimum:
        if start is None:
            optimum = self._stand_in(space)
            if math.isnan(optimum.params[self.model.scale]):
                return optimum
            start = optimum.params
        # beta trades off steeply against rho, so the search moves the rate of a typical mark.
        typical = float(self.log_marks.mean()) if space.is_unbounded(self.model.scale) else 0.0

        def rescaled(params: Params, way: int = -1) -> Params:
            factor = math.exp(way * typical * self.model.mark_power(params))
            return params | {self.model.scale: params[self.model.scale] * factor}

        found = by_differences(
            lambda params: self(rescaled(params)), space, rescaled(start, 1), len(self.log_marks)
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
        ages = table.ages[::_THINNING]
        hazards = table.hazards[::_THINNING]
        widths = ages[1:] - ages[:-1]
        rates = (hazards[1:] - hazards[:-1]) / widths
        # The steps that each unit of age needs go as the cube root of the hazard's derivative.
        roots = np.cbrt(np.abs(rates[1:] - rates[:-1]) * widths[1:] + _ERROR_FLOOR) - _ROOT_OF_FLOOR
        density = np.maximum(roots, 0) / np.cbrt(widths[1:] ** 2)
        density *= np.exp(-hazards[2:] / _SURVIVAL_ROOT)
        # Older cases reach a later age sooner, so each lag takes the highest density from it on.
        self.needed = np.cumsum(np.maximum.accumulate(density[::-1])[::-1] * widths[:-1])
        self.table = table
        self.ages = ages[1:-1]
        self.median = float(np.interp(math.log(2), hazards, ages))

    def steps(self, rate: float) -> Floats:
        """Lags at which to cut a silence, for cases that infect at about this rate.

        To hold the hazard h constant over a step d errs by rate h' d^3 / 12 infections. The lags
        move continuously with the parameters, or differences of the likelihood would be noise.
        """
        # A constant hazard needs no steps at all.
        most = _MOST_STEPS / (self.needed[-1] + 1e-300)
        counts = self.needed * min(np.cbrt(rate) / _ERROR_ROOT, most)
        counts += np.log1p(self.ages * min(rate, 1 / self.median)) / _GROWTH
        return np.append(np.interp(np.arange(1, counts[-1]), counts, self.ages), math.inf)
