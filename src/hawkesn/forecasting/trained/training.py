"""Forecasts learned from finished cascades, leaning on the prior, with conformal intervals."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.forecasting.familiar import Familiar
from hawkesn.forecasting.law import KNOTS, Law, smoothed_logs
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.forecasting.trained.features import Features
from hawkesn.forecasting.trained.regression import GrowthRegression
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

FEWEST_CASCADES = 20
_FOLDS = 5
_WEIGHTS = np.linspace(0, 1, 11)
# How far a cascade may lag, in logs, behind nearly all of the training cascades.
_LAG_RANK, _LAG_MARGIN = 0.97, 0.7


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
        # Each training cascade's law, as learned without it.
        learned = np.empty_like(features.expected.logs)
        for fold in range(_FOLDS):
            held = folds == fold
            regression = GrowthRegression(features.take(~held), sizes[~held], rng)
            learned[held] = _logs(regression, features.take(held))
        self._regression = GrowthRegression(features, sizes, rng)

        reached = smoothed_logs(sizes - features.observed, rng)
        losses = [_loss(_blend(features, learned, weight), reached) for weight in _WEIGHTS]
        self._weight = float(_WEIGHTS[np.argmin(losses)])
        self._ranks = _blend(features, learned, self._weight).ranks(reached)

        self._familiar, self._smallest = Familiar.of(features.timing, rng), int(sizes.min())
        lag = np.quantile(self._lags(features), _LAG_RANK, method="lower")
        self._most_lag = max(float(lag) + _LAG_MARGIN, 0.0)

    def knows(self, features: Features) -> NDArray[np.bool_]:
        """Which cascades are like the training cascades, and could well reach their sizes."""
        return self._familiar(features.timing) & (self._lags(features) <= self._most_lag)

    def __call__(self, features: Features, levels: Sequence[float]) -> Outlook:
        """A cascade that the training does not know gets the prior's forecast."""
        law = _blend(features, _logs(self._regression, features), self._weight)
        lower, upper = (law.quantiles(self._calibrated(ranks)) for ranks in tails(levels))
        median = law.quantiles(self._calibrated(np.array([0.5])))[:, 0]
        own = Outlook.of(features.observed, best_guess(law.quantiles(RANKS)), median, lower, upper)
        return own.where(self.knows(features), features.expected.outlook(levels))

    def _calibrated(self, ranks: Floats) -> Floats:
        # A new cascade falls below the k-th of n exchangeable ones with chance k / (n + 1).
        return np.quantile(self._ranks, ranks, method="weibull")

    def _lags(self, features: Features) -> Floats:
        """The log of the smallest training size over a size that the prior finds hopeful."""
        return np.log(self._smallest / features.expected.quantiles([0.9])[:, 0])


def _logs(regression: GrowthRegression, features: Features) -> Floats:
    return np.log1p(regression(features).quantiles(KNOTS) - features.observed[:, None])


def _blend(features: Features, learned: Floats, weight: float) -> Law:
    return Law(features.observed, weight * learned + (1 - weight) * features.expected.logs)


def _loss(law: Law, reached: Floats) -> float:
    """The pinball loss."""
    misses = reached[:, None] - law.logs
    return float((misses * (KNOTS - (misses < 0))).sum())
