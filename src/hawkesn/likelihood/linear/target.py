"""The problem of one type: the columns at its scored events, and their integrals.

Its weights are the links into it, by parent and then by basis function or bin, and then its own
background's. The solver has each in the unit of its column.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.likelihood.linear.columns import Columns, Filled, columns_of
from hawkesn.likelihood.linear.design import DENSE, Design
from hawkesn.likelihood.linear.excitation import ENDLESS
from hawkesn.likelihood.timeline import Timeline
from hawkesn.links import weight_blocks
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.variation.basis import Basis

# exp overflows a little past this.
_MOST_LOG = 700
# Beside so many sources, a background's few functions above zero are not worth finding.
_MANY_SOURCES = 4


class Terms(NamedTuple):
    design: Design
    # Each row of the design was divided by e to this power.
    log_factors: Floats
    # A row for each of the two parts of the exposure: see `Target.exposures`.
    areas: Floats
    # The parameter that a weight of 1 stands for.
    units: Floats


class Rate:
    """kappa or mu along a timeline. Over a run of spans, its cell and those left stay the same."""

    def __init__(self, basis: Basis | None, cells: Ints, timeline: Timeline) -> None:
        self.heights = np.ones((1, 1)) if basis is None else basis.heights
        self.cells = cells
        observed = timeline.spans > 0
        self.runs = np.where(observed, cells, -1)
        # A moment of each run, where a finite population makes each event begin one.
        self.moments: Ints | None = None
        if timeline.observation.model.finite:
            self.moments = np.flatnonzero(observed)
            self.runs[self.moments] = np.arange(len(self.moments))

    def at(self, moments: Ints) -> tuple[NDArray[np.int32], Floats]:
        """The few functions that are above zero at each of `moments`, and their heights."""
        cells = self.cells[moments]
        held = np.bincount(cells, minlength=len(self.heights)) > 0
        width = np.count_nonzero(self.heights[held], axis=1).max(initial=1)
        highest = np.argsort(-self.heights, axis=1, kind="stable")[:, :width]
        return highest.astype(np.int32)[cells], np.take_along_axis(self.heights, highest, 1)[cells]

    def areas(self, of_runs: Floats, left: Floats) -> Floats:
        """From a column for each source: both parts of the exposure, by source and function."""
        if self.moments is None:
            whole = (of_runs.T @ self.heights[: len(of_runs)]).ravel()
            return np.array([whole, np.zeros(len(whole))])
        of_runs = of_runs[: len(self.moments)]
        parts = np.array([np.ones(len(of_runs)), left[self.moments]])
        if len(self.heights) == 1:
            return parts @ of_runs
        cells = self.cells[self.moments]
        by_cell = [
            [np.bincount(cells, part * column, len(self.heights)) for column in of_runs.T]
            for part in parts
        ]
        return (np.array(by_cell) @ self.heights).reshape(2, -1)


class Target:
    """`moments` are its scored events, and `rows` are theirs in `columns`."""

    def __init__(
        self,
        child: int,
        places: Ints,
        columns: Columns,
        rows: slice,
        moments: Ints,
        rates: tuple[Rate, Rate],
    ) -> None:
        timeline = columns.timeline
        self.model = model = columns.model
        self.places = places
        self.names = [model.weight_names[place] for place in self.places.tolist()]
        self.scales = columns.count * rates[0].heights.shape[1]
        self.events = len(moments)
        self._population = model.population_names[child] if model.finite else None
        self._columns = columns
        self._rows = rows
        self._scale, background = rates
        self.size = 0
        self._left: Floats = np.zeros(0)
        self._used_up: Floats = np.zeros(0)
        if model.finite:
            infected = timeline.infected_of(child)
            self.size = int(infected.max())
            self._left = (self.size - infected).astype(float)
            self._used_up = (infected[moments] - 1).astype(float)
        self._background_areas = np.zeros((2, 0))
        if model.background:
            spans = np.bincount(background.runs + 1, np.minimum(timeline.spans, ENDLESS), 2)
            self._background_areas = background.areas(spans[1:, None].astype(float), self._left)
        self._lay_out(moments, background)
        self._last: tuple[Filled, Terms] | None = None

    def population(self, params: Mapping[str, float]) -> float:
        return math.inf if self._population is None else params[self._population]

    def key(self, params: Mapping[str, float]) -> tuple[float, ...]:
        """All that its problem depends on."""
        return self.population(params), *self._columns.key(params)

    def terms(self, params: Mapping[str, float], background: bool) -> Terms:
        """Without a `background`, the excitation factors out of each row, and cannot underflow."""
        filled = self._columns.filled(params, factored=not background)
        if self._last is None or self._last[0] is not filled:
            values = filled.heights[self._rows]
            sources = self._columns.count
            width = sources
            if self._basis_heights is not None:
                spread = values[:, :sources, None] * self._basis_heights[:, None, :]
                width *= self._basis_heights.shape[1]
                values = np.hstack((spread.reshape(len(values), width), values[:, sources:]))
            design = Design(self._positions, values, values.shape[1] if background else width)
            areas = np.hstack((self._scale.areas(filled.areas, self._left), self._background_areas))
            units = np.ones(len(self.names))
            log_units = np.clip(-filled.log_units, -_MOST_LOG, _MOST_LOG)
            units[: self.scales] = np.repeat(np.exp(log_units), self.scales // sources)
            self._last = filled, Terms(design, filled.log_factors[self._rows], areas, units)
        return self._last[1]

    def exposures(self, terms: Terms, params: Mapping[str, float]) -> Floats:
        """The columns' integrals. The second part counts those who are left if N is the least.

        Both are sums of positive terms, so nothing cancels as N nears that.
        """
        whole, spare = terms.areas
        population = self.population(params)
        return max(1 - self.size / population, 0.0) * whole + spare / population

    def log_factors(self, terms: Terms, params: Mapping[str, float]) -> Floats | float:
        """What the design leaves out of the log intensity at each event."""
        logs = terms.log_factors if len(terms.log_factors) else 0.0
        population = self.population(params)
        return logs + np.log1p(-self._used_up / population) if population < math.inf else logs

    def _lay_out(self, moments: Ints, background: Rate) -> None:
        """The background's columns go beside the sources', once and for all."""
        sources = self._columns.count
        spare = self._columns.heights[self._rows, sources:]
        self._positions = DENSE
        self._basis_heights: Floats | None = None
        if _is_dense(self.model):
            spare[:] = (
                background.heights[background.cells[moments]]
                if self.model.background_basis
                else 1.0
            )
            return
        functions, heights = self._scale.at(moments)
        first = np.arange(0, self.scales, self.scales // sources, dtype=np.int32)
        positions = [
            (first[:, None] + functions[:, None, :]).reshape(
                len(moments), sources * heights.shape[1]
            )
        ]
        self._basis_heights = heights if self.model.scale_basis else None
        if self.model.background:
            functions, heights = background.at(moments)
            missing = (0, 0), (0, spare.shape[1] - heights.shape[1])
            spare[:] = np.pad(heights, missing)
            positions.append(self.scales + np.pad(functions, missing))
        self._positions = np.hstack(positions)


def targets_of(timeline: Timeline) -> list[Target]:
    observation = timeline.observation
    model = observation.model
    rates = (
        Rate(model.scale_basis, timeline.scale_cells, timeline),
        Rate(model.background_basis, timeline.background_cells, timeline),
    )
    scored = observation.is_scored
    codes = observation.type_codes[scored].astype(np.int16)
    moments = timeline.events[scored][np.argsort(codes, kind="stable")]
    edges = np.append(0, np.bincount(codes, minlength=model.type_count).cumsum()).tolist()
    spare = 0
    if model.background:
        spare = (rates[1].heights if _is_dense(model) else rates[1].at(moments)[1]).shape[1]
    shared = None if model.pairs else columns_of(timeline, moments, rates[0].runs, spare)
    targets = []
    for child, places in enumerate(weight_blocks(model)):
        rows = slice(edges[child], edges[child + 1])
        columns = shared or columns_of(timeline, moments[rows], rates[0].runs, spare, child)
        own = rows if shared else slice(None)
        targets.append(Target(child, places, columns, own, moments[rows], rates))
    return targets


def _is_dense(model: Model) -> bool:
    many = len(model.scale_names) >= _MANY_SOURCES * model.type_count
    return model.scale_basis is None and (many or model.background_basis is None)
