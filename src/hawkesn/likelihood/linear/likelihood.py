"""The likelihood of Hawkes and HawkesN on any observation, under their own names or under SIR's."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.linear.excitation import ENDLESS, Excitation
from hawkesn.likelihood.linear.profile import Conditional, Profile
from hawkesn.likelihood.linear.search import search_shapes
from hawkesn.likelihood.linear.terms import Layout
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.optimiser import Optimum
from hawkesn.parameters.space import ParameterSpace


class LinearLikelihood(Likelihood):
    def __call__(self, params: Params) -> float:
        if self.model.population(params) < self.observation.local_sizes.max():
            return -math.inf
        return self._profile.log_rates(params).loglik

    def weight_derivatives(
        self, params: Params, names: list[str], steps: Floats, second: bool = True
    ) -> tuple[Floats, Floats]:
        own = [self.model.weight_names.index(name) for name in names]
        gradient, information = self._profile.derivatives(params)
        return gradient[own] * steps, information[np.ix_(own, own)] * steps * steps[:, None]

    def exposures(self, params: Params) -> Floats:
        """For each weight, the events that are expected of it if it is 1."""
        return self._profile.exposures(params)

    def conditional(self, space: ParameterSpace) -> Conditional:
        return self._profile.within(space)

    def residuals(self, params: Params) -> Floats:
        timeline = self._timeline
        _, areas, log_unit = self._layout.excitation.sums(params)
        scale, background = timeline.levels(params)
        spans = np.minimum(timeline.spans, ENDLESS)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            increments = np.exp(np.log(scale) + log_unit) * areas + background * spans
            increments *= timeline.susceptible(self.model.population(params))
        return timeline.between_scored(increments)

    def intensity(self, params: Params, times: Floats) -> Floats:
        first = self.observation.take([0])
        last = first.cascades.durations[0]
        # Nothing is left of the kernel at an infinite time, and so nothing at a very late one.
        finite = np.where(times < math.inf, times, last)
        end = np.nextafter(finite.max(initial=max(last, 0.0)), math.inf)
        timeline = Timeline.of(replace(first, ends=np.array([end])), finite)
        log_heights, _, log_unit = Excitation(timeline).sums(params)
        # A time comes before the edges and the events that tie with it, and only the edges count.
        after = np.searchsorted(timeline.times, finite, "right") - 1
        scale, background = (levels[after] for levels in timeline.levels(params))
        with np.errstate(divide="ignore"):
            excited = np.exp(np.log(scale) + log_heights[timeline.extras] + log_unit)
        left = timeline.susceptible(self.model.population(params))
        return np.where(
            times < math.inf, left[timeline.extras] * (background + excited), left[-1] * background
        )

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        return search_shapes(self.observation, self.conditional(space), start)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline.of(self.observation)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._timeline)

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self.model, self._layout)
