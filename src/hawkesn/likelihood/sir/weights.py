"""The search of an SIR likelihood whose rates vary.

A weight moves as twice the root of the number of cases that it is expected to bring, in which a
Poisson log-likelihood has a curvature of about 1. The other parameters are stretched to match.
"""

import math
from collections.abc import Callable

import numpy as np

from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Model, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optimum
from hawkesn.parameters.space import ParameterSpace
from hawkesn.variation.basis import Basis

# Added to a count under the root, so that the derivative at a weight of zero does not vanish.
_OFFSET = 0.25
# The search keeps a count above this, where every case stays possible. Zero is tried afterwards.
_LEAST_COUNT = 1e-6
# The steps of finite differences: for a derivative, in standard errors; for a curvature, in the
# parameter's position.
_DIFFERENCE_STEP = 1e-5
_CURVATURE_STEP = 0.02
# The stretch is that of the start, so a search that gains more than this begins again.
_LARGE_GAIN = 2.0
_MOST_SEARCHES = 5
# In standard errors: the derivative at which a search stops, and that at which it has converged.
_FLAT = 1e-3
_NEARLY_FLAT = 0.05


def by_weight(line: Timeline, of_scale: Floats, of_background: Floats) -> Floats:
    """For each weight, the sum over the moments of its function's height times a value."""
    model = line.observation.model
    sums = [_summed(model.scale_basis, line.scale_cells, of_scale)]
    if model.background:
        sums.append(_summed(model.background_basis, line.background_cells, of_background))
    return np.concatenate(sums)


def _summed(basis: Basis | None, cells: Ints, values: Floats) -> Floats:
    if basis is None:
        return values.sum(keepdims=True)
    return np.bincount(cells, values, len(basis.heights)) @ basis.heights


