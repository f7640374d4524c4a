"""The public forecast, simulated and trained. All data here are simulated."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hawkesn import Cascade, InputError, forecast, simulate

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
    assert sizes.dtype == np.int64
    assert (np.diff(sizes, axis=1) >= 0).all()


def coverage(table, sizes):
    return ((table["lower"] <= sizes) & (sizes <= table["upper"])).mean()


@pytest.fixture(params=["simulated", "trained"])
def train(request, finished):
    return finished[:150] if request.param == "trained" else None


def test_later_events_change_nothing(finished, train):
    whole = finished[150:156]
    assert (whole.durations > UNTIL).sum() == 5
    cut = [
        Cascade(c.times[c.times <= UNTIL], c.marks[c.times <= UNTIL], name=c.name) for c in whole
    ]
    pd.testing.assert_frame_equal(
        forecast(whole, UNTIL, train=train), forecast(cut, UNTIL, train=train)
    )


def test_a_row_does_not_depend_on_the_other_cascades(finished, train):
    together = forecast(finished[150:154], UNTIL, train=train)
    alone = forecast(finished[152], UNTIL, train=train)
    assert alone.iloc[0].tolist() == together.iloc[2].tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("horizon", [UNTIL + 1e-3, 500, math.inf])
def test_awkward_cascades_get_finite_ordered_sizes(train, horizon):
    table = forecast(AWKWARD, UNTIL, horizon=horizon, train=train)
    assert table["observed"].tolist() == [1, 3, 2, 2, 3, 699]
    assert_sound(table)


def test_nothing_is_to_come_at_the_end_of_the_observation(finished, train):
    table = forecast(finished[150:153], UNTIL, horizon=UNTIL, train=train)
    assert (table["upper"] == table["observed"]).all()


def test_a_later_horizon_and_a_higher_level_reach_further(finished, train):
    def total(column, **options):
        return forecast(finished[150:160], UNTIL, train=train, **options)[column].sum()

    assert total("observed") < total("forecast", horizon=120) < total("forecast", horizon=1000)
    assert total("upper", level=0.5) < total("upper", level=0.95)
    assert total("lower", level=0.5) > total("lower", level=0.95)


@settings(max_examples=15)
@given(
    st.lists(st.floats(0, 200).map(lambda time: round(time, 3)), min_size=1, max_size=25),
    st.sampled_from(["EXP", "PL", "QEXPN", "PLN", "SI"]),
    st.sampled_from([101, 1e4, math.inf]),
)
def test_any_cascade_can_be_simulated_onwards(times, model, horizon):
    assert_sound(forecast(Cascade(times), UNTIL, horizon=horizon, model=model))


def test_a_supercritical_forecast_says_that_it_was_capped():
    row = forecast(AWKWARD[-1], UNTIL, model="EXP").iloc[0]
    assert row["capped"] > 0.5
    assert row["upper"] == 1000 + 21 * 699


def test_a_lone_post_has_a_status_and_room_to_grow():
    row = forecast(Cascade([0]), UNTIL).iloc[0]
    assert (row["status"], row["forecast"]) == ("too_few_events", 1)
    assert row["upper"] > 1


def test_simulated_intervals_cover_when_the_model_is_true():
    runs = simulate("EXPN", {"kappa": 3, "theta": 0.02, "N": 200}, count=400, seed=3)
    grown = runs.take(np.flatnonzero(runs.until(UNTIL).sizes >= 30)[:120])
    table = forecast(grown, UNTIL, horizon=150, model="EXPN")
    assert len(table) == 120
    assert 0.7 <= coverage(table, grown.until(150).sizes) <= 0.92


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
    assert set(table["model"]) == {"mPL+mEXPN" if marked else "PL+EXPN"}
    assert 0.72 <= coverage(table, new.sizes) <= 0.9
    constant = table["observed"] * np.median(past.sizes / past.until(UNTIL).sizes)
    own, plain = (np.median(abs(sizes / new.sizes - 1)) for sizes in (table["forecast"], constant))
    assert own < 0.7 * plain


def test_marks_are_used_only_if_both_sides_have_them(finished):
    table = forecast(finished[150], UNTIL, train=replace(finished[:30], marks=None))
    assert table["model"][0] == "PL+EXPN"


def test_identical_training_cascades_are_learned():
    one = Cascade(np.linspace(0, 2 * UNTIL, 41))
    assert forecast(one, UNTIL, train=[one] * 20)["forecast"][0] == 41


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"until": 0}, "until must be a finite time above 0"),
        ({"until": math.inf}, "until must be"),
        ({"until": "1h"}, "until must be"),
        ({"horizon": 50}, "horizon counts from the first event"),
        ({"horizon": math.nan}, "horizon"),
        ({"level": 80}, "level must lie between 0 and 1"),
        ({"seed": 0.5}, "seed must be a whole number"),
        ({"model": "XYZ"}, "unknown model"),
        ({"model": "mPL"}, "needs marks"),
        ({"train": []}, "train holds no cascades"),
        ({"train": [Cascade([0, 200])] * 19}, "at least 20 training cascades"),
        ({"train": [Cascade([0, 200])] * 50, "level": 0.99}, "at least 199 training cascades"),
        ({"train": [Cascade([0, 20])] * 20}, "train needs finished cascades"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        forecast(Cascade([0, 1, 2, 5]), **{"until": UNTIL, **options})
