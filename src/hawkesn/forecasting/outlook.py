"""What every forecast gives: a size to act on, and intervals around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints

# Equally likely ranks, whose quantiles stand for a whole law.
RANKS = (np.arange(128) + 0.5) / 128
# Relative errors far above this count for little more than one of this size.
_LARGE_ERROR = 0.3


@dataclass(frozen=True)
class Outlook:
    """Sizes for many cascades. `lower` and `upper` have a column for each level."""

    observed: Ints
    forecast: Ints
    lower: Ints
    upper: Ints

    @staticmethod
    def of(observed: Ints, forecast: Floats, lower: Floats, upper: Floats) -> "Outlook":
        """Whole sizes, none below the observed count, with each interval holding its forecast."""
        size = np.maximum(np.rint(forecast), observed)[:, None]
        lowest = np.clip(np.ceil(lower), observed[:, None], size).astype(np.int64)
        highest = np.maximum(np.floor(upper), size).astype(np.int64)
        return Outlook(observed, size[:, 0].astype(np.int64), lowest, highest)


def tails(levels: Sequence[float]) -> tuple[Floats, Floats]:
    """The ranks at which central intervals begin and end."""
    outside = (1 - np.asarray(levels, dtype=float)) / 2
    return outside, 1 - outside


def best_guess(quantiles: Floats) -> Floats:
    """For each row of quantiles at `RANKS`, the one with the least expected log(0.3 + error).

    The error is relative, so too high a guess can cost more than too low a one, and the best lies
    below the median. The logarithm favours the typical cascade over the rare one that explodes.
    """
    guesses = quantiles[:, : int(0.7 * len(RANKS))]
    errors = (np.abs(guess[:, None] / quantiles - 1) for guess in guesses.T)
    best = np.argmin([np.log(_LARGE_ERROR + error).sum(axis=1) for error in errors], axis=0)
    return guesses[np.arange(len(guesses)), best]
