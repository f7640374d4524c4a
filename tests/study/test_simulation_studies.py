"""The studies behind Table 1 and Figures 2, 5, 8 and 9."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp, norm

from hawkesn.study.bias import table as bias
from hawkesn.study.intensity_gap import table as intensity_gap
from hawkesn.study.kernels.table import kernel_table
from hawkesn.study.size_distribution import table as size_distribution
from hawkesn.study.size_distribution.claims import claims as claim_8
from hawkesn.study.size_likelihood import table as size_likelihood
from hawkesn.study.size_likelihood.claims import claims as claim_9

GRID = {"range": [1.5, 2.5], "grid_points": 2, "population": 200, "c": 2, "runs": 300, "batch": 100}
GRID |= {"filter_runs": 100}
SIZES = {
    "runs": 1000,
    "population": 100,
    "exponential": {"beta": [2], "gamma": [1]},
    "power_law": {"beta": [1], "c": [2], "theta": [1]},
}


@pytest.fixture(scope="module")
def bias_table():
    return bias.bias_table(bias.bias_shard(GRID, 1, 0, 1))


def test_the_kernel_table_has_the_hazards_of_the_formulas():
    hazards = kernel_table().set_index("kernel")["hazard"]
    # At t = 0.5, and each kernel's typical values.
    wanted = {
        "EXP": 1,
        "PL": 2 / 2.5,
        "QEXP": 1 / 1.2,
        "LINEAR": 0.4 / 0.8,
        "QUAD": 1.2 / 1.7,
        "GAUSS": 0.5,
        "SI": 0,
        "GAMMA": 0.4,
        "LOGNORMAL": norm.pdf(math.log(0.5) / 0.6) / norm.sf(math.log(0.5) / 0.6) / 0.3,
        "WEIBULL": 0.7 * 0.5**-0.3,
    }
    assert hazards.to_dict() == pytest.approx(wanted)


def test_the_bias_grid_does_not_depend_on_its_shards(bias_table):
    shards = pd.concat(bias.bias_shard(GRID, 1, shard, 3) for shard in range(3))
    pd.testing.assert_frame_equal(bias.bias_table(shards), bias_table)
    fits = set(zip(bias_table["method"], bias_table["fits"], strict=True))
    assert fits == {("hawkesn", 3), ("exact", 3), ("filter", 1)}


def test_allowing_for_unseen_recoveries_has_less_bias_than_hawkesn(bias_table):
    summary = bias.bias_summary(bias_table).query("method != 'hawkesn' and parameter != 'N'")
    assert len(summary) == 4
    assert (summary["share_of_hawkesn"] < 0.5).all()


def test_feasible_histories_are_those_that_rejection_keeps():
    times, rng = np.array([0, 0.5, 1.8, 2.0, 3.5]), np.random.default_rng(0)
    free = times + rng.exponential(1 / 0.8, (200_000, 5))
    kept = free[(np.maximum.accumulate(free, axis=1)[:, :-1] > times[1:]).all(axis=1)]
    drawn = intensity_gap.feasible_histories(times, 0.8, 4000, rng)
    for ours, theirs in zip(np.sort(drawn).T, np.sort(kept).T, strict=True):
        assert ks_2samp(ours, theirs).pvalue > 0.001


def test_only_the_exact_intensity_falls_well_below_hawkesns():
    outbreak = {"beta": 1, "gamma": 0.5, "N": 30}
    settings = {"outbreak": outbreak, "histories": 2000, "beta": [2.5], "gamma": [0.25]}
    curves, gaps = intensity_gap.intensity_gap(settings, 1).values()
    during = curves[curves["time"] <= curves.loc[curves["infection"], "time"].max()]
    assert (during["feasible"] > 0.95 * during["HawkesN"]).all()
    assert gaps.set_index("mean").loc["exact", "relative_gap"] < 0


def test_the_chance_of_a_lone_case_is_that_of_each_process():
    table = size_distribution.size_distribution(size_distribution.simulated_sizes(SIZES, 1))
    alone = table.query("law == 'exponential' and size == 1").set_index("process")
    wanted = {"SIR": 1 / (1 + 2 * 0.99), "HawkesN": np.exp(-2 * 0.99)}
    assert alone["cumulative_share"].to_dict() == pytest.approx(wanted, abs=0.04)
    assert set(table.groupby(["law", "process"])["cumulative_share"].max()) == {1}


def test_smoothed_chances_add_up_to_one_and_ignore_the_cap():
    sizes = np.array([20, 20, 31, 90])
    chances = [size_likelihood.smoothed_probability(sizes, 20, n, 0.2) for n in range(20, 400)]
    assert sum(chances) == pytest.approx(1)
    capped = np.minimum(sizes * [1, 1, 1, 100], size_likelihood.size_cap(25, 0.2))
    assert size_likelihood.smoothed_probability(capped, 20, 25, 0.2) == pytest.approx(
        size_likelihood.smoothed_probability(sizes * [1, 1, 1, 100], 20, 25, 0.2), rel=1e-5
    )


def test_the_size_likelihood_counts_what_it_cannot_score():
    fits = pd.DataFrame(
        {
            "cascade": ["fair", "too small", "unfitted"],
            "N": [100, 45, np.nan],
            "status": ["ok", "on_bound", "too_few_events"],
        }
    ).assign(model="EXPN", kappa=3.0, theta=1.0, size=95, events=38)
    settings = {"cascades": 10, "runs": 300, "bandwidth": 0.2}
    scores = size_likelihood.size_likelihood_shard(
        fits, settings, seed=1, dataset="a", shard=0, shards=1
    )
    assert scores["probability"][0] > 100 * scores["probability"][1]
    [row] = size_likelihood.size_likelihood(scores).to_dict("records")
    assert (row["cascades"], row["unfitted"], row["population_below_size"]) == (3, 1, 1)


@pytest.mark.parametrize(("likelier", "verdict"), [("PLN", "holds"), ("EXPN", "fails")])
def test_claims_8_and_9_follow_their_studies(likelier, verdict):
    sizes = size_distribution.simulated_sizes(SIZES, 1)
    if verdict == "fails":
        sizes = sizes.rename(columns={"SIR": "HawkesN", "HawkesN": "SIR"})
    scores = pd.DataFrame(
        {"dataset": "a", "cascade": name, "model": model, "probability": 0.1 * (model == likelier)}
        for name in range(20)
        for model in ("EXPN", "PLN")
    ).assign(narrow_probability=lambda table: table["probability"], reached_share=0.5)
    claims = pd.concat([claim_8(sizes, 1), claim_9(scores, ["a"], 1)])
    assert claims.query("choice == ''")["verdict"].tolist() == [verdict] * 3
