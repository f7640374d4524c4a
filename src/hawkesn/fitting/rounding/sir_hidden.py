"""The exact times that rounding hid, as seeded draws under SIR.

The first draw is uniform within the bins. Each later one follows a few sweeps of the sampler in
`sir_gibbs.py`, which carries a recovery for every case, observed or not.
"""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import offsets_of
from hawkesn.cascade.many import has_counted_recoveries
from hawkesn.cascade.one import FLAGS
from hawkesn.fitting.rounding import sir_gibbs as gibbs
from hawkesn.fitting.rounding.bins import LONGEST_BIN, SLACK, leads_of
from hawkesn.fitting.rounding.sir_gibbs import (
    IS_GIVEN,
    IS_LOCAL,
    RECOVERY,
    RECOVERY_HIGH,
    RECOVERY_LOW,
    TIME,
    TIME_HIGH,
    TIME_LOW,
    WEIGHT,
)
from hawkesn.likelihood.observation import Observation, gaps_before, pinned_times
from hawkesn.likelihood.sir.outbreak import ENDLESS_SPANS
from hawkesn.likelihood.sir.recovery_table import recovery_table
from hawkesn.likelihood.timeline import Timeline
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

# Sweeps between two draws. A latent recovery and its case's last child constrain each other, which
# slows the mixing. These are tuned.
_SWEEPS_OBSERVED = 2
_SWEEPS_LATENT = 5
# So many times as many follow a uniform draw, as a burn-in.
_BURN_IN = 3
# The recovery table's finest age, in bins.
_FINEST_AGE = 1e-4


class _Draw(NamedTuple):
    times: Floats
    recoveries: Floats
    source: Ints  # the recorded case at each place


