"""SIR from infection times alone, exactly, where recovery is exponential."""

import math

import numpy as np

from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.sir.forward import BY_LEVEL, EXPOSURE, latent_loglik
from hawkesn.likelihood.sir.moments import moments_of
from hawkesn.likelihood.sir.outbreak import NEGLIGIBLE_COUNT, OutbreakLikelihood, Trace
from hawkesn.likelihood.sir.prevalence import trace_prevalence
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Model, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optimum, by_gradient
from hawkesn.parameters.space import ParameterSpace, Spaces

# Below this many cases the likelihood can have several local maxima, and a search is cheap.
_FEW_CASES = 150
# The cost is quadratic, and one outbreak of this size takes some tens of seconds.
_MOST_CASES = 30_000


def has_exact_likelihood(model: Model) -> bool:
    form = model.kernel.form
    exponential = isinstance(form, Exponential) and list(form.rate.values()) == [1]
    return exponential and not model.marked and not model.background


class ExactLikelihood(OutbreakLikelihood):
    """The likelihood of infection times, summed over all the recoveries that could lie between."""

    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        (self.recovery_rate,) = self.model.shape
        self._moments = moments_of(self.line)
        self._cells = self.line.scale_cells

    def _loglik(self, params: Params) -> float:
        return latent_loglik(self._moments, self._cells, *self._rates(params), False)[0]

    def _with_gradient(self, params: Params) -> tuple[float, Params]:
        levels, gamma, inverse_size = self._rates(params)
        value, by_cell, by_gamma, by_inverse_size = latent_loglik(
            self._moments, self._cells, levels, gamma, inverse_size, True
        )
        by_weights = self._by_weight(by_cell[BY_LEVEL]).tolist()
        gradient = dict(zip(self.model.scale_names, by_weights, strict=True))
        gradient[self.recovery_rate] = by_gamma
        gradient["N"] = -by_inverse_size * inverse_size**2
        return value, gradient

    def _exposures(self, params: Params) -> Floats:
        by_cell = latent_loglik(self._moments, self._cells, *self._rates(params), True)[1]
        return self._by_weight(by_cell[EXPOSURE])

    def _by_weight(self, by_cell: Floats) -> Floats:
        basis = self.model.scale_basis
        if basis is None:
            return by_cell
        # The derivative is infinite where a level of zero makes a case impossible.
        with np.errstate(invalid="ignore"):
            return by_cell @ basis.heights

    def _rates(self, params: Params) -> tuple[Floats, float, float]:
        model = self.model
        weights = np.array([params[name] for name in model.scale_names], float)
        levels = weights if model.scale_basis is None else model.scale_basis.heights @ weights
        return levels, float(params[self.recovery_rate]), 1 / model.population(params)

    def _trace(self, params: Params, line: Timeline) -> Trace:
        rates = line.levels(params).scale * line.susceptible(self.model.population(params))
        return Trace(*trace_prevalence(moments_of(line), rates, float(params[self.recovery_rate])))

    def _search_constant(self, space: ParameterSpace, start: Params | None) -> Optimum:
        starts = [start] if start else sorted(self._starts(space), key=self, reverse=True)
        if space.high["beta"] == 0:
            return Optimum(starts[0], -math.inf, False)
        tried = starts if len(self.line.events) < _FEW_CASES else starts[:1]
        optima = [by_gradient(self._with_gradient, space, params) for params in tried]
        return max(optima, key=lambda optimum: optimum.loglik)

    def _starts(self, space: ParameterSpace) -> list[Params]:
        """Slow to fast recovery, each with the beta that roughly explains the number of cases."""
        observation = self.observation
        cascades = observation.cascades
        gaps = gaps_before(cascades)
        size = {"N": space.clip("N", 1.1 * self._least_population)} if self.model.finite else {}
        ranks = self.line.infected[self.line.events] - observation.is_local
        susceptible = 1 - ranks / self.model.population(size)
        remaining = np.repeat(observation.ends, cascades.sizes) - cascades.times
        longest = (cascades.durations - observation.firsts).max()
        starts = []
        for guess in np.geomspace(1 / longest, 1 / gaps[gaps > 0].mean(), 3):
            gamma = space.clip(self.recovery_rate, float(guess))
            exposure = susceptible @ -np.expm1(-gamma * remaining) / gamma
            beta = space.clip("beta", float(self.line.is_scored.sum() / exposure))
            starts.append({"beta": beta, self.recovery_rate: gamma, **size})
        return starts

    @classmethod
    def spaces(cls, observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
        spaces = super().spaces(observation, groups, constraints)
        spans = observation.cascades.durations - observation.firsts
        longest = np.maximum.reduceat(spans, groups[:-1])
        (recovery_rate,) = observation.model.shape
        spaces.floors[recovery_rate] = -NEGLIGIBLE_COUNT / np.where(longest > 0, longest, 1.0)
        return spaces

    @classmethod
    def load(cls, observation: Observation) -> Floats:
        return np.square(observation.cascades.sizes / _MOST_CASES)

    @classmethod
    def limit(cls) -> str:
        return (
            f"it takes up to the work of one outbreak of {_MOST_CASES:,}, at quadratic cost. "
            'Set an earlier `until`, or use `method="filter"`'
        )
