"""SIR on rounded times: the draws, the fits, their units, and the advice."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hawkesn import Cascade, InputError, fit_sir, simulate_sir
from hawkesn.fitting.rounding.bins import observe_rounded
from hawkesn.fitting.rounding.sir_hidden import HiddenOutbreaks
from hawkesn.model import parse_model

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

TRUTH = {"beta": 0.6, "gamma": 0.3, "N": 300}


def recorded(runs, tick, recoveries=False, **options):
    """Each outbreak begins anywhere in a tick."""
    starts = np.random.default_rng(0).uniform(0, tick, len(runs))
    return [
        Cascade(
            tick * ((run.times + start) // tick),
            recoveries=tick * ((run.recoveries + start) // tick) if recoveries else None,
            **options,
        )
        for run, start in zip(runs, starts, strict=True)
    ]


def counted(counts):
    return Cascade(np.repeat(np.arange(len(counts)), counts))


@pytest.fixture(scope="module")
def large():
    return max(simulate_sir("EXPN", TRUTH, count=5, seed=1), key=len)


@pytest.mark.parametrize("observed", [False, True])
def test_draws_follow_the_law_that_weighting_even_ones_gives(observed):
    stamps, exits, marks = np.array([0, 0, 1, 1.0]), np.array([1, 0, 2, 1.0]), [1, 9, 4, 1]
    beta, gamma, size, rng = 1.2, 1.5, 25, np.random.default_rng(0)
    times = stamps + rng.random((200_000, 4))
    ends = exits + rng.random(times.shape)
    if not observed:
        ends = times + rng.exponential(1 / gamma, times.shape)
    early, late, weights = times[:, :, None], ends[:, :, None], np.sqrt(marks)
    pressures = weights @ ((early < times[:, None]) & (late > times[:, None]))
    taken = np.maximum(late - np.maximum(early, times[:, None]), 0).sum(axis=2) / size
    chances = np.exp(-beta * (ends - times - taken) @ weights) * (ends > times).all(axis=1)
    chances *= np.where(times == times.min(axis=1)[:, None], 1, pressures).prod(axis=1)
    chances *= np.exp(-gamma * (ends - times).sum(axis=1)) if observed else 1
    lags = np.sort(times) - times.min(axis=1)[:, None]
    wanted = np.average(lags, axis=0, weights=chances)

    outbreaks = [Cascade(stamps, marks, exits if observed else None)] * 3000
    model = replace(parse_model("mEXPN"), method="observed" if observed else "filter")
    hidden = HiddenOutbreaks(observe_rounded(outbreaks, model, math.inf, 1.0, joint=True), 1.0, 0)
    hidden.spread()
    params = {"beta": beta, "gamma": gamma, "rho": 0.5, "N": size}
    hidden.redraw(params, 8)
    drawn = hidden.redraw(params, 2).cascades
    assert np.abs(lags.mean(axis=0) - wanted).max() > 0.1
    assert drawn.times.reshape(-1, 4).mean(axis=0) == pytest.approx(wanted, abs=0.015)
    heavy_first = np.average(times[:, 1] < times[:, 0], weights=chances)
    assert np.mean(drawn.marks[::4] == 9) == pytest.approx(heavy_first, abs=0.03)


@pytest.mark.parametrize("method", ["observed", "exact", "filter", "hawkesn"])
def test_a_fit_to_rounded_times_is_near_that_to_exact_ones_and_less_sure(method):
    runs = simulate_sir("EXPN", TRUTH | {"N": 40}, count=60, seed=2)
    rounded = recorded(runs, 2, recoveries=True)
    exact = fit_sir(runs, "EXPN", math.inf, method=method)
    found = fit_sir(rounded, "EXPN", math.inf, method=method, resolution=2)
    plain = fit_sir(rounded, "EXPN", math.inf, method=method)
    for name in ("beta", "gamma"):
        assert abs(found.params[name] - exact.params[name]) < exact.standard_errors[name]
    assert found.standard_errors["beta"] > exact.standard_errors["beta"]
    assert abs(plain.params["beta"] - exact.params["beta"]) > exact.standard_errors["beta"]
    assert "rounded_times" in plain.advice_codes
    assert (found.resolution, found.advice, exact.advice) == (2, (), ())


def test_the_seed_settles_a_fit_and_its_errors(large):
    daily = recorded([large], 1)
    first, again, other = (fit_sir(daily, "EXPN", resolution=1, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert pickle.loads(pickle.dumps(again)).intervals() == first.intervals()
    for name, error in first.standard_errors.items():
        assert abs(other.params[name] - first.params[name]) < error / 2


def test_a_harmless_tick_gives_no_warning(large):
    assert fit_sir(recorded([large], 0.01), "EXPN", fixed={"N": 300}).advice == ()


def test_a_tick_beyond_the_infectious_period_leaves_the_rates_unresolved():
    runs = recorded(simulate_sir("EXPN", TRUTH | {"N": 40}, count=40, seed=1), 14)
    found = fit_sir(runs, "EXPN", math.inf, resolution=14)
    assert "unresolved" in found.advice_codes
    assert found.status == "unresolved"
    assert found.standard_errors["beta"] == found.intervals()["gamma"][1] == math.inf
    assert fit_sir(runs, "EXPN", math.inf, resolution=14, fixed={"gamma": 0.3}).status == "ok"


def test_dates_bring_their_tick_and_rates_their_unit(large):
    days = recorded([large], 1)[0].times
    dates = pd.Timestamp("2024-03-01") + pd.to_timedelta(days, "D")
    found = fit_sir(Cascade(dates, time_unit="d"), "EXPN", "3w")
    assert found.params == fit_sir(Cascade(days), "EXPN", 21, resolution=1).params
    assert (found.resolution, found.unit, found.until) == (1, "d", 22)
    assert f"gamma={found.params['gamma']:.4g} per day" in repr(found)
    assert found.summary().count("per day") == 2
    assert "rates_in_seconds" in fit_sir(Cascade(dates), "EXPN", fixed={"gamma": 0.3}).advice_codes


@pytest.mark.parametrize("method", ["observed", "exact", "filter"])
@pytest.mark.parametrize("tick", [None, 1])
def test_a_watch_that_began_before_the_first_case_changes_nothing(large, method, tick):
    run = recorded([large], 1, recoveries=True)[0]
    late = Cascade(run.times + 5, recoveries=run.recoveries + 5, start=0)
    found, wanted = (
        fit_sir(data, "EXPN", until, method=method, resolution=tick)
        for data, until in ((late, 17), (run, 12))
    )
    assert found.params == wanted.params


def test_a_case_in_the_tick_of_the_last_recovery_is_possible_and_a_later_one_is_not():
    chain = Cascade(np.arange(8), recoveries=np.arange(8) + 1)
    assert math.isfinite(fit_sir(chain, "EXP", resolution=1).loglik)
    with pytest.raises(InputError, match=r'number 3 \(one of 2 such cases\).*`method="exact"`'):
        fit_sir(Cascade([0, 1, 3, 3], recoveries=[1, 2, 4, 5]), "EXP", resolution=1)


CURVE = np.rint(30 / np.cosh(np.arange(-16, 17) / 4) ** 2 + 1).astype(int)


@pytest.mark.parametrize(
    ("counts", "sign"),
    [
        (CURVE * np.resize([3, 1], len(CURVE)), "noisy_counts"),
        (CURVE.repeat(2) * np.resize([2, 2, 2, 2, 2, 1, 1], 66), "noisy_counts"),
        (CURVE[13:], "late_record"),
        ([1, 1, 0, 1, 0, 1, 25, 9, 8, 7, 6, 4, 3, 2], "burst"),
    ],
)
def test_counts_that_infection_cannot_have_made_are_named(counts, sign):
    assert fit_sir(counted(counts), "EXPN", resolution=1).advice_codes[0] == sign


def test_r0_near_one_is_doubted_unless_the_recovery_rate_is_given():
    runs = simulate_sir("EXPN", {"beta": 0.57, "gamma": 0.5, "N": 3000}, count=30, seed=3)
    daily = recorded([max(runs, key=len)], 1)
    assert "near_threshold" in fit_sir(daily, "EXPN", resolution=1).advice_codes
    assert fit_sir(daily, "EXPN", resolution=1, fixed={"gamma": 0.5}).advice == ()


def test_a_fit_that_leaves_nobody_susceptible_is_doubted_and_its_intervals_reach_the_truth(large):
    found = fit_sir(Cascade(large.times), "EXPN", math.inf)
    assert {"nobody_left", "weakly_identified"} <= set(found.advice_codes)
    assert found.params["gamma"] < TRUTH["gamma"] / 10
    lower, upper = found.branching_interval()
    assert lower < 2 < upper < found.branching_factor
    for name, (lower, upper) in found.intervals().items():
        assert lower < TRUTH[name] < upper


def test_an_interval_ends_where_the_profile_likelihood_has_fallen_by_its_quantile(large):
    cases = Cascade(large.times)
    found = fit_sir(cases, "EXPN", fixed={"N": 300})
    end = fit_sir(cases, "EXPN", fixed={"N": 300, "gamma": found.intervals(0.9)["gamma"][1]})
    assert 2 * (found.loglik - end.loglik) == pytest.approx(2.706, abs=0.1)


def test_rounded_recoveries_under_a_law_that_ends_are_doubted():
    runs = simulate_sir("LINEAR", {"beta": 0.6, "theta": 0.4}, count=10, seed=1)
    found = fit_sir(recorded(runs, 0.5, recoveries=True), "LINEAR", math.inf, resolution=0.5)
    assert "blurred_support" in found.advice_codes


def test_with_recoveries_the_warning_follows_what_the_law_can_bear(large):
    daily = recorded([large], 1, recoveries=True)
    assert fit_sir(daily, "EXPN").advice == ()
    # A period recorded as 0 has no chance under this law.
    assert "rounded_times" in fit_sir(daily, "LOGNORMALN").advice_codes