class HiddenOutbreaks:
    """`HiddenTimes` for SIR. Recoveries are drawn too: within their bins if `observed`."""

    # Fewer than for Hawkes, since each draw here takes several sweeps.
    settling_rounds = 3

    def __init__(self, observation: Observation, resolution: float, seed: int) -> None:
        self.resolution = resolution
        self.observed = observation.model.scores_recoveries
        self._scores_first = observation.model.background and observation.cascades.started
        self.observation = observation = _from_openings(observation)
        self._rng = stream(seed, "rounding", "sir")
        stamps, _, self._offsets, ends = observation.arrays
        self._outbreak = np.repeat(np.arange(len(ends)), observation.cascades.sizes)
        self._history = max(-float(observation.firsts.min()), 0.0)
        span = float(observation.cascades.durations.max()) + self._history + resolution
        self._ends = np.where(np.isfinite(ends), ends, ENDLESS_SPANS * span)
        self._line = Timeline.of(observation)
        self._edges = _edges(self._line)
        # The recorded case in each column of the state.
        self._source = np.arange(len(stamps))
        self._state = state = np.ones((gibbs.STATE_ROWS, len(stamps)))
        state[IS_GIVEN] = False if observation.is_declared is None else observation.is_declared
        state[IS_LOCAL] = observation.is_local
        end = self._ends[self._outbreak]
        state[TIME_LOW] = stamps - leads_of(observation.cascades)
        state[TIME_HIGH] = np.minimum(stamps + self._widths(), np.where(stamps < 0, 0.0, end))
        pinned = pinned_times(observation, resolution)
        for row in (TIME_LOW, TIME_HIGH):
            state[row] = np.where(np.isnan(pinned), state[row], pinned)
        state[RECOVERY_LOW] = -math.inf
        state[RECOVERY_HIGH] = math.inf
        recoveries = observation.cascades.recoveries
        if self.observed and recoveries is not None:
            inside = recoveries < end - SLACK * resolution
            leads = observation.cascades.recovery_leads
            earliest = recoveries if leads is None else recoveries - leads
            state[RECOVERY_LOW] = np.where(inside, earliest, end)
            state[RECOVERY_HIGH] = np.where(
                inside, np.minimum(recoveries + resolution, end), math.inf
            )
        self._begun = self._settled = False

    def spread(self, count: int = 1) -> Observation:
        """Each time anywhere in its bin, but so that someone is infectious at every infection."""
        state = self._state
        draws = []
        for _ in range(count):
            for_time, for_recovery = self._rng.random((2, len(self._source)))
            state[TIME] = state[TIME_LOW] + for_time * (state[TIME_HIGH] - state[TIME_LOW])
            self._put_given_first(for_time)
            lowest = np.maximum(state[RECOVERY_LOW], state[TIME])
            state[RECOVERY] = lowest + (1 - for_recovery) * (state[RECOVERY_HIGH] - lowest)
            self._sort()
            if self.observed and not self.observation.model.background:
                gibbs.choose_parents(state, self._offsets, self._uniforms(), 0 * for_time)
            draws.append(self._draw())
        self._begun = True
        self._settled = False
        return self._as_observation(draws)

    def redraw(self, params: Mapping[str, ArrayLike], count: int = 1) -> Observation:
        """The next draws under the model at `params`, in a row; uniform ones if those are NaN."""
        model = self.observation.model
        state = self._state
        values = {name: float(np.ravel(value)[0]) for name, value in params.items()}
        if math.isnan(model.mean_scale(values)):
            return self.spread(count)
        if not self._begun:
            self.spread()
        longest = float(self._ends.max()) + self._history
        table = recovery_table(model.unit_curve(values), _FINEST_AGE * self.resolution, longest)
        epidemic = gibbs.Epidemic(
            pieces=self._pieces(values),
            piece_offsets=np.searchsorted(self._edges, self._line.offsets),
            inverse_size=1 / model.population(values),
            scores_first=self._scores_first,
            table=table,
        )
        state[WEIGHT] = np.exp(model.mark_power(values) * self.observation.log_marks[self._source])
        if not self._settled and not self.observed:
            hazards = self._rng.standard_exponential(len(self._source))
            state[RECOVERY] = state[TIME] + np.interp(hazards, table.hazards, table.ages)
        draws = []
        sweeps = _SWEEPS_OBSERVED if self.observed else _SWEEPS_LATENT
        for _ in range(count):
            for _ in range(sweeps if self._settled else sweeps * _BURN_IN):
                self._sweep(epidemic)
            self._settled = True
            draws.append(self._draw())
        return self._as_observation(draws)

    @property
    def source(self) -> Ints:
        """The recorded event at each place of the last draw."""
        return self._source.copy()

    def copy(self) -> "HiddenOutbreaks":
        """A chain that goes on from here, and leaves this one as it is."""
        twin = copy.copy(self)
        twin._state = self._state.copy()
        twin._rng = copy.deepcopy(self._rng)
        return twin

    def _widths(self) -> Floats:
        """Months, and days when the clocks change, are not all of one length."""
        gaps = gaps_before(self.observation.cascades)
        opens = gaps > 0
        opens[self._offsets[:-1]] = True
        ahead = np.append(gaps[opens][1:], 0.0)[np.cumsum(opens) - 1]
        is_next_bin = (ahead > 0) & (ahead < LONGEST_BIN * self.resolution)
        return np.where(is_next_bin, ahead, self.resolution)

    def _put_given_first(self, shares: Floats) -> None:
        """A given case opens the first bin, or one that it infected would go unscored."""
        state = self._state
        is_given = state[IS_GIVEN] > 0
        if self._scores_first or not is_given.any():
            return
        starts = self._offsets[:-1]
        given = np.minimum.reduceat(np.where(is_given, state[TIME], np.inf), starts)[self._outbreak]
        in_first_bin = state[TIME_LOW] <= self.observation.firsts[self._outbreak]
        later = ~is_given & in_first_bin & (given < state[TIME_HIGH])
        state[TIME, later] = given[later] + shares[later] * (state[TIME_HIGH] - given)[later]

    def _pieces(self, params: Params) -> Floats:
        line = self._line
        edges = line.times[self._edges]
        rates = np.column_stack(line.levels(params))[self._edges]
        # Only differences within an outbreak count, so a sum may run on from the one before.
        gaps = np.diff(edges, append=0.0) * ~np.isin(np.roll(self._edges, -1), line.offsets)
        areas = rates * gaps[:, None]
        return np.column_stack((edges, rates, areas.cumsum(axis=0) - areas))

    def _uniforms(self) -> Floats:
        return self._rng.random((gibbs.UNIFORMS_A_CASE, len(self._source)))

    def _sweep(self, epidemic: gibbs.Epidemic) -> None:
        state = self._state
        offsets = self._offsets
        ends = self._ends
        if self.observed and has_counted_recoveries(self.observation.cascades):
            gibbs.share_out_recoveries(state, offsets, self._rng.random(len(self._source)))
        uniforms = self._uniforms()
        backgrounds = np.zeros(len(self._source))
        if self.observation.model.background:
            backgrounds = gibbs.background_weights(state, offsets, epidemic)
        parents, pressures = gibbs.choose_parents(state, offsets, uniforms, backgrounds)
        gibbs.move(state, offsets, ends, parents, pressures, epidemic, uniforms)
        self._sort()
        if self.observed or self.observation.model.marked:
            gibbs.swap_first_two(state, offsets, ends, epidemic, self._rng.random(len(ends)))
            self._sort()

    def _sort(self) -> None:
        order = np.lexsort((self._state[TIME], self._outbreak))
        self._state[:] = self._state[:, order]
        self._source = self._source[order]

    def _draw(self) -> _Draw:
        return _Draw(self._state[TIME].copy(), self._state[RECOVERY].copy(), self._source)

    def _as_observation(self, draws: list[_Draw]) -> Observation:
        """Each outbreak of each draw counts from its first case, unless the window opens apart."""
        observation = self.observation
        recorded = self.observation.cascades
        times, recoveries, source = map(np.concatenate, zip(*draws, strict=True))
        sizes = np.tile(recorded.sizes, len(draws))
        offsets = offsets_of(sizes)
        shifts = np.zeros(len(sizes)) if self._scores_first else times[offsets[:-1]].clip(0)
        flags = {
            name: own[source] for name in FLAGS if (own := getattr(recorded, name)) is not None
        }
        cascades = replace(
            recorded,
            **flags,
            times=times - np.repeat(shifts, sizes),
            offsets=offsets,
            names=np.tile(recorded.names, len(draws)),
            marks=None if recorded.marks is None else recorded.marks[source],
            recoveries=recoveries - np.repeat(shifts, sizes) if self.observed else None,
            users=None if recorded.users is None else recorded.users[source],
            types=None if recorded.types is None else recorded.types[source],
            capped=None,
            resolution=None,
            leads=None,
            recovery_leads=None,
            origins=None if recorded.origins is None else np.tile(recorded.origins, len(draws)),
            started=self._scores_first or self._history > 0,
        )
        ends = np.tile(observation.ends, len(draws)) - shifts
        assert observation.shifts is not None
        shifts = shifts + np.tile(observation.shifts, len(draws))
        return Observation(observation.model, cascades, ends, observation.log_marks[source], shifts)


def _from_openings(observation: Observation) -> Observation:
    """With each clock starting as its window opens, since the time before plays no part."""
    cascades = observation.cascades
    opens = observation.opens
    skipped = np.repeat(opens, cascades.sizes)
    recoveries = None if cascades.recoveries is None else cascades.recoveries - skipped
    moved = replace(cascades, times=cascades.times - skipped, recoveries=recoveries)
    shifts = opens if observation.shifts is None else observation.shifts + opens
    return replace(observation, cascades=moved, ends=observation.ends - opens, shifts=shifts)


def _edges(line: Timeline) -> Ints:
    """The moments at which an outbreak begins, or one of its rates may change."""
    keys = np.column_stack((line.scale_cells, line.background_cells, line.is_observed))
    changes = np.append(True, (keys[1:] != keys[:-1]).any(axis=1))
    changes[line.offsets[:-1]] = True
    return np.flatnonzero(changes & np.isfinite(line.times))
