"""The likelihood as a function of the weights, at the last shape; and its maximum over them."""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.linear.excitation import ENDLESS
from hawkesn.likelihood.linear.solver import best_weights
from hawkesn.likelihood.linear.terms import Layout, Terms
from hawkesn.model import Model, Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

# A weight this near a bound is on it: the way back from the solver's units rounds.
_JUST = 1 - 1e-12


class LogRates(NamedTuple):
    """The log of the intensity at each scored event, and the compensator."""

    at_events: Floats
    expected: float

    @property
    def loglik(self) -> float:
        value = float(self.at_events.sum()) - self.expected
        return value if -math.sqrt(ENDLESS) < value < math.inf else -math.inf


class BestWeights(NamedTuple):
    """The maximum at one shape. Its derivatives are in the `counts` of each weight."""

    params: Params
    loglik: float
    converged: bool
    counts: Floats
    exposures: Floats  # the count at a weight of 1
    gradient: Floats
    information: Floats


class Profile:
    def __init__(self, model: Model, layout: Layout) -> None:
        self.model = model
        self.layout = layout
        self._last: tuple[object, Terms] | None = None

    def terms(self, params: Params, background: bool) -> Terms:
        model = self.model
        key = background, model.mark_power(params), *(params[name] for name in model.shape)
        if self._last is None or self._last[0] != key:
            self._last = key, self.layout.terms(params, background)
        return self._last[1]

    def log_rates(self, params: Params) -> LogRates:
        terms, weights = self._at(params)
        population = self.model.population(params)
        with np.errstate(all="ignore"):
            logs = np.log(terms.design.rates(weights)) + terms.log_factors
            logs += self.layout.log_susceptible(population)
            return LogRates(logs, float(self.layout.exposures(terms, population) @ weights))

    def exposures(self, params: Params) -> Floats:
        terms = self.terms(params, self.model.background_rate(params) > 0)
        return self.layout.exposures(terms, self.model.population(params)) / terms.units

    def derivatives(self, params: Params) -> tuple[Floats, Floats]:
        """The gradient in the weights, and minus the Hessian."""
        terms = self.terms(params, self.model.background)
        weights = self._weights(params) / terms.units
        _, gradient, information = terms.design.derivatives(weights)
        gradient -= self.layout.exposures(terms, self.model.population(params))
        return gradient / terms.units, information / terms.units / terms.units[:, None]

    def within(self, space: ParameterSpace) -> "Conditional":
        return Conditional(self, space)

    def _at(self, params: Params) -> tuple[Terms, Floats]:
        terms = self.terms(params, self.model.background_rate(params) > 0)
        return terms, self._weights(params) / terms.units

    def _weights(self, params: Params) -> Floats:
        return np.array([params[name] for name in self.model.weight_names], dtype=float)


class Conditional:
    """The best weights in a space, given the other parameters. Each starts from the last."""

    def __init__(self, profile: Profile, space: ParameterSpace) -> None:
        self.profile = profile
        self.space = space
        self._model = model = profile.model
        self._low = np.array([space.low[name] for name in model.weight_names])
        self._high = np.array([space.high[name] for name in model.weight_names])
        self._background = bool(self._high[len(model.scale_names) :].any())
        self._counts: Floats | None = None

    def __call__(self, others: Params) -> BestWeights:
        layout = self.profile.layout
        population = self._model.population(others)
        terms = self.profile.terms(others, self._background)
        exposures = layout.exposures(terms, population)
        with np.errstate(all="ignore"):
            low = self._low / terms.units
            high = np.maximum(self._highest(others), self._low) / terms.units
            found = best_weights(terms.design, exposures, low, high, self._counts)
            loglik = found.loglik + terms.log_factors.sum()
            loglik += layout.log_susceptible(population).sum()
            counts = found.weights * exposures
            per_count = np.where(exposures > 0, 1 / exposures, 0.0)
            information = found.information * per_count * per_count[:, None]
            weights = self._filled(found.weights * terms.units, exposures > 0)
            natural = exposures / terms.units
        loglik = float(loglik) if -math.sqrt(ENDLESS) < loglik < math.inf else -math.inf
        self._counts = counts if loglik > -math.inf else None
        params = others | dict(zip(self._model.weight_names, weights.tolist(), strict=True))
        gradient = found.gradient * per_count
        return BestWeights(params, loglik, found.converged, counts, natural, gradient, information)

    def near(self, best: BestWeights, others: Params) -> LogRates:
        """At a shape close by. A weight that is not on a bound keeps its count.

        So the difference from `best` is the derivative of the maximum, and has no large term from
        the kernel's scale.
        """
        names = self._model.weight_names
        params = best.params | others
        weights = np.array([params[name] for name in names])
        inside = (weights * _JUST > self._low) & (weights < self._high * _JUST)
        with np.errstate(all="ignore"):
            kept = best.counts / self.profile.exposures(params)
        weights = np.where(inside & (best.counts > 0), kept, weights)
        if (
            self.space.subcritical
            and best.params[names[0]] >= self._highest(best.params)[0] * _JUST
        ):
            weights[0] = self._highest(params)[0]
        return self.profile.log_rates(params | dict(zip(names, weights.tolist(), strict=True)))

    def _highest(self, others: Params) -> Floats:
        """The subcritical limit moves with the shape."""
        if not self.space.subcritical:
            return self._high
        model = self._model.constant
        per_scale = model.branching_factor(others | {model.scale: 1.0, "mu": 0.0})
        return np.append(
            min(self._high[0], 1 / per_scale if per_scale else math.inf), self._high[1:]
        )

    def _filled(self, weights: Floats, exposed: np.ndarray) -> Floats:
        """Where a rate was not observed, it stays as it last was."""
        if not exposed.all():
            scales = len(self._model.scale_names)
            for rate in (slice(scales), slice(scales, None)):
                if len(known := np.flatnonzero(exposed[rate])):
                    before = np.searchsorted(known, np.arange(len(exposed[rate])), "right") - 1
                    weights[rate] = weights[rate][known[np.maximum(before, 0)]]
        return np.clip(weights, self._low, self._high)
