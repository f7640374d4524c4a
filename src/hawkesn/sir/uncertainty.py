"""The normal approximation around an SIR fit, on the scales of its search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from hawkesn.fitting.intervals import with_missing
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.sir.latent import with_kappa
from hawkesn.sir.methods import Likelihood
from hawkesn.sir.rounding.estimate import Rounded
from hawkesn.sir.search import Axes, Params

_STEP = 1e-3
# The draws of rounded times over which the variance of the score is taken.
_SCORED_DRAWS = 24


@dataclass(frozen=True)
class Uncertainty:
    """Of the parameters in `names`. It is NaN for the others, and without a smooth peak."""

    likelihood: Likelihood
    axes: Axes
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
        ends = dict.fromkeys(self.params, (math.nan, math.nan))
        reaches = _quantile(level) * np.sqrt(np.diag(self._covariance))
        for name, at, reach in zip(self.names, self._centre, reaches, strict=True):
            if math.isnan(reach):
                continue
            lower, upper = (self.axes.value(name, min(x, 700)) for x in (at - reach, at + reach))
            if name == "N":
                cases = float(self.likelihood.seen.cascades.sizes.max())
                lower, upper = max(upper, cases), lower if at > reach else math.inf
            ends[name] = max(lower, 0.0), upper
        return ends

    def branching_interval(self, level: float, marks: Floats | None) -> tuple[float, float]:
        """By the delta method, on the scale of logarithms."""

        def at(shift: Floats) -> float:
            values = with_kappa(self.model, self._moved(shift))
            return self.model.branching_factor(values, marks)

        if not self.names or not 0 < (value := at(np.zeros(len(self.names)))) < math.inf:
            return math.nan, math.nan
        slopes = np.array([(at(step) - at(-step)) / (2 * step.sum()) for step in self._steps])
        with np.errstate(all="ignore"):
            factor = np.exp(_quantile(level) * np.sqrt(slopes @ self._covariance @ slopes) / value)
        return float(value / factor), float(value * factor)

    @cached_property
    def _centre(self) -> Floats:
        return np.array([self.axes.position(name, self.params[name]) for name in self.names])

    @cached_property
    def _steps(self) -> Floats:
        ends = np.array([self.axes.ends(name) for name in self.names]).reshape(-1, 2)
        return np.diag(np.minimum(_STEP, np.abs(ends - self._centre[:, None]).min(axis=1) / 3))

    def _moved(self, shift: Floats) -> Params:
        return self.axes.moved(self.params, self.names, self._centre + shift)

    @cached_property
    def _covariance(self) -> Floats:
        """The inverse of the observed information, less what any rounding took from that."""
        steps, copies = self._steps, self.rounded.copies if self.rounded else 1

        def at(shift: Floats) -> float:
            return self.likelihood(self._moved(shift)) / (4 * copies)

        information, unknown = np.zeros_like(steps), np.full_like(steps, np.nan)
        for i, a in enumerate(steps):
            for j, b in enumerate(steps[: i + 1]):
                inner, outer = at(a - b) + at(b - a), at(a + b) + at(-a - b)
                information[i, j] = information[j, i] = inner - outer
        if not (self.names and np.isfinite(information).all()):
            return unknown
        if np.linalg.eigvalsh(information)[0] <= 0:
            return unknown
        if self.rounded is None:
            return steps @ np.linalg.inv(information) @ steps
        scores = self._scores(self.rounded.further(self.params, _SCORED_DRAWS))
        if len(scores) <= len(steps) + 1:
            return unknown
        return steps @ with_missing(information, scores, copies) @ steps

    def _scores(self, draws: Iterable[Likelihood]) -> Floats:
        points = [self.params, *map(self._moved, self._steps)]
        logliks = np.array([[likelihood(point) for point in points] for likelihood in draws])
        logliks = logliks[np.isfinite(logliks).all(axis=1)]
        return logliks[:, 1:] - logliks[:, :1]


def _quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)
