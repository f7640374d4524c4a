"""Local maximisation of any function over a parameter space, by SciPy's methods."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

Objective = Callable[[Params], float]

# Near the root of a float's precision, where a forward difference is most accurate.
_DIFFERENCE_STEP = 1e-7
# Stands in for an infinite cost, which SciPy's arithmetic cannot take.
_WORST = 1e100
# The cost for each event of an impossible point. A moderate one lets a line search step back by
# a moderate share.
_IMPOSSIBLE_COST = 1.0


class Optimum(NamedTuple):
    params: Params
    loglik: float
    converged: bool


class Optima(NamedTuple):
    """An entry for each group of cascades. `area` is the kernel's whole integral."""

    params: dict[str, Floats]
    loglik: Floats
    converged: Floats
    area: Floats

    @staticmethod
    def of(optima: Sequence[Optimum], areas: Sequence[float]) -> "Optima":
        names = optima[0].params
        return Optima(
            params={name: np.array([one.params[name] for one in optima], float) for name in names},
            loglik=np.array([one.loglik for one in optima], float),
            converged=np.array([one.converged for one in optima], float),
            area=np.array(areas, float),
        )


def by_gradient(
    objective: Callable[[Params], tuple[float, Params]], space: ParameterSpace, start: Params
) -> Optimum:
    """L-BFGS-B, for an objective that also returns its derivative in each parameter."""
    from scipy.optimize import minimize

    if not (names := space.free(start)):
        return Optimum(start, objective(start)[0], True)
    box, point = _box_and_point(space, names, start)

    def cost(point: Floats) -> tuple[float, list[float]]:
        params = space.moved(start, names, point)
        value, gradient = objective(params)
        chained = [gradient[name] * space.scales[name].derivative(params[name]) for name in names]
        return -value, [-derivative for derivative in chained]

    tolerances = {"ftol": 1e-11, "gtol": 1e-4}
    end = minimize(cost, point, method="L-BFGS-B", jac=True, bounds=box, options=tolerances)
    # The line search can fail from rounding at a point that is a maximum to all purposes.
    converged = end.success or _projected_gradient(end.x, end.jac, box) < 1e-2
    return Optimum(_params_at(space, names, start, end.x), -end.fun, bool(converged))


def by_differences(
    objective: Objective, space: ParameterSpace, start: Params, events: int
) -> Optimum:
    """L-BFGS-B on finite differences, for a smooth objective and a start that is possible."""
    from scipy.optimize import minimize

    names = space.free(start)
    first = objective(start)
    if not names or not math.isfinite(first):
        return Optimum(start, first, math.isfinite(first))
    box, point = _box_and_point(space, names, start)

    def cost(point: Floats) -> float:
        """For each event, so that the first step is of a sensible length."""
        return (first - objective(space.moved(start, names, point))) / events

    def cost_and_gradient(point: Floats) -> tuple[float, Floats]:
        if not (value := cost(point)) < _IMPOSSIBLE_COST:
            return _IMPOSSIBLE_COST, np.zeros(len(point))
        steps = np.where(point + _DIFFERENCE_STEP < box[:, 1], _DIFFERENCE_STEP, -_DIFFERENCE_STEP)
        rises = np.array([cost(point + shift) for shift in np.diag(steps)]) - value
        return value, np.minimum(rises, _IMPOSSIBLE_COST) / steps

    # A standard error shrinks with the root of the events, and the tolerances follow it.
    tolerances = {"ftol": 1e-5 / events, "gtol": 1e-3 / events**0.5, "maxcor": 20}
    end = minimize(
        cost_and_gradient, point, method="L-BFGS-B", jac=True, bounds=box, options=tolerances
    )
    converged = end.success or _projected_gradient(end.x, end.jac, box) < 0.02 / events**0.5
    found = _params_at(space, names, start, end.x)
    return Optimum(found, first - events * end.fun, bool(converged))


def by_simplex(
    objective: Objective, space: ParameterSpace, start: Params, names: list[str] | None = None
) -> Optimum:
    """Nelder and Mead's method over `names`, which bears kinks and impossible regions."""
    from scipy.optimize import minimize

    if not (names := space.free(start if names is None else names)):
        return Optimum(start, objective(start), True)
    box, point = _box_and_point(space, names, start)
    cost = _bounded_cost(objective, space, names, start)
    # A simplex can collapse against a bound, so it starts afresh once.
    for width in (0.2, 0.01):
        inward = np.where(point > box.mean(axis=1), -width, width)
        options = {
            "xatol": 1e-8,
            "fatol": 1e-7,
            "maxfev": 1000 * len(names),
            "initial_simplex": np.vstack((point, point + np.diag(inward))),
        }
        end = minimize(cost, point, method="Nelder-Mead", bounds=box, options=options)
        point = end.x
    return Optimum(_params_at(space, names, start, point), -end.fun, bool(end.success))


def on_boundary(
    objective: Objective, excess: Objective, space: ParameterSpace, start: Params, events: int
) -> Optimum:
    """The maximum where `excess` is at most zero, by sequential quadratic programming."""
    from scipy.optimize import minimize

    found = start
    converged = True
    if names := space.free(start):
        box, point = _box_and_point(space, names, start)
        cost = _bounded_cost(objective, space, names, start)
        allowed = {"type": "ineq", "fun": lambda point: -excess(space.moved(start, names, point))}
        end = minimize(
            lambda point: cost(point) / events,
            point,
            method="SLSQP",
            bounds=box,
            constraints=[allowed],
            options={"ftol": 1e-10, "maxiter": 300},
        )
        found = _params_at(space, names, start, end.x)
        converged = bool(end.success)
    # SLSQP meets a constraint only to within about its tolerance.
    feasible = excess(found) < 1e-6
    return Optimum(found, objective(found) if feasible else -math.inf, converged)


def _box_and_point(space: ParameterSpace, names: list[str], start: Params) -> tuple[Floats, Floats]:
    box = space.box(names)
    return box, np.clip(space.point(start, names), box[:, 0], box[:, 1])


def _bounded_cost(
    objective: Objective, space: ParameterSpace, names: list[str], start: Params
) -> Callable[[Floats], float]:
    def cost(point: Floats) -> float:
        value = objective(space.moved(start, names, point))
        return -value if value > -_WORST else _WORST

    return cost


def _params_at(space: ParameterSpace, names: list[str], start: Params, point: Floats) -> Params:
    found = space.moved(start, names, point)
    return found | {name: space.clip(name, found[name]) for name in names}


def _projected_gradient(point: Floats, gradient: Floats, box: Floats) -> float:
    """The largest derivative of the cost, but for those that only press against a bound."""
    return float(np.abs(np.clip(point - gradient, box[:, 0], box[:, 1]) - point).max())
