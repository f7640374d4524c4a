"""The exact times that rounding hid, as seeded draws that a likelihood can score.

The first draw is uniform within the bins. Each later one is a sweep of the sampler in `gibbs.py`.
"""

import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade.one import FLAGS
from hawkesn.fitting.rounding.bins import leads_of
from hawkesn.fitting.rounding.chain import Chain, Draws, spread, start_chain
from hawkesn.fitting.rounding.gibbs import redraw
from hawkesn.fitting.rounding.kernel_table import table_lags
from hawkesn.fitting.rounding.seeds import chances_of_first
from hawkesn.fitting.rounding.state import Course, Models, blank_work
from hawkesn.likelihood.observation import Observation, pinned_times
from hawkesn.links import link_levels, populations, shapes_of
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.variation.basis import sort_keys

# A kernel may be zero or infinite at lag 0, so its table starts this many bins later.
_FIRST_LAG = 1e-3


class HiddenTimes:
    """Draws of the exact times behind `observation`, which comes from `observe_rounded`.

    `groups` cuts the cascades into those that share parameters; by default they all do. A group's
    draws follow from the seed and its own events, whatever its name and the other groups.

    The first event also lies somewhere in its bin. Unless the cascades have a `start`, each
    draw counts from it, and the end of the window moves to match.
    """

    # The rounds of one draw that remove the bias of a fit to uniformly drawn times. Tuned.
    settling_rounds = 4

    def __init__(
        self, observation: Observation, resolution: float, seed: int, groups: Ints | None = None
    ) -> None:
        self.observation = observation
        self.resolution = resolution
        stamps, _, offsets, ends = observation.arrays
        self.groups = np.array([0, len(ends)]) if groups is None else groups
        self._chain = Chain(
            stamps=stamps.copy(),
            widths=np.empty(len(stamps)),
            times=stamps.copy(),
            source=np.arange(len(stamps)),
            offsets=offsets,
            ends=np.array(ends, dtype=float),
            states=np.empty(len(ends), np.uint64),
            resolution=float(resolution),
            started=bool(observation.cascades.started),
            chances=chances_of_first(observation, self.groups),
        )
        key = stream(seed, "rounding").integers(2**64, dtype=np.uint64)
        start_chain(self._chain, self.groups, key)
        leads = leads_of(observation.cascades)
        self._chain.stamps[:] -= leads
        self._chain.widths[:] += leads
        if observation.cascades.initial is not None:
            initial = observation.cascades.initial
            self._chain.stamps[initial] = pinned_times(observation, resolution)[initial]
            self._chain.widths[initial] = 0.0
        # The last bin adds to the longest lag, and may be longer than the resolution.
        spans = observation.cascades.durations - np.minimum(observation.firsts, 0.0)
        bins = float(spans.max()) / resolution + 2
        self._lags = resolution * table_lags(bins)
        self._begun = False

    def spread(self, count: int = 1) -> Observation:
        """Each time anywhere in its bin with equal chances.

        With a `count`, each group is there that many times in a row, with other times in each.
        """
        self._begun = True
        draws = self._blank(count)
        spread(self._chain, self.groups, count, draws)
        return self._as_observation(draws)

    def redraw(self, params: Mapping[str, ArrayLike], count: int = 1) -> Observation:
        """The next draws under the model at `params`: numbers, or arrays with one for each group.

        They are steps of a Markov chain, so the first two or three still recall the last `spread`.
        """
        if not self._begun:
            self.spread()
        size = len(self.groups) - 1
        values = {name: np.full(size, value, dtype=float) for name, value in params.items()}
        model = self.observation.model
        lags, tables = self._tables(values)
        events = np.diff(self._chain.offsets[self.groups])
        rho = np.repeat(np.full(size, model.mark_power(values)), events)
        declared = self.observation.is_declared
        sizes = populations(model, values).reshape(model.type_count, -1)
        models = Models(
            tables=np.ascontiguousarray(tables),
            lags=lags,
            is_step=model.edges is not None,
            per_member=np.ones((size, 1)) / np.ascontiguousarray(sizes.T),
            course=self._course(values),
            scores_first=bool(model.background and self._chain.started),
            weights=np.exp(rho * self.observation.log_marks),
            types=self.observation.type_codes,
            is_given=np.zeros(len(rho), dtype=bool) if declared is None else declared,
            is_local=self.observation.is_local,
        )
        work = blank_work(int(self.observation.cascades.sizes.max()), models)
        draws = self._blank(count)
        redraw(self._chain, self.groups, models, count, work, draws)
        return self._as_observation(draws)

    @property
    def source(self) -> Ints:
        """The recorded event at each place of the last draw."""
        return self._chain.source.copy()

    def copy(self) -> "HiddenTimes":
        """A chain that goes on from here, and leaves this one as it is."""
        twin = copy.copy(self)
        chain = self._chain
        twin._chain = chain._replace(
            times=chain.times.copy(), source=chain.source.copy(), states=chain.states.copy()
        )
        return twin

    def _tables(self, values: Columns) -> tuple[Floats, Floats]:
        """Lags, and the log kernels there by group and link. Links of one shape share a row."""
        model = self.observation.model
        if model.edges is not None:
            areas = model.scale_array(values).reshape(model.type_count**2, len(model.edges) - 1, -1)
            heights = np.moveaxis(areas, -1, 0) / np.diff(model.edges)
            before = int(model.edges[0] > 0)
            with np.errstate(divide="ignore"):
                logs = np.log(np.pad(heights, ((0, 0), (0, 0), (before, 1))))
            return np.pad(np.array(model.edges, dtype=float), (before, 0)), logs
        lags = np.maximum(self._lags, _FIRST_LAG * self.resolution)
        rows = [
            link.log_kappas(own)[:, None] + link.tabulate("log_shape", lags, own)
            for link, own in shapes_of(model, values)
        ]
        return self._lags, np.stack(rows, axis=1) if model.pairs else rows[0][:, None]

    def _course(self, values: Columns) -> Course:
        observation = self.observation
        model = observation.model
        owners = everyone = np.arange(len(observation.ends))
        edges = np.full(len(everyone), -np.inf)
        is_open = np.ones(len(everyone), dtype=bool)
        cells = [np.zeros(len(everyone), np.int64)] * 2
        if not observation.is_plain:
            grids = observation.grids()
            keys = [sort_keys(everyone, edges), sort_keys(everyone, observation.opens)]
            keys += [sort_keys(grid.owners, grid.edges) for grid in grids if grid]
            merged = np.unique(np.concatenate(keys))
            owners = merged.real.astype(np.int64)
            edges = merged.imag.copy()
            is_open = edges > -np.inf
            cells = [grid.cells_at(owners, edges) if grid else 0 * owners for grid in grids]
        group = np.repeat(np.arange(len(self.groups) - 1), np.diff(self.groups))[owners]
        scales, backgrounds = link_levels(model, values)
        has_own_rows = model.pairs or model.edges is not None
        tabulated = model.link_scales(values) if has_own_rows else model.mean_scale(values)
        relative = np.divide(scales, tabulated, out=np.zeros_like(scales), where=scales > 0)
        rows = [(1 + own * (len(self.groups) - 1) + group) * is_open for own in cells]
        return Course(
            edges=edges,
            offsets=np.searchsorted(owners, np.arange(len(everyone) + 1)),
            scale_rows=rows[0].astype(np.uint64),
            background_rows=rows[1].astype(np.uint64),
            scales=_as_rows(relative),
            backgrounds=_as_rows(backgrounds),
        )

    def _blank(self, count: int) -> Draws:
        events = count * len(self._chain.times)
        copies = count * len(self._chain.ends)
        return Draws(
            times=np.empty(events),
            source=np.empty(events, np.int64),
            offsets=np.zeros(copies + 1, np.int64),
            shifts=np.empty(copies),
            copied=np.empty(copies, np.int64),
        )

    def _as_observation(self, draws: Draws) -> Observation:
        observation = self.observation
        recorded = self.observation.cascades
        flags = {
            name: own[draws.source]
            for name in FLAGS
            if (own := getattr(recorded, name)) is not None
        }
        cascades = replace(
            recorded,
            **flags,
            times=draws.times,
            offsets=draws.offsets,
            names=recorded.names[draws.copied],
            marks=None if recorded.marks is None else recorded.marks[draws.source],
            recoveries=None,
            users=None,
            types=None if recorded.types is None else recorded.types[draws.source],
            origins=None if recorded.origins is None else recorded.origins[draws.copied],
            capped=None,
            resolution=None,
            leads=None,
            recovery_leads=None,
        )
        # Floating point must not leave the last event past the end.
        ends = np.maximum(observation.ends[draws.copied] - draws.shifts, cascades.durations)
        log_marks = observation.log_marks[draws.source]
        return Observation(observation.model, cascades, ends, log_marks, draws.shifts)


def _as_rows(levels: Floats) -> Floats:
    """A row of zeros for before the window opens, and then one for each cell and group."""
    rows = np.moveaxis(levels, -1, 1).reshape(-1, *levels.shape[1:-1])
    return np.ascontiguousarray(np.concatenate((np.zeros_like(rows[:1]), rows)))
