"""Simulated sizes of one cascade: as many as it takes for an interval to hold still."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hawkesn.forecasting.outlook import RANKS, best_guess
from hawkesn.numerics.arrays import Floats, Ints

_FEWEST_RUNS, _MOST_RUNS, _RUNS_IN_A_TAIL = 200, 400_000, 20
# An end is the geometric mean of the sizes around its rank, within this share of its tail. Sizes
# often fall in two clumps, and a plain quantile between them would leap from one to the other.
_BAND = 0.25
# Each aim for the swing of the ends, and the share of the budget that it is worth.
_AIMS = ((1.1, 0.01), (1.25, 0.05), (1.4, 1.0))
# A share of capped runs within this many standard errors of an end's tail is a close call.
_CLOSE = 4
# A close call is settled by this many times the first runs.
_REFEREE = 5


@dataclass(frozen=True)
class Runs:
    """Sizes in rising order, of which the last `capped` were stopped, and the events they took."""

    sizes: Ints
    capped: int
    events: int

    @staticmethod
    def joined(parts: Sequence["Runs"]) -> "Runs":
        sizes = np.sort(np.concatenate([part.sizes for part in parts]))
        return Runs(sizes, sum(part.capped for part in parts), sum(part.events for part in parts))

    @property
    def capped_share(self) -> float:
        return self.capped / len(self.sizes)

    @property
    def guess(self) -> float:
        """The size to act on. It is infinite if nearly all runs were capped."""
        law = self.sizes[(RANKS * len(self.sizes)).astype(int)].astype(float)
        law[1 - self.capped_share < RANKS] = math.inf
        return float(best_guess(law[None])[0])

    @property
    def median(self) -> float:
        return math.inf if self.capped_share >= 0.5 else float(np.median(self.sizes))

    def ends(self, ranks: Floats, errors: float = 0.0) -> Floats:
        """The sizes at `ranks`, or that many standard errors away from them."""
        half, middles = _BAND * np.minimum(ranks, 1 - ranks), ranks + errors * self.error(ranks)
        middles = np.clip(middles, half, 1 - half)
        sums = np.append(0.0, np.cumsum(np.log(self.sizes))) / len(self.sizes)
        places = np.linspace(0, 1, len(sums))
        low, high = (np.interp(middles + side * half, places, sums) for side in (-1, 1))
        return np.exp((high - low) / (2 * half))

    def error(self, ranks: Floats) -> Floats:
        """The standard error of the share of runs below each rank's true size."""
        return np.sqrt(ranks * (1 - ranks) / len(self.sizes))

    def beyond(self, ranks: Floats) -> NDArray[np.bool_]:
        """Whether the size at each rank would rest on runs that were capped."""
        return self.capped_share > _room_above(ranks)

    def close(self, ranks: Floats) -> NDArray[np.bool_]:
        """Whether other runs might judge `beyond` otherwise."""
        near = np.abs(self.capped_share - _room_above(ranks)) < _CLOSE * self.error(ranks)
        return near & (self.capped > 0)

    def swing(self, ranks: Floats) -> float:
        """The largest ratio that two standard errors either way of a rank's size span."""
        return float((self.ends(ranks, 2) / self.ends(ranks, -2)).max(initial=1.0))


def _room_above(ranks: Floats) -> Floats:
    """The share of runs above each rank's band."""
    return 1 - ranks - _BAND * np.minimum(ranks, 1 - ranks)


def run_until_steady(
    run: Callable[[int, np.random.Generator], Runs],
    ranks: Floats,
    budget: int,
    rng: np.random.Generator,
    referee: np.random.Generator,
) -> tuple[Runs, NDArray[np.bool_]]:
    """Runs enough for `ranks`, within a `budget` of events, and which ranks lie past the cap.

    Where that is too close to call, runs from `referee` decide. It is the same for every seed, so
    that an end is not a size for one seed and unbounded for the next.
    """
    wanted = round(_RUNS_IN_A_TAIL / np.minimum(ranks, 1 - ranks).min())
    first = min(max(wanted, _FEWEST_RUNS), 25 * _FEWEST_RUNS)
    runs = run(first, rng)
    judged = run(_REFEREE * first, referee) if budget and runs.close(ranks).any() else runs
    beyond = judged.beyond(ranks)
    # A lower end is given as a size even then.
    shown = ranks[~beyond | (ranks < 0.5)]
    for swing, share in _AIMS:
        while runs.swing(shown) > swing:
            done = len(runs.sizes)
            affordable = int(done * (share * budget - runs.events) / (runs.events + 1))
            if (more := min(3 * done, _MOST_RUNS - done, affordable)) < done / 2:
                break
            runs = Runs.joined([runs, run(more, rng)])
    return runs, beyond
