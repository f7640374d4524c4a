"""One fit's standard errors and intervals, each by the method that can be trusted for it.

Where N is free, or the branching factor is weakly identified, they come from the posterior.
Otherwise they are Wald's if the fit is sharp, and else from the profile likelihood. A fit that is
not plain has many weights, and one rule: draws, from a normal distribution if it is sharp.
"""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar

from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.rounding.resolving import opened
from hawkesn.fitting.uncertainty.curvature import Curvature, normal_quantile
from hawkesn.fitting.uncertainty.identification import (
    can_vary,
    is_weak,
    many_absent_links,
    weakly_identified,
)
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.posterior import NoMass, Posterior, posterior_of
from hawkesn.fitting.uncertainty.profile import profile_interval
from hawkesn.fitting.uncertainty.weights import WeightCurvature, curvature_of
from hawkesn.model import LARGEST_POPULATION, Params, rate_of
from hawkesn.parameters.space import ParameterSpace

Interval = tuple[float, float]
Kept = TypeVar("Kept")

POSTERIOR, WALD, PROFILE, NONE = "posterior", "wald", "profile", ""
_UNKNOWN = (math.nan, math.nan)
# Below this standard deviation in every position, the likelihood is taken as quadratic.
_SHARP = 0.1


def check_level(level: float) -> None:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"`level` must lie between 0 and 1, such as 0.95, not {level!r}")


def _whole_range(space: ParameterSpace, name: str) -> Interval:
    endless = rate_of(name) == "N" and space.high[name] == LARGEST_POPULATION
    return space.low[name], math.inf if endless else space.high[name]


