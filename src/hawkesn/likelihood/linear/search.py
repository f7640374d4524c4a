"""The search over the shape, the power of the marks and N, with the weights solved for at each.

Trial points cover the time scales that the data can show, and local searches start from the best
of them. The gradient is by finite differences, and the events' scores give a first curvature.
"""

import math
from dataclasses import replace

import numpy as np

from hawkesn.likelihood.hawkes.likelihood import HawkesAsSIR, HawkesLikelihood
from hawkesn.likelihood.linear.profile import BestWeights, Conditional
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.search import local
from hawkesn.likelihood.search.local import advance
from hawkesn.likelihood.search.trials import best_apart, spread_points
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing
from hawkesn.parameters.optimiser import Optimum, by_simplex
from hawkesn.parameters.scales import Logarithmic

# All these are tuned. By the count of free parameters other than N: trial points, and starts.
_POINTS = (1, 12, 20, 30, 60)
_STARTS = (1, 2, 3, 3, 4)
# The populations that are tried, in sizes of the largest cascade.
_POPULATIONS = (1.0, 1.5, 1e7)
# The longest time scale that is tried, in spans of the data, and the highest power of the marks.
_LONGEST_SCALE, _HIGHEST_POWER = 10, 3.0
_TOLERANCE, _TOLERANCE_AN_EVENT = 1e-7, 1e-10
# The best maximum goes on to this share of that, which sets about five digits of a small fit.
_REFINED = 0.01
# A search ends when its next step predicts less than this share of its distance below the best.
_HOPELESS = 0.01
_MAX_STEP = 1.5
# The step of the finite differences. Their error is of its size, and their rounding 1e-16 over it.
_DELTA = 1e-6
# Added to the first curvature, which may be singular.
_RIDGE = 0.1


def search_shapes(observation: Observation, best_at: Conditional, start: Params | None) -> Optimum:
    """With a `start`, the search is only local."""
    search = _Search(observation, best_at)
    found = [] if start is None else [search.from_point(search.point_of(start))]
    if not found or found[0].loglik == -math.inf:
        found = [search.from_point(point) for point in search.starts()]
    best = max(found, key=lambda optimum: optimum.loglik + _TOLERANCE * optimum.converged)
    if best.converged and start is None:
        return search.refined(best)
    if best.converged or best.loglik == -math.inf:
        return best
    # A kink, as at the end of a kernel's support, stops a search that follows the gradient.
    end = by_simplex(lambda params: best_at(params).loglik, search.space, best.params, search.names)
    last = best_at(end.params)
    return Optimum(last.params, last.loglik, end.converged and last.converged)


