"""A small bounded search."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats

Params = dict[str, float]
Loglik = Callable[[Params], float]

_STEP, _CLIFF = 1e-7, 1.0
# Stands in for an infinite cost, which SciPy's arithmetic cannot take.
_WORST = 1e100


class Optimum(NamedTuple):
    params: Params
    converged: bool


@dataclass(frozen=True)
class Axes:
    """The range of each parameter, and a scale on which the likelihood is nearly quadratic.

    That is log(value - floor), except for N: log(N / (N - floor)) is logarithmic where the
    outbreak nearly fills the population, and linear in 1/N where it is far from doing so.
    """

    low: Mapping[str, float]
    high: Mapping[str, float]
    floors: Mapping[str, float]

    def free(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.low and self.low[name] < self.high[name]]

    def position(self, name: str, value: float) -> float:
        floor = self.floors[name]
        if name == "N":
            return -math.log1p(-floor / value)
        return math.log(max(value - floor, 1e-100))

    def value(self, name: str, position: float) -> float:
        floor = self.floors[name]
        if name == "N":
            return floor / -math.expm1(-position) if position > 0 else math.inf
        return floor + math.exp(position)

    def slope(self, name: str, value: float) -> float:
        """The derivative of the value in its position."""
        room = value - self.floors[name]
        return -value * room / self.floors[name] if name == "N" else room

    def ends(self, name: str) -> tuple[float, float]:
        first, second = (self.position(name, end[name]) for end in (self.low, self.high))
        return min(first, second), min(max(first, second), -math.log(1e-100))

    def clip(self, name: str, value: float) -> float:
        """`value` within its range, and exactly on an end if only rounding keeps it away."""
        if value <= self.low[name] * (1 + 1e-7) + 1e-14 * abs(self.floors[name]):
            return self.low[name]
        return self.high[name] if value >= self.high[name] * (1 - 1e-7) else value

    def moved(self, params: Params, names: list[str], point: Floats) -> Params:
        return params | dict(zip(names, map(self.value, names, point.tolist()), strict=True))


def climb(
    loglik: Callable[[Params], Any],
    axes: Axes,
    names: list[str],
    start: Params,
    *,
    slopes: bool = False,
) -> tuple[float, Optimum]:
    """Maximise over `names`. With `slopes`, `loglik` also returns its derivatives by name.

    Without them the search takes no differences, so it bears the cliffs of a bounded recovery law.
    """
    from scipy.optimize import minimize

    if not names:
        return loglik(start)[0] if slopes else loglik(start), Optimum(start, True)
    box = np.array([axes.ends(name) for name in names])
    point = np.clip([axes.position(name, start[name]) for name in names], *box.T)

    def cost(point: Floats) -> float:
        value = loglik(axes.moved(start, names, point))
        return -value if value > -_WORST else _WORST

    def cost_and_slopes(point: Floats) -> tuple[float, list[float]]:
        params = axes.moved(start, names, point)
        value, by_name = loglik(params)
        return -value, [-by_name[name] * axes.slope(name, params[name]) for name in names]

    if slopes:
        smooth = {"ftol": 1e-11, "gtol": 1e-4}
        end = minimize(
            cost_and_slopes, point, method="L-BFGS-B", jac=True, bounds=box, options=smooth
        )
        converged = end.success or np.abs(np.clip(end.x - end.jac, *box.T) - end.x).max() < 1e-2
    else:
        # A simplex can collapse against a bound, so it starts afresh once.
        for width in (0.2, 0.01):
            inward = np.where(point > box.mean(axis=1), -width, width)
            rough = {"xatol": 1e-8, "fatol": 1e-7, "maxfev": 1000 * len(names)}
            simplex = {"initial_simplex": np.vstack((point, point + np.diag(inward)))}
            end = minimize(cost, point, method="Nelder-Mead", bounds=box, options=rough | simplex)
            point, converged = end.x, end.success
    found = axes.moved(start, names, end.x)
    found |= {name: axes.clip(name, found[name]) for name in names}
    return -end.fun, Optimum(found, bool(converged))


def climb_by_differences(loglik: Loglik, axes: Axes, start: Params, events: int) -> Optimum:
    """`climb` for a smooth likelihood that has no derivatives, from a start that is possible."""
    from scipy.optimize import minimize

    names, first = axes.free(start), loglik(start)
    if not names or not math.isfinite(first):
        return Optimum(start, math.isfinite(first))
    box = np.array([axes.ends(name) for name in names])

    def cost(point: Floats) -> float:
        """For each event, so that the first step is of a sensible length."""
        return (first - loglik(axes.moved(start, names, point))) / events

    def cost_and_slopes(point: Floats) -> tuple[float, Floats]:
        # A cliff of a moderate height lets the line search step back by a moderate share.
        if not (value := cost(point)) < _CLIFF:
            return _CLIFF, np.zeros(len(point))
        steps = np.where(point + _STEP < box[:, 1], _STEP, -_STEP)
        rises = np.array([cost(point + shift) for shift in np.diag(steps)]) - value
        return value, np.minimum(rises, _CLIFF) / steps

    point = np.clip([axes.position(name, start[name]) for name in names], *box.T)
    near = {"ftol": 1e-5 / events, "gtol": 1e-3 / events**0.5, "maxcor": 20}
    end = minimize(cost_and_slopes, point, method="L-BFGS-B", jac=True, bounds=box, options=near)
    slope = np.abs(np.clip(end.x - end.jac, *box.T) - end.x).max()
    found = axes.moved(start, names, end.x)
    found |= {name: axes.clip(name, found[name]) for name in names}
    return Optimum(found, bool(end.success or slope < 0.02 / events**0.5))