class Uncertainty:
    """Of the one group in `fits`. Each part is worked out when first asked for, and then kept."""

    def __init__(self, fits: Fits) -> None:
        self._fits = fits
        self._params = fits.params()
        self._kept: dict[Any, Any] = {}

    @property
    def curvature(self) -> Curvature | WeightCurvature:
        return self._keep("curvature", lambda: curvature_of(self._fits))

    @property
    def posterior(self) -> Posterior:
        return self._keep("posterior", lambda: posterior_of(self._fits, curvature=self._of_weights))

    @property
    def has_intervals(self) -> bool:
        return self.method != NONE

    @property
    def unobserved(self) -> list[str]:
        """The weights of a time that lies outside the observation window."""
        return self._of_weights.unobserved if self._of_weights else []

    @property
    def _of_weights(self) -> WeightCurvature | None:
        if self._fits.observation.is_plain:
            return None
        assert isinstance(self.curvature, WeightCurvature)
        return self.curvature

    @property
    def method(self) -> str:
        return self._keep("method", self._choose_method)

    def standard_errors(self) -> Params:
        return self.curvature.standard_errors() | dict.fromkeys(self._fits.unresolved(), math.inf)

    def medians(self) -> Params:
        """Of each parameter and `BRANCHING`; NaN unless the intervals come from the posterior."""
        names = [*self._params, BRANCHING]
        if self.method != POSTERIOR:
            return dict.fromkeys(names, math.nan)
        return {name: self.posterior.quantiles(name, [0.5])[0] for name in names}

    def intervals(self, level: float) -> dict[str, Interval]:
        """Of each parameter and `BRANCHING`. They are NaN for what is fixed."""
        check_level(level)
        return dict(self._keep(level, lambda: self._intervals(level)))

    def _choose_method(self) -> str:
        fits = self._fits
        if math.isnan(fits.model.mean_scale(self._params)) or not fits.problem.spaces.of(0).free():
            return NONE
        if self._of_weights:
            try:
                assert self.posterior is not None
            except NoMass:
                return NONE
            is_trusted = self._of_weights.is_sharp and not many_absent_links(fits)[0]
            return WALD if is_trusted else POSTERIOR
        if "N" in fits.problem.free or (can_vary(fits) and self._is_weak()):
            try:
                assert self.posterior is not None
            except NoMass:
                return PROFILE
            return POSTERIOR
        spreads = self.curvature.spreads
        on_bound = len(spreads) < len(fits.problem.free)
        return PROFILE if on_bound or not all(s < _SHARP for s in spreads.values()) else WALD

    def _is_weak(self) -> bool:
        fits = self._fits
        if not fits.model.shape:
            return False
        return bool(weakly_identified(fits)[0]) or is_weak(fits, self.curvature)

    def _intervals(self, level: float) -> dict[str, Interval]:
        fits = self._fits
        ends = dict.fromkeys([*self._params, BRANCHING], _UNKNOWN)
        free = fits.problem.spaces.of(0).free()
        if self.method == POSTERIOR or (self._of_weights and self.has_intervals):
            for name in [*free, BRANCHING]:
                ends[name] = self._from_posterior(name, level)
            ends |= dict.fromkeys(self.unobserved, (0.0, math.inf))
            if self._of_weights and self._of_weights.is_sharp:
                space = self.curvature.space
                ends |= {name: _whole_range(space, name) for name in self._of_weights.held}
        elif self.method != NONE and fits.estimates.status[0] in status.CONVERGED:
            for name in free:
                ends[name] = self._from_likelihood(name, level)
            ends[BRANCHING] = self._of_branching(ends, level)
        elif not free:
            ends[BRANCHING] = (float(fits.branching_observed[0]),) * 2
        for name in fits.unresolved():
            ends[name] = opened(fits.model, self._params, fits.problem.resolution, name, ends[name])
        return ends

    def _from_posterior(self, name: str, level: float) -> Interval:
        ranks = (1 - level) / 2, (1 + level) / 2
        lower, upper = self.posterior.quantiles(name, ranks)
        if rate_of(name) != "N":
            return lower, upper
        space = self._fits.problem.spaces.of(0)
        if space.high[name] == LARGEST_POPULATION and upper > LARGEST_POPULATION / 10:
            lower = self.posterior.with_falling_prior([name]).quantiles(name, ranks)[0]
            upper = math.inf
        # People come whole, and an outbreak may have reached every one.
        return max(float(math.floor(lower)), space.low[name]), upper

    def _from_likelihood(self, name: str, level: float) -> Interval:
        curvature = self.curvature
        assert isinstance(curvature, Curvature)
        z = normal_quantile(level)
        spreads = curvature.spreads
        if name in spreads and all(spread < _SHARP for spread in spreads.values()):
            return curvature.wald_interval(name, level)
        inflation = curvature.inflation.get(name, max(curvature.inflation.values(), default=1.0))
        drop = self._fits.copies * inflation * z**2 / 2
        spread = spreads.get(name, math.nan)
        step = 1.1 * z * spread if spread < 0.5 else 1.0
        start = self._params
        space = curvature.space
        if name == "mu" and start[name] == 0:
            # Zero has no logarithm, so the search starts from a thousandth of an event.
            start = start | {name: 1e-3 / self._fits.observation.ends.sum()}
        return profile_interval(self._fits.likelihood(), space, start, name, drop, step)

    def _of_branching(self, ends: dict[str, Interval], level: float) -> Interval:
        """By the delta method, in logarithms, unless it is a multiple of the kernel's scale."""
        fits = self._fits
        scale = self._fits.model.scale
        value = float(fits.branching_observed[0])
        if not can_vary(fits) or math.isinf(value):
            return value, value
        spread = self.curvature.branching_spread
        if math.isclose(spread, self.curvature.spreads.get(scale, math.nan), rel_tol=1e-6):
            lower, upper = ends[scale]
            return value * lower / self._params[scale], value * upper / self._params[scale]
        factor = math.exp(min(normal_quantile(level) * spread, 700))
        return value / factor, value * factor

    def _keep(self, key: object, make: Callable[[], Kept]) -> Kept:
        # Before Python 3.12, `cached_property` would make all threads take turns here.
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]
