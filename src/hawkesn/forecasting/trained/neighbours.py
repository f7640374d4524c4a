"""The distribution of a value among the training cascades that are like a new one.

It assumes no form, so it can be skewed, or in two clumps. Randomised trees group cascades whose
values are distributed alike, as in Meinshausen's quantile regression forests.
"""

import numpy as np

from hawkesn.numerics.arrays import Floats

_TREES, _SHARE_OF_FEATURES = 64, 0.4
# Each tree gives so many of its leaf's quantiles, each at other ranks than the other trees.
_A_LEAF = 8
# The trees split on whether a value exceeds these quantiles, and so see more than its mean.
_THRESHOLDS = (0.1, 0.25, 0.5, 0.75, 0.9)


class Neighbours:
    """A leaf holds at least `fewest` cascades."""

    def __init__(self, points: Floats, values: Floats, fewest: int) -> None:
        from sklearn.ensemble import ExtraTreesRegressor

        self._forest = ExtraTreesRegressor(
            _TREES, min_samples_leaf=fewest, max_features=_SHARE_OF_FEATURES, random_state=0
        )
        self._forest.fit(points, 1.0 * (values[:, None] > np.quantile(values, _THRESHOLDS)))
        order = np.argsort(values, kind="stable")
        leaves = self._forest.apply(points[order]).T
        # For each tree, the values by leaf, and rising within each.
        self._leaves = np.sort(leaves)
        self._values = values[order][np.argsort(leaves, kind="stable")]

    def __call__(self, points: Floats) -> Floats:
        """A row of equally likely values for each point, in no order."""
        return np.hstack([self._in(*own) for own in enumerate(self._forest.apply(points).T)])

    def _in(self, tree: int, leaves: np.ndarray) -> Floats:
        values = self._values[tree]
        first, end = (
            np.searchsorted(self._leaves[tree], leaves, side)[:, None] for side in ("left", "right")
        )
        ranks = (np.arange(_A_LEAF) + (tree + 0.5) / _TREES) / _A_LEAF
        # A new value falls below the k-th of n exchangeable ones with the chance k / (n + 1).
        ranks = 0.5 + (ranks - 0.5) * (len(values) + 1) / len(values)
        places = np.clip(first + ranks * (end - first) - 0.5, first, end - 1)
        return np.interp(places, np.arange(len(values)), values)
