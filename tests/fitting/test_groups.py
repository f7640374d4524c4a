"""Groups of cascades, fitted jointly and compared. All but the last test simulate them."""

import math

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

BRANCHING = "branching_factor_seen"


def simulated(kappas, seed):
    rng = np.random.default_rng(seed)
    runs = (hawkesn.simulate("EXP", {"kappa": kappa, "theta": 1}, seed=rng)[0] for kappa in kappas)
    return as_cascades([Cascade(run.times) for run in runs])


@pytest.fixture(scope="module")
def two_kinds():
    labels = np.tile(["true", "false"], 150)
    return simulated(np.where(labels == "true", 0.3, 0.8), 1), labels


def excludes_zero(row):
    return row["difference_lower"] > 0 or row["difference_upper"] < 0


def test_each_group_is_its_joint_fit_and_the_difference_is_found(two_kinds):
    cascades, labels = two_kinds
    table = hawkesn.fit_each(cascades, "EXP", math.inf, by=labels)
    assert table[["group", "cascades"]].to_numpy().tolist() == [["true", 150], ["false", 150]]
    for (_, row), truth in zip(table.iterrows(), (0.3, 0.8), strict=True):
        joint = hawkesn.fit(cascades[labels == row["group"]], "EXP", math.inf)
        assert row[["kappa", "theta"]].to_dict() == joint.params
        assert row[f"{BRANCHING}_lower"] < truth < row[f"{BRANCHING}_upper"]
    assert table["difference"].tolist() == [0, table[BRANCHING].diff()[1]]
    assert 0 < table["difference_lower"][1] < 0.5 < table["difference_upper"][1]


def test_labels_may_be_by_name_or_in_a_category_s_order(two_kinds):
    cascades, labels = two_kinds
    plain = hawkesn.fit_each(cascades, ["EXP", "PL"], math.inf, by=list(labels), cores=2)
    assert plain["model"].tolist() == ["EXP", "PL"] * 2
    shuffled = pd.Series(labels, cascades.names).sample(frac=1, random_state=0)
    for by in (shuffled, shuffled.to_dict()):
        pd.testing.assert_frame_equal(
            hawkesn.fit_each(cascades, ["EXP", "PL"], math.inf, by=by), plain
        )
    ordered = hawkesn.fit_each(cascades, "EXP", math.inf, by=pd.Categorical(labels))
    assert ordered["group"].tolist() == ["false", "true"]
    assert ordered["difference_upper"][1] == pytest.approx(-plain["difference_lower"][2])


def test_cascades_that_vary_more_than_the_model_allows_widen_the_intervals():
    rng = np.random.default_rng(0)
    speeds = rng.lognormal(0, 1, 200)
    runs = simulated(rng.choice([0.1, 0.97], 200), 2)
    cascades = as_cascades(
        [Cascade(run.times / speed) for run, speed in zip(runs, speeds, strict=True)]
    )
    splits = (rng.permutation(200) % 2 for _ in range(30))
    rows = [hawkesn.fit_each(cascades, "EXP", math.inf, by=by).iloc[1] for by in splits]
    assert sum(map(excludes_zero, rows)) <= 3


def test_a_lone_cascade_says_nothing_of_its_group(two_kinds):
    cascades = two_kinds[0][two_kinds[0].sizes > 3][:6]
    row = hawkesn.fit_each(cascades, "EXP", math.inf, by=[0] * 5 + [1]).iloc[1]
    assert row["difference_lower"] < 0 and row["difference_upper"] == math.inf


def test_a_misspelt_name_is_refused_and_not_matched_by_position(two_kinds):
    cascades, labels = two_kinds
    with pytest.raises(InputError, match="no label for cascade 7 "):
        hawkesn.fit_each(cascades, "EXP", by=pd.Series(labels, cascades.names).rename({"7": "T"}))


def test_an_estimate_on_its_bound_keeps_an_interval_within_the_bound():
    runs = hawkesn.simulate("EXP", {"kappa": 1.3, "theta": 1}, count=60, seed=1, until=6)
    table = hawkesn.fit_each(runs, "EXP", 6, by=np.arange(60) % 2, subcritical=True)
    assert (
        table[BRANCHING].tolist() == table[f"{BRANCHING}_upper"].tolist() == pytest.approx([1, 1])
    )
    assert (table[f"{BRANCHING}_lower"] < 0.99).all()


def test_cascades_that_their_first_posts_make_large_are_not_called_selected():
    params, post = {"kappa": 0.05, "theta": 1, "rho": 0.5}, Cascade([0], [100_000])
    runs = hawkesn.simulate("mEXP", params, count=150, seed=1, history=post, marks=[10, 130])
    assert runs.sizes.min() > 5 and hawkesn.fit(runs, "mEXP", math.inf).advice == ()
    assert "only_large_cascades" in hawkesn.fit(runs, "EXP", math.inf).advice_codes


def test_selection_is_warned_of(two_kinds):
    cascades, labels = two_kinds
    assert set(hawkesn.fit_each(cascades, "EXP", math.inf, by=labels)["advice"]) == {""}
    large = cascades[cascades.sizes >= 5]
    table = hawkesn.fit_each(large, "EXP", math.inf, by=np.arange(len(large)) % 2)
    assert set(table["advice"]) == {"only_large_cascades"}


@pytest.mark.parametrize(
    ("by", "cause"),
    [([0, 1], "a label for each of the 3"), (["a", None, "b"], "no label for cascade 2")],
)
def test_bad_labels_name_their_cause(two_kinds, by, cause):
    with pytest.raises(InputError, match=cause):
        hawkesn.fit_each(two_kinds[0][:3], "EXP", by=by)


def test_random_halves_of_a_real_set_seldom_differ(sample):
    cascades, rng = sample("pheme"), np.random.default_rng(0)
    splits = (rng.permutation(len(cascades)) % 2 for _ in range(20))
    rows = [hawkesn.fit_each(cascades, "EXP", 3600, by=by).iloc[1] for by in splits]
    assert sum(map(excludes_zero, rows)) <= 2
