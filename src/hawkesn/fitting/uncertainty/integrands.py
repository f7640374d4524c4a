"""The posterior's density over the few positions that have to be sampled, for exact times."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.fitting.branching import Branching
from hawkesn.fitting.uncertainty.prior import log_prior_of_branching, log_prior_of_others
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.hawkes.linear_form import LinearForm, Terms
from hawkesn.likelihood.hawkes.marginal import where_mass_lies
from hawkesn.model import Columns, Params, mean_weight
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.scales import Logarithmic
from hawkesn.parameters.space import ParameterSpace, row_of

BRANCHING = "branching_factor_seen"
# The values of N, each with its draw of the scale, that go with one shape.
_STRATA = 24
# The range of the log odds that an event is spontaneous. The prior leaves e^-10 below it.
_LOG_ODDS = (-20.0, 12.0)


class Particles(NamedTuple):
    """Sets of parameters with their `BRANCHING`: a row of them for each point."""

    values: dict[str, Floats]
    log_masses: Floats


class Integrand(ABC):
    """A point has a position for each of `names`: the logarithm of its distance from its floor."""

    names: list[str]
    # Whether the prior is flat in the logarithm of the scale, as that of the holdout score is.
    flat = False
    # Whether a point is cheap enough for the first round to cover the whole box.
    surveys = False

    def __init__(self, likelihood: Likelihood, space: ParameterSpace) -> None:
        self.likelihood = likelihood
        self.model = likelihood.model
        self.space = space
        largest = np.maximum(likelihood.observation.type_sizes.max(axis=0), 1.0).tolist()
        self.sizes = dict(zip(self.model.population_names, largest, strict=False))
        floors = {self.model.mark_name: -1.0} | {name: self.sizes[name] - 1 for name in self.sizes}
        floors |= {name: parameter.above for name, parameter in self.model.shape.items()}
        self.scales = {name: Logarithmic(floors.get(name, 0.0)) for name in space.low}
        self._branching = Branching(likelihood.observation)

    @abstractmethod
    def particles(self, points: Floats, rng: np.random.Generator) -> Particles:
        """The masses in a row add up to the density at its point, or to an unbiased estimate."""

    def box(self) -> Floats:
        return np.array([self._ends(name) for name in self.names]).reshape(-1, 2)

    def point(self, params: Params) -> Floats:
        return np.array([self.scales[name].position(params[name]) for name in self.names])

    def _ends(self, name: str) -> tuple[float, float]:
        scale = self.scales[name]
        return scale.position(self.space.low[name]), scale.position(self.space.high[name])

    def _values(self, points: Floats) -> dict[str, Floats]:
        """Every parameter. Those that are not among `names` are at their lowest."""
        values = {name: np.full(len(points), low) for name, low in self.space.low.items()}
        for name, positions in zip(self.names, points.T, strict=True):
            values[name] = self.scales[name].values(positions)
        return values

    def _log_prior(self, values: Columns, finite_branching: Floats) -> Floats:
        free = {name: values[name] for name in self.space.free() if name not in self.model.shape}
        logs = np.zeros(finite_branching.shape) + log_prior_of_others(
            free, self.sizes, self.model.mark_name
        )
        if not self.flat and self.space.free([self.model.scale, *self.model.shape, "rho"]):
            # With no excitation at all, the shape is left to the rest of the prior.
            logs += np.where(finite_branching > 0, log_prior_of_branching(finite_branching), 0)
        return logs


class Collapsed(Integrand):
    """For a linear intensity: only the shape and rho, and the odds of the background, are sampled.

    Given those, N is drawn from strata of its range, and the scale from its gamma distribution.
    """

    surveys = True

    def __init__(self, likelihood: Likelihood, space: ParameterSpace, form: LinearForm) -> None:
        super().__init__(likelihood, space)
        self.form = form
        # The position of mu is that of its odds.
        self.names = space.free([*self.model.shape, "rho", "mu"])
        self._finite = self.model.population(space.low) < math.inf
        if self._finite:
            self._depletion = form.depletion_curve(*self._ends("N"))

    def point(self, params: Params) -> Floats:
        if self.model.background:
            observation = self.likelihood.observation
            share = np.clip(params["mu"] * observation.ends.sum() / self.form.scored, 0.01, 0.99)
            params = params | {"mu": share / (1 - share)}
        return super().point(params)

    def _ends(self, name: str) -> tuple[float, float]:
        return _LOG_ODDS if name == "mu" else super()._ends(name)

    def particles(self, points: Floats, rng: np.random.Generator) -> Particles:
        model = self.model
        form = self.form
        count = len(points)
        shapes = self._values(points)
        terms = form.terms(shapes, np.full(count, model.background_rate(shapes)))
        populations, log_masses = self._populations(terms, rng)
        factors = rng.standard_gamma(form.scored, log_masses.shape)
        factors /= form.exposure(terms, populations)
        values = {name: column[:, None] for name, column in shapes.items()}
        values[model.scale] = factors * terms.scale
        values |= {"mu": factors * terms.ratio} if model.background else {}
        values |= {"N": populations} if model.finite else {}
        whole, finite = (own[0, 0] for own in self._branching.with_finite(shapes))
        log_masses += self._log_prior(values, values[model.scale] * finite[:, None])
        values[BRANCHING] = values[model.scale] * whole[:, None]
        return Particles(values, log_masses + math.lgamma(form.scored))

    def _populations(self, terms: Terms, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """For each shape: values of N, and the likelihood at each with the scale integrated out."""
        form = self.form
        count = len(terms.whole)

        def log_marginal(positions: Floats) -> Floats:
            exposure = form.exposure(terms, self.scales["N"].values(positions))
            return terms.log_rates + self._depletion(positions) - form.scored * np.log(exposure)

        if not self._finite:
            logs = terms.log_rates - form.scored * np.log(terms.whole) - math.log(_STRATA)
            return np.full((count, _STRATA), math.inf), np.tile(logs, _STRATA)
        low, high = (np.full((count, 1), end) for end in self._ends("N"))
        widths = np.ones((count, 1))
        if self.space.free(["N"]):
            low, high = where_mass_lies(log_marginal, low, high)
            widths = high - low
        positions = low + (high - low) * (np.arange(_STRATA) + rng.random((count, 1))) / _STRATA
        populations = np.clip(
            self.scales["N"].values(positions), self.space.low["N"], self.space.high["N"]
        )
        return populations, log_marginal(positions) + np.log(widths / _STRATA)


class Direct(Integrand):
    """For any likelihood: every free parameter is sampled, the scale as an expected count."""

    def __init__(self, likelihood: Likelihood, space: ParameterSpace) -> None:
        super().__init__(likelihood, space)
        self.names = space.free()

    def point(self, params: Params) -> Floats:
        return super().point(self._rescaled(params, 1))

    def _ends(self, name: str) -> tuple[float, float]:
        if name == self.model.scale:
            # Its bounds move with the other parameters, so `_loglik` checks them.
            return -math.inf, math.inf
        return super()._ends(name)

    def particles(self, points: Floats, rng: np.random.Generator) -> Particles:
        values = self._values(points)
        scale = self.model.scale
        logliks = np.empty(len(points))
        for row in range(len(points)):
            params = self._rescaled(row_of(values, row), -1)
            values[scale][row] = params[scale]
            logliks[row] = self._loglik(params)
        whole, finite = (own[0, 0] for own in self._branching.with_finite(values))
        log_masses = logliks + self._log_prior(values, values[scale] * finite)
        values[BRANCHING] = np.where(values[scale] > 0, values[scale] * whole, 0.0)
        return Particles({name: values[name][:, None] for name in values}, log_masses[:, None])

    def _rescaled(self, params: Mapping[str, float], way: int) -> Params:
        rescaled = dict(params)
        scale = self.model.scale
        if scale in self.names:
            rescaled[scale] *= float(np.exp(way * self.likelihood.log_exposure(rescaled)))
        return rescaled

    def _loglik(self, params: Params) -> float:
        model = self.model
        space = self.space
        scale = params[model.scale]
        if not (space.low[model.scale] <= scale <= space.high[model.scale] and scale < math.inf):
            return -math.inf
        if (
            space.subcritical
            and model.curve(params).total * mean_weight(model.mark_power(params)) > 1
        ):
            return -math.inf
        return self.likelihood(params)


def integrand_of(likelihood: Likelihood, space: ParameterSpace) -> Integrand:
    rates = [name for name in (likelihood.model.scale, "mu") if name in space.low]
    unconstrained = all(map(space.is_unbounded, rates)) and not space.subcritical
    if unconstrained and (form := likelihood.linear_form()):
        return Collapsed(likelihood, space, form)
    return Direct(likelihood, space)
