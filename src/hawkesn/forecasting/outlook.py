"""What every forecast gives: a size to act on, and intervals around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hawkesn.numerics.arrays import Floats, Ints

# Equally likely ranks, whose quantiles stand for a whole law.
RANKS = (np.arange(128) + 0.5) / 128
# Relative errors far above this count for little more than one of this size.
_LARGE_ERROR = 0.1
# The ranks between which a guess is sought.
_LOWEST_GUESS, _HIGHEST_GUESS = 0.1, 0.7


@dataclass(frozen=True)
class Outlook:
    """Sizes for many cascades. `lower` and `upper` have a column for each level.

    A size is a whole number, or infinite where a simulation ran past its cap.
    """

    observed: Ints
    forecast: Floats
    median: Floats
    lower: Floats
    upper: Floats

    @staticmethod
    def of(
        observed: Ints, forecast: Floats, median: Floats, lower: Floats, upper: Floats
    ) -> "Outlook":
        """Whole sizes, none below the observed count. Each interval holds forecast and median."""
        size = np.maximum(np.rint(forecast), observed)[:, None]
        lowest = np.clip(np.ceil(lower), observed[:, None], size)
        highest = np.maximum(np.floor(upper), size)
        middle = np.clip(np.rint(median), lowest.max(axis=1), highest.min(axis=1))
        return Outlook(observed, size[:, 0], middle, lowest, highest)

    def where(self, kept: NDArray[np.bool_], other: "Outlook") -> "Outlook":
        """The `kept` rows of this, and the rest from `other`."""
        return Outlook(
            self.observed,
            np.where(kept, self.forecast, other.forecast),
            np.where(kept, self.median, other.median),
            np.where(kept[:, None], self.lower, other.lower),
            np.where(kept[:, None], self.upper, other.upper),
        )


def tails(levels: Sequence[float]) -> tuple[Floats, Floats]:
    """The ranks at which central intervals begin and end."""
    outside = (1 - np.asarray(levels, dtype=float)) / 2
    return outside, 1 - outside


def best_guess(quantiles: Floats) -> Floats:
    """For each row of evenly spaced quantiles, the one with the least expected log(0.1 + error).

    The error is relative, so too high a guess can cost more than too low a one, and the best lies
    below the median. The logarithm favours the typical cascade over the rare one that explodes.
    """
    ranks = (np.arange(quantiles.shape[1]) + 0.5) / quantiles.shape[1]
    guesses = quantiles[:, (ranks > _LOWEST_GUESS) & (ranks < _HIGHEST_GUESS)]
    # An infinite quantile is no size to guess, and every finite guess misses it alike.
    lowest = guesses[:, 0]
    guesses = np.where(np.isfinite(guesses), guesses, np.nan_to_num(lowest, posinf=1.0)[:, None])
    errors = (np.abs(guess[:, None] / quantiles - 1) for guess in guesses.T)
    best = np.argmin([np.log(_LARGE_ERROR + error).sum(axis=1) for error in errors], axis=0)
    return np.where(np.isfinite(lowest), guesses[np.arange(len(guesses)), best], np.inf)
