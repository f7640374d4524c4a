"""Which of two models fits which cascades better, by size and duration: Figures 3a and 6."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.study.shared.fit_tables import (
    by_cascade,
    headline,
    headline_models,
    prefix_fits,
    stacked,
)

COLUMNS = ["cascade", "model", "size", "duration", "ks_distance", "ks_pass"]


def table(fits: list[str], settings: Mapping[str, Any]) -> pd.DataFrame:
    return stacked({name: best_fit(own, **settings) for name, own in prefix_fits(fits, COLUMNS)})


def contests(fits: pd.DataFrame, first: str, second: str, times: str = "") -> pd.DataFrame:
    """A row for each cascade: its percentiles in the data set, and who won.

    `first_wins` is 1 if `first` has the smaller KS distance, 0 if `second` has, a half for a tie,
    and NaN unless both pass the KS test. `times` is "_spread" for the tests on spread times.
    """
    distances, passes = headline(fits, f"ks_distance{times}"), headline(fits, f"ks_pass{times}")
    wins = (1 + np.sign(distances[second] - distances[first])) / 2
    return pd.DataFrame(
        {
            "size": _percentiles(by_cascade(fits, "size")),
            "duration": _percentiles(by_cascade(fits, "duration")),
            "first_wins": wins.where((passes[first] == 1) & (passes[second] == 1)),
        }
    )


def best_fit(fits: pd.DataFrame, pairs: Sequence[Sequence[str]], bins: int) -> pd.DataFrame:
    """A row for each pair of models and cell of a `bins` by `bins` grid of percentiles."""
    fitted_as = headline_models(fits["model"].unique())
    width = 100 / bins
    rows = []
    for first, second in pairs:
        results = contests(fits, first, second)
        size_bins, duration_bins = results["size"] // width, results["duration"] // width
        for size, duration in product(range(bins), repeat=2):
            wins = results["first_wins"][(size_bins == size) & (duration_bins == duration)]
            rows.append(
                {
                    "first": fitted_as[first],
                    "second": fitted_as[second],
                    "size_percentile_from": size * width,
                    "size_percentile_to": (size + 1) * width,
                    "duration_percentile_from": duration * width,
                    "duration_percentile_to": (duration + 1) * width,
                    "cascades": len(wins),
                    "both_pass": int(wins.count()),
                    "first_better_share": wins.mean(),
                }
            )
    return pd.DataFrame(rows)


def _percentiles(values: pd.Series) -> pd.Series:
    return 100 * (values.rank() - 0.5) / len(values)
