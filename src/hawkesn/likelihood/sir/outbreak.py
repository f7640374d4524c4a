"""What SIR's likelihoods share: each follows an outbreak from its first case on."""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.space import Spaces

# A rate that gives this many events in the whole window cannot be told from zero. Its scale is
# linear below that, so that a search can end on zero.
NEGLIGIBLE_COUNT = 0.1
# An endless window stops after this many spans of the data, when even a power law has died away.
ENDLESS_SPANS = 1e7


class Trace(NamedTuple):
    """For each of some rising moments, given all that was observed before it."""

    increments: Floats  # the integral of the intensity since the moment before
    intensities: Floats


class OutbreakLikelihood(Likelihood):
    """`outbreaks` is the observation with each clock starting at the first case."""

    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        self.outbreaks = observation.from_first_events()

    @abstractmethod
    def _given_first_cases(self, params: Params) -> float:
        """The log-likelihood of `outbreaks`."""

    @abstractmethod
    def _trace(
        self, params: Params, outbreak: int, moments: Floats, is_case: NDArray[np.bool_]
    ) -> Trace:
        """`moments` hold all the outbreak's cases, and any other times after its first."""

    def __call__(self, params: Params) -> float:
        if self.model.population(params) < self.outbreaks.cascades.sizes.max():
            return -math.inf
        return self._given_first_cases(params) + self._first_cases(params)

    def residuals(self, params: Params) -> Floats:
        parts = []
        for outbreak, cascade in enumerate(self.outbreaks.cascades):
            is_case = np.ones(len(cascade), dtype=bool)
            increments = self._trace(params, outbreak, cascade.times, is_case).increments
            increments[0] = self.model.background_rate(params) * self.observation.firsts[outbreak]
            parts.append(increments)
        return np.concatenate(parts)[self.observation.is_scored]

    def intensity(self, params: Params, times: Floats) -> Floats:
        cases = self.outbreaks.cascades[0].times
        lags = times - self.observation.firsts[0]
        later = (lags > 0) & np.isfinite(lags)
        # The sort is stable, so a time comes before the cases that it ties with.
        merged = np.concatenate((lags[later], cases))
        order = np.argsort(merged, kind="stable")
        is_case = order >= later.sum()
        found = np.empty(len(merged))
        found[order] = self._trace(params, 0, merged[order], is_case).intensities
        left = np.where(lags > 0, max(1 - len(cases) / self.model.population(params), 0), 1.0)
        rates = self.model.background_rate(params) * left
        rates[later] = found[: later.sum()]
        return rates

    def _first_cases(self, params: Params) -> float:
        """Only a background rate explains these, and only if the window opens before them."""
        observation = self.observation
        if not (self.model.background and observation.cascades.started):
            return 0.0
        mu = params["mu"]
        cascades = observation.cascades
        if mu == 0:
            return -math.inf
        ranks = np.arange(len(cascades.times)) - np.repeat(cascades.offsets[:-1], cascades.sizes)
        susceptible = 1 - ranks[~observation.is_excited] / self.model.population(params)
        return float(np.log(mu * susceptible).sum() - mu * observation.firsts.sum())

    @classmethod
    def spaces(cls, observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
        spaces = default_spaces(observation, groups, constraints)
        if observation.model.background:
            windows = np.add.reduceat(observation.ends, groups[:-1])
            spaces.floors["mu"] = -NEGLIGIBLE_COUNT / np.where(windows > 0, windows, 1.0)
        return spaces
