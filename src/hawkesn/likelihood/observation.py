"""Cascades as a model sees them: cut at the end of the observation, with their log marks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import Until, times_on

# The most events in one fit.
MOST_EVENTS = 5_000_000


@dataclass(frozen=True)
class Observation:
    model: Model
    cascades: Cascades
    ends: Floats
    log_marks: Floats

    @property
    def arrays(self) -> tuple[Floats, Floats, Ints, Floats]:
        """Times, log marks, offsets and ends, in the one layout that is compiled for."""
        times = np.require(self.cascades.times, np.float64, ["C", "W"])
        offsets = np.require(self.cascades.offsets, np.int64, ["C", "W"])
        return times, self.log_marks, offsets, self.ends

    @property
    def scored(self) -> Ints:
        """How many events of each cascade follow its first time stamp, and so can be excited."""
        return self.count_scored(background=False)

    @property
    def firsts(self) -> Floats:
        """The time of each cascade's first event: 0, unless the watch began before it."""
        return self.cascades.times[self.cascades.offsets[:-1]]

    def is_scored(self, background: bool) -> NDArray[np.bool_]:
        """Which events the likelihood scores. Only a background rate can explain the first."""
        firsts = self.firsts
        if background and self.cascades.started:
            return np.ones(len(self.cascades.times), dtype=bool)
        if background or not firsts.any():
            return self.cascades.times > 0
        return self.cascades.times > np.repeat(firsts, self.cascades.sizes)

    def count_scored(self, background: bool) -> Ints:
        starts = self.cascades.offsets[:-1]
        return np.add.reduceat(self.is_scored(background), starts, dtype=np.int64)

    @property
    def load(self) -> Floats:
        """Each cascade's share of the limit on size."""
        return self.cascades.sizes / MOST_EVENTS

    def take(self, positions: ArrayLike) -> "Observation":
        chosen = np.asarray(positions, dtype=np.int64)
        cascades = self.cascades.take(chosen)
        return Observation(self.model, cascades, self.ends[chosen], self.model.log_marks(cascades))

    def require_within_limit(self) -> None:
        if self.load.sum() > 1:
            raise InputError(
                f"{len(self.cascades.times):,} events are too many for {self.model.name}: one fit "
                f"takes at most {MOST_EVENTS:,}. Set an earlier `until`"
            )


def observe(data: Cascade | Iterable[Cascade], model: Model, until: Until) -> Observation:
    """Watch each cascade until a time (one for all, or one each); by default, its last event.

    A time counts from the start of the watch, and may be a duration such as "10d".
    """
    cascades = as_cascades(data)
    if not len(cascades):
        raise InputError("no cascades were given")
    if until is None:
        ends = cascades.durations
    else:
        ends = _ends(cascades, until)
        cascades = cascades.until(ends)
    return Observation(model, cascades, ends, model.log_marks(cascades))


def _ends(cascades: Cascades, until: Until) -> Floats:
    ends = times_on(cascades, until)
    if not (ends >= 0).all():
        raise InputError(f"`until` must be a time from 0 on, not {ends.min():g}")
    firsts = cascades.times[cascades.offsets[:-1]]
    if len(empty := np.flatnonzero(firsts > ends)):
        others = f" (nor have {len(empty) - 1:,} more)" if len(empty) > 1 else ""
        raise InputError(
            f"cascade {cascades.names[empty[0]]} has no event by {ends[empty[0]]:g}{others}: "
            f"`until` counts from `start`, and its first event comes at {firsts[empty[0]]:g}"
        )
    return ends
