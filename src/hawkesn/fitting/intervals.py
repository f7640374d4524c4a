"""Standard errors and confidence intervals."""

import math
from collections.abc import Callable, Iterable, Mapping
from statistics import NormalDist

import numpy as np

from hawkesn.fitting.coordinates import Coordinates
from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.model import LARGEST_POPULATION
from hawkesn.numerics.arrays import Floats

_STEP = 2e-3
# A few draws cannot tell a larger share of missing information from all of it.
_MOST_MISSING = 0.95


class Curvature:
    """The normal approximation around a fit, in the parameters named as `inside` their range.

    For rounded times, `seen` holds `copies` draws of the exact ones, and `draws` gives further
    single ones. `inflation` is the factor by which the rounding raises each variance.
    """

    def __init__(
        self,
        seen: Observation,
        params: Mapping[str, float],
        inside: list[str],
        critical: bool,
        copies: int = 1,
        draws: Iterable[Observation] | None = None,
    ) -> None:
        self.copies, self.inflation = copies, dict.fromkeys(inside, 1.0)
        self.params, self.model, self.critical = params, seen.model, critical
        floors: dict[str, float | None] = {"rho": None, "N": float(seen.cascades.sizes.max() - 1)}
        floors |= {name: value.above for name, value in self.model.kernel.parameters.items()}
        self.axes = Coordinates({name: floors.get(name, 0.0) for name in inside}, params, params)
        self.centre = self.axes.point(params)
        self.spreads = self._spreads(Likelihood(seen), draws) if inside else np.zeros(0)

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

    def _spreads(self, likelihood: Likelihood, draws: Iterable[Observation] | None) -> Floats:
        """The standard deviation of each coordinate.

        kappa trades off steeply against the shape, which would spoil finite differences. So they
        are taken with the expected count in its place, and the delta method leads back.
        """
        names = self.axes.names

        def moved_by(shift: Floats) -> dict[str, float]:
            values = {**self.params, **self.axes.values(self.centre + shift)}
            likelihood.set_shape(values)
            if self.critical and "kappa" in names:
                values["kappa"] /= self.model.branching_factor(values)
            elif "kappa" in names:
                log_exposure = likelihood.log_exposure(values.get("N", math.inf))
                values["kappa"] *= math.exp(fitted_log_exposure - log_exposure)
            return values

        def at(shift: Floats) -> Floats:
            values = moved_by(shift)
            loglik = likelihood.best(values, values).loglik / self.copies
            return np.append(self.axes.point(values), loglik)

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
        variances = np.diag(jacobian.T @ np.linalg.solve(information, jacobian))
        if draws is None:
            return np.sqrt(variances)
        points = [self.params, *(moved_by(step) for step in steps)]
        logliks = np.array([[each.value(x) for x in points] for each in map(Likelihood, draws)])
        logliks = logliks[np.isfinite(logliks).all(axis=1)]
        if len(logliks) <= len(points):
            return unknown
        covariance = with_missing(information, logliks[:, 1:] - logliks[:, :1], self.copies)
        widened = np.diag(jacobian.T @ covariance @ jacobian)
        self.inflation = dict(zip(names, (widened / variances).tolist(), strict=True))
        return np.sqrt(widened)


def with_missing(information: Floats, scores: Floats, copies: int) -> Floats:
    """The covariance by Louis's identity, plus the noise of fitting only a few draws.

    The information in rounded times is that in exact ones, less the variance of the score over
    draws of them. Rubin's rule is its first order.
    """
    root = np.linalg.inv(np.linalg.cholesky(information))
    missing, axes = np.linalg.eigh(np.atleast_2d(np.cov(root @ scores.T)))
    missing = np.clip(missing, 0, _MOST_MISSING)
    return root.T @ (axes * (1 / (1 - missing) + 2 * missing / copies)) @ axes.T @ root


def _second_differences(function: Callable[[Floats], float], steps: Floats) -> Floats:
    matrix = np.zeros((len(steps), len(steps)))
    for i, a in enumerate(steps / 2):
        for j, b in enumerate(steps[: i + 1] / 2):
            outer, inner = function(a + b) + function(-a - b), function(a - b) + function(b - a)
            matrix[i, j] = matrix[j, i] = outer - inner
    return matrix


def population_interval(
    profile: Callable[[float], float], size: float, fitted: float, level: float, inflation: float
) -> tuple[float, float]:
    """Every N that a likelihood-ratio test accepts, by the log-likelihood's `profile` in N."""
    from scipy.optimize import brentq

    threshold = profile(fitted) - inflation * NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2

    def margin(room: float) -> float:
        return max(profile(size + math.expm1(room)) - threshold, -1e6)

    def crossing(far: float, accepted: float) -> float:
        if margin(far) >= 0:
            return accepted
        near = math.log1p(fitted - size)
        return size + math.expm1(brentq(margin, near, far, xtol=1e-4) if margin(near) > 0 else near)

    # So large a population cannot be told from an infinite one.
    endless = math.log(1e3 * max(LARGEST_POPULATION, size**2, fitted))
    return crossing(0.0, size), crossing(endless, math.inf)
