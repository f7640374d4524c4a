"""Cascades as a model sees them: cut at the end of the observation, with their log marks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints

# The most events in one fit: of a kernel with a linear-time likelihood, and of any other.
MOST_EVENTS = 5_000_000
MOST_DIRECT_EVENTS = 5_000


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
        """How many events of each cascade come after time 0."""
        cascades = self.cascades
        return np.add.reduceat(cascades.times > 0, cascades.offsets[:-1], dtype=np.int64)

    @property
    def load(self) -> Floats:
        """Each cascade's share of the limit on size. A direct sum's cost is quadratic."""
        sizes = self.cascades.sizes
        return sizes / MOST_EVENTS if self.model.kernel.form else (sizes / MOST_DIRECT_EVENTS) ** 2

    def take(self, positions: ArrayLike) -> "Observation":
        chosen = np.asarray(positions, dtype=np.int64)
        cascades = self.cascades.take(chosen)
        return Observation(self.model, cascades, self.ends[chosen], self.model.log_marks(cascades))

    def require_within_limit(self) -> None:
        if self.load.sum() <= 1:
            return
        if self.model.kernel.form:
            limit = f"one fit takes at most {MOST_EVENTS:,}"
        else:
            limit = (
                f"it is summed directly, at quadratic cost, up to the work of one cascade of "
                f"{MOST_DIRECT_EVENTS:,} events. Set an earlier `until`, or use a kernel with a "
                "linear-time likelihood"
            )
        raise InputError(
            f"{len(self.cascades.times):,} events are too many for {self.model.name}: {limit}"
        )


def observe(
    data: Cascade | Iterable[Cascade], model: Model, until: ArrayLike | None
) -> Observation:
    """Watch each cascade until a time (one for all, or one each); by default, its last event."""
    cascades = as_cascades(data)
    if not len(cascades):
        raise InputError("no cascades were given")
    if until is None:
        ends = cascades.durations
    else:
        try:
            ends = np.full(len(cascades), until, dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                f"until must be a time, or one for each cascade, not {until!r}"
            ) from None
        if not (ends >= 0).all():
            raise InputError(f"until must be a time from 0 on, not {ends.min():g}")
        cascades = cascades.until(ends)
    return Observation(model, cascades, ends, model.log_marks(cascades))
