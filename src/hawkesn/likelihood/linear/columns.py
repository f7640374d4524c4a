"""The excitation from each source: at chosen moments, and integrated over runs of spans.

A source is a parent's type, or for STEP a type and a bin of lags. A kernel's own scale may be
anything, so each column comes in a unit of its own.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.fast.events import RATE
from hawkesn.likelihood.fast.shapes import log_height, to_shapes
from hawkesn.likelihood.linear.excitation import ENDLESS, Excitation, Sums
from hawkesn.likelihood.linear.recursions import Path, exponential_columns, step_columns
from hawkesn.likelihood.timeline import Timeline
from hawkesn.numerics.arrays import Floats, Ints

# A column whose log is lower than this at every event is left in the kernel's own unit.
_LEAST_LOG = -175


class Filled(NamedTuple):
    """`heights` are divided by e to each row's `log_factors`, and each column's `log_units`."""

    heights: Floats
    log_factors: Floats
    areas: Floats  # a row for each run
    log_units: Floats


class Columns(ABC):
    """At a kappa or beta of 1. There is a row for each of `moments`, and room for `spare` columns.

    `runs` says to which run the span after each moment belongs, or is -1. Each filling overwrites
    the last.
    """

    def __init__(
        self, timeline: Timeline, moments: Ints, runs: Ints, spare: int, child: int
    ) -> None:
        self.timeline = timeline
        self.model = model = timeline.observation.model
        self.count = model.type_count * (len(model.edges) - 1 if model.edges else 1)
        self.heights = np.empty((len(moments), self.count + spare))
        self._moments = moments
        self._runs = runs
        self._areas = np.zeros((runs.max(initial=0) + 1, self.count))
        self._names = [
            [
                own
                for name, own in model.link_names(parent, child).items()
                if name in model.single.shape
            ]
            for parent in range(model.type_count if model.pairs else 1)
        ]
        self._last: tuple[object, Filled] | None = None
        self._weighed = math.nan, np.zeros(0)

    def key(self, params: Mapping[str, float]) -> tuple[float, ...]:
        """All that the columns depend on."""
        shapes = (params[name] for names in self._names for name in names)
        return self.model.mark_power(params), *shapes

    def filled(self, params: Mapping[str, float], factored: bool) -> Filled:
        """If `factored`, no row underflows. Otherwise all the factors are 1."""
        key = factored, self.key(params)
        if self._last is None or self._last[0] != key:
            self._areas[:] = 0.0
            log_factors, log_units = self._fill(params, factored)
            self._last = key, Filled(self.heights, log_factors, self._areas, log_units)
        return self._last[1]

    @abstractmethod
    def _fill(self, params: Mapping[str, float], factored: bool) -> tuple[Floats, Floats]: ...

    def _weights(self, params: Mapping[str, float]) -> Floats:
        """Of each moment."""
        if self._weighed[0] != (power := self.model.mark_power(params)):
            weights = np.zeros(len(self.timeline.times))
            log_marks = self.timeline.observation.log_marks
            weights[self.timeline.events] = np.exp(power * log_marks) if power else 1.0
            self._weighed = power, weights
        return self._weighed[1]


class _Compiled(Columns):
    """One pass gives the columns of all the sources."""

    def __init__(
        self, timeline: Timeline, moments: Ints, runs: Ints, spare: int, child: int
    ) -> None:
        super().__init__(timeline, moments, runs, spare, child)
        times = timeline.times.copy()
        endless = np.flatnonzero(np.isinf(times))
        # Nothing is left of a step function by then, and a longer span would only lose digits.
        beyond = 2 * self.model.edges[-1] if self.model.edges else ENDLESS
        times[endless] = times[endless - 1] + beyond
        types = np.zeros(len(times), np.int64)
        types[timeline.events] = timeline.observation.type_codes
        rows = np.full(len(times), -1)
        rows[moments] = np.arange(len(moments))
        self._path = Path(times, timeline.offsets, types, rows, runs)


class _Exponential(_Compiled):
    def _fill(self, params: Mapping[str, float], factored: bool) -> tuple[Floats, Floats]:
        model = self.model.single.constant.hawkes
        shape = to_shapes(model, {**self.model.unit_curve(params).values, model.scale: 1.0})
        log_factors = np.zeros(len(self.heights) if factored else 0)
        weights = self._weights(params)
        exponential_columns(
            self._path, weights, shape[RATE], self.heights, log_factors, self._areas
        )
        log_unit = 0.0 if self.model.sir else float(log_height(model, shape))
        return log_factors, np.full(self.count, log_unit)


class _Steps(_Compiled):
    def _fill(self, params: Mapping[str, float], factored: bool) -> tuple[Floats, Floats]:
        edges = np.array(self.model.edges, dtype=float)
        step_columns(self._path, self._weights(params), edges, self.heights, self._areas)
        np.maximum(self._areas, 0.0, out=self._areas)
        return np.zeros(0), np.tile(-np.log(np.diff(edges)), self.model.type_count)


class _BySource(Columns):
    """For any kernel, a pass for each parent's type. With `pairs`, few of them change at a time."""

    def __init__(
        self, timeline: Timeline, moments: Ints, runs: Ints, spare: int, child: int
    ) -> None:
        super().__init__(timeline, moments, runs, spare, child)
        self._excitation = Excitation(timeline)
        self._kept: dict[int, tuple[object, Sums]] = {}

    def _fill(self, params: Mapping[str, float], factored: bool) -> tuple[Floats, Floats]:
        heights = self.heights[:, : self.count]
        log_units = np.empty(self.count)
        for parent in range(self.count):
            heights[:, parent], self._areas[:, parent], log_units[parent] = self._of(parent, params)
        log_factors = np.zeros(0)
        if factored:
            log_factors = np.maximum(heights.max(axis=1), -ENDLESS)
            heights -= log_factors[:, None]
        np.exp(heights, out=heights)
        return log_factors, log_units

    def _of(self, parent: int, params: Mapping[str, float]) -> Sums:
        """One column, whose highest value is 1."""
        single = self.model.single
        values = [params[name] for name in self._names[parent % len(self._names)]]
        key = self.model.mark_power(params), *values
        if parent in self._kept and self._kept[parent][0] == key:
            return self._kept[parent][1]
        curve = single.unit_curve(dict(zip(single.shape, values, strict=True)))
        weights = self._weights(params)[self.timeline.events]
        weights *= self.timeline.observation.type_codes == parent
        log_heights, of_spans, log_unit = self._excitation.sums(curve, weights)
        log_heights = log_heights[self._moments]
        highest = float(log_heights.max(initial=-math.inf))
        highest = highest if _LEAST_LOG < highest < math.inf else 0.0
        areas = np.bincount(self._runs + 1, of_spans, len(self._areas) + 1)[1:] / math.exp(highest)
        log_unit += highest - (float(curve.log_phi(0.0)) if single.sir else 0.0)
        sums = Sums(log_heights - highest, areas, log_unit)
        if self.model.pairs:
            self._kept[parent] = key, sums
        return sums


def columns_of(
    timeline: Timeline, moments: Ints, runs: Ints, spare: int = 0, child: int = 0
) -> Columns:
    """`child` matters only where each link has its own shape."""
    model = timeline.observation.model
    kind: type[Columns] = _BySource
    if model.edges:
        kind = _Steps
    elif isinstance(model.kernel.form, Exponential) and not model.pairs:
        kind = _Exponential
    return kind(timeline, moments, runs, spare, child)
