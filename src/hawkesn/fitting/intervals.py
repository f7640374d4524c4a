"""Standard errors and confidence intervals."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from hawkesn.fitting.coordinates import Coordinates
from hawkesn.fitting.estimates import estimate_jointly
from hawkesn.fitting.space import LARGEST_POPULATION, Options
from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats

_STEP = 2e-3


class Curvature:
    """The normal approximation around a fit, in the parameters named as `inside` their range."""

    def __init__(
        self, seen: Observation, params: Mapping[str, float], inside: list[str], critical: bool
    ) -> None:
        self.params, self.model, self.critical = params, seen.model, critical
        floors: dict[str, float | None] = {"rho": None, "N": float(seen.cascades.sizes.max() - 1)}
        floors |= {name: value.above for name, value in self.model.kernel.parameters.items()}
        self.axes = Coordinates({name: floors.get(name, 0.0) for name in inside}, params, params)
        self.centre = self.axes.point(params)
        self.spreads = self._spreads(Likelihood(seen)) if inside else np.zeros(0)

    def standard_errors(self) -> dict[str, float]:
        errors = dict.fromkeys(self.params, math.nan)
        for (name, floor), spread in zip(self.axes.floors.items(), self.spreads, strict=True):
            errors[name] = float(spread * (1 if floor is None else self.params[name] - floor))
        return errors

    def intervals(self, level: float) -> dict[str, tuple[float, float]]:
        reach = NormalDist().inv_cdf((1 + level) / 2) * self.spreads
        with np.errstate(over="ignore"):
            lower, upper = (self.axes.values(self.centre + side * reach) for side in (-1, 1))
        ends = dict.fromkeys(self.params, (math.nan, math.nan))
        for name in self.axes.names:
            ends[name] = float(np.maximum(lower[name], 0)), float(upper[name])
        return ends

    def _spreads(self, likelihood: Likelihood) -> Floats:
        """The standard deviation of each coordinate.

        kappa trades off steeply against the shape, which would spoil finite differences. So they
        are taken with the expected count in its place, and the delta method leads back.
        """
        names = self.axes.names

        def at(shift: Floats) -> Floats:
            values = {**self.params, **self.axes.values(self.centre + shift)}
            likelihood.set_shape(values)
            if self.critical and "kappa" in names:
                values["kappa"] /= self.model.branching_factor(values)
            elif "kappa" in names:
                log_exposure = likelihood.log_exposure(values.get("N", math.inf))
                values["kappa"] *= math.exp(fitted_log_exposure - log_exposure)
            return np.append(self.axes.point(values), likelihood.best(values, values).loglik)

        likelihood.set_shape(self.params)
        fitted_log_exposure = likelihood.log_exposure(self.params.get("N", math.inf))
        # Held at a branching factor of 1, kappa only follows the others.
        moved = [not (self.critical and name == "kappa") for name in names]
        room = [_STEP / 2 if name == "rho" else _STEP for name in names]
        if "N" in names:
            room[names.index("N")] = min(_STEP, self.centre[names.index("N")] / 2)
        steps = np.diag(room)[moved]
        unknown = np.full(len(names), np.nan)
        if not len(steps):
            return unknown
        with np.errstate(invalid="ignore"):
            jacobian = np.array([(at(step) - at(-step))[:-1] / 2 for step in steps])
            information = -_second_differences(lambda shift: at(shift)[-1], steps)
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
            return unknown
        return np.sqrt(np.diag(jacobian.T @ np.linalg.solve(information, jacobian)))


def _second_differences(function: Callable[[Floats], float], steps: Floats) -> Floats:
    matrix = np.zeros((len(steps), len(steps)))
    for i, a in enumerate(steps / 2):
        for j, b in enumerate(steps[: i + 1] / 2):
            outer, inner = function(a + b) + function(-a - b), function(a - b) + function(b - a)
            matrix[i, j] = matrix[j, i] = outer - inner
    return matrix


def population_interval(
    seen: Observation, options: Options, fitted: float, loglik: float, level: float
) -> tuple[float, float]:
    """Every N that a likelihood-ratio test accepts, with the other parameters refitted."""
    from scipy.optimize import brentq

    size = float(seen.cascades.sizes.max())
    threshold = loglik - NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2

    def margin(room: float) -> float:
        held = replace(options, fixed={**(options.fixed or {}), "N": size + math.expm1(room)})
        return max(float(estimate_jointly(seen, held).loglik[0]) - threshold, -1e6)

    def crossing(far: float, accepted: float) -> float:
        if margin(far) >= 0:
            return accepted
        near = math.log1p(fitted - size)
        return size + math.expm1(brentq(margin, near, far, xtol=1e-4) if margin(near) > 0 else near)

    # So large a population cannot be told from an infinite one.
    endless = math.log(1e3 * max(LARGEST_POPULATION, size**2, fitted))
    return crossing(0.0, size), crossing(endless, math.inf)
