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
        from sklearn.tree import ExtraTreeRegressor

        order = np.argsort(values, kind="stable")
        inputs = np.ascontiguousarray(points[order], dtype=np.float32)
        above = (values[order, None] > np.quantile(values, _THRESHOLDS)).astype(float)
        settings = {"min_samples_leaf": fewest, "max_features": _SHARE_OF_FEATURES}
        # A forest, and the checks of input, swap the filters of warnings, which threads share.
        self._trees = [
            ExtraTreeRegressor(**settings, random_state=seed).fit(inputs, above, check_input=False)
            for seed in range(_TREES)
        ]
        leaves = self._leaves_of(inputs)
        # For each tree, the values by leaf, and rising within each.
        self._leaves = np.sort(leaves)
        self._values = values[order][np.argsort(leaves, kind="stable")]

    def __call__(self, points: Floats) -> Floats:
        """A row of equally likely values for each point, in no order."""
        return np.hstack([self._in(*own) for own in enumerate(self._leaves_of(points))])

    def _leaves_of(self, points: np.ndarray) -> np.ndarray:
        inputs = np.ascontiguousarray(points, dtype=np.float32)
        return np.array([tree.apply(inputs, check_input=False) for tree in self._trees])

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
