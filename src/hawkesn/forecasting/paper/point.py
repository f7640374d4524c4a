"""Learned point forecasts to compare against: the paper's regression layer, and two baselines.

Each knows the observed part of every cascade. It is then called with the rows to learn from, their
final sizes, and the rows to forecast, so it never holds the size of a cascade that it forecasts.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.fitting.status import USABLE
from hawkesn.forecasting.paper.boosting import Trees
from hawkesn.forecasting.paper.closed_form import descendants, direct_offspring
from hawkesn.forecasting.timing import totals
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints

# A fit at the subcritical bound expects endless events. The layer starts from a finite number.
_MOST_BRANCHING = 0.99
# In an observation of one hour, these are minutes.
_CHECKPOINTS = np.array([1, 5, 15, 30, 45, 55]) / 60


@dataclass(frozen=True)
class Layer:
    """observed + factor * `room`, with the factor regressed on a fit. NaN without a usable fit.

    The factor is the paper's sigma or omega. It spans orders of magnitude, as a fitted N does, so
    its logarithm is regressed.
    """

    observed: Ints
    room: Floats
    features: Floats

    def __call__(self, train: Ints, sizes: Ints, test: Ints) -> Floats:
        usable = np.isfinite(self.room[train])
        if not usable.any():
            return np.full(len(test), np.nan)
        rows = train[usable]
        factors = (sizes[usable] - self.observed[rows] + 0.5) / self.room[rows]
        trees = Trees(self.features[rows], np.log(factors))
        to_come = np.exp(trees(self.features[test])) * self.room[test] - 0.5
        return np.maximum(to_come, 0) + self.observed[test]


def layer(seen: Cascades, model: Model, fits: pd.DataFrame, until: float) -> Layer:
    """The layer over `fits`, a row for each cascade of `seen`, which ends at `until`."""
    branching = fits["branching_factor"].to_numpy(dtype=float)
    if model.finite:
        room, columns = fits["N"].to_numpy(dtype=float) - seen.sizes, model.parameter_names()
        extra = []
    else:
        offspring = direct_offspring(seen, model, fits, until, [np.inf])[:, 0]
        room = descendants(offspring, np.minimum(branching, _MOST_BRANCHING))
        columns, extra = model.parameter_names()[1:], [offspring]
    features = np.column_stack((fits[columns].to_numpy(dtype=float), *extra, branching))
    # With N = n there would be no room for any factor to scale.
    room = np.where(fits["status"].isin(USABLE) & np.isfinite(room), np.maximum(room, 1), np.nan)
    # LightGBM bins its features, and cannot place an infinite one.
    return Layer(seen.sizes, room, np.minimum(features, 1e30))


@dataclass(frozen=True)
class ConstantMultiplier:
    """The observed count times the training cascades' median growth."""

    observed: Ints

    def __call__(self, train: Ints, sizes: Ints, test: Ints) -> Floats:
        return self.observed[test] * np.median(sizes / self.observed[train])


@dataclass(frozen=True)
class PlainFeatures:
    """LightGBM with the L1 loss on log growth, from `plain_features` alone."""

    observed: Ints
    features: Floats

    def __call__(self, train: Ints, sizes: Ints, test: Ints) -> Floats:
        trees = Trees(self.features[train], np.log(sizes / self.observed[train]))
        return np.exp(np.maximum(trees(self.features[test]), 0)) * self.observed[test]


def plain_features(seen: Cascades, until: float) -> Floats:
    """The count, the share of it reached by six times, and followers: the poster's and the rest."""
    columns = [seen.sizes.astype(float)]
    columns += [totals(seen, seen.times <= share * until) / seen.sizes for share in _CHECKPOINTS]
    if seen.marks is not None:
        poster, everyone = seen.marks[seen.offsets[:-1]], totals(seen, seen.marks)
        columns += [poster, everyone - poster, everyone]
    return np.column_stack(columns)
