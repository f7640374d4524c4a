"""The default forecast, and how its prior is learned. All data here are simulated."""

import math
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hawkesn import Cascade, InputError, forecast, plots, simulate
from hawkesn.cascade import as_cascades
from hawkesn.forecasting.law import KNOTS, Law
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.prior import REACHES, Prior, activations, shipped_prior
from hawkesn.forecasting.timing import timing
from hawkesn.forecasting.window import Window
from hawkesn.study.forecast.examples import examples
from hawkesn.study.forecast.learning import gradients, learn
from hawkesn.study.forecast.untrained import judged, scores, summary

UNTIL = 100
OUTBREAK = {"kappa": 3, "theta": 0.01, "N": 200}


def test_the_shipped_prior_is_small_text_that_reads_back():
    text = (files("hawkesn.forecasting") / "prior.json").read_text()
    assert len(text) < 200_000
    assert shipped_prior().text() == text
    assert len(shipped_prior().learned_from["windows"]) == 6
    with pytest.raises(InputError, match="format version 2"):
        Prior.parse(text.replace('"format_version": 1', '"format_version": 2'))


@pytest.mark.parametrize("unit", [1 / 86_400, 1 / 60, 1000])
@pytest.mark.parametrize("horizon", [104, 700, math.inf])
def test_the_unit_of_time_changes_nothing(finished, unit, horizon):
    whole = replace(finished[:50], times=np.floor(finished[:50].times))
    scaled = replace(whole, times=whole.times * unit)
    pd.testing.assert_frame_equal(
        forecast(whole, UNTIL, horizon=horizon),
        forecast(scaled, UNTIL * unit, horizon=horizon * unit),
    )


@settings(max_examples=25)
@given(st.lists(st.floats(0, UNTIL), min_size=1, max_size=60))
def test_quantiles_rise_with_the_rank_and_the_horizon(times):
    named = timing(Window.of(as_cascades(Cascade(times)), UNTIL))
    reaches, ranks = [0, *np.geomspace(1e-3, 1e4, 30), math.inf], [1e-4, 0.1, 0.5, 0.9, 1 - 1e-4]
    laws = [shipped_prior().law(named, np.array([reach])) for reach in reaches]
    sizes = np.rint([law.quantiles(ranks)[0] for law in laws])
    assert np.isfinite(sizes).all()
    assert (sizes[0] == len(times)).all()
    assert (np.diff(sizes, axis=1) >= 0).all()
    assert (np.diff(sizes[:, 1:-1], axis=0) >= 0).all()
    assert (np.diff([law.outlook([0.8]).forecast[0] for law in laws]) >= 0).all()


def test_ranks_invert_quantiles():
    law = Law(np.array([3]), np.cumsum(np.random.default_rng(0).random((1, len(KNOTS))), axis=1))
    for rank in (0.001, 0.1, 0.42, 0.999):
        assert law.ranks(law.logs_at([rank])[:, 0]) == pytest.approx(rank)


def test_a_silent_cascade_stays_and_a_busy_one_grows():
    times = np.sort(np.random.default_rng(0).random(60))
    table = forecast([Cascade(5 * times), Cascade(UNTIL * times)], UNTIL, horizon=2 * UNTIL)
    assert table["method"].tolist() == ["prior", "prior"]
    assert table["forecast"][0] <= 62
    assert 80 < table["forecast"][1] < 130


def test_a_cascade_unlike_any_social_one_is_marked(finished):
    doubling, huge = Cascade(12 * np.log(np.arange(1, 4000))), Cascade(np.linspace(0, 99, 300_000))
    table = forecast([doubling, huge, finished[0]], UNTIL)
    assert table["status"].tolist() == ["unfamiliar", "unfamiliar", "ok"]


def test_the_readmes_outbreaks_get_a_sensible_answer():
    runs = simulate("EXPN", OUTBREAK, count=5, seed=1)
    ratios = forecast(runs, 200, horizon=300)["forecast"] / runs.until(300).sizes
    assert ratios.between(0.5, 1.5).all()


