"""The tables of data sets, pass rates, better fits and holdout scores, on tiny cases."""

from math import inf, nan

import numpy as np
import pytest

from hawkesn.study.best_fit.table import best_fit
from hawkesn.study.datasets import table as datasets
from hawkesn.study.goodness_of_fit import table as goodness_of_fit
from hawkesn.study.holdout.table import holdout, holdout_pairs


def test_a_data_set_is_counted_beside_the_papers_figures():
    rows = [
        datasets.describe("a", np.array([1, 2, 9]), True, 4, {"cascades": 7}),
        datasets.describe("b", np.array([5]), False, 0, {}),
    ]
    table = datasets.datasets_table(rows)
    figures = ["cascades", "events", "min_size", "mean_size", "median_size", "paper_cascades"]
    assert table.loc[0, figures].tolist() == [3, 12, 1, 4, 2, 7]
    shown = datasets.as_in_paper(table)[["dataset", "counted by", "cascades"]].to_numpy().tolist()
    assert shown == [["a", "this run", 3], ["a", "the paper", 7], ["b", "this run", 1]]


def test_an_untested_cascade_is_counted_and_neither_passes_nor_fails(fits_of):
    outcomes = {name: [1, 1, 1, 1] for name in goodness_of_fit.COLUMNS[1:]}
    outcomes["ks_pass"] = {"PL": [0, 0, 0, 0], "mPL": [1, 0, 1, nan]}
    table = goodness_of_fit.pass_rates(fits_of(["PL", "mPL"], **outcomes))
    row = table.set_index(["model", "times", "test"]).loc["mPL", "recorded", "KS"]
    assert row.tolist() == [4, 1, 2, pytest.approx(2 / 3)]
    shown = goodness_of_fit.as_in_paper(table.assign(dataset="a"))
    assert shown["PL"].tolist() == [66.7, 100, 100, 100, 100, 100]


def test_the_better_fit_is_counted_only_where_both_pass(fits_of):
    fits = fits_of(
        ["EXPN", "PL"],
        size=[1, 2, 3, 4, 5, 6],
        duration=[6, 5, 4, 3, 2, 1],
        ks_distance={"EXPN": [0.3, 0.2, 0.1, 0.1, 0.1, 0.3], "PL": [0.2] * 6},
        ks_pass={"EXPN": [1] * 6, "PL": [1, 1, 0, 1, 1, 1]},
    )
    cells = best_fit(fits, [["EXPN", "PL"]], 2).set_index(
        ["size_percentile_from", "duration_percentile_from"]
    )[["cascades", "both_pass", "first_better_share"]]
    assert cells.loc[0, 50].tolist() == [3, 2, 0.25]
    assert cells.loc[50, 0].tolist() == [3, 3, pytest.approx(2 / 3)]
    assert cells["cascades"].sum() == 6


def test_infinite_holdout_scores_are_reported_and_not_dropped(fits_of):
    fits = fits_of(
        ["PL", "PLN"],
        holdout={"PL": [1, 2, 3, 10], "PLN": [4, inf, inf, nan]},
        holdout_told=[1] * 4,
        holdout_averaged=[1] * 4,
    )
    table = holdout(fits).set_index(["view", "model"])
    columns = ["cascades", "left_out", "infinite_share", "finite_mean"]
    assert table.loc[("plug-in", "PLN"), columns].tolist() == [3, 1, pytest.approx(2 / 3), 4]
    assert table.loc[("plug-in", "PLN"), "median"] == inf
    assert table.loc[("plug-in", "PL"), columns].tolist() == [4, 0, 0, 4]
    assert table.loc[("all finite", "PL"), columns].tolist() == [1, 3, 0, 1]


def test_hawkesn_is_compared_with_hawkes_cascade_by_cascade(fits_of):
    # The scores vary far more between cascades than between models, which only pairing sees past.
    rng = np.random.default_rng(0)
    hawkes = rng.uniform(0, 100, 200)
    noise = rng.normal(0, 0.1, 100)
    fits = fits_of(
        ["PL", "PLN"],
        holdout={"PL": hawkes, "PLN": np.where(hawkes > 20, inf, hawkes - 1)},
        holdout_told={"PL": hawkes, "PLN": hawkes + np.r_[noise, -noise]},
        holdout_averaged={"PL": hawkes, "PLN": hawkes - 0.1 + np.r_[noise, -noise]},
    )
    pairs = holdout_pairs(fits, 0, "a").set_index("view")
    assert pairs["better"].to_dict() == {
        "plug-in": "Hawkes",
        "all finite": "HawkesN",
        "told N": "unclear",
        "averaged": "HawkesN",
    }
    averaged = pairs.loc["averaged"]
    assert averaged["mean_difference"] == pytest.approx(-0.1)
    width = averaged["mean_difference_high"] - averaged["mean_difference_low"]
    assert width == pytest.approx(2 * 1.96 * 0.1 / 200**0.5, rel=0.2)
