"""Fits of rates that vary. All data are simulated, by code that the package does not use."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import chi2

import hawkesn
from benchmarks.rounding_simulators import exponential, family
from benchmarks.varying_simulators import arrivals, offspring, sinusoid, square_wave, stepped
from hawkesn import Cascade, InputError

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

DAILY = {"vary": {"mu": "daily"}}


@cache
def rhythmic(kappa, days=20, seed=0):
    """In hours, with a mean delay of half an hour."""
    rng = np.random.default_rng(seed)
    founders = arrivals(rng, lambda t: 2 * sinusoid(t), 4, 24 * days)
    times = family(rng, founders, kappa, lambda rng, n: exponential(rng, n) / 2, 24 * days)
    return Cascade(times, time_unit="h", start=0)


@cache
def controlled(seed=0, founders=5):
    """An outbreak whose branching factor falls from 2 to 0.6 at time 4."""
    rng = np.random.default_rng(seed)
    later = offspring(rng, np.zeros(founders), stepped([4], [2, 0.6]), 2, exponential, 30)
    times = np.append(np.zeros(founders), later)
    return Cascade(times, rng.integers(1, 50, len(times)), time_unit="d")


@pytest.mark.parametrize("kappa", [0, 0.5])
def test_a_daily_rhythm_is_not_taken_for_contagion(kappa):
    stream = rhythmic(kappa)
    assert hawkesn.fit(stream, "EXP", background=True).params["kappa"] > kappa + 0.2
    fit = hawkesn.fit(stream, "EXP", **DAILY)
    lower, upper = fit.branching_interval()
    assert lower <= kappa <= upper and fit.params["kappa"] == pytest.approx(kappa, abs=0.1)
    hours = np.arange(0.25, 48)
    table = fit.over_time(hours)
    truth = 2 * sinusoid(hours)
    assert ((table["mu_lower"] <= truth) & (truth <= table["mu_upper"])).mean() > 0.8
    assert table["mu"][:24].tolist() == table["mu"][24:].tolist()


def test_steps_are_recovered_and_the_branching_factor_is_their_mean_over_time():
    fit = hawkesn.fit(controlled(founders=40), "EXP", 30, vary={"kappa": [4]})
    truth = {"kappa[0]": 2, "kappa[4]": 0.6, "theta": 1}
    assert fit.status == "ok" and fit.params == pytest.approx(truth, rel=0.1)
    before, after, _ = fit.params.values()
    assert fit.branching_factor_seen == pytest.approx((4 * before + 26 * after) / 30)
    table = fit.over_time([3.99, "4d", 1000])
    assert table["branching_factor"].tolist() == pytest.approx([before, after, after])
    ends = table.loc[1, ["branching_factor_lower", "branching_factor_upper"]]
    assert ends.tolist() == pytest.approx(fit.intervals()["kappa[4]"], rel=0.002)


def test_without_contagion_steps_have_poissons_estimates_and_intervals():
    counts = np.array([400, 25, 6])
    rng = np.random.default_rng(0)
    times = 10 * (np.repeat(range(3), counts) + rng.random(counts.sum()))
    fixed = {"kappa": 0, "theta": 1}
    fit = hawkesn.fit(Cascade(times, start=0), "EXP", 30, vary={"mu": [10, 20]}, fixed=fixed)
    for name, count in zip(["mu[0]", "mu[10]", "mu[20]"], counts, strict=True):
        assert fit.params[name] == pytest.approx(count / 10, rel=1e-5)
        assert fit.standard_errors[name] == pytest.approx(count**0.5 / 10, rel=1e-3)
        # Within a sixth of a standard error of Jeffreys's interval.
        wanted = chi2.ppf([0.025, 0.975], 2 * count + 1) / 20
        assert fit.intervals()[name] == pytest.approx(wanted, abs=count**0.5 / 60)


@pytest.mark.parametrize("model", ["mEXPN", "PL", "GAUSS"])
def test_no_point_nearby_is_better_and_nor_are_constant_rates(model):
    for seed in range(3):
        cascade = controlled(seed, founders=2)
        constant = hawkesn.fit(cascade, model, 30, background=True)
        for vary in ({"kappa": "smooth"}, {"mu": "weekly"}, {"kappa": [4], "mu": [10]}):
            fit = hawkesn.fit(cascade, model, 30, background=True, vary=vary)
            assert fit.converged and fit.loglik >= constant.loglik - 1e-6, (seed, vary)
        likelihood, space = fit._fits.likelihood(), fit._fits.problem.spaces.of(0)
        sizes = np.array([value or 1e-3 for value in fit.params.values()])
        box = np.array([(space.low[name], space.high[name]) for name in fit.params])

        def cost(point, fit=fit, likelihood=likelihood, sizes=sizes):
            return min(-likelihood(dict(zip(fit.params, point * sizes, strict=True))), 1e9)

        start = np.array(list(fit.params.values())) / sizes
        found = minimize(cost, start, bounds=box / sizes[:, None], options={"maxiter": 10})
        assert -found.fun < fit.loglik + 1e-3


@pytest.mark.parametrize("variation", ["daily", "smooth", ["4d"]], ids=str)
def test_a_change_of_unit_changes_nothing(variation):
    hours = rhythmic(0.5, days=8)
    seconds = Cascade(3600 * hours.times, time_unit="s", start=0)
    slow, fast = (hawkesn.fit(one, "EXP", vary={"mu": variation}) for one in (hours, seconds))
    assert fast.loglik + len(hours) * math.log(3600) == pytest.approx(slow.loglik, abs=1e-4)
    assert fast.branching_interval() == pytest.approx(slow.branching_interval(), rel=0.01)
    wanted, found = (fit.over_time(["1h", "30h", "100h"]) for fit in (slow, fast))
    for column in ("mu", "mu_lower", "mu_upper"):
        assert 3600 * found[column].to_numpy() == pytest.approx(wanted[column], rel=0.01)


def test_dated_cascades_share_one_rhythm_on_the_wall_clock_across_summer_time():
    rng = np.random.default_rng(0)
    dated, by_the_clock = [], []
    for day in ("2024-01-08", "2024-07-02", "2024-10-29"):
        hours = arrivals(rng, lambda t: 3 * square_wave(t), 6, 120)
        shown = pd.Timestamp(day) + pd.to_timedelta(hours, "h")
        dates = shown.tz_localize("America/New_York")
        dated.append(Cascade(dates, time_unit="h", start=dates[0].normalize()))
        by_the_clock.append(Cascade(hours, time_unit="h", start=0))
    fit, wanted = (
        hawkesn.fit(data, "EXP", 120, fixed={"theta": 2}, **DAILY) for data in (dated, by_the_clock)
    )
    assert fit.params == pytest.approx(wanted.params, rel=1e-4, abs=1e-6)
    # The clocks go back on 3 November.
    times = ["2024-11-02 07:15", "2024-11-02 08:45", "2024-11-04 07:15", "2024-11-04 08:45"]
    rates = fit.over_time(times, cascade=2)["mu"].tolist()
    assert rates[:2] == rates[2:] and rates[1] > 2 * rates[0]
    with pytest.raises(InputError, match="must be made from dates"):
        hawkesn.goodness_of_fit(by_the_clock[0], fit)


def test_each_row_of_a_table_is_the_lone_fit_with_its_own_knots():
    cascades = [controlled(seed, founders) for seed, founders in enumerate([2, 12])]
    options = {"until": 30, "vary": {"kappa": "smooth"}}
    table = hawkesn.fit_each(cascades, "EXP", **options)
    fits = [hawkesn.fit(cascade, "EXP", **options) for cascade in cascades]
    assert list(fits[0].params) != list(fits[1].params)
    for (_, row), fit in zip(table.iterrows(), fits, strict=True):
        assert row[list(fit.params)].to_dict() == fit.params
        assert (row["loglik"], row["aic"]) == (fit.loglik, fit.aic)


def test_bounds_hold_for_every_weight_and_one_weight_can_be_fixed():
    options = {"until": 30, "vary": {"kappa": [4]}}
    bounded = hawkesn.fit(controlled(), "EXP", bounds={"kappa": (0.8, 1.5)}, **options)
    assert list(bounded.params.values())[:2] == pytest.approx([1.5, 0.8])
    assert bounded.on_bound == ("kappa[0]", "kappa[4]")
    held = hawkesn.fit(controlled(), "EXP", fixed={"kappa[4]": 0.5}, **options)
    assert held.params["kappa[4]"] == 0.5 and np.isnan(held.intervals()["kappa[4]"]).all()


def test_a_trend_beside_a_free_population_is_warned_of():
    for fixed, warned in ((None, True), ({"N": 1e5}, False)):
        fit = hawkesn.fit(controlled(), "EXPN", 30, vary={"kappa": [4]}, fixed=fixed)
        assert ("rate_or_population" in fit.advice_codes) == warned


def test_a_saved_rhythm_of_format_2_opens_whole():
    fit = hawkesn.load_fit(Path(__file__).parents[1] / "release/format_2/fit_varying.json")
    (cascade,) = fit.cascades
    assert cascade.times[0] < 0 and cascade.imported.any() and cascade.zone == "Europe/Berlin"
    assert {"kappa[start]", "kappa[2024-03-31]", "mu[03:00]"} < set(fit.params)
    assert fit._fits.likelihood()(fit.params) == pytest.approx(fit.loglik, rel=1e-9)
    assert fit.over_time(["2024-04-05 03:10"])["mu"][0] == fit.params["mu[03:00]"]
    assert fit._fits.model.least_magnitude == cascade.marks.min()
