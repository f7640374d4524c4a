"""What has been seen of each cascade, on a clock that starts at its first event."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascades, as_cascades
from hawkesn.fitting.rounding.estimate import fit_each_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.ticks import observe_rounded
from hawkesn.fitting.space import Options
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats

# A first event at the very end of the watch still needs a window of some length.
_SHORTEST = 1e-9
_GUESSES = 8


@dataclass(frozen=True)
class Window:
    """Each cascade of `seen` was watched for its one of `lengths`."""

    seen: Cascades
    lengths: Floats
    # How the fits ended, if the times were drawn under fits.
    status: NDArray[Any] | None = None

    @staticmethod
    def of(cascades: Cascades, until: ArrayLike) -> "Window":
        """The events up to `until`: one time, or one for each cascade."""
        seen, ends = cascades.until(until), np.asarray(until, dtype=float)
        firsts = seen.times[seen.offsets[:-1]]
        times = seen.times - np.repeat(firsts, seen.sizes) if firsts.any() else seen.times
        moved = replace(seen, times=times, recoveries=None, started=False, resolution=None)
        return Window(moved, np.maximum(ends - firsts, _SHORTEST * ends))

    def __len__(self) -> int:
        return len(self.seen)

    @property
    def clock(self) -> Floats:
        """Each event's time as a share of its window, rounded so that no unit can change it."""
        return np.round(self.seen.times / np.repeat(self.lengths, self.seen.sizes), 10)


def views_of(
    cascades: Cascades, until: float, tick: float, seed: int, model: Model | None = None
) -> list[Window]:
    """One window, or with a `tick` several, each with its own guess at the exact times.

    The guesses follow the fit of `model`. With no model, they are anywhere in their ticks.
    """
    if not tick:
        return [Window.of(cascades, until)]
    # Later events must play no part, not even in where the watch ends.
    cut = cascades.until(until + 1e-6 * tick)
    seen = observe_rounded(cut, model or parse_model("EXP"), until, tick, joint=False)
    if model is None:
        hidden = HiddenTimes(seen, tick, seed, np.arange(len(cut) + 1))
        draws = [hidden.spread() for _ in range(_GUESSES)]
        return [Window.of(draw.cascades, draw.ends) for draw in draws]
    statuses, batches, views = [], [], []
    for fit in fit_each_rounded(seen, Options(), tick, seed):
        statuses.append(fit.estimates.status)
        batches.append(fit.hidden.further(fit.estimates.params, _GUESSES))
    for parts in zip(*batches, strict=True):
        drawn = as_cascades([one for part in parts for one in part.cascades])
        view = Window.of(drawn, np.concatenate([part.ends for part in parts]))
        views.append(replace(view, status=np.concatenate(statuses)))
    return views


def reach_of(views: Sequence[Window], ahead: float) -> Floats:
    """The time `ahead` of each window, in lengths of that window."""
    return ahead / np.mean([view.lengths for view in views], axis=0)
