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
from hawkesn.cascade.one import FLAGS
from hawkesn.fitting.rounding import sir_gibbs as gibbs
from hawkesn.fitting.rounding.bins import LONGEST_BIN, SLACK
from hawkesn.fitting.rounding.sir_gibbs import (
    RECOVERY,
    RECOVERY_HIGH,
    RECOVERY_LOW,
    TIME,
    TIME_HIGH,
    TIME_LOW,
    WEIGHT,
)
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.sir.outbreak import ENDLESS_SPANS
from hawkesn.likelihood.sir.recovery_table import recovery_table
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
        # Unless the first case is scored, the time before it plays no part.
        self._skipped = (
            np.zeros(len(observation.ends)) if self._scores_first else observation.firsts
        )
        if not self._scores_first:
            observation = observation.from_first_events()
        self.observation = observation
        self._rng = stream(seed, "rounding", "sir")
        stamps, _, self._offsets, ends = observation.arrays
        self._outbreak = np.repeat(np.arange(len(ends)), observation.cascades.sizes)
        span = float(observation.cascades.durations.max()) + resolution
        self._ends = np.where(np.isfinite(ends), ends, ENDLESS_SPANS * span)
        # The recorded case in each column of the state.
        self._source = np.arange(len(stamps))
        self._state = state = np.ones((gibbs.STATE_ROWS, len(stamps)))
        end = self._ends[self._outbreak]
        state[TIME_LOW] = stamps
        state[TIME_HIGH] = np.minimum(stamps + self._widths(), end)
        state[RECOVERY_LOW] = 0.0
        state[RECOVERY_HIGH] = math.inf
        recoveries = observation.cascades.recoveries
        if self.observed and recoveries is not None:
            inside = recoveries < end - SLACK * resolution
            state[RECOVERY_LOW] = np.where(inside, recoveries, end)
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
            lowest = np.maximum(state[RECOVERY_LOW], state[TIME])
            state[RECOVERY] = lowest + (1 - for_recovery) * (state[RECOVERY_HIGH] - lowest)
            self._sort()
            if self.observed and not self.observation.model.background:
                gibbs.choose_parents(state, self._offsets, self._uniforms(), 0.0)
            draws.append(self._draw())
        self._begun = True
        self._settled = False
        return self._as_observation(draws)

    def redraw(self, params: Mapping[str, ArrayLike], count: int = 1) -> Observation:
        """The next draws under the model at `params`, in a row; uniform ones if those are NaN."""
        model = self.observation.model
        state = self._state
        values = {name: float(np.ravel(value)[0]) for name, value in params.items()}
        if math.isnan(values[model.scale]):
            return self.spread(count)
        if not self._begun:
            self.spread()
        table = recovery_table(
            model.unit_curve(values), _FINEST_AGE * self.resolution, float(self._ends.max())
        )
        epidemic = gibbs.Epidemic(
            beta=values[model.scale],
            inverse_size=1 / model.population(values),
            mu=model.background_rate(values),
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

    def _uniforms(self) -> Floats:
        return self._rng.random((gibbs.UNIFORMS_A_CASE, len(self._source)))

    def _sweep(self, epidemic: gibbs.Epidemic) -> None:
        state = self._state
        offsets = self._offsets
        ends = self._ends
        uniforms = self._uniforms()
        background = gibbs.background_weight(epidemic)
        parents, pressures = gibbs.choose_parents(state, offsets, uniforms, background)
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
        """Each outbreak of each draw counts from its first case, unless that is scored too."""
        observation = self.observation
        recorded = self.observation.cascades
        times, recoveries, source = map(np.concatenate, zip(*draws, strict=True))
        sizes = np.tile(recorded.sizes, len(draws))
        offsets = offsets_of(sizes)
        shifts = np.zeros(len(sizes)) if self._scores_first else times[offsets[:-1]]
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
            capped=None,
            resolution=None,
            origins=None,
            started=self._scores_first,
        )
        ends = np.tile(observation.ends, len(draws)) - shifts
        return Observation(
            observation.model,
            cascades,
            ends,
            observation.log_marks[source],
            shifts + np.tile(self._skipped, len(draws)),
        )
