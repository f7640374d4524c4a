"""What has been seen of each cascade, on a clock that starts at its first event."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.fitting.rounding.bins import observe_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats

# A first event at the very end of the watch still needs a window of some length.
_SHORTEST = 1e-9
# The draws of rounded times that a forecast is averaged over.
GUESSES = 8


@dataclass(frozen=True)
class Window:
    """Each cascade of `seen` was watched for its one of `lengths`."""

    seen: Cascades
    lengths: Floats

    @staticmethod
    def of(cascades: Cascades, until: ArrayLike) -> "Window":
        """The events up to `until`: one time, or one for each cascade. Given ones count alike."""
        seen, ends = cascades.until(until), np.asarray(until, dtype=float)
        firsts = seen.times[seen.offsets[:-1]]
        times = seen.times - np.repeat(firsts, seen.sizes) if firsts.any() else seen.times
        moved = replace(
            seen, times=times, recoveries=None, started=False, resolution=None, origins=None
        )
        moved = replace(moved, imported=None, initial=None)
        return Window(
            moved, np.maximum(ends - firsts, _SHORTEST * np.where(ends, np.abs(ends), 1.0))
        )

    def __len__(self) -> int:
        return len(self.seen)

    @property
    def clock(self) -> Floats:
        """Each event's time as a share of its window, rounded so that no unit can change it."""
        return np.round(self.seen.times / np.repeat(self.lengths, self.seen.sizes), 10)


def views_of(
    cascades: Cascades, until: Floats | float, resolution: float, seed: int
) -> list[Window]:
    """One window, or for rounded times several, each with the events anywhere in their bins."""
    if not resolution:
        return [Window.of(cascades, until)]
    cut = up_to(cascades, until, resolution)
    observation = observe_rounded(cut, parse_model("EXP"), until, resolution, joint=False)
    hidden = HiddenTimes(observation, resolution, seed, observation.each)
    draws = [hidden.spread() for _ in range(GUESSES)]
    return [Window.of(draw.cascades, draw.ends) for draw in draws]


def up_to(cascades: Cascades, until: Floats | float, resolution: float) -> Cascades:
    """Later events and recoveries must play no part, not even in where the window ends."""
    ends = np.full(len(cascades), until) + 1e-6 * resolution
    cut = cascades.until(ends)
    if cut.recoveries is None:
        return cut
    known = cut.recoveries <= np.repeat(ends, cut.sizes)
    return replace(cut, recoveries=np.where(known, cut.recoveries, np.inf))


def reach_of(views: Sequence[Window], ahead: Floats | float) -> Floats:
    """The time `ahead` of each window, in lengths of that window."""
    return ahead / np.mean([view.lengths for view in views], axis=0)
