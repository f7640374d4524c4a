"""The columns of the intensity at the scored events, and their integrals, for one shape.

There is a column for each of the model's `weight_names`. A kernel's own scale may be anything, so
its columns are divided by their largest value, and a weight in those units is a `Terms` weight.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.linear.excitation import ENDLESS, Excitation
from hawkesn.likelihood.linear.solver import Design
from hawkesn.likelihood.timeline import Timeline
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.variation.basis import Basis

# exp overflows a little past this.
_MOST_LOG = 700


class Terms(NamedTuple):
    design: Design
    # Each row of the design was divided by e to this power.
    log_factors: Floats
    # A row for each of the two parts of the exposure: see `exposures`.
    areas: Floats
    # The parameter that a weight of 1 stands for.
    units: Floats


class _Rate:
    """The columns of one rate: each cell's heights, and where the timeline is in which cell."""

    def __init__(self, basis: Basis | None, cells: Ints, timeline: Timeline, size: int) -> None:
        self._heights = np.ones((1, 1)) if basis is None else basis.heights
        self._cells = cells
        self._spare = (size - timeline.infected).astype(float)
        self.count = self._heights.shape[1]
        # Few functions are above zero in a cell that holds an event.
        at_events = cells[timeline.is_scored]
        held = np.bincount(at_events, minlength=len(self._heights)) > 0
        width = np.count_nonzero(self._heights[held], axis=1).max(initial=1)
        highest = np.argsort(-self._heights, axis=1, kind="stable")[:, :width]
        self.columns = highest.astype(np.int32)[at_events]
        self.values = np.take_along_axis(self._heights, highest, axis=1)[at_events]

    def areas(self, of_spans: Floats) -> Floats:
        parts = (of_spans, of_spans * self._spare)
        if len(self._heights) == 1:
            return np.array([[part.sum()] for part in parts])
        by_cell = [np.bincount(self._cells, part, len(self._heights)) for part in parts]
        return np.array(by_cell) @ self._heights


class Layout:
    """All that does not depend on the shape."""

    def __init__(self, timeline: Timeline) -> None:
        model = timeline.observation.model
        self.excitation = Excitation(timeline)
        self._size = size = int(timeline.observation.local_sizes.max())
        self._scored = np.flatnonzero(timeline.is_scored)
        self._used_up = timeline.infected[self._scored] - 1
        scale = _Rate(model.scale_basis, timeline.scale_cells, timeline, size)
        self._scale = scale
        self._columns = scale.columns
        self._values = scale.values
        self._background_areas = np.zeros((2, 0))
        if model.background:
            background = _Rate(model.background_basis, timeline.background_cells, timeline, size)
            self._columns = np.hstack((scale.columns, scale.count + background.columns))
            self._values = np.hstack((scale.values, background.values))
            self._background_areas = background.areas(np.minimum(timeline.spans, ENDLESS))

    def terms(self, params: Mapping[str, float], background: bool) -> Terms:
        """Without a `background`, the excitation factors out of each row, and cannot underflow."""
        log_heights, of_spans, log_unit = self.excitation.sums(params)
        log_heights = log_heights[self._scored]
        highest = float(log_heights.max(initial=-math.inf))
        highest = highest if -_MOST_LOG / 4 < highest < math.inf else 0.0
        log_heights -= highest
        width = self._scale.values.shape[1]
        if background:
            values = self._values.copy()
            values[:, :width] *= np.exp(log_heights)[:, None]
            design = Design(self._columns, values)
            log_heights = np.zeros(1)
        else:
            design = Design(self._scale.columns, self._scale.values)
        areas = np.hstack((self._scale.areas(of_spans) / math.exp(highest), self._background_areas))
        units = np.ones(areas.shape[1])
        units[: self._scale.count] = np.exp(np.clip(-log_unit - highest, -_MOST_LOG, _MOST_LOG))
        return Terms(design, log_heights, areas, units)

    def exposures(self, terms: Terms, population: float) -> Floats:
        """The columns' integrals. The second part counts those who are left if N is the least.

        Both are sums of positive terms, so nothing cancels as N nears that.
        """
        whole, spare = terms.areas
        return max(1 - self._size / population, 0.0) * whole + spare / population

    def log_susceptible(self, population: float) -> Floats:
        """At each scored event."""
        return np.log1p(-self._used_up / population) if population < math.inf else np.zeros(1)
