"""What SIR's likelihoods share: each follows the outbreaks along their timeline."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.hawkes.likelihood import HawkesAsSIR
from hawkesn.likelihood.linear.likelihood import LinearLikelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.likelihood.sir.weights import WeightSearch, by_weight
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Params, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optimum
from hawkesn.parameters.space import ParameterSpace, Spaces

# A rate that gives this many events in the whole window cannot be told from zero. Its scale is
# linear below that, so that a search can end on zero.
NEGLIGIBLE_COUNT = 0.1
# An endless window stops after this many spans of the data, when even a power law has died away.
ENDLESS_SPANS = 1e7
# Differences of an exact gradient can take this share of the step that those of values need.
_SHORT_STEP = 1e-3


class Trace(NamedTuple):
    """For each moment of a timeline, given all that was observed before it."""

    increments: Floats  # the integral of the intensity until the next moment
    pressures: Floats  # the expected weight of those infectious


class OutbreakLikelihood(Likelihood):
    def __init__(self, observation: Observation) -> None:
        super().__init__(observation)
        self._least_population = int(observation.local_sizes.max())

    @abstractmethod
    def _loglik(self, params: Params) -> float:
        """For a population that can hold the cases."""

    @abstractmethod
    def _trace(self, params: Params, line: Timeline) -> Trace:
        """Along `self.line`, or along that of the first outbreak with further moments."""

    @abstractmethod
    def _search_constant(self, space: ParameterSpace, start: Params | None) -> Optimum:
        """`_search`, where no rate varies."""

    @cached_property
    def line(self) -> Timeline:
        return Timeline.of(self.observation)

    def __call__(self, params: Params) -> float:
        if self.model.population(params) < self._least_population:
            return -math.inf
        return self._loglik(params)

    def residuals(self, params: Params) -> Floats:
        return self.line.between_scored(self._trace(params, self.line).increments)

    def intensity(self, params: Params, times: Floats) -> Floats:
        finite = np.isfinite(times)
        first = self.observation.take([0])
        end = times.max(where=finite, initial=max(first.cascades.durations[0], first.opens[0]))
        line = self._line_with(replace(first, ends=np.array([end])), times[finite])
        scale, background = line.levels(params)
        susceptible = line.susceptible(self.model.population(params))
        rates = susceptible * (background + scale * self._trace(params, line).pressures)
        # In the end nobody is infectious.
        found = np.full(len(times), susceptible[-1] * background[-1])
        found[finite] = rates[line.extras[len(line.extras) - finite.sum() :]]
        return found

    def weight_derivatives(
        self, params: Params, names: list[str], steps: Floats, second: bool = True
    ) -> tuple[Floats, Floats]:
        known = self._with_gradient(params)[1]
        if not known:
            return super().weight_derivatives(params, names, steps, second)
        gradient = steps * [known[name] for name in names]
        falls = np.zeros((len(names), len(names)))
        for row, name in enumerate(names if second else []):
            moved = self._with_gradient(params | {name: params[name] + _SHORT_STEP * steps[row]})[1]
            falls[row] = (gradient - steps * [moved[own] for own in names]) / _SHORT_STEP
        return gradient, (falls + falls.T) / 2

    def _line_with(self, outbreak: Observation, times: Floats) -> Timeline:
        """The timeline of one outbreak, whose last further moments are `times`."""
        return Timeline.of(outbreak, times)

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        if not self.model.varies:
            return self._search_constant(space, start)
        starts = [start] if start else self._weight_starts(space)
        optima = [self._search_weights(space, params) for params in starts]
        return max(optima, key=lambda optimum: optimum.loglik)

    def _weight_starts(self, space: ParameterSpace) -> list[Params]:
        """From the constant fit, a search cannot end below it. The stand-in is usually nearer."""
        return [self._constant_fit(space), self._stand_in(space).params]

    def _search_weights(self, space: ParameterSpace, start: Params) -> Optimum:
        return WeightSearch(self.line, self._with_gradient, self._exposures, space).run(start)

    def _with_gradient(self, params: Params) -> tuple[float, Params]:
        """The log-likelihood, and those of its derivatives that need no finite differences."""
        return self(params), {}

    def _exposures(self, params: Params) -> Floats:
        """Roughly the number of cases that one unit of each weight would bring."""
        model = self.model
        line = self.line
        # A level of zero would hide its exposure, so all take the mean.
        level = float(np.mean([params[name] for name in model.scale_names])) or 1e-9
        even = dict.fromkeys(model.weight_names, 0.0) | dict.fromkeys(model.scale_names, level)
        increments = self._trace(params | even, line).increments
        susceptible = line.susceptible(model.population(params))
        return by_weight(line, increments / level, line.spans * susceptible)

    def _constant_fit(self, space: ParameterSpace) -> Params:
        """The fit with constant rates, as equal weights."""
        low: Params = {}
        high: Params = {}
        for name in space.low:
            rate = rate_of(name)
            low[rate] = min(space.low[name], low.get(rate, math.inf))
            high[rate] = max(space.high[name], high.get(rate, -math.inf))
        scales = {rate_of(name): scale for name, scale in space.scales.items()}
        scales[self.model.scale] = replace(scales[self.model.scale], floor=0.0)
        constant = type(self)(self.observation.under(self.model.constant))
        params = constant._search(ParameterSpace(low, high, scales), None).params
        return {name: params[rate_of(name)] for name in space.low}

    def _stand_in(self, space: ParameterSpace) -> Optimum:
        """HawkesN's optimum is biased, but it is near, and cheap to search for widely."""
        observation = self.observation.under(replace(self.model, method="hawkesn"))
        stand_in = (HawkesAsSIR if observation.is_plain else LinearLikelihood)(observation)
        return stand_in._search(replace(space, subcritical=False), None)

    @classmethod
    def spaces(cls, observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
        spaces = default_spaces(observation, groups, constraints)
        for name in observation.model.background_names:
            windows = np.add.reduceat(observation.ends, groups[:-1])
            spaces.floors[name] = -NEGLIGIBLE_COUNT / np.where(windows > 0, windows, 1.0)
        return spaces
