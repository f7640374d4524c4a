"""`rhythm` and `changing_rate`, on data from simulators that share no code with the package."""

import ast
import math
import re

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.noticing import outbreak, stream
from benchmarks.rounding_simulators import family, lomax
from hawkesn import Cascade
from hawkesn.errors import FitWarning
from hawkesn.fitting.diagnostics import quietly, tracks
from hawkesn.fitting.result import fits_of
from hawkesn.likelihood.choice import likelihood_of

KNOWN = {"N": 100_000, "gamma": 0.2}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def advice(*args, **options):
    """The text of whichever of the two codes a fit has, by its code."""
    with quietly():
        fit = hawkesn.fit(*args, **options)
    assert "unchecked" not in fit.advice_codes
    pairs = zip(fit.advice_codes, fit.advice, strict=True)
    return {code: text for code, text in pairs if code in ("rhythm", "changing_rate")}


def pasted(text):
    return ast.literal_eval(re.search("`vary=(.*?)`", text)[1])


def refit(text, *args, **options):
    with quietly():
        return hawkesn.fit(*args, vary=pasted(text), **options)


def controlled(rng, **options):
    """R falls from 2.5 to 0.5 at the 200th case."""
    return outbreak(rng, 2.5, KNOWN["N"], 0.2, 200, least=220, **options)


@pytest.mark.parametrize("kappa", [0.0, 0.4])
def test_following_the_advice_on_a_rhythm_finds_the_true_branching_factor(rng, kappa):
    events = stream(rng, 2000, 20, kappa, swing=0.9, delay=0.2)
    text = advice(events, "EXP", background=True)["rhythm"]
    assert pasted(text) == {"mu": "daily"}
    fit = refit(text, events, "EXP", background=True)
    assert fit.params["kappa"] == pytest.approx(kappa, abs=0.1)
    assert not {"rhythm", "changing_rate"} & set(fit.advice_codes)


def test_following_the_advice_on_an_outbreak_finds_both_rates(rng):
    cases = controlled(rng, sir=True)
    options = {"until": math.inf, "sir": True, "fixed": KNOWN}
    text = advice(cases, "EXPN", **options)["changing_rate"]
    assert "fall" in text
    assert pasted(text)["beta"] == pytest.approx([cases.times[200]], abs=0.5)
    before, after, *_ = refit(text, cases, "EXPN", **options).params.values()
    assert (before, after) == pytest.approx((0.5, 0.1), rel=0.2)


def test_counts_get_a_step_between_two_bins(rng):
    counts = controlled(rng, record="counts")
    fixed = {"N": KNOWN["N"], "theta": 0.2}
    (step,) = pasted(advice(counts, "EXPN", resolution=1, fixed=fixed)["changing_rate"])["kappa"]
    assert step - counts.times[200] in (0, 1)


def test_a_halving_that_a_free_decay_hides_from_the_score_is_still_noticed(rng):
    outbreaks = [outbreak(rng, 2.5, 1e5, 0.5, 200, 600, least=220) for _ in range(40)]
    assert sum("changing_rate" in advice(one, "EXPN", fixed={"N": 1e5}) for one in outbreaks) >= 33


def test_a_step_in_the_background_is_named_as_such(rng):
    founders = np.append(rng.uniform(0, 1000, 500), rng.uniform(600, 1000, 200))
    times = family(rng, founders, 0.5, lambda rng, count: rng.exponential(0.05, count), 1000)
    text = advice(Cascade(times), "EXP", background=True)["changing_rate"]
    assert "rise" in text
    assert pasted(text)["mu"] == pytest.approx([600], abs=50)


def test_a_week_is_told_from_a_day_under_any_kernel(rng):
    events = stream(rng, 600, 70, 0.3, swing=0.9, delays=lomax, period=168)
    assert pasted(advice(events, "PL", background=True)["rhythm"]) == {"mu": "weekly"}


@pytest.mark.parametrize(("unit", "hour"), [("s", 3600), ("min", 60), ("h", 1), ("d", 1 / 24)])
def test_plain_numbers_with_a_rhythm_are_asked_for_their_unit(rng, unit, hour):
    times = hour * stream(rng, 500, 14, 0.3, swing=0.9).times
    assert f'`time_unit="{unit}"`' in advice(Cascade(times), "EXP", background=True)["rhythm"]


def test_a_joint_fit_pools_days_on_the_calendar(rng):
    hours = stream(rng, 1500, 30, 0.0, swing=0.9).times
    dates = pd.Timestamp("2031-02-03") + pd.to_timedelta(hours, unit="h")
    parts = np.array_split(np.arange(len(hours)), 40)
    dated = [Cascade(dates[part], time_unit="h") for part in parts]
    assert "rhythm" in advice(dated, "EXP", background=True)
    # With no calendar `vary` would refuse them.
    undated = [Cascade(hours[part], time_unit="h") for part in parts]
    assert "rhythm" not in advice(undated, "EXP", background=True)


def test_a_stream_with_no_background_is_first_told_to_add_one(rng):
    with quietly():
        fit = hawkesn.fit(stream(rng, 600, 14, 0.0, swing=0.9), "EXP")
    assert fit.advice_codes == ("steady_stream",)


@pytest.mark.parametrize("swing", [0.0, 0.9])
def test_history_and_imported_events_are_allowed_for(rng, swing):
    times = stream(rng, 800, 20, 0.3, swing=swing).times
    events = Cascade(times, time_unit="h", start=100, imported=rng.random(len(times)) < 0.2)
    assert list(advice(events, "EXP", background=True)) == ["rhythm"] * (swing > 0)


@pytest.mark.parametrize(
    ("simulate", "model", "options"),
    [
        (lambda rng: stream(rng, 400, 20, 0.5), "EXP", {"background": True}),
        (lambda rng: stream(rng, 400, 20, 0.5, delays=lomax), "PL", {"background": True}),
        (lambda rng: outbreak(rng, 2, 300), "EXPN", {"until": math.inf}),
        (lambda rng: outbreak(rng, 2, 300, sir=True), "EXPN", {"sir": True, "fixed": {"N": 300}}),
    ],
)
def test_a_right_model_is_seldom_warned_of(rng, simulate, model, options):
    assert sum(bool(advice(simulate(rng), model, **options)) for _ in range(100)) <= 5


def test_a_table_gives_each_row_the_codes_that_it_would_get_alone(rng):
    streams = [stream(rng, size, 14, 0.2, swing) for size, swing in ((20, 0), (900, 0.9), (300, 0))]
    with pytest.warns(FitWarning) as caught:
        table = hawkesn.fit_each(streams, "EXP", background=True)
    assert ["rhythm" in codes for codes in table["advice"]] == [False, True, False]
    assert any("daily rhythm (cascade 2, of 3)" in str(one.message) for one in caught)


@pytest.mark.parametrize(("sir", "error"), [(False, 1e-5), (True, 0.02)])
def test_the_quick_residuals_are_those_of_the_likelihood(rng, sir, error):
    with quietly():
        fits = fits_of(
            hawkesn.fit(outbreak(rng, 2, 300, sir=sir), "EXPN", sir=sir, fixed={"N": 300})
        )
    observation = fits.observation
    rows = tracks.tracks_of(observation, fits.problem.groups, fits.estimates.params)
    exact = likelihood_of(observation).residuals(fits.params())
    assert rows[1:, tracks.RESIDUAL] == pytest.approx(exact, rel=error)
