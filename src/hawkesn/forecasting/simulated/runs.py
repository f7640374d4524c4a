"""Simulated paths of one cascade: as many as it takes for its intervals to hold still."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hawkesn.forecasting.outlook import RANKS, best_guess
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.strides import LARGEST_SIZE

_FEWEST_RUNS, _MOST_RUNS, _RUNS_IN_A_TAIL = 200, 400_000, 20
# A long path has fewer runs, so that they hold no more sizes than this.
_MOST_SIZES = 4_000_000
# An end is the geometric mean of the sizes around its rank, within this share of its tail. Sizes
# often fall in two clumps, and a plain quantile between them would leap from one to the other.
_BAND = 0.25
# Each aim for the swing of the ends, and the share of the budget that it is worth.
_AIMS = ((1.1, 0.01), (1.25, 0.05), (1.4, 1.0))
# An end so far above the least size takes dear runs, and says only that the cascade may explode.
_FAR_BY, _FAR_TIMES, _FAR_SHARE = 1000, 20, 0.25
# A share of capped runs within this many standard errors of an end's tail is a close call.
_CLOSE = 4
# A close call is settled by this many times the first runs.
_REFEREE = 5


@dataclass(frozen=True)
class Runs:
    """`paths` has a row for each run and a column for each horizon. They took so many `events`.

    A run that was capped is infinite from then on. Every result has a row for each horizon.
    """

    paths: Floats
    events: int

    @staticmethod
    def joined(parts: Sequence["Runs"]) -> "Runs":
        return Runs(np.vstack([part.paths for part in parts]), sum(part.events for part in parts))

    def __len__(self) -> int:
        return len(self.paths)

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.paths.T)

    @cached_property
    def _log_sums(self) -> Floats:
        logs = np.log(np.nan_to_num(self._sorted, posinf=LARGEST_SIZE))
        return np.insert(np.cumsum(logs, axis=1), 0, 0.0, axis=1) / len(self)

    @property
    def capped_share(self) -> Floats:
        return np.isinf(self.paths).mean(axis=0)

    @property
    def guess(self) -> Floats:
        """The size to act on. It is infinite if nearly all runs were capped."""
        return best_guess(self._sorted[:, (RANKS * len(self)).astype(int)])

    @property
    def median(self) -> Floats:
        return np.median(self._sorted, axis=1)

    def new_events(self, observed: int, ranks: Floats) -> Floats:
        """Quantiles of the events since the horizon before."""
        with np.errstate(invalid="ignore"):
            added = np.where(np.isinf(self.paths), math.inf, np.diff(self.paths, prepend=observed))
        return np.sort(added.T)[:, (ranks * len(self)).astype(int)]

    def ends(self, ranks: Floats, errors: float = 0.0) -> Floats:
        """The sizes at `ranks`, or that many standard errors away from them."""
        half, middles = _BAND * np.minimum(ranks, 1 - ranks), ranks + errors * self.error(ranks)
        middles = np.clip(middles, half, 1 - half)
        places = np.linspace(0, 1, len(self) + 1)
        low, high = (
            np.array([np.interp(middles + side * half, places, row) for row in self._log_sums])
            for side in (-1, 1)
        )
        return np.exp((high - low) / (2 * half))

    def error(self, ranks: Floats) -> Floats:
        """The standard error of the share of runs below each rank's true size."""
        return np.sqrt(ranks * (1 - ranks) / len(self))

    def beyond(self, ranks: Floats) -> NDArray[np.bool_]:
        """Whether the size at each rank would rest on runs that were capped."""
        return self.capped_share[:, None] > _room_above(ranks)

    def close(self, ranks: Floats) -> NDArray[np.bool_]:
        """Whether other runs might judge `beyond` otherwise."""
        shares = self.capped_share[:, None]
        return (np.abs(shares - _room_above(ranks)) < _CLOSE * self.error(ranks)) & (shares > 0)

    def swing(self, ranks: Floats) -> Floats:
        """The ratio that two standard errors either way of each rank's size span."""
        return self.ends(ranks, 2) / self.ends(ranks, -2)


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
    shown = ~beyond | (ranks < 0.5)
    most = min(_MOST_RUNS, _MOST_SIZES // len(beyond))
    for swing, share in _AIMS:
        while (runs.swing(ranks)[shown] > swing).any():
            is_far = runs.ends(ranks)[shown].max() > _FAR_BY + _FAR_TIMES * runs.paths.min()
            worth = budget * (min(share, _FAR_SHARE) if is_far else share)
            affordable = int(len(runs) * (worth - runs.events) / (runs.events + 1))
            if (more := min(3 * len(runs), most - len(runs), affordable)) < len(runs) / 2:
                break
            runs = Runs.joined([runs, run(more, rng)])
    return runs, beyond
