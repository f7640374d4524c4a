"""The public forecast, by each of its methods. All data here are simulated."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hawkesn import Cascade, InputError, forecast, simulate

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

UNTIL = 100
AWKWARD = [
    Cascade([0], [0]),
    Cascade([0, 0, 0], [5, 0, 1e8]),
    Cascade([0, 5], [10, 10]),
    Cascade([0, 1e-6, 1e6], [1, 1, 1]),
    Cascade([0, UNTIL, UNTIL], [3, 2, 1]),
    # Still doubling when the observation ends.
    Cascade(15 * np.log(np.arange(1, 700)), np.full(699, 50)),
]


def assert_sound(table):
    sizes = table[["observed", "lower", "forecast", "upper"]].to_numpy()
    unbounded = np.isinf(sizes).any(axis=1)
    assert sizes.dtype == (float if unbounded.any() else np.int64)
    assert (unbounded == (table["status"] == "capped")).all()
    assert (sizes[:, 1:] >= sizes[:, :-1]).all()


def coverage(table, sizes):
    return ((table["lower"] <= sizes) & (sizes <= table["upper"])).mean()


@pytest.fixture(params=["prior", "simulated", "trained"])
def way(request, finished):
    options = {"prior": {}, "simulated": {"model": "mEXPN"}, "trained": {"train": finished[:60]}}
    return options[request.param]


def test_later_events_change_nothing(finished, way):
    whole = finished[150:156]
    assert (whole.durations > UNTIL).sum() == 5
    cut = [
        Cascade(c.times[c.times <= UNTIL], c.marks[c.times <= UNTIL], name=c.name) for c in whole
    ]
    pd.testing.assert_frame_equal(forecast(whole, UNTIL, **way), forecast(cut, UNTIL, **way))


def test_a_row_does_not_depend_on_the_other_cascades(finished, way):
    together = forecast(finished[150:154], UNTIL, **way)
    alone = forecast(finished[152], UNTIL, **way)
    assert alone.iloc[0].tolist() == together.iloc[2].tolist()


@pytest.mark.filterwarnings("error", "ignore::hawkesn.errors.FitWarning")
@pytest.mark.parametrize("horizon", [UNTIL + 1e-3, 500, math.inf])
def test_awkward_cascades_get_ordered_sizes(way, horizon):
    table = forecast(AWKWARD, UNTIL, horizon=horizon, **way)
    assert table["observed"].tolist() == [1, 3, 2, 2, 3, 699]
    assert_sound(table)


def test_nothing_is_to_come_at_the_end_of_the_observation(finished, way):
    table = forecast(finished[150:153], UNTIL, horizon=UNTIL, **way)
    assert (table["upper"] == table["observed"]).all()


def test_a_later_horizon_and_a_higher_level_reach_further(finished, way):
    def total(**options):
        return forecast(finished[150:160], UNTIL, **way, **options).sum(numeric_only=True)

    narrow, wide = (total(horizon=120, level=level) for level in (0.2, 0.95))
    assert narrow["observed"] < narrow["forecast"] < total(horizon=150)["forecast"]
    assert narrow["upper"] < wide["upper"]
    assert narrow["lower"] > wide["lower"]


@settings(max_examples=15)
@given(
    st.lists(st.floats(0, 200).map(lambda time: round(time, 3)), min_size=1, max_size=25),
    st.sampled_from(["EXP", "PL", "QEXPN", "PLN", "SI"]),
    st.sampled_from([101, 1e4, math.inf]),
)
def test_any_cascade_can_be_simulated_onwards(times, model, horizon):
    assert_sound(
        forecast(Cascade(np.subtract(times, min(times))), UNTIL, horizon=horizon, model=model)
    )


def test_a_supercritical_forecast_says_that_it_was_capped():
    row = forecast(AWKWARD[-1], UNTIL, model="EXP").iloc[0]
    assert row["capped"] > 0.9
    assert (row["status"], row["forecast"], row["upper"]) == ("capped", math.inf, math.inf)
    assert row["lower"] == pytest.approx(1e10)


@pytest.mark.parametrize("model", [None, "PLN"])
def test_a_lone_post_has_a_status_and_room_to_grow(model):
    row = forecast(Cascade([0]), UNTIL, model=model).iloc[0]
    assert (row["status"], row["forecast"]) == ("too_few_events", 1)
    assert row["upper"] > 1


def test_simulated_intervals_cover_when_the_model_is_true():
    # The data say little of N, so an interval can keep its level only over a range of them.
    coverages = []
    for population in (100, 300, 1000, 3000):
        runs = simulate("EXPN", {"kappa": 3, "theta": 0.02, "N": population}, count=100, seed=3)
        grown = runs.take(np.flatnonzero(runs.until(UNTIL).sizes >= 30)[:20])
        table = forecast(grown, UNTIL, horizon=150, model="EXPN")
        assert len(table) == 20
        coverages.append(coverage(table, grown.until(150).sizes))
    assert 0.7 <= np.mean(coverages) <= 0.92


@pytest.mark.parametrize("model", ["PLN", "EXPN"])
def test_an_interval_holds_still_over_seeds(model):
    """A fading cascade whose posterior has a small, explosive tail."""
    cascade = Cascade(np.append(0, np.random.default_rng(5).exponential(35, 40)))
    tables = [forecast(cascade, UNTIL, model=model, level=0.6, seed=seed) for seed in range(4)]
    ends = pd.concat(tables)[["lower", "upper"]]
    assert (ends.max() <= 1.1 * ends.min()).all()
    assert np.isfinite(ends).all(axis=None)


def test_a_late_star_raises_the_simulated_forecast():
    rng = np.random.default_rng(1)
    marks = np.floor(rng.lognormal(3, 2.5, 500))
    params = {"kappa": 0.09, "theta": 0.1, "rho": 0.5}
    post = Cascade([0], [1e6])
    seen = simulate("mEXP", params, seed=2, marks=marks, history=post, until=UNTIL)[0]

    def with_last(followers):
        cascade = Cascade(np.append(seen.times, UNTIL), np.append(seen.marks, followers))
        return forecast(cascade, UNTIL, horizon=120, model="mEXP")["forecast"][0]

    assert with_last(1e6) > with_last(1) + 30


@pytest.mark.parametrize("marked", [True, False])
def test_150_training_cascades_give_calibrated_intervals_and_skill(finished, marked):
    cascades = finished if marked else replace(finished, marks=None)
    past, new = cascades[:150], cascades[150:]
    table = forecast(new, UNTIL, train=past)
    assert (table["method"] == "trained").mean() > 0.95
    assert 0.72 <= coverage(table, new.sizes) <= 0.9
    constant = table["observed"] * np.median(past.sizes / past.until(UNTIL).sizes)
    own, plain = (np.median(abs(sizes / new.sizes - 1)) for sizes in (table["forecast"], constant))
    assert own < 0.7 * plain


def test_marks_are_used_only_if_both_sides_have_them(finished):
    new, past = finished[150:160], replace(finished[:30], marks=None)
    pd.testing.assert_frame_equal(
        forecast(new, UNTIL, train=past), forecast(replace(new, marks=None), UNTIL, train=past)
    )


@pytest.mark.parametrize("count", [20, 150])
def test_a_dead_cascade_is_not_forced_up_to_the_training_sizes(count):
    rng = np.random.default_rng(3)
    # Some start so slowly that their counts are no higher than the dead cascade's.
    scales = UNTIL * np.geomspace(0.5, 400, count)
    large = [Cascade(np.append(0, rng.exponential(scale, 2000))) for scale in scales]
    table = forecast([Cascade([0, 0.1, 0.5, 1, 1.6]), large[5]], UNTIL, train=large)
    assert table["status"].tolist() == ["unlike_training", "ok"]
    assert table["method"].tolist() == ["prior", "trained"]
    assert table["upper"][0] < 30
    assert table["forecast"][1] == pytest.approx(2001, rel=0.1)


def test_a_model_adds_its_fit_to_the_training(finished):
    plain, richer = (
        forecast(finished[150:170], UNTIL, train=finished[:40], model=name)
        for name in (None, "mEXPN")
    )
    assert (plain["model"][0], richer["model"][0]) == ("none", "mEXPN")
    assert (plain["upper"] != richer["upper"]).any()


def test_identical_training_cascades_are_learned():
    one = Cascade(np.linspace(0, 2 * UNTIL, 41))
    assert forecast(one, UNTIL, train=[one] * 20)["forecast"][0] == 41


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"until": 0}, "`until` must be a finite time above 0"),
        ({"until": math.inf}, "`until` must be"),
        ({"until": "1h"}, "unknown unit"),
        ({"horizon": 50}, "`horizon` counts from the first event"),
        ({"horizon": math.nan}, "horizon"),
        ({"level": 80}, "`level` must lie between 0 and 1"),
        ({"seed": 0.5}, "`seed` must be a whole number"),
        ({"model": "XYZ"}, "unknown model"),
        ({"model": "mPL"}, "needs marks"),
        ({"train": []}, "`train` holds no cascades"),
        ({"train": [Cascade([0, 200])] * 19}, "at least 20 training cascades"),
        ({"train": [Cascade([0, 200])] * 50, "level": 0.99}, "at least 199 training cascades"),
        ({"train": [Cascade([0, 20])] * 20}, "needs finished cascades"),
        ({"resolution": -1}, "`resolution` must be"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        forecast(Cascade([0, 1, 2, 5]), **{"until": UNTIL, **options})