@pytest.mark.parametrize("model", [None, "EXPN"])
def test_a_resolution_gives_about_the_forecast_of_exact_times(model):
    runs = simulate("EXPN", OUTBREAK, count=12, seed=1)
    runs = runs.take(np.flatnonzero(runs.until(300).sizes > 80)[:4])
    rounded = replace(runs, times=30 * np.floor(runs.times / 30))
    exact = forecast(runs, 300, horizon=450, model=model)
    table = forecast(rounded, 270, horizon=420, model=model, resolution=30)
    assert table["observed"].tolist() == exact["observed"].tolist()
    assert table["forecast"].between(exact["lower"], exact["upper"]).all()
    assert (table["forecast"] / exact["forecast"]).median() == pytest.approx(1, abs=0.05)
    with pytest.warns(UserWarning, match="`resolution`"):
        forecast(rounded, 270, horizon=280, model=model)


def test_durations_and_training_in_another_unit(finished):
    def counted_in(unit, seconds, cascades):
        return [Cascade(one.times / seconds, time_unit=unit) for one in cascades]

    new, past = counted_in("s", 1, finished[40:45]), finished[:40]
    pd.testing.assert_frame_equal(
        forecast(new, "2min", horizon="1h", train=counted_in("min", 60, past)),
        forecast(new, 120, horizon=3600, train=counted_in("s", 1, past)),
    )


def test_times_count_from_a_start(finished):
    times = finished[0].times
    late = Cascade(times + 50, start=0)
    pd.testing.assert_frame_equal(
        forecast(late, 150, horizon=250), forecast(Cascade(times), 100, horizon=200)
    )
    with pytest.raises(InputError, match="no event between `start` and `until`"):
        forecast(late, 40)


def test_the_fan_ends_at_the_forecast(finished):
    axes = plots.forecast(finished[0], UNTIL, horizon=300).axes[0]
    row = forecast(finished[0], UNTIL, horizon=300).iloc[0]
    line = next(line for line in axes.lines if line.get_label() == "median forecast")
    assert line.get_xydata()[[0, -1]].tolist() == [[UNTIL, row["observed"]], [300, row["median"]]]
    assert axes.collections[-1].get_paths()[0].vertices[:, 1].max() == row["upper"]


def test_the_gradient_is_that_of_the_pinball_loss():
    rng = np.random.default_rng(0)
    network = [rng.normal(size=shape) for shape in ((4, 5), (6, len(REACHES) * len(KNOTS)))]
    points, targets = rng.normal(size=(7, 3)), rng.normal(size=(7, len(REACHES)))
    ways = [rng.normal(size=layer.shape) for layer in network]

    def loss(step):
        moved = [layer + step * way for layer, way in zip(network, ways, strict=True)]
        misses = targets[:, :, None] - activations(moved, points)[-1].reshape(7, len(REACHES), -1)
        return np.maximum(KNOTS * misses, (KNOTS - 1) * misses).sum()

    slopes = zip(gradients(network, points, targets), ways, strict=True)
    slope = sum((gradient * way).sum() for gradient, way in slopes)
    assert slope == pytest.approx((loss(1e-7) - loss(-1e-7)) / 2e-7, rel=1e-5)


def test_a_learned_prior_beats_the_shipped_one_on_its_own_kind(finished):
    own = learn({"own": examples(finished[:200], UNTIL, 1500, np.random.default_rng(0))}, seed=0)
    new = finished[200:]
    named, reach = timing(Window.of(new, UNTIL)), np.full(len(new), math.inf)
    learned, shipped = (
        scores(prior.law(named, reach).outlook([0.8]), new.sizes)
        for prior in (Prior.parse(own.text()), shipped_prior())
    )
    assert learned["interval_score"] < shipped["interval_score"]
    assert learned["coverage"] > 0.75


def test_the_scores_of_an_interval():
    ends = np.array([[10.0], [10.0]]), np.array([[20.0], [20.0]])
    guesses = np.array([15.0, 15.0])
    found = scores(Outlook(np.array([5, 5]), guesses, guesses, *ends), np.array([15, 40]))
    assert found == pytest.approx(
        {"median_error": 25 / 80, "interval_score": 6 * math.log(2), "coverage": 0.5}
    )


def test_the_table_of_the_default_and_its_summary(finished):
    table = judged(finished[:20], shipped_prior(), UNTIL, 3, 0, "made-up")
    assert table.groupby("method").size().to_dict() == {"prior": 6, "simulated": 6}
    assert (table["cascades"] == 3).all()
    halved = table.assign(interval_score=np.where(table["method"] == "prior", 1.0, 2.0))
    assert summary(halved)["score_gain"].dropna().tolist() == pytest.approx([0.5, 0.5])
    lone = judged(as_cascades(Cascade([0])), shipped_prior(), UNTIL, 3, 0, "lone")
    assert summary(lone)["cases"].tolist() == [0, 0]
