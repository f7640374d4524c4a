import math
import re
from pathlib import Path

import numpy as np
import pytest

import hawkesn
from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.errors import FitWarning
from hawkesn.fitting import diagnostics
from hawkesn.fitting.diagnostics import quietly
from hawkesn.fitting.diagnostics.findings import Sign
from hawkesn.model import known_models

# So every fit here that expects no warning also shows that none comes.
pytestmark = pytest.mark.filterwarnings("error::hawkesn.errors.FitWarning")


def advised(codes, function, *args, **options):
    """The result of a call that gives a warning for each of these codes, at the caller's line."""
    with pytest.warns(FitWarning) as caught:
        result = function(*args, **options)
    assert [warning.message.code for warning in caught] == codes.split()
    assert {warning.filename for warning in caught} == {__file__}
    return result


def codes(function, *args, **options):
    with quietly():
        return function(*args, **options).advice_codes


def test_whole_seconds_that_hide_a_fast_kernel_ask_for_a_resolution(stream):
    recorded = Cascade(np.floor(stream(0.4, 0.55, 4.0, 400)))
    with quietly():
        fit = hawkesn.fit(recorded, "EXP", background=True)
    assert fit.advice_codes[0] == "rounded_times"
    assert "bins of 1," in fit.advice[0]
    assert fit.params["theta"] < 1
    assert "note: the times look rounded" in fit.summary()


@pytest.mark.parametrize("seed", range(5))
def test_a_harmless_tick_gets_no_warning(stream, seed):
    recorded = Cascade(np.floor(stream(0.002, 0.6, 0.01, 200_000, seed)))
    assert (np.diff(recorded.times) == 0).any()
    assert hawkesn.fit(recorded, "EXP", background=True).advice == ()


