"""STEP, on simulated data."""

import math

import numpy as np
import pytest

import hawkesn
from benchmarks.typed_simulators import exponential, finished, stream
from hawkesn import Cascade, InputError

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")


def bump(rng, parents, own):
    return rng.uniform(2, 3, len(own))


def events(delays, count=3000):
    return Cascade(stream(np.random.default_rng(0), [[0.5]], delays, count)[0].times, start=0)


def test_it_finds_a_delayed_bump_that_no_falling_kernel_can():
    cascade = events(bump)
    fit = hawkesn.fit(cascade, "STEP", background=True, edges=[0, 1, 2, 3, 4])
    assert fit.kernel([0.5, 1.5, 2.5, 3.5, 4.5]) == pytest.approx([0, 0, 0.5, 0, 0], abs=0.05)
    assert fit.aic < hawkesn.fit(cascade, "EXP", background=True).aic - 50


@pytest.mark.parametrize("unit", [1e-3, 1e4])
def test_the_default_bins_follow_the_data(unit):
    cascade = events(exponential(1))
    fit = hawkesn.fit(cascade, "STEP", background=True)
    scaled = hawkesn.fit(Cascade(unit * cascade.times, start=0), "STEP", background=True)
    assert list(scaled.params.values())[:-1] == pytest.approx(list(fit.params.values())[:-1])
    lower, upper = fit.branching_interval()
    assert lower < 0.5 < upper < lower + 0.25


def test_without_a_background_the_bins_outlast_the_longest_silence():
    runs = finished(np.random.default_rng(0), [[0.7]], exponential(1), 300)
    fit = hawkesn.fit(runs, "STEP", math.inf)
    offspring = sum(map(len, runs)) - len(runs)
    assert fit.branching_factor_seen == pytest.approx(offspring / (offspring + len(runs)))


def test_edges_may_be_durations():
    cascade = Cascade(events(exponential(1), 300).times, start=0, time_unit="min")
    by_text = hawkesn.fit(cascade, "STEP", background=True, edges=[0, "30s", "0.05h"])
    assert by_text.params == hawkesn.fit(cascade, "STEP", background=True, edges=[0, 0.5, 3]).params


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("STEP", {"edges": [1]}, "two or more"),
        ("STEP", {"edges": [0, 2, 1]}, "rising order"),
        ("STEP", {"edges": [0, math.inf]}, "finite"),
        ("EXP", {"edges": [0, 1]}, "bins of STEP"),
        ("STEP", {"vary": {"kappa": [5]}}, "cannot `vary`"),
        ("STEPN", {"sir": True}, "STEP"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(model, options, message):
    with pytest.raises(InputError, match=message):
        hawkesn.fit(events(exponential(1), 100), model, **options)
