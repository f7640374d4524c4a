"""The normal approximation for a fit with any number of weights, some of which may be zero.

It is linear in the events that each weight explains, so that zero is an ordinary value, and is then
skewed as a Poisson count is. A draw that falls below zero is zero.
"""

import math
from collections.abc import Mapping

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.curvature import Curvature, second_differences, with_missing
from hawkesn.fitting.uncertainty.prior import Branching
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import stand_in_for
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats

# A step in a weight, in standard deviations of its count.
STEP = 0.05
# Up to this standard deviation in each other position, the likelihood is taken as quadratic.
_SHARP = 0.25
# The draws of rounded times over which the variance of the score is taken, and the most of them.
_SCORED_DRAWS, _MOST_SCORED_DRAWS = 24, 60


def curvature_of(
    fits: Fits, group: int = 0, *, rounding: bool = True
) -> "Curvature | WeightCurvature":
    kind = Curvature if fits.observation.is_plain else WeightCurvature
    return kind(fits, group, rounding=rounding)


def held_by_bounds(information: Floats, gradient: Floats) -> Floats:
    """A weight that explains no event has no curvature, but its gradient limits it as much.

    With the skew, this gives a count of zero an upper end of 2.5, near the likelihood ratio's.
    """
    return information + np.diag(np.square(gradient))


def skewed(counts: Floats, gradient: Floats, variances: Floats, deviations: Floats) -> Floats:
    """Draws of `counts`, from normal `deviations` of these variances, with a row for each draw.

    The cube root of a Poisson count is nearly normal. Where other weights could explain the same
    events, the variance is that of a larger count, and the skew is as much smaller.
    """
    return counts + variances * (gradient + (1 + deviations / (3 * variances)) ** 3 - 1)


