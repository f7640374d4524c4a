"""The law of each cascade's size, as a table of quantiles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.numerics.arrays import Floats, Ints

KNOTS = np.array([0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 0.99])
_LOGITS = logit(KNOTS)
# Keeps a far tail within what a whole number can hold.
_MOST_LOG = 30.0
_LEAST_STEP = 1e-6


@dataclass(frozen=True)
class Law:
    """`logs` has a rising row for each cascade: log(1 + events to come) at each of `KNOTS`.

    Between the knots and past them, it is linear in the rank's logit. So the tails are power laws.
    """

    observed: Ints
    logs: Floats
    # The size to act on, if it is not this law's own best guess.
    guess: Floats | None = None

    def logs_at(self, ranks: ArrayLike) -> Floats:
        """A row for each cascade. `ranks` are one row for all, or a row for each."""
        logits = logit(np.clip(np.asarray(ranks, dtype=float), 1e-12, 1 - 1e-12))
        left = np.clip(np.searchsorted(_LOGITS, logits) - 1, 0, len(KNOTS) - 2)
        way = (logits - _LOGITS[left]) / np.diff(_LOGITS)[left]
        rows = np.arange(len(self.logs))[:, None]
        logs = (1 - way) * self.logs[rows, left] + way * self.logs[rows, left + 1]
        return np.minimum(logs, _MOST_LOG)

    def quantiles(self, ranks: ArrayLike) -> Floats:
        """Sizes, not rounded, and none below the observed count."""
        return np.expm1(np.maximum(self.logs_at(ranks), 0.0)) + self.observed[:, None]

    def ranks(self, logs: Floats) -> Floats:
        """The inverse of `logs_at`, for one value a cascade."""
        left = np.clip((self.logs < logs[:, None]).sum(axis=1) - 1, 0, len(KNOTS) - 2)
        low, high = (self.logs[np.arange(len(logs)), left + side] for side in (0, 1))
        way = (logs - low) / np.maximum(high - low, _LEAST_STEP)
        return expit(_LOGITS[left] + way * np.diff(_LOGITS)[left])

    def outlook(self, levels: Sequence[float]) -> Outlook:
        lower, upper = (np.rint(self.quantiles(ranks)) for ranks in tails(levels))
        guess = best_guess(self.quantiles(RANKS)) if self.guess is None else self.guess
        return Outlook.of(self.observed, guess, self.quantiles([0.5])[:, 0], lower, upper)

    def take(self, rows: Ints) -> "Law":
        guess = None if self.guess is None else self.guess[rows]
        return Law(self.observed[rows], self.logs[rows], guess)


def smoothed_logs(to_come: Ints, rng: np.random.Generator) -> Floats:
    """log(1 + `to_come`), with each count spread over the numbers that round to it."""
    return np.log1p(to_come + rng.uniform(-0.5, 0.5, to_come.shape))
