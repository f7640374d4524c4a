import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp, softmax

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.errors import FitWarning
from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.estimates import loglik_at
from hawkesn.fitting.rounding import estimate
from hawkesn.fitting.rounding.bins import guess_resolution, observe_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.model import known_models, parse_model

pytestmark = pytest.mark.filterwarnings("error::hawkesn.errors.FitWarning")


def floored(cascades, tick, seed=0):
    """The cascades as recorded, each begun at a random moment of a tick."""
    starts = np.random.default_rng(seed).uniform(0, tick, len(cascades))
    return [
        Cascade(tick * np.floor((one.times + start) / tick), one.marks, name=one.name)
        for one, start in zip(cascades, starts, strict=True)
    ]


def even_draws(seen, tick, params, count):
    """Evenly spread times as a row for each draw, and the log-likelihood of each."""
    draws = HiddenTimes(seen, tick, 5).spread(count)
    values = {name: np.full(count, float(value)) for name, value in params.items()}
    return draws.cascades.times.reshape(count, -1), loglik_at(draws, np.arange(count + 1), values)


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("EXP", {"kappa": 0.7, "theta": 3, "mu": 0.3}),
        ("EXPN", {"kappa": 2, "theta": 2.5, "N": 10}),
        ("mPL", {"kappa": 0.3, "theta": 1.5, "c": 0.5, "rho": 0.5}),
    ],
)
def test_the_sampler_agrees_with_even_draws_weighed_by_their_likelihood(model, params):
    cascade = Cascade([0, 0, 1, 2, 2, 2, 3], marks=[9, 1, 4, 1, 30, 2, 1])
    seen = observe_rounded(cascade, parse_model(model).having(params), None, 1.0, joint=True)
    even, logliks = even_draws(seen, 1.0, params, 20_000)
    wanted = softmax(logliks) @ even
    drawn = HiddenTimes(seen, 1.0, 1).redraw(params, 20_000).cascades.times.reshape(20_000, -1)
    assert np.abs(wanted - even.mean(axis=0)).max() > 0.1
    assert drawn.mean(axis=0) == pytest.approx(wanted, abs=0.03)


def test_the_loglik_is_that_of_the_rounded_times(stream):
    cascade = Cascade(np.floor(stream(0.2, 0.6, 0.8, 80)))
    params = {"kappa": 0.6, "theta": 0.8, "mu": 0.2}
    seen = observe_rounded(cascade, parse_model("EXP"), None, 1.0, joint=True)
    wanted = logsumexp(even_draws(seen, 1.0, params, 4000)[1]) - math.log(4000)
    fits = [
        hawkesn.fit(cascade, "EXP", background=True, fixed=params, resolution=1, seed=seed)
        for seed in range(12)
    ]
    assert np.mean([fit.loglik for fit in fits]) == pytest.approx(wanted, abs=0.3)


@pytest.mark.parametrize("tick", [0.25, 1])
def test_a_rounded_stream_gives_the_truth_and_wider_errors(stream, tick):
    truth, times = {"kappa": 0.6, "theta": 1.0, "mu": 0.1}, stream(0.1, 0.6, 1.0, 12_000)
    recorded = Cascade(tick * np.floor(times / tick))
    exact = hawkesn.fit(Cascade(times), "EXP", background=True)
    fit = hawkesn.fit(recorded, "EXP", background=True, resolution=tick)
    assert (fit.status, fit.resolution) == ("ok", tick)
    assert fit.params == pytest.approx(truth, rel=0.1)
    assert fit.params == pytest.approx(exact.params, rel=0.05)
    assert (
        fit.standard_errors["theta"]
        > (1.03 if tick == 1 else 0.97) * exact.standard_errors["theta"]
    )
    assert hawkesn.goodness_of_fit(fit)["ks_p"] > 0.01
    with pytest.warns(FitWarning, match=f"bins of {tick}.*`resolution`"):
        plain = hawkesn.fit(recorded, "EXP", background=True)
    assert plain.params["theta"] < 0.8
    assert hawkesn.fit(recorded, "EXP", background=True, resolution=0).params == plain.params


def test_daily_outbreaks_give_the_truth():
    truth = {"kappa": 2.0, "theta": 0.3, "N": 100}
    daily = floored(hawkesn.simulate("EXPN", truth, count=150, seed=3), 1.0)
    fit = hawkesn.fit(daily, "EXPN", math.inf, resolution=1)
    assert fit.params == pytest.approx(truth, rel=0.1)
    assert all(low < truth[name] < high for name, (low, high) in fit.intervals(0.99).items())


@quietly()
@pytest.mark.parametrize("model", [m.name for m in known_models() if m.finite and not m.marked])
def test_any_kernel_finds_in_rounded_times_what_it_finds_in_exact_ones(model):
    parsed = parse_model(model)
    truth = {"kappa": 1.0, **parsed.kernel.typical_values(), "N": 30}
    truth["kappa"] = 3 / float(parsed.curve(truth).integral(6))
    runs, shape = hawkesn.simulate(model, truth, count=25, seed=2, until=6), list(truth)[2:-1]
    fixed = {name: truth[name] for name in [*shape, "N"]}
    exact = hawkesn.fit(runs, model, 6, fixed=fixed)
    fit = hawkesn.fit(floored(runs, 0.125), model, 6, fixed=fixed, resolution=0.125)
    assert fit.converged
    assert fit.params == pytest.approx(exact.params, rel=0.1)


