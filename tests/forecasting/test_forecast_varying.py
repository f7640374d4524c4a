"""Forecasts under rates that vary, and from given events."""

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade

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
