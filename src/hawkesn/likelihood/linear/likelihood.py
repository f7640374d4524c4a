"""The likelihood of Hawkes and HawkesN on any observation, under their own names or under SIR's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.linear.columns import columns_of
from hawkesn.likelihood.linear.excitation import ENDLESS
from hawkesn.likelihood.linear.profile import Conditional, log_rates, possible
from hawkesn.likelihood.linear.search import search_shapes
from hawkesn.likelihood.linear.target import Target, Terms, targets_of
from hawkesn.likelihood.timeline import Timeline
from hawkesn.links import link_levels, populations
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optimum
from hawkesn.parameters.space import ParameterSpace


class LinearLikelihood(Likelihood):
    """With types, an event's residual is that of its own type, and the intensity is their sum."""

    def __call__(self, params: Params) -> float:
        total = 0.0
        for target in self._targets:
            if target.population(params) < target.size:
                return -math.inf
            terms, weights = _terms_and_weights(target, params)
            logs, expected = log_rates(target, terms, params, weights)
            total += possible(logs.sum() - expected)
        return total

    def weight_derivatives(
        self, params: Params, names: list[str], steps: Floats, second: bool = True
    ) -> tuple[Floats, Floats]:
        gradient = np.zeros(len(names))
        information = np.zeros((len(names), len(names)))
        children, places = np.array([self._homes[name] for name in names]).reshape(-1, 2).T
        for child in np.unique(children).tolist():
            target = self._targets[child]
            asked = np.flatnonzero(children == child)
            own = places[asked]
            terms, weights = _terms_and_weights(target, params, bool(own.max() >= target.scales))
            _, sums, products = terms.design.derivatives(weights / terms.units)
            per_step = steps[asked] / terms.units[own]
            gradient[asked] = (sums - target.exposures(terms, params))[own] * per_step
            products = products[np.ix_(own, own)]
            information[np.ix_(asked, asked)] = products * per_step * per_step[:, None]
        return gradient, information

    def exposures(self, params: Params) -> Floats:
        """For each weight, the events that are expected of it if it is 1."""
        exposures = np.empty(len(self.model.weight_names))
        for target in self._targets:
            terms, _ = _terms_and_weights(target, params)
            exposures[target.places] = target.exposures(terms, params) / terms.units
        return exposures

    def conditional(self, space: ParameterSpace) -> Conditional:
        return Conditional(self._targets, space)

    def residuals(self, params: Params) -> Floats:
        timeline = self._timeline
        spans = np.flatnonzero(timeline.spans > 0)
        codes = self.observation.type_codes[self.observation.is_scored]
        residuals = np.empty(len(codes))
        increments = np.zeros(len(timeline.times))
        for child, own in enumerate(_rates(timeline, params, spans, integrated=True)):
            increments[spans] = own
            residuals[codes == child] = timeline.between_scored(increments, child)
        return residuals

    def pooled_residuals(self, params: Params) -> Floats:
        timeline = self._timeline
        spans = np.flatnonzero(timeline.spans > 0)
        increments = np.zeros(len(timeline.times))
        increments[spans] = sum(_rates(timeline, params, spans, integrated=True, pooled=True))
        return timeline.between_scored(increments)

    def intensity(self, params: Params, times: Floats) -> Floats:
        first = self.observation.take([0])
        last = first.cascades.durations[0]
        finite = np.where(times < math.inf, times, last)
        end = np.nextafter(finite.max(initial=max(last, 0.0)), math.inf)
        timeline = Timeline.of(replace(first, ends=np.array([end])), finite)
        rates = sum(_rates(timeline, params, timeline.extras, integrated=False, pooled=True))
        # Nothing is left of the kernel at an infinite time.
        backgrounds = link_levels(self.model, params)[1][timeline.background_cells[-1]]
        left = np.maximum(1 - first.type_sizes[0] / populations(self.model, params), 0.0)
        return np.where(times < math.inf, rates, left @ backgrounds)

    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        return search_shapes(self.observation, self.conditional(space), start)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline.of(self.observation)

    @cached_property
    def _targets(self) -> list[Target]:
        return targets_of(self._timeline)

    @cached_property
    def _homes(self) -> dict[str, tuple[int, int]]:
        """Each weight's target, and its place there."""
        return {
            name: (child, place)
            for child, target in enumerate(self._targets)
            for place, name in enumerate(target.names)
        }


def _terms_and_weights(
    target: Target, params: Params, background: bool = False
) -> tuple[Terms, Floats]:
    weights = np.array([params[name] for name in target.names], dtype=float)
    return target.terms(params, background or bool(weights[target.scales :].any())), weights


def _rates(
    timeline: Timeline, params: Params, moments: Ints, integrated: bool, pooled: bool = False
) -> Iterator[Floats]:
    """For each type: its intensity at `moments`, or if `integrated` over the spans after them.

    If they are to be `pooled`, types may come added up.
    """
    model = timeline.observation.model
    runs = np.full(len(timeline.times), -1)
    if integrated:
        runs[moments] = np.arange(len(moments))
    # A time comes before the edges and the events that tie with it, and only the edges count.
    cells = (
        moments
        if integrated
        else np.searchsorted(timeline.times, timeline.times[moments], "right") - 1
    )
    lengths = np.minimum(timeline.spans[moments], ENDLESS) if integrated else 1.0
    scales, backgrounds = link_levels(model, params)
    if model.edges:
        scales = np.moveaxis(model.scale_array(params), 2, 1).reshape(1, -1, model.type_count)
    if pooled and not (model.finite or model.pairs):
        scales = scales.sum(axis=2, keepdims=True)
        backgrounds = backgrounds.sum(axis=1, keepdims=True)
    for child, population in enumerate(populations(model, params)[: scales.shape[2]]):
        if model.pairs or not child:
            columns = columns_of(timeline, moments[:0] if integrated else moments, runs, 0, child)
            heights, _, areas, log_units = columns.filled(params, factored=False)
            sources = areas[: len(moments)] if integrated else heights
        with np.errstate(divide="ignore"):
            levels = np.exp(np.log(scales[:, :, child]) + log_units)
        if len(levels) == 1:
            rates = sources @ levels[0]
        else:
            rates = np.einsum("ij,ij->i", sources, levels[timeline.scale_cells[cells]])
        rates += backgrounds[timeline.background_cells[cells], child] * lengths
        if population < math.inf:
            rates *= np.maximum(1 - timeline.infected_of(child)[moments] / population, 0.0)
        yield rates * timeline.is_observed[cells]
