"""The exact times that rounding hid, as seeded draws under SIR."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import offsets_of
from hawkesn.fitting.rounding import sir_gibbs as gibbs
from hawkesn.fitting.rounding.sir_gibbs import (
    EARLIEST,
    LAST,
    LATEST,
    RECOVERY,
    SOONEST,
    TIME,
    WEIGHT,
)
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.likelihood.sir.outbreak import ENDLESS_SPANS
from hawkesn.likelihood.sir.recovery_table import recovery_table
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

# Sweeps between two draws. An unseen recovery clings to its last child, which slows both.
_SWEEPS_SEEN, _SWEEPS_UNSEEN = 2, 5
# So many times as many follow an even spread, to forget it.
_SETTLING = 3


class HiddenOutbreaks:
    """`HiddenTimes` for SIR. Recoveries are drawn too: within their ticks if `observed`."""

    # Fewer than for Hawkes, since each draw here takes several sweeps.
    settling_rounds = 3

    def __init__(self, seen: Observation, tick: float, seed: int) -> None:
        self.seen, self.tick, self.observed = seen, tick, seen.model.scores_recoveries
        self._scores_first = seen.model.background and seen.cascades.started
        self._rng = stream(seed, "rounding", "sir")
        stamps, _, self._offsets, ends = seen.arrays
        self._outbreak = np.repeat(np.arange(len(ends)), seen.cascades.sizes)
        span = float(seen.cascades.durations.max()) + tick
        self._ends = np.where(np.isfinite(ends), ends, ENDLESS_SPANS * span)
        # The recorded case in each column of the state.
        self._source = np.arange(len(stamps))
        self._state = state = np.ones((7, len(stamps)))
        end = self._ends[self._outbreak]
        state[EARLIEST], state[LATEST] = stamps, np.minimum(stamps + self._widths(), end)
        state[SOONEST], state[LAST] = 0.0, math.inf
        if self.observed and (recoveries := seen.cascades.recoveries) is not None:
            inside = recoveries < end - 1e-6 * tick
            state[SOONEST] = np.where(inside, recoveries, end)
            state[LAST] = np.where(inside, np.minimum(recoveries + tick, end), math.inf)
        self._begun = self._settled = False

    def spread(self, count: int = 1) -> Observation:
        """Each time anywhere in its tick, but so that someone is infectious at every infection."""
        state, draws = self._state, []
        for _ in range(count):
            early, late = self._rng.random((2, len(self._source)))
            state[TIME] = state[EARLIEST] + early * (state[LATEST] - state[EARLIEST])
            soonest = np.maximum(state[SOONEST], state[TIME])
            state[RECOVERY] = soonest + (1 - late) * (state[LAST] - soonest)
            self._sort()
            if self.observed and not self.seen.model.background:
                gibbs.adopt(state, self._offsets, self._dice(), 0.0)
            draws.append(self._draw())
        self._begun, self._settled = True, False
        return self._observation(draws)

    def redraw(self, params: Mapping[str, ArrayLike], count: int = 1) -> Observation:
        """The next draws under the model at `params`, in a row; even ones if those are NaN."""
        model, state = self.seen.model, self._state
        values = {name: float(np.ravel(value)[0]) for name, value in params.items()}
        if math.isnan(values["beta"]):
            return self.spread(count)
        if not self._begun:
            self.spread()
        law = recovery_table(model.unit_curve(values), 1e-4 * self.tick, float(self._ends.max()))
        epidemic = gibbs.Epidemic(
            beta=values["beta"],
            inverse_size=1 / model.population(values),
            mu=model.background_rate(values),
            scores_first=self._scores_first,
            law=law,
        )
        state[WEIGHT] = np.exp(model.mark_power(values) * self.seen.log_marks[self._source])
        if not self._settled and not self.observed:
            hazards = self._rng.standard_exponential(len(self._source))
            state[RECOVERY] = state[TIME] + np.interp(hazards, law.hazards, law.ages)
        draws, sweeps = [], _SWEEPS_SEEN if self.observed else _SWEEPS_UNSEEN
        for _ in range(count):
            for _ in range(sweeps if self._settled else sweeps * _SETTLING):
                self._sweep(epidemic)
            self._settled = True
            draws.append(self._draw())
        return self._observation(draws)

    def copy(self) -> "HiddenOutbreaks":
        """A chain that goes on from here, and leaves this one as it is."""
        twin = copy.copy(self)
        twin._state, twin._rng = self._state.copy(), copy.deepcopy(self._rng)
        return twin

    def _widths(self) -> Floats:
        """Months, and days when the clocks change, are not all of one length."""
        gaps = gaps_before(self.seen.cascades)
        opens = gaps > 0
        opens[self._offsets[:-1]] = True
        ahead = np.append(gaps[opens][1:], 0.0)[np.cumsum(opens) - 1]
        return np.where((ahead > 0) & (ahead < 1.1 * self.tick), ahead, self.tick)

    def _dice(self) -> Floats:
        return self._rng.random((gibbs.DICE, len(self._source)))

    def _sweep(self, epidemic: gibbs.Epidemic) -> None:
        state, offsets, ends, dice = self._state, self._offsets, self._ends, self._dice()
        parents, pressures = gibbs.adopt(state, offsets, dice, gibbs.background_weight(epidemic))
        gibbs.move(state, offsets, ends, parents, pressures, epidemic, dice)
        self._sort()
        if self.observed or self.seen.model.marked:
            gibbs.swap_first_two(state, offsets, ends, epidemic, self._rng.random(len(ends)))
            self._sort()

    def _sort(self) -> None:
        order = np.lexsort((self._state[TIME], self._outbreak))
        self._state[:], self._source = self._state[:, order], self._source[order]

    def _draw(self) -> tuple[Floats, Floats, Ints]:
        return self._state[TIME].copy(), self._state[RECOVERY].copy(), self._source

    def _observation(self, draws: list[tuple[Floats, Floats, Ints]]) -> Observation:
        """Each outbreak of each draw counts from its first case, unless that is scored too."""
        seen, recorded = self.seen, self.seen.cascades
        times, recoveries, source = map(np.concatenate, zip(*draws, strict=True))
        sizes = np.tile(recorded.sizes, len(draws))
        offsets = offsets_of(sizes)
        shifts = np.zeros(len(sizes)) if self._scores_first else times[offsets[:-1]]
        cascades = replace(
            recorded,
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
        ends = np.tile(seen.ends, len(draws)) - shifts
        return Observation(seen.model, cascades, ends, seen.log_marks[source], shifts)
