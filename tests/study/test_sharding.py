from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn.errors import InputError
from hawkesn.study.fits.sharding import WINDOWS, merge_shards, plan_shards, work

NAMES, MODELS = ["b", "a", "d", "c"], ["PL", "EXP"]


def shard(names):
    keys = product(names, WINDOWS, MODELS)
    fits = pd.DataFrame(keys, columns=["cascade", "window", "model"])
    label = fits["window"] + fits["model"] + fits["cascade"]
    return f"{names[0]}.parquet", names, fits.assign(status=label, loglik=label.str.len() / 2)


@given(st.lists(st.integers(1, 10_000), min_size=1, max_size=200), st.integers(1, 50_000))
def test_shards_cover_each_cascade_once_and_pass_the_limit_by_one_cascade_at_most(costs, limit):
    shards = plan_shards(np.array(costs, dtype=float), limit)
    assert [place for run in shards for place in range(*run)] == list(range(len(costs)))
    assert all(0 < sum(costs[start:stop]) <= limit + max(costs) for start, stop in shards)


def test_shards_are_balanced_by_work_and_not_by_count():
    assert plan_shards(np.array([90.0, *[10] * 9]), 100) == [(0, 1), (1, 10)]


def test_work_grows_with_the_events_and_is_more_without_a_recursion():
    recursion, tree = (work(np.array([10**5, 10**6]), [model]) for model in ("PL", "GAUSS"))
    assert (tree > 5 * recursion).all()
    for small, large in (recursion, tree):
        assert large / small == pytest.approx(10, rel=0.05)


@given(st.sets(st.integers(1, 3)))
def test_merged_fits_are_the_same_whatever_the_sharding(cuts):
    runs = pairwise([0, *sorted(cuts), 4])
    merged = merge_shards([shard(NAMES[start:stop]) for start, stop in runs], NAMES, MODELS)
    assert merged["status"].tolist() == list(map("".join, product(WINDOWS, MODELS, NAMES)))
    assert (merged["window"] + merged["model"] + merged["cascade"] == merged["status"]).all()
    assert (merged["loglik"] == merged["status"].str.len() / 2).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda fits: fits.iloc[1:], "d.parquet should hold 8 fits"),
        (lambda fits: fits.iloc[[0, *range(7)]], "has 7 of them in 8 rows"),
        (lambda fits: shard(NAMES[:2])[2], "has 0 of them"),
        (lambda fits: fits.drop(columns="loglik"), "d.parquet has other columns"),
    ],
)
def test_a_shard_with_the_wrong_rows_or_columns_is_named(damage, message):
    name, cascades, fits = shard(NAMES[2:])
    with pytest.raises(InputError, match=message):
        merge_shards([shard(NAMES[:2]), (name, cascades, damage(fits))], NAMES, MODELS)


def test_a_missing_shard_is_noticed():
    with pytest.raises(InputError, match="lack 8 of 16"):
        merge_shards([shard(NAMES[:2])], NAMES, MODELS)