class WeightSearch:
    """`objective` gives the log-likelihood and any of its derivatives; differences give the rest.

    A weight with no case under it is best at its lowest. One with no observed time under it is not
    determined, and follows the nearest earlier weight that has some.
    """

    def __init__(
        self,
        line: Timeline,
        objective: Callable[[Params], tuple[float, Params]],
        exposures: Callable[[Params], Floats],
        space: ParameterSpace,
    ) -> None:
        self.model = line.observation.model
        self.objective = objective
        self.exposures = exposures
        self.space = space
        scored = line.is_scored.astype(float)
        self.cases = dict(
            zip(self.model.weight_names, by_weight(line, scored, scored), strict=True)
        )
        observed = (line.spans > 0).astype(float)
        self.leaders = _leaders(self.model, by_weight(line, observed, observed) > 0)

    def run(self, start: Params) -> Optimum:
        space = self.space
        if any(map(math.isnan, start.values())):
            return Optimum(start, -math.inf, False)
        params = {name: space.clip(name, start[name]) for name in space.low}
        cases = dict(self.cases)
        for name, leader in self.leaders.items():
            cases[leader] += cases.pop(name) if space.free([name]) else 0.0
        params |= {name: space.low[name] for name in space.free(cases) if not cases[name]}
        weights = [name for name in space.free(cases) if cases[name]]
        others = [name for name in space.free() if name not in self.cases]
        found = Optimum(self._followed(params), -math.inf, False)
        for _ in range(_MOST_SEARCHES):
            found, gain = self._search(found.params, weights, others)
            if not gain > (_LARGE_GAIN if found.converged else _FLAT):
                break
        return found

    def _search(
        self, start: Params, weights: list[str], others: list[str]
    ) -> tuple[Optimum, float]:
        """One run of L-BFGS-B, and how much it gained."""
        from scipy.optimize import minimize

        space = self.space
        exposure_of = dict(zip(self.model.weight_names, self.exposures(start), strict=True))
        exposures = np.array([exposure_of[name] for name in weights])
        exposures = np.where((exposures > 0) & (exposures < math.inf), exposures, 1.0)
        low, high, values = (
            np.array([own[name] for name in weights]) for own in (space.low, space.high, start)
        )
        least = np.clip(_LEAST_COUNT / exposures, low, high)
        start = self._followed(start | dict(zip(weights, np.maximum(values, least), strict=True)))
        first = self.objective(start)[0]
        if not (weights or others) or not math.isfinite(first):
            return Optimum(start, first if first < math.inf else -math.inf, math.isfinite(first)), 0
        stretches = np.array([self._stretch(start, name, first) for name in others])
        names = [*weights, *others]
        count = len(weights)

        def roots(values: Floats) -> Floats:
            return 2 * np.sqrt(values * exposures + _OFFSET)

        def params_at(point: Floats) -> Params:
            values = np.clip((point[:count] ** 2 / 4 - _OFFSET) / exposures, least, high)
            moved = space.moved(start, others, point[count:] / stretches)
            moved |= {
                name: min(max(moved[name], space.low[name]), space.high[name]) for name in others
            }
            return self._followed(moved | dict(zip(weights, values.tolist(), strict=True)))

        def cost(point: Floats) -> tuple[float, Floats]:
            params = params_at(point)
            value, known = self.objective(params)
            if not math.isfinite(value):
                # Worse than the start, but moderate, so that a line search steps back by a share.
                return 1.0 + len(point), np.zeros(len(point))
            gradient = np.empty(len(point))
            for at, name in enumerate(names):
                if name not in known:
                    has_room = point[at] + _DIFFERENCE_STEP < box[at, 1]
                    step = _DIFFERENCE_STEP if has_room else -_DIFFERENCE_STEP
                    moved = params_at(point + step * (np.arange(len(point)) == at))
                    gradient[at] = max(self.objective(moved)[0] - value, -1.0) / step
                elif at < count:
                    derivative = known[name] + sum(known[own] for own in self._followers(name))
                    gradient[at] = derivative * point[at] / (2 * exposures[at])
                else:
                    derivative = known[name] * space.scales[name].derivative(params[name])
                    gradient[at] = derivative / stretches[at - count]
            return first - value, -gradient

        box = np.vstack((np.c_[roots(least), roots(high)], space.box(others) * stretches[:, None]))
        point = np.append(roots(np.maximum(values, least)), space.point(start, others) * stretches)
        options = {"ftol": 1e-9, "gtol": _FLAT, "maxcor": 30}
        end = minimize(cost, point, method="L-BFGS-B", jac=True, bounds=box, options=options)
        steepest = np.abs(np.clip(end.x - end.jac, *box.T) - end.x).max()
        params = params_at(end.x)
        params |= {name: space.clip(name, params[name]) for name in names}
        lowest = [name for at, name in enumerate(weights) if end.x[at] <= box[at, 0] + 1e-12]
        on_bounds = self._followed(params | {name: space.low[name] for name in lowest})
        loglik = first - end.fun
        if lowest and (value := self.objective(on_bounds)[0]) > loglik - _FLAT:
            params, loglik = on_bounds, value
        return Optimum(params, loglik, bool(steepest < _NEARLY_FLAT)), loglik - first

    def _stretch(self, params: Params, name: str, value: float) -> float:
        """The root of the curvature in a parameter's position, and at least 1."""
        space = self.space
        low, high = space.ends(name)
        at = space.point(params, [name])
        step = min(_CURVATURE_STEP, (high - low) / 4) * (1 if 2 * at[0] < low + high else -1)
        near, far = (self.objective(space.moved(params, [name], at + k * step))[0] for k in (1, 2))
        curvature = abs(value - 2 * near + far) / step**2
        return math.sqrt(curvature) if 1 < curvature < math.inf else 1.0

    def _followers(self, leader: str) -> list[str]:
        return self.space.free(name for name, own in self.leaders.items() if own == leader)

    def _followed(self, params: Params) -> Params:
        leaders = self.leaders.items()
        return params | {name: self.space.clip(name, params[leader]) for name, leader in leaders}


def _leaders(model: Model, is_exposed: np.ndarray) -> dict[str, str]:
    """For each weight with no observed time: the last earlier one with some, or else the first."""
    exposed = {name for name, flag in zip(model.weight_names, is_exposed, strict=True) if flag}
    leaders = {}
    for names in (model.scale_names, model.background_names):
        leader = next((name for name in names if name in exposed), None)
        for name in names:
            if name in exposed:
                leader = name
            elif leader:
                leaders[name] = leader
    return leaders
