"""Forecasts under rates that vary, and from given events."""

import math

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, FitWarning, InputError
from hawkesn.fitting.diagnostics import quietly

PARAMS = {"kappa": 3, "theta": 0.01, "N": 200}


def with_history(runs):
    """The same events, of which the first 50 units of time are history, and some are imported."""
    return [
        Cascade(run.times, name=run.name, start=50, imported=np.arange(len(run)) % 7 == 3)
        for run in runs
    ]


@pytest.fixture(scope="module")
def large():
    return [run for run in hawkesn.simulate("EXPN", PARAMS, count=40, seed=1) if len(run) > 100]


@pytest.mark.parametrize("trained", [False, True])
def test_the_prior_and_training_count_given_events_like_any_others(large, trained):
    today, past = large[:3], large[3:]
    plain = hawkesn.forecast(today, 200, horizon=400, train=past if trained else None)
    past = with_history(past) if trained else None
    given = hawkesn.forecast(with_history(today), 150, horizon=350, train=past)
    pd.testing.assert_frame_equal(given, plain)


@pytest.mark.parametrize("resolution", [None, 10])
def test_a_fan_counts_the_history(large, resolution):
    (cascade,) = with_history(large[:1])
    figure = hawkesn.plots.forecast(cascade, 150, resolution=resolution)
    observed = hawkesn.forecast(cascade, 150, resolution=resolution)["observed"][0]
    times, counts = figure.axes[0].lines[0].get_xydata().T
    assert counts[-1] == observed
    assert counts[times <= 0].max() == np.sum(cascade.times < 0) > 0


def stepped_cascade(rng):
    """By generations: theta is 1, and kappa falls from 2 to 0.5 at time 3."""
    times = parents = np.zeros(5)
    while len(parents):
        born = np.repeat(parents, rng.poisson(2, len(parents)))
        born += rng.exponential(size=len(born))
        parents = born[(born < 3) | (rng.random(len(born)) < 0.25)]
        times = np.append(times, parents)
    return Cascade(times)


@pytest.fixture(scope="module")
def stepped():
    rng = np.random.default_rng(1)
    return [stepped_cascade(rng) for _ in range(20)]


def test_intervals_after_a_step_cover_the_final_size(stepped):
    with quietly():
        table = hawkesn.forecast(stepped, 4.5, model="EXP", vary={"kappa": [3]}, fixed={"theta": 1})
    sizes = np.array([len(cascade) for cascade in stepped])
    assert table["lower"].le(sizes).mul(table["upper"] >= sizes).sum() >= 13
    assert np.median(table["forecast"] / sizes) == pytest.approx(1, abs=0.06)
    assert np.median(table["upper"] / table["lower"]) < 1.6


def test_a_fits_step_that_lies_ahead_still_comes(stepped):
    with quietly():
        fit = hawkesn.fit(stepped, "EXP", math.inf, vary={"kappa": [3]})
        row = hawkesn.forecast(Cascade(np.zeros(10)), 1e-6, model=fit).iloc[0]
    # The pressure of each first event grows to e^3 by the step, and is then spent at 0.5 / 0.5.
    mean = 10 * (1 + 2 * (math.e**3 - 1) + math.e**3)
    assert mean / 3 < row["lower"] < mean < row["upper"] < 2 * mean


@pytest.mark.parametrize("resolution", [None, "1h"])
def test_a_rhythm_goes_on_by_the_calendar(resolution):
    rng = np.random.default_rng(2)
    hours = np.sort(24 * rng.integers(10, size=600) + rng.uniform(9, 15, 600))
    dates = pd.Timestamp("2024-05-01") + pd.to_timedelta(hours, "h")
    stream = Cascade(dates.floor(resolution or "s"), time_unit="h")
    options = {"vary": {"mu": "daily"}, "fixed": {"kappa": 0, "theta": 1}, "resolution": resolution}
    with quietly():
        night, day = (
            hawkesn.forecast(stream, "2024-05-10 18:00", horizon=horizon, model="EXP", **options)
            for horizon in ("2024-05-11 05:00", "2024-05-11 18:00")
        )
        fit = hawkesn.fit(stream, "EXP", **options)
    assert night["upper"][0] <= 602
    assert day["forecast"][0] == pytest.approx(660, abs=6)
    with pytest.raises(InputError, match="must be made from dates"):
        hawkesn.forecast(Cascade([0, 1, 2]), 5, model=fit)


def test_imported_cases_use_up_nobody_and_are_said_to_stop():
    past = hawkesn.simulate("EXPN", {"kappa": 2, "theta": 1, "N": 20}, count=40, seed=1)
    fed = Cascade(np.arange(30) / 10, imported=np.arange(30) % 6 != 5)
    seeded = Cascade([0, 0, 1], imported=[1, 1, 0])
    with quietly():
        fit = hawkesn.fit(past, "EXPN", math.inf, fixed={"N": 20})
    with pytest.warns(FitWarning, match="assumes that no more will"):
        table = hawkesn.forecast([fed, seeded], 3, model=fit)
    assert table["advice"].tolist() == ["no_more_imports", ""]
    assert table["observed"][0] == 30 < table["lower"][0] < table["upper"][0] <= 45


def test_vary_needs_a_model_that_is_simulated(large):
    with pytest.raises(InputError, match="`vary` shapes a fitted model"):
        hawkesn.forecast(large, 200, vary={"kappa": [100]})
    with pytest.raises(InputError, match="`vary` does not apply with `train`"):
        hawkesn.forecast(large, 200, vary={"kappa": [100]}, model="EXP", train=large)
    with pytest.raises(InputError, match="no features from ETAS"):
        hawkesn.forecast(large, 200, model="ETAS", train=large)
