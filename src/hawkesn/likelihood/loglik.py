"""The log-likelihood, by the fast path where the kernel has one."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.likelihood.fast.events import blank_sums, lay_out
from hawkesn.likelihood.fast.power_law import blank_mixture
from hawkesn.likelihood.fast.problem import Problem, fill_sums
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure, profile
from hawkesn.likelihood.fast.shapes import family_of, log_height, to_shapes
from hawkesn.likelihood.observation import Observation, Until, observe
from hawkesn.likelihood.plain_sum import Pairs, direct_loglik
from hawkesn.model import parse_model

# Past this exponent the mixture's weights lose digits. No default search goes near it.
_STEEPEST_MIXTURE = 1e5


def loglik(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    params: Mapping[str, float],
    until: Until = None,
) -> float:
    """The log-likelihood of one cascade, or the sum over several, watched until `until`.

    Events with one time stamp do not excite each other. A `mu` in `params` is a background rate.
    The events that open a cascade are given, not scored, unless they come after the start of the
    watch and there is a background rate. Impossible data give minus infinity.
    """
    seen = observe(cascades, parse_model(model), until)
    values = seen.model.check(params)
    seen.require_within_limit()
    if seen.model.kernel.form and to_shapes(seen.model, values)[0] < _STEEPEST_MIXTURE:
        return Likelihood(seen).value(values)
    return direct_loglik(seen, values)


class Likelihood:
    """The joint likelihood of an observation, ready to be evaluated many times.

    `set_shape` does the work that grows with the events; the other methods then use its sums.
    """

    def __init__(self, seen: Observation) -> None:
        self.seen, self.model = seen, seen.model
        self.events = lay_out(*seen.arrays)
        self.sums = blank_sums(self.events)
        # The sums are those of the kernel at kappa = 1, divided by this.
        self.log_height = 0.0
        if self.model.kernel.form:
            family = family_of(self.model)
            mixture = blank_mixture(self.events, family.power_law)
            self._problem = Problem(self.events, self.sums, mixture, family, Limits(*[0.0] * 6))
        else:
            self._pairs = Pairs.at_events(seen.cascades)

    def set_shape(self, params: Mapping[str, float]) -> None:
        unit = {**params, "kappa": 1.0}
        if self.model.kernel.form:
            shape = to_shapes(self.model, unit)
            self.log_height = float(log_height(self.model, shape))
            fill_sums(self._problem, *shape.tolist())
        else:
            self._sum_directly(unit)

    def best(self, low: Mapping[str, float], high: Mapping[str, float]) -> Profile:
        """The best kappa (in the place of beta), N and mu between the given limits."""
        with np.errstate(divide="ignore", over="ignore"):
            betas = np.exp(np.log([low["kappa"], high["kappa"]]) + self.log_height)
            inverse_height = np.exp(-self.log_height)
        populations = low.get("N", math.inf), high.get("N", math.inf)
        limits = Limits(*map(float, (*betas, *populations, low.get("mu", 0), high.get("mu", 0))))
        found = profile(self.events, self.sums, limits)
        return found._replace(beta=found.beta * float(inverse_height))

    def value(self, params: Mapping[str, float]) -> float:
        if params.get("mu") == 0 and self.events.openers:
            return -math.inf
        self.set_shape(params)
        return self.best(params, params).loglik

    def log_exposure(self, population: float) -> float:
        """The log of the compensator at kappa = 1, without the background."""
        parts = self.sums.whole[0], self.sums.spare[0]
        return math.log(exposure(*parts, self.events.size, float(population))) + self.log_height

    def _sum_directly(self, unit: Mapping[str, float]) -> None:
        events, curve = self.events, self.model.curve(unit)
        log_weights = unit.get("rho", 0.0) * self.seen.log_marks
        weights = np.exp(log_weights)
        scored = self.seen.is_scored(background=False)
        log_excitation = self._pairs.log_excitation(curve, log_weights)[scored]
        to_end = weights * curve.integral(events.remaining)[events.step]
        # A kernel's own scale may be anything. Dividing it out keeps beta near the event count.
        self.log_height = math.log(to_end.sum()) if 1e-300 < to_end.sum() < math.inf else 0.0
        self.sums.log_excitation[events.step[scored]] = log_excitation - self.log_height
        shortfall = events.shortfall[events.step]
        spare = shortfall[shortfall > 0] @ to_end[shortfall > 0]
        if self.model.finite:
            spare += self._pairs.area(curve, weights).sum()
        scale = math.exp(-self.log_height)
        self.sums.whole[0], self.sums.spare[0] = to_end.sum() * scale, spare * scale
