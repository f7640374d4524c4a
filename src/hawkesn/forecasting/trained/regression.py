"""A law for a cascade's growth given its features, learned from finished cascades.

Growth is log((size - observed + 1/2) / observed). It is taken to be logistic, with a centre and a
spread that depend on the features. Collections often keep only cascades above some size, so the law
is cut off below the smallest size among the training cascades, in learning and in forecasting.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from scipy.special import expit, log_expit

from hawkesn.forecasting.paper.boosting import Trees
from hawkesn.forecasting.trained.features import Features
from hawkesn.numerics.arrays import Floats, Ints

_STEPS = 25
# The Gaussian kernel is approximated from this many training cascades (Nystrom's method).
_LANDMARKS, _LENGTH_SCALE = 150, 0.8
# First guesses of the weights' variance, which the evidence then moves, and how firmly they hold.
_MAIN_VARIANCE, _OTHER_VARIANCE, _FIRMNESS = 1.0, 0.05, 2.0
_SPREAD_PENALTY = 10.0
# A large constant column leaves the intercept all but unpenalised.
_CONSTANT = 30.0
# Near the Fisher information of a logistic law, for its centre and for its log spread.
_CENTRE_INFORMATION, _SPREAD_INFORMATION = 0.4, 1.5
_LEAST_SPREAD, _MOST_SPREAD = 0.02, 5.0
_MOST_GROWTH = 15.0
# Trees only add noise to a small training set, so their number grows with it.
_CASCADES_PER_TREE, _MOST_TREES = 4, 250
_TREES = {
    "learning_rate": 0.04,
    "num_leaves": 8,
    "min_data_in_leaf": 8,
    "extra_trees": True,
    "feature_fraction": 0.5,
    "max_bin": 63,
    "lambda_l2": 5,
}


@dataclass(frozen=True)
class GrowthLaw:
    """The law of each cascade's size. `cut` is the least growth, or minus infinity."""

    observed: Ints
    centre: Floats
    spread: Floats
    cut: Floats

    def ranks(self, sizes: Ints) -> Floats:
        """The chance of a size below each of `sizes`."""
        reached = np.maximum(_growth(sizes, self.observed), self.cut)
        return -np.expm1(self._log_above(reached) - self._log_above(self.cut))

    def quantiles(self, ranks: ArrayLike) -> Floats:
        """The inverse of `ranks`, not rounded: a row for each cascade, a column for each rank."""
        with np.errstate(divide="ignore"):
            above = self._log_above(self.cut)[:, None] + np.log1p(-np.asarray(ranks))
            logits = np.log(-np.expm1(above)) - above
        growth = np.minimum(self.centre[:, None] + self.spread[:, None] * logits, _MOST_GROWTH)
        return self.observed[:, None] * (1 + np.exp(growth)) - 0.5

    def _log_above(self, growth: Floats) -> Floats:
        return log_expit((self.centre - growth) / self.spread)


class GrowthRegression:
    """The centre is the prior's median, moved by linear and Gaussian-kernel terms and by trees."""

    def __init__(self, features: Features, sizes: Ints, rng: np.random.Generator) -> None:
        self._smallest = int(sizes.min())
        self.scaler = _Scaler(features)
        points = self.scaler(features)
        self._landmarks = points[rng.permutation(len(points))[:_LANDMARKS]]
        jitter = 1e-4 * np.eye(len(self._landmarks))
        self._root = np.linalg.cholesky(self._kernel(self._landmarks) + jitter)

        widths = [1, *(group.shape[1] for group in features.groups), len(self._landmarks)]
        start = _expected_growth(features)
        growth, cut = (
            _growth(sizes, features.observed) - start,
            self._cut(features.observed) - start,
        )
        basis, linear = self._basis(points), 1 + points.shape[1]
        self._centre_weights, self._spread_weights = _learn(basis, linear, widths, growth, cut)
        centre, spread = self._smooth_part(points)

        def loss(correction: Floats, _: Any) -> tuple[Floats, Floats]:
            pull = _scores(growth, cut, centre + correction, spread)[0]
            return -pull, _CENTRE_INFORMATION / spread**2

        trees = min(1 + len(sizes) // _CASCADES_PER_TREE, _MOST_TREES)
        self._trees = Trees(points, growth, objective=loss, num_iterations=trees, **_TREES)

    def __call__(self, features: Features) -> GrowthLaw:
        points = self.scaler(features)
        centre, spread = self._smooth_part(points)
        centre += _expected_growth(features) + self._trees(points)
        return GrowthLaw(features.observed, centre, spread, self._cut(features.observed))

    def _cut(self, observed: Ints) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(self._smallest - observed, 0) / observed)

    def _smooth_part(self, points: Floats) -> tuple[Floats, Floats]:
        basis = self._basis(points)
        linear = basis[:, : len(self._spread_weights)]
        return basis @ self._centre_weights, _spread(linear, self._spread_weights)

    def _basis(self, points: Floats) -> Floats:
        curved = solve_triangular(self._root, self._kernel(points).T, lower=True).T
        return np.column_stack((np.full(len(points), _CONSTANT), points, curved))

    def _kernel(self, points: Floats) -> Floats:
        lengths = (points**2).sum(axis=1)[:, None] + (self._landmarks**2).sum(axis=1)
        distances = (lengths - 2 * points @ self._landmarks.T) / self.scaler.groups
        return np.exp(-distances / (2 * _LENGTH_SCALE**2))