class WeightCurvature:
    """As `Curvature`. The coordinates are the others inside their ranges, and then the weights."""

    def __init__(self, fits: Fits, group: int = 0, *, rounding: bool = True) -> None:
        self._fits = fits
        self._model = model = fits.model
        self.params = fits.params(group)
        self.space = fits.problem.spaces.of(group)
        self._on_bound = fits.on_bound(group)
        free = self.space.free() if fits.estimates.status[group] in status.USABLE else []
        self._all_others = [name for name in free if name not in model.weight_names]
        self._others = [name for name in self._all_others if name not in self._on_bound]
        self.spreads = dict.fromkeys(self._others, math.nan)
        self.branching_spread = math.nan
        self.unobserved: list[str] = []
        self._errors = dict.fromkeys(self.params, math.nan)
        self._covariance: Floats | None = None
        if free:
            self._likelihood = fits.likelihood(group)
            self._branching = Branching(fits.observation.group(fits.problem.groups, group))
            self._choose_steps(free)
            self._measure(rounding and fits.rounded is not None)

    @property
    def is_sharp(self) -> bool:
        """On the ridge of a free N the maximum can look sharp, and yet be far from the mass."""
        if self._covariance is None or "N" in self._all_others:
            return False
        held = self._others != self._all_others or "branching_factor" in self._on_bound
        return not held and all(spread < _SHARP for spread in self.spreads.values())

    def standard_errors(self) -> Params:
        return dict(self._errors)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[dict[str, Floats], Floats]:
        """Sets of parameters, and their branching factors."""
        assert self._covariance is not None
        normal = rng.standard_normal((count // 2, len(self._covariance)))
        shifts = np.vstack((normal, -normal)) @ np.linalg.cholesky(self._covariance).T
        values = {name: np.full(len(shifts), value) for name, value in self.params.items()}
        others = len(self._others)
        positions = self._centre + shifts[:, :others] * self._steps
        for name, own in zip(self._others, positions.T, strict=True):
            values[name] = np.array([self.space.scales[name].value(at) for at in own])
            values[name] = np.clip(values[name], self.space.low[name], self.space.high[name])
        per_step = self._weight_steps * self._exposures
        variances = self._covariance.diagonal()[others:] * per_step**2
        deviations = shifts[:, others:] * per_step
        counts = skewed(self._counts, self._gradient / per_step, variances, deviations)
        factors = self._factors(values)
        for name, own in zip(self._weights, (counts / self._exposures).T, strict=True):
            own = own * factors if name in self._model.scale_names else own
            values[name] = np.clip(own, self.space.low[name], self.space.high[name])
        return values, self._branching.of(values)

    def _choose_steps(self, free: list[str]) -> None:
        fits = self._fits
        names = self._model.weight_names
        exposures = stand_in_for(self._likelihood.observation).exposures(self.params) / fits.copies
        by_name = dict(zip(names, exposures.tolist(), strict=True))
        self.unobserved = [name for name in names if name in free and not by_name[name] > 0]
        self._weights = [name for name in names if name in free and by_name[name] > 0]
        self._exposures = np.array([by_name[name] for name in self._weights])
        self._counts = np.array([self.params[name] for name in self._weights]) * self._exposures
        self._weight_steps = STEP * np.sqrt(self._counts + 1) / self._exposures
        self._centre = self.space.point(self.params, self._others)
        room = np.abs(self.space.box(self._others) - self._centre[:, None]).min(axis=1)
        self._steps = np.minimum(self._likelihood.difference_step, room / 3)
        self._offspring = self._branching.within_span(_as_columns(self.params))[0]

    def _measure(self, rounding: bool) -> None:
        likelihood = self._likelihood
        copies = self._fits.copies
        axes = np.eye(len(self._others))
        with np.errstate(all="ignore"):
            gradient, of_weights = likelihood.weight_derivatives(
                self.params, self._weights, self._weight_steps
            )
            of_others = -second_differences(lambda shift: likelihood(self._at(shift)[0]), axes)
            across = np.array(
                [
                    self._weights_gradient(likelihood, -axis)
                    - self._weights_gradient(likelihood, axis)
                    for axis in axes
                ]
            ).reshape(len(axes), len(self._weights))
        self._gradient = np.where(np.isin(self._weights, self._on_bound), gradient / copies, 0.0)
        of_weights = held_by_bounds(of_weights / copies, self._gradient)
        across /= 2 * copies
        information = np.block([[of_others / copies, across], [across.T, of_weights]])
        if not information.size or not np.isfinite(information).all():
            return
        if np.linalg.eigvalsh(information)[0] <= 0:
            return
        covariance = np.linalg.inv(information).astype(float)
        if rounding:
            covariance = with_missing(information, self._scores(), copies)
        if np.isfinite(covariance).all():
            self._covariance = covariance
            self._by_delta_method(covariance)

    def _by_delta_method(self, covariance: Floats) -> None:
        names = [*self._others, *self._weights]

        def outputs(shift: Floats) -> Floats:
            params, steps = self._at(shift[: len(self._others)])
            for name, move in zip(self._weights, steps * shift[len(self._others) :], strict=True):
                params[name] += move
            branching = self._branching.of(_as_columns(params))
            return np.append([params[name] for name in names], branching)

        with np.errstate(all="ignore"):
            centre = outputs(np.zeros(len(names)))
            jacobian = np.array([outputs(axis) - centre for axis in np.eye(len(names))])
            errors = np.sqrt(((covariance @ jacobian) * jacobian).sum(axis=0))
            self.branching_spread = float(errors[-1] / centre[-1])
        found = zip(names, errors.tolist(), strict=False)
        self._errors |= {name: error for name, error in found if name not in self._on_bound}
        spreads = np.sqrt(covariance.diagonal()[: len(self._others)]) * self._steps
        self.spreads = dict(zip(self._others, spreads.tolist(), strict=True))

    def _at(self, shift: Floats) -> tuple[Params, Floats]:
        """The parameters some steps away in the others, and the weights' steps there."""
        params = self.space.moved(self.params, self._others, self._centre + shift * self._steps)
        factor = float(self._factors(_as_columns(params))[0])
        factors = np.where(np.isin(self._weights, self._model.scale_names), factor, 1.0)
        for name, own in zip(self._weights, factors.tolist(), strict=True):
            params[name] *= own
        return params, factors * self._weight_steps

    def _factors(self, values: Mapping[str, Floats]) -> Floats:
        """The scale follows the shape at a fixed number of offspring, to undo their steep trade."""
        return self._offspring / self._branching.within_span(values)

    def _weights_gradient(self, likelihood: Likelihood, shift: Floats) -> Floats:
        params, steps = self._at(shift)
        return likelihood.weight_derivatives(params, self._weights, steps, second=False)[0]

    def _scores(self) -> Floats:
        """The gradient, for each of several further draws of the exact times."""
        assert self._fits.rounded is not None
        sampler = self._fits.rounded.sampler.copy()
        axes = np.eye(len(self._others))
        points = [self._at(axis)[0] for axis in axes]
        scores = []
        for _ in range(min(_SCORED_DRAWS + len(self._weights), _MOST_SCORED_DRAWS)):
            likelihood = self._fits.problem.likelihood(sampler.redraw(self.params))
            centre = likelihood(self.params)
            with np.errstate(all="ignore"):
                of_weights = self._weights_gradient(likelihood, np.zeros(len(axes)))
            scores.append([*(likelihood(point) - centre for point in points), *of_weights])
        return np.array(scores)[np.isfinite(scores).all(axis=1)]


def _as_columns(params: Params) -> dict[str, Floats]:
    return {name: np.array([value]) for name, value in params.items()}
