"""The normal approximation around a maximum, from the observed information."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.fits import Fits
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats

# The draws of rounded times over which the variance of the score is taken.
_SCORED_DRAWS = 24
# A few draws cannot tell a larger share of missing information from all of it.
_MOST_MISSING = 0.95


class Curvature:
    """Of one group's fit, in the parameters `inside` their ranges.

    `spreads` are the standard deviations of their positions, and `branching_spread` that of the
    log of the branching factor. All are NaN if the likelihood does not curve down in every
    direction. With `rounding`, they include what rounded times hide, and `inflation` is the factor
    by which that raises each variance.
    """

    def __init__(self, fits: Fits, group: int = 0, *, rounding: bool = True) -> None:
        self._fits = fits
        self._model = fits.model
        self.params = fits.params(group)
        self.space = fits.problem.spaces.of(group)
        on_bound = fits.on_bound(group)
        estimated = self.space.free() if fits.estimates.status[group] in status.CONVERGED else []
        self.inside = [name for name in estimated if name not in on_bound]
        self.spreads = dict.fromkeys(self.inside, math.nan)
        self.inflation = dict.fromkeys(self.inside, 1.0)
        self.branching_spread = math.nan
        # Held at a branching factor of 1, the kernel's scale only follows the others.
        self._critical = "branching_factor" in on_bound
        self._moved = [
            name for name in self.inside if not (self._critical and name == self._model.scale)
        ]
        if self._moved:
            self._measure(group, rounding and fits.rounded is not None)

    def standard_errors(self) -> Params:
        errors = dict.fromkeys(self.params, math.nan)
        for name, spread in self.spreads.items():
            errors[name] = spread * abs(self.space.scales[name].derivative(self.params[name]))
        return errors

    def wald_interval(self, name: str, level: float) -> tuple[float, float]:
        scale = self.space.scales[name]
        centre = scale.position(self.params[name])
        reach = normal_quantile(level) * self.spreads[name]
        lower, upper = sorted((scale.value(centre - reach), scale.value(centre + reach)))
        return max(lower, 0.0), upper

    def _measure(self, group: int, rounding: bool) -> None:
        fits = self._fits
        self._likelihood = likelihood = fits.likelihood(group)
        self._centre = self.space.point(self.params, self._moved)
        self._log_exposure = likelihood.log_exposure(self.params)
        room = np.abs(self.space.box(self._moved) - self._centre[:, None]).min(axis=1)
        # A second difference reaches two steps, which must stay clear of the bounds.
        steps = np.diag(np.minimum(likelihood.difference_step, room / 3))
        with np.errstate(invalid="ignore"):
            hessian = _second_differences(lambda shift: likelihood(self._at(shift)), steps)
        information = -hessian / fits.copies
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
            return
        observation = fits.observation.group(fits.problem.groups, group)
        marks = np.exp(observation.log_marks[observation.is_typical]) if fits.model.marked else None
        with np.errstate(divide="ignore", invalid="ignore"):
            jacobian = np.array(
                [(self._outputs(step, marks) - self._outputs(-step, marks)) / 2 for step in steps]
            )
            exact = variances = np.diag(jacobian.T @ np.linalg.inv(information) @ jacobian)
            if rounding:
                covariance = with_missing(information, self._scores(steps), fits.copies)
                variances = np.diag(jacobian.T @ covariance @ jacobian)
                ratios = np.nan_to_num(variances / exact, nan=1.0)[:-1]
                self.inflation = dict(zip(self.inside, ratios.tolist(), strict=True))
            *spreads, self.branching_spread = np.sqrt(variances).tolist()
        self.spreads = dict(zip(self.inside, spreads, strict=True))

    def _at(self, shift: Floats) -> Params:
        """The parameters a shift away. The scale follows the others, at a fixed expected count.

        Else its steep trade against the shape would spoil the differences.
        """
        model = self._model
        params = self.space.moved(self.params, self._moved, self._centre + shift)
        if model.scale not in self.inside:
            return params
        if self._critical:
            params[model.scale] /= model.branching_factor(params)
        else:
            params[model.scale] *= math.exp(
                self._log_exposure - self._likelihood.log_exposure(params)
            )
        return params

    def _outputs(self, shift: Floats, marks: Floats | None) -> Floats:
        """What the delta method leads to: the positions, and the log of the branching factor."""
        params = self._at(shift)
        branching = self._model.branching_factor(params, marks)
        return np.append(self.space.point(params, self.inside), np.log(branching))

    def _scores(self, steps: Floats) -> Floats:
        """The gradient along `steps`, for each of several further draws of the exact times."""
        assert self._fits.rounded is not None
        sampler = self._fits.rounded.sampler.copy()
        points = [self.params, *map(self._at, steps)]
        logliks = np.empty((_SCORED_DRAWS, len(points)))
        for row in logliks:
            likelihood = self._fits.problem.likelihood(sampler.redraw(self.params))
            row[:] = [likelihood(point) for point in points]
        logliks = logliks[np.isfinite(logliks).all(axis=1)]
        return logliks[:, 1:] - logliks[:, :1]


def normal_quantile(level: float) -> float:
    """How many standard deviations a central interval reaches."""
    return NormalDist().inv_cdf((1 + level) / 2)


def second_difference(
    function: Callable[[Floats], float], a: Floats, b: Floats, centre: float
) -> float:
    """Along two steps, from where the function is `centre`."""
    inner = 2 * centre if (a == b).all() else function(a - b) + function(b - a)
    return (function(a + b) + function(-a - b) - inner) / 4


def _second_differences(function: Callable[[Floats], float], steps: Floats) -> Floats:
    """The Hessian, in units of the steps."""
    matrix = np.zeros(steps.shape)
    centre = function(np.zeros(len(steps)))
    for i, a in enumerate(steps):
        for j, b in enumerate(steps[: i + 1]):
            matrix[i, j] = matrix[j, i] = second_difference(function, a, b, centre)
    return matrix


def with_missing(information: Floats, scores: Floats, copies: int) -> Floats:
    """The covariance by Louis's identity, plus the noise of fitting only a few draws.

    The information in rounded times is that in exact ones, less the variance of the score over
    draws of them. Rubin's rule is its first order.
    """
    if len(scores) <= min(len(information) + 1, _SCORED_DRAWS // 2):
        return np.full_like(information, np.nan)
    root = np.linalg.inv(np.linalg.cholesky(information))
    missing, axes = np.linalg.eigh(np.atleast_2d(np.cov(root @ scores.T)))
    missing = np.clip(missing, 0, _MOST_MISSING)
    return root.T @ (axes * (1 / (1 - missing) + 2 * missing / copies)) @ axes.T @ root