def test_a_tick_beyond_the_mean_delay_leaves_the_rate_unresolved(stream):
    recorded = Cascade(np.floor(stream(0.4, 0.55, 4.0, 400)))
    with pytest.warns(FitWarning, match="cannot be resolved"):
        fit = hawkesn.fit(recorded, "EXP", background=True, resolution=1)
    assert (fit.status, fit.standard_errors["theta"]) == ("unresolved", math.inf)
    assert fit.params["kappa"] == pytest.approx(0.55, abs=0.1)
    low, high = fit.intervals()["theta"]
    assert 1 < low < 4 and high == math.inf
    known = hawkesn.fit(recorded, "EXP", background=True, resolution=1, fixed={"theta": 4})
    assert known.status == "ok"


@quietly()
def test_a_seed_repeats_a_fit_whatever_else_is_in_the_batch(stream, monkeypatch):
    many = [Cascade(np.floor(stream(0.2, 0.6, 0.5, 200, seed))) for seed in range(4)]
    ways = {"background": True, "resolution": 1, "seed": 7}
    table = hawkesn.fit_each(many, "EXP", **ways)
    alone = [hawkesn.fit(one, "EXP", **ways) for one in many]
    assert table["theta"].tolist() == [fit.params["theta"] for fit in alone]
    assert hawkesn.compare(many, "EXP", **ways)["loglik"].tolist() == table["loglik"].tolist()
    assert alone[0].standard_errors == hawkesn.fit(many[0], "EXP", **ways).standard_errors
    assert hawkesn.fit(many[0], "EXP", **ways | {"seed": 8}).params != alone[0].params

    monkeypatch.setattr(estimate, "_MOST_DRAWN", 600)
    pd.testing.assert_frame_equal(hawkesn.fit_each(many, "EXP", **ways), table)
    held = [0.01, 0.02, 0.03, 0.04]
    bounded = hawkesn.fit_each(many, "EXP", bounds={"theta": (held, held)}, **ways)
    assert bounded["theta"].tolist() == held


def test_dates_bring_their_own_tick(stream):
    days = np.floor(stream(0.2, 0.6, 0.4, 900))
    dates = np.datetime64("2021-03-01") + days.astype("timedelta64[D]")
    by_number = hawkesn.fit(Cascade(days), "EXP", background=True, resolution=1)
    by_date = hawkesn.fit(Cascade(dates, time_unit="d"), "EXP", background=True)
    assert by_date.params == by_number.params
    in_hours = hawkesn.fit(
        Cascade(24 * days, time_unit="h"), "EXP", background=True, resolution="1d"
    )
    assert 24 * in_hours.params["theta"] == pytest.approx(by_number.params["theta"], rel=1e-3)


def test_compare_tests_rounded_times_fairly(stream):
    recorded = Cascade(np.floor(stream(0.3, 0.6, 0.7, 1500)))
    with pytest.warns(hawkesn.FitWarning):
        table = hawkesn.compare(recorded, ["EXP", "SI"], background=True, resolution=1)
    assert ["changing_rate" in codes for codes in table["advice"]] == [False, True]
    assert table["model"].tolist() == ["EXP", "SI"]
    assert table["ks_p"][0] > 0.01 > table["ks_p"][1]
    assert table["holdout_averaged"][0] < table["holdout_averaged"][1] < math.inf


@quietly()
@pytest.mark.parametrize("times", [[0], [0, 0], [0] * 30, [0] * 15 + [1] * 15])
def test_too_few_ticks_are_never_ok(times):
    fit = hawkesn.fit(Cascade(times), "EXP", resolution=1)
    assert fit.status in ("too_few_events", "unresolved")
    assert fit.status in fit.summary()


@pytest.mark.parametrize(("until", "end"), [(None, 6), (3, 4), (3.5, 4), (5, 6), (9, 9)])
def test_the_watch_takes_in_whole_ticks(until, end):
    seen = observe_rounded(Cascade([0, 1, 3, 3, 5]), parse_model("EXP"), until, 1.0, joint=True)
    assert seen.ends.tolist() == [end]


@pytest.mark.parametrize("tick", [1, 60, 0.01, 1 / 24])
def test_the_tick_is_guessed_from_the_gaps(tick):
    steps = np.random.default_rng(0).choice([0, 2, 3, 7], 50)
    cascades = as_cascades(Cascade(np.round(tick * np.cumsum(steps), 6)))
    assert guess_resolution(cascades) == pytest.approx(tick, rel=1e-3)


@pytest.mark.parametrize("resolution", [-1, math.inf, math.nan, "soon", "1d", 1e-20])
def test_a_bad_resolution_is_refused_by_name(resolution):
    with pytest.raises(InputError, match="resolution"):
        hawkesn.fit(Cascade([0, 1, 1, 4]), "EXP", resolution=resolution)
