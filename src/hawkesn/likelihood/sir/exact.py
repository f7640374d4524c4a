"""SIR from infection times alone, exactly, where recovery is exponential."""

import math

import numpy as np
from numpy.typing import NDArray

from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.sir.forward import latent_loglik
from hawkesn.likelihood.sir.outbreak import NEGLIGIBLE_COUNT, OutbreakLikelihood, Trace
from hawkesn.likelihood.sir.prevalence import trace_prevalence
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
        self.times, _, self.offsets, self.ends = self.outbreaks.arrays

    def _given_first_cases(self, params: Params) -> float:
        rates = self._rates(params)
        return float(latent_loglik(self.times, self.offsets, self.ends, *rates, False)[0])

    def _with_gradient(self, params: Params) -> tuple[float, Params]:
        beta, gamma, inverse_size = self._rates(params)
        value, by_log_beta, by_log_gamma, by_inverse_size = latent_loglik(
            self.times, self.offsets, self.ends, beta, gamma, inverse_size, True
        )
        return value, {
            "beta": by_log_beta / beta if beta else math.inf,
            self.recovery_rate: by_log_gamma / gamma,
            "N": -by_inverse_size * inverse_size**2,
        }

    def _rates(self, params: Params) -> tuple[float, float, float]:
        gamma = float(params[self.recovery_rate])
        return float(params["beta"]), gamma, 1 / self.model.population(params)

    def _trace(
        self, params: Params, outbreak: int, moments: Floats, is_case: NDArray[np.bool_]
    ) -> Trace:
        return Trace(*trace_prevalence(moments, is_case, *self._rates(params)))

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        starts = [start] if start else sorted(self._starts(space), key=self, reverse=True)
        if space.high["beta"] == 0:
            return Optimum(starts[0], -math.inf, False)
        tried = starts if len(self.times) < _FEW_CASES else starts[:1]
        optima = [by_gradient(self._with_gradient, space, params) for params in tried]
        return max(optima, key=lambda optimum: optimum.loglik)

    def _starts(self, space: ParameterSpace) -> list[Params]:
        """Slow to fast recovery, each with the beta that roughly explains the number of cases."""
        cascades = self.outbreaks.cascades
        sizes = cascades.sizes
        gaps = np.diff(self.times)
        size = {"N": space.clip("N", 1.1 * sizes.max())} if self.model.finite else {}
        ranks = np.arange(len(self.times)) - np.repeat(self.offsets[:-1], sizes)
        susceptible = 1 - ranks / self.model.population(size)
        remaining = np.repeat(self.ends, sizes) - self.times
        starts = []
        for guess in np.geomspace(1 / cascades.durations.max(), 1 / gaps[gaps > 0].mean(), 3):
            gamma = space.clip(self.recovery_rate, float(guess))
            exposure = susceptible @ -np.expm1(-gamma * remaining) / gamma
            beta = space.clip("beta", float(np.count_nonzero(self.times) / exposure))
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