class _Search:
    def __init__(self, observation: Observation, best_at: Conditional) -> None:
        self.observation = observation
        self.best_at = best_at
        self.space = space = best_at.space
        model = observation.model
        self.names = [name for name in space.free() if name not in model.weight_names]
        self._low, self._high = space.box(self.names).T
        self._scored = max(int(observation.scored.sum()), 1)
        # A row for each local maximum so far: its point, and then its value.
        self._maxima = np.empty((0, len(self.names) + 1))

    def point_of(self, params: Params) -> Floats:
        inside = {name: self.space.clip(name, params[name]) for name in self.names}
        return self.space.point(inside, self.names)

    def starts(self) -> list[Floats]:
        shapes = [place for place, name in enumerate(self.names) if name != "N"]
        size = min(len(shapes), len(_POINTS) - 1)
        low, high = self._likely_box()
        shares = np.zeros((_POINTS[size], len(self.names)))
        shares[:, shapes] = spread_points(_POINTS[size], len(shapes), marked=False)[:, :-1]
        points = low + shares * (high - low)
        logliks = np.array([self._with_best_population(point) for point in points])
        starts = list(points[best_apart(shares, logliks, _STARTS[size])])
        return [*starts, *self._constant_maximum()]

    def refined(self, found: Optimum) -> Optimum:
        self._maxima = self._maxima[:0]
        params, loglik, _ = self.from_point(self.point_of(found.params), _REFINED)
        return Optimum(params, loglik, True) if loglik > found.loglik else found

    def from_point(self, start: Floats, share: float = 1.0) -> Optimum:
        if not self.names:
            best = self.best_at(self._params(start))
            return Optimum(best.params, best.loglik, best.converged)
        search = local.blank_search(np.full(len(start), _MAX_STEP))
        state = search.state
        search.vectors[local.LOW] = self._low
        search.vectors[local.HIGH] = self._high
        search.trial[:] = np.clip(start, self._low, self._high)
        tolerance = share * (_TOLERANCE + _TOLERANCE_AN_EVENT * self._scored)
        state[local.TOLERANCE] = tolerance
        outcome = local.RUNNING
        while outcome == local.RUNNING:
            trial = self.best_at(self._params(search.trial))
            iterations = state[local.ITERATIONS]
            # A trial that is no better is refused, whatever its gradient.
            if trial.loglik > (state[local.OBJECTIVE] if iterations else -math.inf):
                self._differentiate(search, trial)
            outcome = _advance(search, trial.loglik, self._maxima)
            if state[local.ITERATIONS] > iterations:
                best = trial
            if len(self._maxima) and best.loglik > -math.inf:
                behind = self._maxima[:, -1].max() - best.loglik
                state[local.TOLERANCE] = max(tolerance, _HOPELESS * behind)
        if outcome == local.CONVERGED:
            self._maxima = np.vstack((self._maxima, [*search.vectors[local.POINT], best.loglik]))
        return Optimum(best.params, best.loglik, outcome == local.CONVERGED and best.converged)

    def _params(self, point: Floats) -> Params:
        params = self.space.moved(self.space.low, self.names, point)
        low = self.space.low
        high = self.space.high
        return params | {name: min(max(params[name], low[name]), high[name]) for name in self.names}

    def _differentiate(self, search: local.LocalSearch, best: BestWeights) -> None:
        centre = self.best_at.near(best, {})
        scores = np.empty((len(self.names), len(centre.at_events)))
        # N is the last name, and it leaves the sums of this shape in use.
        for j in reversed(range(len(self.names))):
            point = search.trial.copy()
            delta = _DELTA if point[j] + _DELTA < self._high[j] else -_DELTA
            point[j] += delta
            name = self.names[j]
            moved = self.best_at.near(best, {name: self._params(point)[name]})
            with np.errstate(invalid="ignore"):
                scores[j] = (moved.at_events - centre.at_events) / delta
                search.gradient[j] = scores[j].sum() - (moved.expected - centre.expected) / delta
        if not search.state[local.ITERATIONS] and np.isfinite(scores).all():
            search.curvature[:] = scores @ scores.T + _RIDGE * np.eye(len(scores))

    def _with_best_population(self, point: Floats) -> float:
        """The log-likelihood at the best of a few N, which is put into `point`."""
        params = self._params(point)
        if "N" not in self.names:
            return self.best_at(params).loglik
        size = float(self.observation.local_sizes.max())
        tried = [params | {"N": self.space.clip("N", times * size)} for times in _POPULATIONS]
        best = max(map(self.best_at, tried), key=lambda found: found.loglik)
        point[:] = self.point_of(best.params)
        return best.loglik

    def _likely_box(self) -> tuple[Floats, Floats]:
        """The whole box, less the time scales that the data cannot show."""
        observation = self.observation
        model = observation.model
        span = float((observation.cascades.durations - observation.firsts).max()) or 1.0
        gaps = gaps_before(observation.cascades)
        # The smallest gap of n evenly random times is about span / n^2.
        times = max(gaps.min(where=gaps > 0, initial=span), span / self._scored**2), span
        low = self._low.copy()
        high = self._high.copy()
        for j, name in enumerate(self.names):
            if power := model.time_power(name):
                ends = np.sort(power * np.log(np.multiply(times, (1, _LONGEST_SCALE))))
                low[j], high[j] = np.clip(ends, low[j], high[j])
            elif name == model.mark_name:
                high[j] = np.clip(self.space.scales[name].position(_HIGHEST_POWER), low[j], high[j])
        return low, high

    def _constant_maximum(self) -> list[Floats]:
        """That of constant rates, if the compiled search has one, so as never to end below it."""
        model = self.observation.model.constant
        constant = self.observation.under(model)
        if not self.names or not self.observation.model.varies or not constant.is_plain:
            return []
        space = self.space
        names = model.parameter_names()
        # A rate that does not vary keeps its range.
        free = replace(
            space,
            low={name: space.low.get(name, 0.0) for name in names},
            high={name: space.high.get(name, math.inf) for name in names},
            scales={name: space.scales.get(name, Logarithmic()) for name in names},
            subcritical=False,
        )
        found = (HawkesAsSIR if model.sir else HawkesLikelihood)(constant)._search(free, None)
        return [self.point_of(found.params)] if found.loglik > -math.inf else []


@compiled_borrowing
def _advance(search: local.LocalSearch, value: float, maxima: Floats) -> int:
    return advance(search, value, maxima)
