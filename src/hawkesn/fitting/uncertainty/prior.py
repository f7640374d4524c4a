"""The prior of the posterior. Within a fit's ranges, it is

- flat in the logarithms of N and of the kernel's shape parameters, and flat in rho;
- in the logarithm of the branching factor R: flat from 0.1 to 1, falling as 1/R to 3, flat again
  to 10, and falling as 1/R^2 beyond;
- as Jeffreys's for a Poisson rate, the root of the value in its logarithm, for mu and for R below
  0.1, since the likelihood alone may allow either to be zero.

None of it has a unit of time, and only the marks in R come from the data.
"""

from collections.abc import Callable

import numpy as np

from hawkesn.likelihood.observation import Observation
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats

_FLAT_FROM = 0.1
# An outbreak that reaches nearly everyone fits any R above about 3 alike, so there the prior sets
# the median. Falling all the way as 1/R, it put a true 5 at 3.3. The two ends were chosen on
# simulated outbreaks; few diseases are known to pass the second.
_SHELF = (3.0, 10.0)
# A kernel of infinite area has no finite R, so its offspring count up to this many spans instead.
_HORIZON_SPANS = 1000
_DEGREE = 40


class Branching:
    """The branching factor under the observed marks, for many sets of parameters."""

    def __init__(self, observation: Observation) -> None:
        self._varying = observation.model
        self._model = observation.model.constant
        self._log_mean_weight = _log_mean_weight(observation.log_marks[observation.is_typical])
        span = float((observation.cascades.durations - observation.firsts).max()) or 1.0
        self._span = span

    def per_scale(self, shapes: Columns, count: int) -> tuple[Floats, Floats]:
        """R at a kappa or beta of 1; and the same, but finite, for the prior."""
        lags = np.array([np.inf, _HORIZON_SPANS * self._span])
        whole, within_horizon = self._offspring(shapes, count, lags)
        return whole, np.where(np.isfinite(whole), whole, within_horizon)

    def within_span(self, shapes: Columns) -> Floats:
        """The offspring at a kappa or beta of 1, but only of the lags that the data can show."""
        count = len(shapes[self._varying.scale_names[0]])
        return self._offspring(shapes, count, np.array([self._span]))[0]

    def of(self, params: Columns) -> Floats:
        """R; if the scale varies, at its mean."""
        scale = self._varying.mean_scale(params)
        with np.errstate(invalid="ignore"):
            return np.where(scale > 0, scale * self.per_scale(params, len(scale))[0], 0.0)

    def _offspring(self, shapes: Columns, count: int, lags: Floats) -> Floats:
        model = self._model
        unit = {**shapes, model.scale: np.ones(count)}
        factors = np.exp(model.log_kappas(unit))
        if model.marked:
            factors *= np.exp(self._log_mean_weight(model.mark_power(shapes)))
        return model.tabulate("integral", lags, unit).T * factors


def _log_mean_weight(log_marks: Floats) -> Callable[[Floats], Floats]:
    """The log of the mean of m^rho, as a function of rho."""
    distinct, counts = np.unique(log_marks if len(log_marks) else [0.0], return_counts=True)

    def exactly(powers: Floats) -> Floats:
        return np.log([counts @ np.exp(rho * distinct) / counts.sum() for rho in powers])

    if len(distinct) == 1:
        return lambda powers: powers * distinct[0]
    # It is smooth, so over rho's usual range a polynomial gives it to rounding.
    usual = np.polynomial.Chebyshev.interpolate(exactly, _DEGREE, (0, 1))

    def anywhere(powers: Floats) -> Floats:
        if powers.max() <= 1:
            return usual(powers)
        if len(powers) <= _DEGREE:
            return exactly(powers)
        return np.polynomial.Chebyshev.interpolate(exactly, _DEGREE, (0, powers.max()))(powers)

    return anywhere


def log_prior_of_branching(branching: Floats) -> Floats:
    """The log density of log R, up to a constant."""
    logs = np.log(branching)
    start, end = np.log(_SHELF)
    rise = np.minimum(logs - np.log(_FLAT_FROM), 0) / 2
    return rise - np.clip(logs, 0, start) - 2 * np.maximum(logs - end, 0)


def log_prior_of_others(params: Columns, size: float, mark: str = "rho") -> Floats | float:
    """The log density of the positions log(1 + rho), log(N - size + 1) and log mu.

    That of a shape parameter's logarithm is constant.
    """
    total: Floats | float = 0.0
    if mark in params:
        total = total + np.log1p(params[mark])
    if "N" in params:
        total = total + np.log1p(-(size - 1) / params["N"])
    if "mu" in params:
        total = total + np.log(params["mu"]) / 2
    return total