class _Scaler:
    """Fills gaps, keeps values in the training range, and gives each group unit variance."""

    def __init__(self, features: Features) -> None:
        self.groups = len(features.groups)
        values = np.hstack(features.groups)
        values[:, np.isnan(values).all(axis=0)] = 0.0
        self._low, self._fill, self._high = np.nanquantile(values, [0.005, 0.5, 0.995], axis=0)
        tamed = self._tamed(values)
        widths = [group.shape[1] for group in features.groups]
        self._mean = tamed.mean(axis=0)
        self._unit = np.maximum(tamed.std(axis=0), 1e-6) * np.sqrt(np.repeat(widths, widths))

    def __call__(self, features: Features) -> Floats:
        return (self._tamed(np.hstack(features.groups)) - self._mean) / self._unit

    def _tamed(self, values: Floats) -> Floats:
        return np.clip(np.where(np.isnan(values), self._fill, values), self._low, self._high)


def _growth(sizes: Ints, observed: Ints) -> Floats:
    return np.log((sizes - observed + 0.5) / observed)


def _expected_growth(features: Features) -> Floats:
    return features.expected.logs_at([0.5])[:, 0] - np.log(features.observed)


def _spread(linear: Floats, weights: Floats) -> Floats:
    return np.exp(np.clip(linear @ weights, np.log(_LEAST_SPREAD), np.log(_MOST_SPREAD)))


def _scores(growth: Floats, cut: Floats, centre: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood's derivatives by each centre, and by each log spread."""
    residual, edge = (growth - centre) / spread, np.maximum((cut - centre) / spread, -50.0)
    pull, lost = np.tanh(residual / 2), expit(edge)
    return (pull - lost) / spread, pull * residual - lost * edge - 1


def _learn(
    basis: Floats, linear: int, widths: list[int], growth: Floats, cut: Floats
) -> tuple[Floats, Floats]:
    """The weights of the centre, and of the log spread on the first `linear` columns.

    Fisher scoring alternates between them. Each group of the centre's weights has a Gaussian prior
    whose variance follows MacKay's evidence update, so the data set their own regularisation.
    """
    group = np.repeat(np.arange(len(widths)), widths)
    guess = np.array([_MAIN_VARIANCE] * 2 + [_OTHER_VARIANCE] * (len(widths) - 2))
    variance, plain = guess.copy(), basis[:, :linear]
    weights, spread_weights = np.zeros(basis.shape[1]), np.zeros(linear)
    weights[0] = np.median(growth) / _CONSTANT
    spread_weights[0] = np.log(max(0.55 * growth.std(), _LEAST_SPREAD)) / _CONSTANT
    spread_covariance = np.linalg.inv(
        _SPREAD_INFORMATION * plain.T @ plain + _SPREAD_PENALTY * np.eye(linear)
    )
    for step in range(_STEPS):
        spread = _spread(plain, spread_weights)
        scaled = basis / spread[:, None]
        precision = 1 / variance[group]
        covariance = np.linalg.inv(_CENTRE_INFORMATION * (scaled.T @ scaled) + np.diag(precision))
        pull = _scores(growth, cut, basis @ weights, spread)[0]
        weights = weights + covariance @ (basis.T @ pull - precision * weights)

        # Residuals on the training cascades are too small, by the share of parameters in use.
        used = np.bincount(group, 1 - np.diag(covariance) * precision)
        widen = _scores(growth, cut, basis @ weights, spread)[1] + used.sum() / len(growth)
        change = spread_covariance @ (plain.T @ widen - _SPREAD_PENALTY * spread_weights)
        spread_weights = spread_weights + change * 0.7 / max(1.0, np.abs(plain @ change).max())
        if step > 2:
            squares = np.bincount(group, weights**2)
            variance[1:] = ((squares + _FIRMNESS * guess) / (used + _FIRMNESS))[1:]
    return weights, spread_weights
