"""Forecasts at several horizons. All data here are simulated."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hawkesn
from hawkesn import Cascade, InputError, forecast

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

SIZES = ["observed", "lower", "forecast", "median", "upper"]


@pytest.mark.parametrize("method", ["prior", "simulated", "trained"])
def test_no_column_ever_falls(finished, method):
    way = {"prior": {}, "simulated": {"model": "mEXPN"}, "trained": {"train": finished[:40]}}
    horizons = [math.inf, 100, 101, 102, 150, 150, 400]
    table = forecast(finished[150:154], 100, horizon=horizons, **way[method])
    assert table["cascade"].tolist() == np.repeat(finished.names[150:154], 6).tolist()
    assert table["horizon"].tolist() == sorted(set(horizons)) * 4
    assert (table.groupby("cascade")[SIZES].diff().dropna() >= 0).all(axis=None)
    assert table["median"].between(table["lower"], table["upper"]).all()
    assert ("new" in table) == (method == "simulated")


def test_each_periods_new_events_have_their_own_interval():
    stream = Cascade(np.arange(20), start=0)
    fixed = {"kappa": 0, "theta": 1, "mu": 30}
    table = forecast(stream, 20, horizon=[21, 23, 24], model="EXP", background=True, fixed=fixed)
    wanted = stats.poisson.ppf([0.5, 0.1, 0.9], [[30], [60], [30]])
    assert table[["new", "new_lower", "new_upper"]].to_numpy() == pytest.approx(wanted, abs=2)


def test_a_path_of_dated_counts_has_its_dates():
    cases = pd.DataFrame({"date": pd.date_range("2024-03-01", periods=8), "cases": range(2, 10)})
    outbreak = hawkesn.read_cascades(cases, time_unit="d", counts="new")
    table = forecast(outbreak, "2024-03-08", horizon=["2024-03-09", "9d"], model="EXP")
    assert table["horizon"].tolist() == [8, 9]
    assert table["date"].dt.strftime("%F").tolist() == ["2024-03-09", "2024-03-10"]
    assert table["new"][0] == pytest.approx(table["median"][0] - 44, abs=1)


def test_a_finite_population_bounds_an_explosive_cascade():
    doubling = Cascade(15 * np.log(np.arange(1, 60)))
    row = forecast(doubling, 61, model="EXPN").iloc[0]
    assert row["capped"] == 0 and 100 * row["observed"] < row["upper"] <= 10**7


@pytest.mark.parametrize(
    ("horizon", "message"), [([], "from 1 to 1,000"), ([200, 50], "must be a time from `until`")]
)
def test_a_bad_path_is_refused(horizon, message):
    with pytest.raises(InputError, match=message):
        forecast(Cascade([0, 1]), 100, horizon=horizon)


def test_training_learns_that_most_cascades_go_on_steadily_and_some_stop():
    """A symmetric law puts its best guess between the two kinds, where no cascade ends."""
    rng = np.random.default_rng(0)
    lives = np.where(rng.random(600) < 0.65, 72, rng.exponential(5, 600))
    cascades = [
        Cascade(np.append(0, rng.uniform(0, life, rng.poisson(5 * life)))) for life in lives
    ]
    table = forecast(cascades[300:], 3, train=cascades[:300])
    assert np.median(abs(table["forecast"] / [len(one) for one in cascades[300:]] - 1)) < 0.25
