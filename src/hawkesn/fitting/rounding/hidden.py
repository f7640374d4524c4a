"""The exact times that rounding hid, as seeded draws that a likelihood can score."""

import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.fitting.rounding.chain import Chain, Draws, spread, start_chain
from hawkesn.fitting.rounding.gibbs import Laws, redraw
from hawkesn.fitting.rounding.kernel_table import table_lags
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Ints
from hawkesn.numerics.seeds import stream

# A kernel may be zero or infinite at lag 0, so its table starts this many ticks later.
_FIRST_LAG = 1e-3


class HiddenTimes:
    """Draws of the exact times behind `seen`, which comes from `observe_rounded`.

    `groups` cuts the cascades into those that share parameters; by default they all do. A group's
    draws follow from the seed and its own events, whatever its name and the other groups.

    The first event also lies somewhere in its tick. Unless the cascades have a `start`, each
    draw counts from it, and the end of the watch moves to match.
    """

    # The rounds of one draw that remove the bias of a fit to evenly spread times.
    settling_rounds = 4

    def __init__(
        self, seen: Observation, tick: float, seed: int, groups: Ints | None = None
    ) -> None:
        self.seen, self.tick = seen, tick
        stamps, _, offsets, ends = seen.arrays
        self.groups = np.array([0, len(ends)]) if groups is None else groups
        self._chain = Chain(
            stamps,
            np.empty(len(stamps)),
            stamps.copy(),
            np.arange(len(stamps)),
            offsets,
            np.array(ends, dtype=float),
            np.empty(len(ends), np.uint64),
            float(tick),
            bool(seen.cascades.started),
        )
        key = stream(seed, "rounding").integers(2**64, dtype=np.uint64)
        start_chain(self._chain, self.groups, key)
        self._lags = tick * table_lags(float(seen.cascades.durations.max()) / tick + 2)
        self._begun = False

    def spread(self, count: int = 1) -> Observation:
        """Each time anywhere in its tick with equal chances.

        With a `count`, each group is there that many times in a row, with other times in each.
        """
        self._begun = True
        spread(self._chain, self.groups, count, draws := self._blank(count))
        return self._observation(draws)

    def redraw(self, params: Mapping[str, ArrayLike], count: int = 1) -> Observation:
        """The next draws under the model at `params`: numbers, or arrays with one for each group.

        They are steps of a Markov chain, so the first two or three still recall the last `spread`.
        """
        if not self._begun:
            self.spread()
        size = len(self.groups) - 1
        values = {name: np.full(size, value, dtype=float) for name, value in params.items()}
        model, lags = self.seen.model, np.maximum(self._lags, _FIRST_LAG * self.tick)
        tables = model.log_kappas(values)[:, None] + model.tabulate("log_shape", lags, values)
        events = np.diff(self._chain.offsets[self.groups])
        rho = np.repeat(np.full(size, model.mark_power(values)), events)
        weights = np.exp(rho * self.seen.log_marks)
        mu = np.full(size, model.background_rate(values))
        population = np.full(size, model.population(values))
        laws = Laws(tables, self._lags, mu, population, weights)
        redraw(self._chain, self.groups, laws, count, draws := self._blank(count))
        return self._observation(draws)

    def copy(self) -> "HiddenTimes":
        """A chain that goes on from here, and leaves this one as it is."""
        twin, chain = copy.copy(self), self._chain
        twin._chain = chain._replace(
            times=chain.times.copy(), source=chain.source.copy(), states=chain.states.copy()
        )
        return twin

    def _blank(self, count: int) -> Draws:
        events, copies = count * len(self._chain.times), count * len(self._chain.ends)
        return Draws(
            times=np.empty(events),
            source=np.empty(events, np.int64),
            offsets=np.zeros(copies + 1, np.int64),
            shifts=np.empty(copies),
            copied=np.empty(copies, np.int64),
        )

    def _observation(self, draws: Draws) -> Observation:
        seen, recorded = self.seen, self.seen.cascades
        cascades = replace(
            recorded,
            times=draws.times,
            offsets=draws.offsets,
            names=recorded.names[draws.copied],
            marks=None if recorded.marks is None else recorded.marks[draws.source],
            recoveries=None,
            users=None,
            origins=None,
            capped=None,
            resolution=None,
        )
        # Floating point must not leave the last event past the end.
        ends = np.maximum(seen.ends[draws.copied] - draws.shifts, cascades.durations)
        return Observation(seen.model, cascades, ends, seen.log_marks[draws.source], draws.shifts)