def test_a_short_stream_that_rounding_has_ruined_is_warned_of(stream):
    with quietly():
        for seed in range(40):
            fit = hawkesn.fit(Cascade(stream(0.1, 0.6, 1, 400, seed) // 3), "EXP", background=True)
            assert fit.advice_codes[0] == "rounded_times"


def test_a_tie_after_a_long_silence_asks_for_a_resolution():
    burst = np.arange(60) * 50.0
    assert hawkesn.fit(Cascade([*burst, 9000, 9001]), "EXP").advice == ()
    advised("rounded_times", hawkesn.fit, Cascade([*burst, 2951, 9000, 9000]), "EXP")


@pytest.mark.parametrize(
    "model", [m.name for m in known_models() if m.name[-1] == "N" and m.finite and not m.marked]
)
def test_a_batch_of_tied_times_is_advised_under_any_kernel(model):
    many = [Cascade(np.repeat([0, 1, 2, 3, 4, 30], [size] * 5 + [1])) for size in (5, 6)]
    with pytest.warns(FitWarning):
        table = hawkesn.fit_each(many, model, fixed={"N": 100})
    assert table["advice"].str.contains("rounded_times").any()
    with quietly():
        assert np.isfinite(hawkesn.fit_each(many, model, resolution=1)["loglik"]).all()


def test_a_resolution_that_the_times_belie_is_named(stream):
    times, ways = stream(0.02, 0.6, 0.05, 8000), {"background": True, "resolution": 1}
    advised("wrong_resolution", hawkesn.fit, Cascade(times), "EXP", **ways)
    with quietly():
        assert "bins of 10: give" in hawkesn.fit(Cascade(times // 10 * 10), "EXP", **ways).advice[0]


def test_a_steady_stream_asks_for_a_background_rate(stream):
    cascade = Cascade(stream(0.4, 0.55, 4.0, 400))
    fit = advised("steady_stream", hawkesn.fit, cascade, "EXP")
    assert fit.branching_factor == pytest.approx(1, abs=0.01)
    mended = hawkesn.fit(cascade, "EXP", background=True)
    assert mended.branching_factor == pytest.approx(0.55, abs=0.1)
    short = [Cascade(stream(0.4, 0.55, 4.0, 60, seed), start=0) for seed in range(12)]
    advised("steady_stream only_large_cascades", hawkesn.fit, short, "EXP", 60)


def test_a_stream_has_an_averaged_holdout_near_the_plain_one(stream):
    row = hawkesn.compare(Cascade(stream(0.4, 0.55, 4.0, 400)), "EXP", background=True).iloc[0]
    assert row["holdout_averaged"] == pytest.approx(row["holdout"], abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_cascades_that_last_by_chance_are_no_stream(seed):
    runs = hawkesn.simulate("EXP", {"kappa": 0.95, "theta": 0.5}, count=300, seed=seed, until=40)
    assert hawkesn.fit(runs, "EXP", 40).advice == ()


def test_growth_that_is_seen_late_is_no_stream():
    days = np.repeat(np.arange(9), np.rint([45, *(28 * 1.45 ** np.arange(8))]).astype(int))
    assert "steady_stream" not in codes(hawkesn.fit, Cascade(days), "EXPN", resolution=1)


def test_an_outbreak_is_no_stream():
    runs = hawkesn.simulate("EXPN", {"kappa": 2, "theta": 1, "N": 200}, count=12, seed=1)
    with quietly():
        fits = [hawkesn.fit(one, "EXPN") for one in runs if len(one) > 20]
    assert fits and not any("steady_stream" in fit.advice_codes for fit in fits)
    assert all(fit.branching_factor > 3 for fit in fits if "extrapolated" in fit.advice_codes)


def test_a_wave_with_a_long_tail_is_no_stream():
    weekly = [30, 140, 350, 450, 380, 220, 130, 110, 80, 60]
    pace = np.interp(np.arange(90), 9 * np.arange(10) + 4, weekly) / 9
    days = np.repeat(np.arange(90), np.random.default_rng(0).poisson(pace))
    with quietly():
        for model in ("EXP", "EXPN"):
            assert "steady_stream" not in codes(hawkesn.fit, Cascade(days), model, resolution=1)


@pytest.mark.parametrize("function", [hawkesn.fit, hawkesn.fit_each, hawkesn.fit_sir])
def test_a_kernel_that_never_decays_makes_the_branching_factor_an_extrapolation(function):
    growing = Cascade(np.sqrt(np.sqrt(np.arange(15.0))))
    advised("extrapolated weakly_identified", function, growing, "EXPN")
    advised("weakly_identified", function, growing, "EXPN", fixed={"theta": 1e-3})
    function(growing, "SI")


def test_a_joint_fit_that_ends_at_the_last_events_is_named():
    runs = hawkesn.simulate("EXP", {"kappa": 0.6, "theta": 1}, count=1500, seed=1)
    assert advised("no_until", hawkesn.fit, runs, "EXP").branching_factor > 0.9
    assert hawkesn.fit(runs, "EXP", math.inf).branching_factor == pytest.approx(0.6, abs=0.04)


def test_a_watch_that_began_late_is_named_and_start_mends_it(stream):
    times = 200 + stream(0.5, 0.5, 4.0, 200)
    late = advised(
        "moved_clock silent_end", hawkesn.fit, Cascade(times), "EXP", 400, background=True
    )
    assert late.params["mu"] < 0.25
    fit = hawkesn.fit(Cascade(times, start=200), "EXP", 200, background=True)
    assert fit.params["mu"] == pytest.approx(0.5, abs=0.1)


def test_magnitudes_are_named_and_their_branching_factor_comes_first(stream):
    times = stream(1.0, 0.35, 10.0, 400)
    magnitudes = np.round(4 + np.random.default_rng(1).exponential(0.43, len(times)), 1)
    ways = {"background": True, "fixed": {"rho": 1}}
    fit = advised("marks_not_followers", hawkesn.fit, Cascade(times, magnitudes), "mEXP", **ways)
    assert fit.branching_factor_seen == pytest.approx(fit.params["kappa"] * magnitudes.mean())
    assert fit.branching_factor_seen == pytest.approx(0.35, abs=0.06)
    assert fit.branching_factor > 4
    first = f"branching factor {fit.branching_factor_seen:.4g}, 95% interval"
    assert fit.summary().splitlines()[1].startswith(first)


def test_followers_get_no_warning_and_the_post_is_left_out_of_their_mean(finished):
    some, ways = finished[:3], {"fixed": {"rho": 0.5}}
    table = hawkesn.fit_each(some, "mEXP", **ways)
    means = [np.sqrt(one.marks[1:]).mean() for one in some]
    assert table["branching_factor_seen"].tolist() == pytest.approx(table["kappa"] * means)


def test_a_rate_given_for_date_times_is_said_to_be_per_second(stream):
    seconds = np.round(86_400 * stream(0.3, 0.6, 0.5, 300)).astype("timedelta64[s]")
    moments, ways = np.datetime64("2021-03-01T00:00:00") + seconds, {"background": True}
    advised("rates_in_seconds", hawkesn.fit, Cascade(moments), "EXP", fixed={"theta": 1e-5}, **ways)
    for unit, word in ((None, "second"), ("d", "day")):
        lines = hawkesn.fit(Cascade(moments, time_unit=unit), "EXP", **ways).summary().splitlines()
        assert [line.split()[0] for line in lines if f"per {word}" in line] == ["theta", "mu"]


def test_a_batch_warns_of_each_cause_once_and_lists_it_in_every_row(stream):
    many = as_cascades([Cascade(stream(0.4, 0.55, 4.0, 200, seed)) for seed in range(10)])
    bounds = {"theta": ([0.01] * 10, None)}
    table = advised("steady_stream", hawkesn.fit_each, many, "EXP", bounds=bounds)
    both = advised("steady_stream", hawkesn.compare, many, ["EXP", "GAUSS"])
    assert {*table["advice"], *both["advice"]} == {"steady_stream"}
    assert set(hawkesn.fit_each(many, "EXP", background=True)["advice"]) == {""}


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("EXP", {}),
        ("PLN", {"until": math.inf}),
        ("EXP", {"resolution": 1}),
        ("EXPN", {"sir": True}),
    ],
)
def test_a_row_has_the_codes_that_its_cascade_gets_alone(stream, model, options):
    outbreaks = hawkesn.simulate("EXPN", {"kappa": 2, "theta": 0.3, "N": 80}, count=8, seed=1)
    many = [Cascade(stream(0.4, 0.55, 4.0, 100)), *outbreaks]
    many = [Cascade(one.times // (1 + number % 2)) for number, one in enumerate(many)]
    with pytest.warns(FitWarning):
        listed = hawkesn.fit_each(many, model, cores=2, **options)["advice"].tolist()
    assert listed == [" ".join(codes(hawkesn.fit, one, model, **options)) for one in many]
    assert len(set(listed)) > 1


def test_quiet_fits_do_no_work_for_advice_until_it_is_asked_for(stream, monkeypatch):
    cascade, asked = Cascade(stream(0.4, 0.55, 4.0, 100)), []
    made_up = {"made_up": lambda fits: asked.append(fits) or Sign(True, "a cause")}
    monkeypatch.setattr(diagnostics, "DIAGNOSTICS", made_up)
    with quietly():
        fit = hawkesn.fit(cascade, "EXP")
        hawkesn.fit_each(cascade, "EXP", cores=2)
        hawkesn.compare(cascade, "EXP")
    assert not asked
    assert (fit.advice, fit.advice_codes) == (("a cause",), ("made_up",))


def test_a_check_that_breaks_loses_no_result(stream, monkeypatch):
    monkeypatch.setattr(diagnostics, "DIAGNOSTICS", {"broken": lambda fits: 1 / 0})
    table = advised("unchecked", hawkesn.fit_each, Cascade(stream(0.4, 0.55, 4.0, 100)), "EXP")
    assert table.loc[0, ["status", "advice"]].tolist() == ["ok", "unchecked"]


def test_every_code_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "advice.md").read_text()
    listed = set(re.findall(r"^\| `(\w+)` \|", manual, re.M))
    others = {"unchecked", "failed", "not_comparable", "no_more_imports"}
    assert listed == {*diagnostics.DIAGNOSTICS, *others}


def test_an_outbreak_that_seems_to_have_reached_everyone_is_doubted():
    runs = hawkesn.simulate("EXPN", {"kappa": 2, "theta": 1, "N": 300}, count=8, seed=1)
    with quietly():
        fits = [hawkesn.fit(one, "EXPN", math.inf) for one in runs if len(one) > 100]
    doubted = [fit for fit in fits if "nobody_left" in fit.advice_codes]
    assert doubted and all(fit.branching_factor > 3 for fit in doubted)
    assert all("weakly_identified" in fit.advice_codes for fit in fits)
    assert hawkesn.fit(runs, "EXPN", math.inf).advice == ()


def test_one_finished_cascade_is_said_to_restate_its_size(finished):
    table = advised("restates_size", hawkesn.fit_each, finished[:5], "EXP", math.inf)
    assert table["kappa"].tolist() == pytest.approx(1 - 1 / table["events"])


def test_n_of_an_unfinished_outbreak_is_doubted():
    runs = hawkesn.simulate_sir("EXPN", {"beta": 0.6, "gamma": 0.3, "N": 800}, count=5, seed=1)
    outbreak, held = Cascade(max(runs, key=len).times), {"gamma": 0.3}
    peak = float(np.median(outbreak.times))
    assert "unfinished" in codes(hawkesn.fit_sir, outbreak, "EXPN", peak, fixed=held)
    assert codes(hawkesn.fit_sir, outbreak, "EXPN", fixed=held) == ()
    assert codes(hawkesn.fit_sir, outbreak, "EXPN", peak, fixed=held | {"N": 800}) == ()


def test_a_kernel_with_a_parameter_to_spare_is_named(finished):
    @hawkesn.register_kernel
    class Spare(hawkesn.Kernel):
        name = "SPARE"
        parameters = {
            "rate": hawkesn.Parameter(unit="rate"),
            "a": hawkesn.Parameter(),
            "b": hawkesn.Parameter(),
        }

        def shape(self, t, rate, a, b):
            return (a + b) * np.exp(-rate * t)

    assert "undetermined_shape" in codes(hawkesn.fit, finished[0], "SPARE")


def test_a_set_of_only_large_cascades_is_said_to_be_selected():
    runs = hawkesn.simulate("EXP", {"kappa": 0.7, "theta": 1}, count=2000, seed=1)
    large = advised("only_large_cascades", hawkesn.fit, runs[runs.sizes >= 10], "EXP", math.inf)
    assert large.branching_interval()[0] > 0.85
