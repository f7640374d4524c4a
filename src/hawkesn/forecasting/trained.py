"""Forecasts learned from finished cascades, with cross-conformal intervals."""

import math
from collections.abc import Sequence

import numpy as np

from hawkesn.errors import InputError
from hawkesn.forecasting.features import Features
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.forecasting.regression import GrowthRegression
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

FEWEST_CASCADES = 20
_FOLDS = 5


def cascades_needed(level: float) -> int:
    """Enough that each tail outside the interval can hold a training cascade."""
    return max(FEWEST_CASCADES, math.ceil(2 / (1 - level) - 1e-9) - 1)


def require_enough(count: int, level: float) -> None:
    if count < cascades_needed(level):
        raise InputError(
            f"a trained forecast at level {level:g} needs at least {cascades_needed(level)} "
            f"training cascades (150 or more is better), but got {count}"
        )


class Trained:
    """Learns from the features of finished cascades and the `sizes` that they reached."""

    def __init__(self, features: Features, sizes: Ints, seed: int) -> None:
        rng = stream(seed, "trained forecast")
        folds = rng.permutation(len(sizes)) % _FOLDS
        # The rank of each training cascade's size, under a law that was learned without it.
        ranks = np.empty(len(sizes))
        for fold in range(_FOLDS):
            held = folds == fold
            regression = GrowthRegression(features.take(~held), sizes[~held], rng)
            ranks[held] = regression(features.take(held)).ranks(sizes[held])
        self._ranks = np.minimum(ranks, 1 - 1e-9)
        self._regression = GrowthRegression(features, sizes, rng)

    def __call__(self, features: Features, levels: Sequence[float]) -> Outlook:
        law = self._regression(features)
        lower, upper = (law.quantiles(self._calibrated(ranks)) for ranks in tails(levels))
        forecast = best_guess(np.maximum(law.quantiles(RANKS), features.observed[:, None]))
        return Outlook.of(features.observed, forecast, lower, upper)

    def _calibrated(self, ranks: Floats) -> Floats:
        # A new cascade falls below the k-th of n exchangeable ones with chance k / (n + 1).
        return np.quantile(self._ranks, ranks, method="weibull")
