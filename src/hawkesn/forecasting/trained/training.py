"""Forecasts learned from finished cascades, leaning on the prior, and calibrated on them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.forecasting.familiar import Familiar
from hawkesn.forecasting.law import KNOTS, Law, smoothed_logs
from hawkesn.forecasting.outlook import RANKS, Outlook, best_guess, tails
from hawkesn.forecasting.trained.features import Features
from hawkesn.forecasting.trained.neighbours import Neighbours
from hawkesn.forecasting.trained.regression import GrowthRegression
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

FEWEST_CASCADES = 20
_FOLDS = 5
_WEIGHTS = np.linspace(0, 1, 11)
# How far a cascade may lag, in logs, behind nearly all of the training cascades.
_LAG_RANK, _LAG_MARGIN = 0.97, 0.7
# The fewest neighbours whose ranks are pooled, and whose growths are.
_OF_RANKS, _OF_GROWTHS = 30, 7
_LEAST_ERROR = 0.02
# Rows are forecast so many at a time, since each holds a thousand values.
_CHUNK = 2000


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
        law = _blend(features, learned, self._weight)
        points = self._points(features, law)
        self._ranks = Neighbours(points, law.ranks(reached), _OF_RANKS)
        self._growths = Neighbours(points, reached - np.log(features.observed), _OF_GROWTHS)
        errors = np.abs(law.quantiles([0.5])[:, 0] / sizes - 1)
        self._typical_error = max(float(np.median(errors)), _LEAST_ERROR)

        self._familiar, self._smallest = Familiar.of(features.timing, rng), int(sizes.min())
        lag = np.quantile(self._lags(features), _LAG_RANK, method="lower")
        self._most_lag = max(float(lag) + _LAG_MARGIN, 0.0)

    def knows(self, features: Features) -> NDArray[np.bool_]:
        """Which cascades are like the training cascades, and could well reach their sizes."""
        return self._familiar(features.timing) & (self._lags(features) <= self._most_lag)

    def __call__(self, features: Features, levels: Sequence[float]) -> Outlook:
        """A cascade that the training does not know gets the prior's forecast."""
        unknown = ~self.knows(features)
        from_prior = features.expected.outlook(levels).take(unknown)
        return self.outlook(features, levels).with_rows(unknown, from_prior)

    def outlook(self, features: Features, levels: Sequence[float]) -> Outlook:
        chunks = np.array_split(np.arange(len(features)), math.ceil(len(features) / _CHUNK))
        parts = [self._summary(features.take(rows), levels) for rows in chunks]
        return Outlook.of(features.observed, *map(np.concatenate, zip(*parts, strict=True)))

    def _summary(self, features: Features, levels: Sequence[float]) -> tuple[Floats, ...]:
        """The size to act on, the median, and the lower and the upper ends."""
        law = _blend(features, _logs(self._regression, features), self._weight)
        points, observed = self._points(features, law), features.observed[:, None]
        # The law's own form is symmetric. Where like cascades fell in theirs gives the true one.
        logs = np.hstack(
            (law.logs_at(self._ranks(points)), self._growths(points) + np.log(observed))
        )
        sizes: Floats = np.sort(np.expm1(np.maximum(logs, 0.0)) + observed)
        evenly, median, lower, upper = (
            sizes[:, (np.asarray(ranks) * sizes.shape[1]).astype(int)]
            for ranks in (RANKS, 0.5, *tails(levels))
        )
        return best_guess(np.rint(evenly), self._typical_error), median, lower, upper

    def _points(self, features: Features, law: Law) -> Floats:
        growths = law.logs_at([0.1, 0.5, 0.9]) - np.log(features.observed)[:, None]
        return np.column_stack((self._regression.scaler(features), growths))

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
