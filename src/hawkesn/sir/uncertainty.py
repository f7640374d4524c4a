"""Standard errors and intervals of an SIR fit, worked out on the scales of its search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from hawkesn.fitting.intervals import with_missing
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.sir.filter.likelihood import FilterLikelihood
from hawkesn.sir.latent import with_kappa
from hawkesn.sir.methods import Likelihood
from hawkesn.sir.observed import ObservedLikelihood
from hawkesn.sir.profile import profile_interval
from hawkesn.sir.rounding.estimate import Rounded
from hawkesn.sir.search import Axes, Params

_STEP = 1e-3
# Long enough to pass over the kinks that the end of a law's support leaves in the filter.
_ROUGH_STEP = 0.02
# Below this relative error in every rate and shape, the likelihood is taken as quadratic.
_SHARP = 0.1
# The draws of rounded times over which the variance of the score is taken.
_SCORED_DRAWS = 24


@dataclass(frozen=True)
class Uncertainty:
    """Of the `free` parameters. Those that are off their bounds, `names`, have standard errors."""

    likelihood: Likelihood
    axes: Axes
    free: list[str]
    names: list[str]
    params: Params
    rounded: Rounded | None

    @property
    def model(self) -> Model:
        return self.likelihood.seen.model

    def standard_errors(self) -> Params:
        errors = dict.fromkeys(self.params, math.nan)
        for name, spread in zip(self.names, np.sqrt(np.diag(self._covariance)), strict=True):
            errors[name] = float(spread * abs(self.axes.slope(name, self.params[name])))
        return errors

    def intervals(self, level: float) -> dict[str, tuple[float, float]]:
        """Wald's where the fit is sharp. Else, and for N, those of the profile likelihood."""
        ends, z = dict.fromkeys(self.params, (math.nan, math.nan)), _quantile(level)
        variances = np.diag(self._covariance)
        spreads = dict(zip(self.names, np.sqrt(variances).tolist(), strict=True))
        sharp = all(spread < _SHARP for name, spread in spreads.items() if name != "N")
        allowance = self._allowance()
        sharp = sharp and allowance < 1
        ratios = np.nan_to_num(variances / np.diag(self._inverse_information), nan=1.0)
        inflations = dict(zip(self.names, ratios.tolist(), strict=True))
        for name in self.free:
            at, spread = self.axes.position(name, self.params[name]), spreads.get(name, math.nan)
            if sharp and name != "N" and name in spreads:
                lower, upper = (self.axes.value(name, at + side * z * spread) for side in (-1, 1))
                ends[name] = max(lower, 0.0), upper
                continue
            drop = inflations.get(name, ratios.max(initial=1.0)) * z**2 / 2 + allowance
            drop *= self._copies
            step = 1.1 * z * spread if spread < 0.5 else 1.0
            ends[name] = profile_interval(self.likelihood, self.axes, self.params, name, drop, step)
        return ends

    def branching_interval(self, level: float, marks: Floats | None) -> tuple[float, float]:
        """By the delta method, in logarithms. That is blind to a parameter on its bound."""

        def at(shift: Floats) -> float:
            values = with_kappa(self.model, self._moved(shift))
            return self.model.branching_factor(values, marks)

        allowance = self._allowance()
        if any(name not in self.names and (name != "N" or allowance) for name in self.free):
            return math.nan, math.nan
        if not self.names or not 0 < (value := at(np.zeros(len(self.names)))) < math.inf:
            return math.nan, math.nan
        slopes = np.array([(at(step) - at(-step)) / (2 * step.sum()) for step in self._steps])
        z = math.sqrt(_quantile(level) ** 2 + 2 * allowance)
        with np.errstate(all="ignore"):
            factor = np.exp(z * np.sqrt(slopes @ self._covariance @ slopes) / value)
        return float(value / factor), float(value * factor)

    def _allowance(self) -> float:
        """The log-likelihood that a lone outbreak's fit gains merely by leaving few susceptible.

        With k of them left, the final size varies by about the root of k, so the size that was
        seen is that much likelier. Where unseen recoveries let the fit choose k, a
        likelihood-ratio test that ignored this would reject the truth far too often.
        """
        sizes = self.likelihood.seen.cascades.sizes
        law_is_free = any(name in self.free for name in self.model.kernel.parameters)
        if isinstance(self.likelihood, ObservedLikelihood) or len(sizes) > self._copies:
            return 0.0
        if not law_is_free or "N" not in self.free:
            return 0.0
        return max(math.log(sizes[0] / (self.params["N"] - sizes[0] + 0.2)) / 2, 0.0)

    @property
    def _copies(self) -> int:
        return self.rounded.copies if self.rounded else 1

    @cached_property
    def _centre(self) -> Floats:
        return np.array([self.axes.position(name, self.params[name]) for name in self.names])

    @cached_property
    def _steps(self) -> Floats:
        ends = np.array([self.axes.ends(name) for name in self.names]).reshape(-1, 2)
        rough = isinstance(self.likelihood, FilterLikelihood)
        steps = [_ROUGH_STEP if rough and name != "N" else _STEP for name in self.names]
        return np.diag(np.minimum(steps, np.abs(ends - self._centre[:, None]).min(axis=1) / 3))

    def _moved(self, shift: Floats) -> Params:
        return self.axes.moved(self.params, self.names, self._centre + shift)

    @cached_property
    def _information(self) -> Floats:
        """The observed information of exact times, in units of `_steps`; NaN without a peak."""

        def at(shift: Floats) -> float:
            return self.likelihood(self._moved(shift)) / (4 * self._copies)

        information = np.zeros_like(self._steps)
        for i, a in enumerate(self._steps):
            for j, b in enumerate(self._steps[: i + 1]):
                inner, outer = at(a - b) + at(b - a), at(a + b) + at(-a - b)
                information[i, j] = information[j, i] = inner - outer
        peaked = np.isfinite(information).all() and (np.linalg.eigvalsh(information) > 0).all()
        return information if peaked else np.full_like(information, np.nan)

    @cached_property
    def _inverse_information(self) -> Floats:
        if np.isnan(self._information).any():
            return self._information
        return self._steps @ np.linalg.inv(self._information) @ self._steps

    @cached_property
    def _covariance(self) -> Floats:
        """With the information that any rounding took away."""
        if self.rounded is None or not self.names or np.isnan(self._information).any():
            return self._inverse_information
        scores = self._scores(self.rounded.further(self.params, _SCORED_DRAWS))
        if len(scores) <= len(self.names) + 1:
            return np.full_like(self._steps, np.nan)
        return self._steps @ with_missing(self._information, scores, self._copies) @ self._steps

    def _scores(self, draws: Iterable[Likelihood]) -> Floats:
        points = [self.params, *map(self._moved, self._steps)]
        logliks = np.array([[likelihood(point) for point in points] for likelihood in draws])
        logliks = logliks[np.isfinite(logliks).all(axis=1)]
        return logliks[:, 1:] - logliks[:, :1]


def _quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)
