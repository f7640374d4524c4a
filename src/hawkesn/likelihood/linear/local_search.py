"""Local searches over some of the parameters that are not weights, and points to start them from.

The gradient is by finite differences, and the events' scores give a first curvature.
"""

import math
from collections.abc import Sequence

import numpy as np

from hawkesn.likelihood.linear.profile import BestWeights, Conditional
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.search import local
from hawkesn.likelihood.search.local import advance
from hawkesn.likelihood.search.trials import best_apart, spread_points
from hawkesn.model import Params, rate_of
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing
from hawkesn.parameters.optimiser import Optimum, by_simplex

# All these are tuned. By the count of free parameters other than N: trial points, and starts.
_POINTS = (1, 12, 20, 30, 60)
_STARTS = (1, 2, 3, 3, 4)
# The populations that are tried, in sizes of the largest cascade.
_POPULATIONS = (1.0, 1.5, 1e7)
# The longest time scale that is tried, in spans of the data, and the highest power of the marks.
_LONGEST_SCALE, _HIGHEST_POWER = 10, 3.0
_TOLERANCE, _TOLERANCE_AN_EVENT, _ROUGH_TOLERANCE = 1e-9, 1e-11, 0.3
# A search ends when its next step predicts less than this share of its distance below the best.
_HOPELESS = 0.01
_MAX_STEP = 1.5
# The step of the finite differences. Their error is of its size, and their rounding 1e-16 over it.
_DELTA = 1e-6
# Added to the first curvature, which may be singular.
_RIDGE = 0.1
# A simplex in more dimensions than this would take too long.
_MOST_FOR_SIMPLEX = 5


class LocalSearch:
    """It moves `names`, by default all that it can, and leaves the others as they are `held`."""

    def __init__(
        self,
        observation: Observation,
        best_at: Conditional,
        held: Params | None = None,
        names: list[str] | None = None,
        rough: bool = False,
    ) -> None:
        self.observation = observation
        self.model = model = observation.model
        self.best_at = best_at
        self.space = space = best_at.space
        others = [*model.shape, *[model.mark_name] * model.marked, *model.population_names]
        self.names = space.free(others) if names is None else names
        self._held = {name: (held or space.low)[name] for name in others}
        self._low, self._high = space.box(self.names).T
        self._scored = max(int(observation.scored.sum()), 1)
        exact = _TOLERANCE + _TOLERANCE_AN_EVENT * self._scored
        self._tolerance = _ROUGH_TOLERANCE if rough else exact
        # A row for each local maximum so far: its point, and then its value.
        self._maxima = np.empty((0, len(self.names) + 1))

    def trials(self) -> list[Params]:
        if not self.names:
            return [self._held]
        shapes = [place for place, name in enumerate(self.names) if rate_of(name) != "N"]
        size = min(len(shapes), len(_POINTS) - 1)
        low, high = self.likely_box()
        shares = np.zeros((_POINTS[size], len(self.names)))
        shares[:, shapes] = spread_points(_POINTS[size], len(shapes), marked=False)[:, :-1]
        # In order, so that each solution is a good start for the next.
        shares = shares[np.argsort(shares[:, 0])]
        tried = [self._with_best_population(point) for point in low + shares * (high - low)]
        logliks = np.array([loglik for _, loglik in tried])
        return [tried[place][0] for place in best_apart(shares, logliks, _STARTS[size])]

    def likely_box(self) -> Floats:
        """The lowest and the highest positions, less the time scales that the data cannot show."""
        observation = self.observation
        span = float((observation.cascades.durations - observation.firsts).max()) or 1.0
        gaps = gaps_before(observation.cascades)
        # The smallest gap of n evenly random times is about span / n^2.
        times = max(gaps.min(where=gaps > 0, initial=span), span / self._scored**2), span
        low, high = box = np.array([self._low, self._high])
        for j, name in enumerate(self.names):
            if power := self.model.time_power(name):
                ends = np.sort(power * np.log(np.multiply(times, (1, _LONGEST_SCALE))))
                low[j], high[j] = np.clip(ends, low[j], high[j])
            elif name == self.model.mark_name:
                high[j] = np.clip(self.space.scales[name].position(_HIGHEST_POWER), low[j], high[j])
        return box

    def from_params(self, start: Params) -> Optimum:
        if not self.names:
            best = self.best_at(self._held)
            return Optimum(best.params, best.loglik, best.converged)
        search = local.blank_search(np.full(len(self.names), _MAX_STEP))
        state = search.state
        search.vectors[local.LOW] = self._low
        search.vectors[local.HIGH] = self._high
        inside = {name: self.space.clip(name, start[name]) for name in self.names}
        search.trial[:] = np.clip(self.space.point(inside, self.names), self._low, self._high)
        state[local.TOLERANCE] = self._tolerance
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
                state[local.TOLERANCE] = max(self._tolerance, _HOPELESS * behind)
        if outcome == local.CONVERGED:
            self._maxima = np.vstack((self._maxima, [*search.vectors[local.POINT], best.loglik]))
        return Optimum(best.params, best.loglik, outcome == local.CONVERGED and best.converged)

    def best_of(self, found: Sequence[Optimum]) -> Optimum:
        best = max(found, key=lambda optimum: optimum.loglik + self._tolerance * optimum.converged)
        if best.converged or best.loglik == -math.inf or len(self.names) > _MOST_FOR_SIMPLEX:
            return best
        # A kink, as at the end of a kernel's support, stops a search that follows the gradient.
        end = by_simplex(lambda at: self.best_at(at).loglik, self.space, best.params, self.names)
        last = self.best_at(end.params)
        return Optimum(last.params, last.loglik, end.converged and last.converged)

    def _params(self, point: Floats) -> Params:
        params = self.space.moved(self._held, self.names, point)
        low = self.space.low
        high = self.space.high
        return params | {name: min(max(params[name], low[name]), high[name]) for name in self.names}

    def _differentiate(self, search: local.LocalSearch, best: BestWeights) -> None:
        deltas = np.where(search.trial + _DELTA < self._high, _DELTA, -_DELTA)
        moved = self._params(search.trial + deltas)
        # N comes last among the names, and it leaves the sums of this shape in use.
        moves = [{name: moved[name]} for name in reversed(self.names)]
        totals, at_events = self.best_at.changes(best, moves)
        search.gradient[:] = totals[::-1] / deltas
        if not search.state[local.ITERATIONS] and np.isfinite(at_events).all():
            scores = at_events[::-1] / deltas[:, None]
            search.curvature[:] = scores @ scores.T + _RIDGE * np.eye(len(scores))

    def _with_best_population(self, point: Floats) -> tuple[Params, float]:
        params = self._params(point)
        sizes = self.observation.type_sizes.max(axis=0).tolist() if self.model.finite else []
        free = [
            (name, size)
            for name, size in zip(self.model.population_names, sizes, strict=True)
            if name in self.names
        ]
        tried = [
            params | {name: self.space.clip(name, times * size) for name, size in free}
            for times in (_POPULATIONS if free else [1.0])
        ]
        return max(((one, self.best_at(one).loglik) for one in tried), key=lambda pair: pair[1])


@compiled_borrowing
def _advance(search: local.LocalSearch, value: float, maxima: Floats) -> int:
    return advance(search, value, maxima)
