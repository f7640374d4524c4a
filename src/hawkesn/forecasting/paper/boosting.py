"""LightGBM on one thread, set up so that the same data always gives the same trees."""

from typing import Any

import numpy as np

from hawkesn.numerics.arrays import Floats

_REPEATABLE = {"num_threads": 1, "deterministic": True, "force_col_wise": True, "seed": 0}


class Trees:
    """Boosted trees, with the L1 loss and LightGBM's defaults unless `settings` says otherwise."""

    def __init__(self, features: Floats, targets: Floats, **settings: Any) -> None:
        import lightgbm

        chosen = {"objective": "l1", "verbose": -1, **_REPEATABLE, **settings}
        data = lightgbm.Dataset(features, targets, params={**chosen, "objective": "l1"}).construct()
        # LightGBM refuses a custom loss if it has no feature to split on.
        idle = callable(chosen["objective"]) and not any(
            data.feature_num_bin(column) for column in range(features.shape[1])
        )
        self._booster = None if idle else lightgbm.train(chosen, data)

    def __call__(self, features: Floats) -> Floats:
        if self._booster is None or not len(features):
            return np.zeros(len(features))
        return np.asarray(self._booster.predict(features, num_threads=1))
