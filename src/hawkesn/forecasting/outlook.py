"""What every forecast gives: a size to act on, and intervals around it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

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

    A size is a whole number, or infinite where a simulation finds no bound.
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

    @staticmethod
    def certain(sizes: Ints, levels: int) -> "Outlook":
        size = sizes.astype(float)
        ends = np.repeat(size[:, None], levels, axis=1)
        return Outlook(sizes, size, size, ends, ends)

    @property
    def _columns(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: np.ndarray) -> "Outlook":
        return Outlook(*(column[rows] for column in self._columns))

    def with_rows(self, rows: np.ndarray, other: "Outlook") -> "Outlook":
        """`other` holds just those `rows`."""
        columns = [column.copy() for column in self._columns]
        for column, values in zip(columns, other._columns, strict=True):
            column[rows] = values
        return Outlook(*columns)

    def then(self, later: "Outlook") -> "Outlook":
        """`later`, with no size below its own in this one: a cascade cannot shrink."""
        return Outlook(*map(np.maximum, self._columns, later._columns))


def tails(levels: Sequence[float]) -> tuple[Floats, Floats]:
    """The ranks at which central intervals begin and end."""
    outside = (1 - np.asarray(levels, dtype=float)) / 2
    return outside, 1 - outside


def best_guess(quantiles: Floats, typical: float | None = None) -> Floats:
    """For each row of evenly spaced quantiles, the one with the least expected log(0.1 + error).

    The error is relative, so too high a guess can cost more than too low a one, and the best lies
    below the median. The logarithm favours the typical cascade over the rare one that explodes.
    Where the `typical` error is known, the aim is to beat that: the loss levels off above it.
    """
    ranks = (np.arange(quantiles.shape[1]) + 0.5) / quantiles.shape[1]
    guesses = quantiles[:, (ranks > _LOWEST_GUESS) & (ranks < _HIGHEST_GUESS)]
    # An infinite quantile is no size to guess, and every finite guess misses it alike.
    lowest = guesses[:, 0]
    guesses = np.where(np.isfinite(guesses), guesses, np.nan_to_num(lowest, posinf=1.0)[:, None])
    errors = (np.abs(guess[:, None] / quantiles - 1) for guess in guesses.T)
    if typical is None:
        losses = (np.log(_LARGE_ERROR + error) for error in errors)
    else:
        losses = (error**2 / (error**2 + typical**2) for error in errors)
    best = np.argmin([loss.sum(axis=1) for loss in losses], axis=0)
    return np.where(np.isfinite(lowest), guesses[np.arange(len(guesses)), best], np.inf)
