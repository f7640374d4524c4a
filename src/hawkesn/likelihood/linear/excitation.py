"""The excitation of any kernel along a timeline: at each moment, and over the span after it.

A kernel with a form has a recursion. Any other takes the tree, where the moments that are no events
have no weight, and one that is too rough for that takes the plain sum.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.kernels import Curve
from hawkesn.likelihood.fast.shapes import family_of, log_height, to_shapes
from hawkesn.likelihood.linear.recursions import exponential_sums, power_law_sums
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.timeline import Timeline
from hawkesn.likelihood.tree.sums import WeightedTree
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.numerics.arrays import Floats

# Stands in for an infinite integral, so that a factor of zero can still cancel it.
ENDLESS = 1e200


class Sums(NamedTuple):
    """For each moment, in units of e to the power of `log_unit`."""

    log_heights: Floats
    areas: Floats
    log_unit: float


class Excitation:
    """Events with one time stamp do not excite each other, so tied moments make one step."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._observation = observation = timeline.observation
        self._model = observation.model.single.constant.hawkes
        times = timeline.times.copy()
        lasts = timeline.offsets[1:] - 1
        # An endless span is summed apart, from the moment before it.
        self._endless = lasts[np.isinf(times[lasts])] - 1
        times[self._endless + 1] = times[self._endless]
        gaps = np.diff(times, prepend=0.0)
        gaps[timeline.offsets[:-1]] = -1.0
        self._step = np.cumsum(gaps != 0) - 1
        self._gaps = gaps[gaps != 0]
        self._times = times[gaps != 0]
        self._offsets = np.append(self._step[timeline.offsets[:-1]], len(self._gaps))
        self._span = float((times[lasts] - times[timeline.offsets[:-1]]).max()) or 1.0
        self._event_steps = self._step[timeline.events]
        # The step that ends each observed span. The first step has no area, as any other must.
        is_finite = (timeline.spans > 0) & (timeline.spans < math.inf)
        self._closing = np.where(is_finite, self._step + 1, 0)

    def sums(self, curve: Curve, weights: Floats) -> Sums:
        """For a curve whose kappa is 1, and a weight for each event."""
        of_steps = np.bincount(self._event_steps, weights, len(self._gaps)).astype(float)
        found = self._by_recursion(curve, of_steps) or self._by_tree(curve, of_steps)
        log_heights, areas, log_unit = found
        areas = areas[self._closing]
        if len(self._endless):
            with np.errstate(all="ignore"):
                tails = np.exp(np.log(self._tails(curve, weights)) - log_unit)
            areas[self._endless] = np.minimum(tails, ENDLESS)
        return Sums(log_heights[self._step], areas, log_unit)

    def _by_recursion(self, curve: Curve, weights: Floats) -> Sums | None:
        model = self._model
        if model.kernel.form is None:
            return None
        shape = to_shapes(model, {**curve.values, model.scale: 1.0})
        exponent, rate, _ = shape.tolist()
        log_heights, areas = np.empty((2, len(weights)))
        if not family_of(model).power_law:
            exponential_sums(self._gaps, weights, rate, log_heights, areas)
        elif not power_law_sums(
            self._gaps, weights, exponent, rate, self._span, log_heights, areas
        ):
            return None
        return Sums(log_heights, areas, float(log_height(model, shape)))

    def _by_tree(self, curve: Curve, weights: Floats) -> Sums:
        with np.errstate(divide="ignore"):
            log_weights = np.log(weights)
        try:
            log_heights, so_far, log_unit = self._tree.sums(curve.values, log_weights)
        except TooRough:
            steps = Cascades(self._times, self._offsets, self._observation.cascades.names)
            pairs = Pairs.for_rough_kernel(
                Observation(self._model, steps, steps.durations, weights)
            )
            log_heights = pairs.log_excitation(curve, log_weights)
            so_far = pairs.area(curve, weights)
            log_unit = 0.0
        areas = np.where(self._gaps > 0, np.maximum(np.diff(so_far, prepend=0.0), 0.0), 0.0)
        return Sums(log_heights, areas, log_unit)

    @cached_property
    def _tree(self) -> WeightedTree:
        return WeightedTree(self._model.kernel, self._times, self._offsets)

    def _tails(self, curve: Curve, weights: Floats) -> Floats:
        """What is left of the events' kernels where each endless span begins."""
        cascades = self._observation.cascades
        is_endless = np.isinf(self._observation.ends)
        sizes = cascades.sizes[is_endless]
        own = np.repeat(is_endless, cascades.sizes)
        lags = np.repeat(self._timeline.times[self._endless], sizes) - cascades.times[own]
        left = np.clip(curve.total - curve.integral(lags), 0.0, ENDLESS)
        return np.add.reduceat(weights[own] * left, offsets_of(sizes)[:-1])
