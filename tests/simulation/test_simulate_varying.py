"""Rates that vary, given events and ETAS, against the renewal and master equations."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.simulation.continued import continued_sizes
from hawkesn.simulation.expected_size import expected_size
from hawkesn.simulation.source import Source
from hawkesn.time_axis import dates_at
from hawkesn.variation.basis import Clock
from hawkesn.variation.rhythm import Rhythm
from hawkesn.variation.smooth import Smooth
from hawkesn.variation.steps import DatedSteps, Steps

HOURS = Clock("h", None, None)
DAY_SHAPE = np.array([0, 0, 0.2, 1, 0.6, 0.8, 0.3, 0.001])


def steps(*times):
    return Steps((1.0,) * (len(times) + 1), times)


def fitted(name, scale, mu=None, *, sir=False, data=None, **others):
    """Stands in for a fit. `scale` and `mu` are each a basis or None, and its weights."""
    model = replace(
        parse_model(name, mu is not None),
        method="exact" if sir else None,
        scale_basis=scale[0],
        background_basis=mu and mu[0],
    )
    weights = [*scale[1], *(mu[1] if mu else [])]
    params = dict(zip(model.weight_names, map(float, weights), strict=True)) | others
    source = Source(model, params)
    if data is not None:
        source = Source.of(observe(data, model, None), params, 0.0)
    return SimpleNamespace(_source=lambda: source)


def by_steps(times, levels):
    return lambda t: np.array(levels)[np.searchsorted(times, t, side="right")]


def by_half_hours(levels):
    return lambda t: np.interp(np.floor(2 * t) / 2, range(0, 24, 3), levels, period=24)


def renewal(area, kappa, mu, given, since, until, offspring=1.0):
    """The expected number of new events by each of 2,400 times. `area` is the shape's integral."""
    edges = np.linspace(since, until, 2401)
    width, middles = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
    pressure = sum(weight * np.diff(area(edges - time)) for time, weight in given)
    spread = offspring * np.diff(area(np.append(0, middles - since)))
    kappas, means = kappa(middles), mu(middles) * width
    for cell in range(len(middles)):
        means[cell] = (means[cell] + kappas[cell] * pressure[cell]) / (1 - kappas[cell] * spread[0])
        pressure[cell:] += means[cell] * spread[: len(middles) - cell]
    return edges[1:], means.cumsum()


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * np.std(values) / math.sqrt(len(values)) + 1e-9


def assert_follows(runs, given, times, expected):
    for place in (299, 799, 1199, 1799, 2399):
        assert_mean(runs.until(times[place]).sizes - given, expected[place])


def exponential(lags):
    return -np.expm1(-lags)


@pytest.mark.parametrize(
    ("name", "shape", "area"),
    [
        ("EXP", {"theta": 1}, exponential),
        ("PL", {"theta": 0.5, "c": 1}, lambda lags: 2 - 2 / np.sqrt(1 + lags)),
        ("HUMP", {"peak": 1}, lambda lags: 1 - (1 + lags) * np.exp(-lags)),
    ],
)
def test_steps_follow_the_renewal_equation(name, shape, area):
    kappas, mus = [1.2, 0.001, 0.7, 0], [0.002, 2, 0]
    fit = fitted(name, (steps(2, 4, 9), kappas), (steps(3, 6), mus), **shape)
    history = Cascade([-1.5, -0.2, 0.5], start=0)
    runs = hawkesn.simulate(fit, history=history, since=1, count=8000, seed=1)
    given = [(time, 1) for time in history.times]
    kappa, mu = by_steps([2, 4, 9], kappas), by_steps([3, 6], mus)
    assert_follows(runs, 3, *renewal(area, kappa, mu, given, 1, 13))
    assert runs.times.max() < 9
    assert runs[0].times[:3].tolist() == [-1.5, -0.2, 0.5]


def test_a_rhythm_repeats_past_the_cycles_that_are_laid_out():
    rhythm, mus = Rhythm("daily", 8, False, HOURS), np.roll(DAY_SHAPE, 2) / 2
    fit = fitted("EXP", (rhythm, DAY_SHAPE), (rhythm, mus), theta=1)
    runs = hawkesn.simulate(fit, until=200, count=3000, seed=2)
    kappa, mu = by_half_hours(DAY_SHAPE), by_half_hours(mus)
    assert_follows(runs, 1, *renewal(exponential, kappa, mu, [(0, 1)], 0, 200))
    assert runs.started
    assert runs.initial.sum() == len(runs)


def test_a_smooth_rate_keeps_its_last_level():
    fit = fitted("EXP", (Smooth((0.0, 2.0, 4.0), 5.0, 0.0), [2.5, 1, 0.6]), theta=1)
    runs = hawkesn.simulate(fit, count=8000, seed=3)
    times, expected = renewal(
        exponential,
        lambda t: np.interp(t, [0, 2, 4], [2.5, 1, 0.6]),
        np.zeros_like,
        [(0, 1)],
        0,
        24,
    )
    assert_follows(runs, 1, times, expected)
    assert expected_size(fit._source(), None) == pytest.approx(1 + expected[-1], rel=0.03)


def test_only_a_level_that_lasts_makes_the_expected_size_infinite():
    rising = fitted("EXP", (steps(5), [0.1, 1.1]), theta=1)
    lasting = fitted("EXP", (None, [0.5]), (steps(5), [0, 1]), theta=1)
    ending = fitted("EXP", (None, [0.5]), (steps(5), [1, 0]), theta=1)
    assert expected_size(rising._source(), None) == expected_size(lasting._source(), None) == np.inf
    assert expected_size(ending._source(), None) == pytest.approx(12, rel=0.02)


def test_a_low_level_that_lasts_long_costs_nothing():
    """Plain thinning from the peak would draw 1e15 contacts."""
    fit = fitted("EXP", (None, [0]), (steps(1e9, 1e9 + 1e-5), [1e-8, 1e6, 0]), theta=1)
    assert_mean(hawkesn.simulate(fit, count=1000, seed=4).sizes, 21)


def test_an_endless_rhythm_survives_a_heavy_tail():
    fit = fitted("PL", (Rhythm("daily", 8, False, HOURS), DAY_SHAPE / 100), theta=0.01, c=1)
    runs = hawkesn.simulate(fit, count=4000, seed=5)
    assert runs.times.max() > 1e100
    assert np.mean(runs.sizes) == pytest.approx(1 / (1 - DAY_SHAPE.mean()), rel=0.05)


@pytest.mark.parametrize("until", [24 * 1500, math.inf])
def test_a_dated_rhythm_keeps_to_the_wall_clock(until):
    dates = pd.to_datetime(["2024-03-20 17:10", "2024-03-22 09:00"]).tz_localize("Europe/Paris")
    data = Cascade(dates, time_unit="h")
    rhythm = Rhythm("daily", 24, True, Clock("h", None, data.zone))
    fit = fitted("EXP", (None, [0]), (rhythm, np.arange(24) == 9), theta=1, data=data)
    run = hawkesn.simulate(fit, until=until, max_events=1400, seed=6)[0]
    assert (run.origin, run.zone, run.unit) == (data.origin, data.zone, "h")
    shown = pd.DatetimeIndex(dates_at(run, run.times[1:]))
    followed = run.times[1:] < (until if until < math.inf else 24 * 700)
    assert set(shown.hour[followed]) == {8, 9}
    assert set(shown.hour) <= {7, 8, 9, 10}
    assert_mean(np.bincount((run.times[1:] // 24).astype(int))[:1200], 1)


def test_dated_steps_fall_on_their_date_in_any_history():
    data = Cascade(pd.to_datetime(["2024-01-01 06:00", "2024-01-03 06:00"]), time_unit="h")
    basis = DatedSteps((1.0, 1.0), ("2024-01-02",), HOURS)
    fit = fitted("EXP", (None, [0]), (basis, [50, 0]), theta=1, data=data)
    assert hawkesn.simulate(fit, until="2024-01-05", seed=1).times[-1] == pytest.approx(18, abs=0.2)
    later = Cascade(pd.to_datetime(["2024-01-01 20:00"]), time_unit="h")
    assert hawkesn.simulate(fit, history=later, seed=1).times[-1] == pytest.approx(4, abs=0.2)
    with pytest.raises(InputError, match="must be made from dates"):
        hawkesn.simulate(fit, history=Cascade([0, 1]))


def test_params_may_replace_a_weight():
    fit = fitted("EXPN", (steps(2), [3, 3]), sir=True, gamma=1, N=500)
    assert hawkesn.simulate(fit, {"beta[2]": 0}, count=50, seed=1).times.max() < 2
    with pytest.raises(InputError, match=r"no parameter 'beta'; it has beta\[0\], beta\[2\]"):
        hawkesn.simulate(fit, {"beta": 0})


def sir_generator(beta, mu, population, most):
    """Over the states (used up, infectious): with the infections, and with only their silence."""
    used, infectious = np.divmod(np.arange((population + 1) * most), most)
    rates = (mu + beta * infectious) * (1 - used / population)
    silence = np.diag(-rates - infectious) + np.diag(infectious[1:], -1)
    return silence + np.diag(rates[: -most - 1], most + 1), silence, rates


def sir_mean_size(history, since, until, edge, betas, mus, population):
    """The master equation at gamma = 1, filtered through the history. The rates step at `edge`."""
    most = population + len(history) + 1
    before, after = (
        sir_generator(*pair, population, most) for pair in zip(betas, mus, strict=True)
    )
    unobserved = sir_generator(0, 0, population, most)[1]

    def advanced(state, start, end, kind):
        cuts = np.clip([-np.inf, 0, edge, np.inf], start, end)
        for length, matrix in zip(
            np.diff(cuts), (unobserved, before[kind], after[kind]), strict=True
        ):
            state = state @ expm(length * matrix)
        return state

    state, last = np.eye((population + 1) * most)[0], history.times[0]
    for time, imported in zip(history.times, history.imported, strict=True):
        state, last = advanced(state, last, time, 1), time
        if time > 0 and not imported:
            state = state * (before if time < edge else after)[2]
        state = np.roll(state, 1 if imported else most + 1)
    state = advanced(advanced(state, last, since, 1), since, until, 0)
    return history.imported.sum() + state @ (np.arange(len(state)) // most) / state.sum()


@pytest.mark.parametrize(
    ("edge", "betas", "mus"),
    [
        (1.0, [4, 1.5], [0, 0]),
        (1.0, [0.3, 3], [2, 0.1]),
        (2.2, [1, 5], [0, 0]),
        (9, [3, 3], [0, 0]),
    ],
)
def test_sir_goes_on_from_given_cases_as_its_master_equation_does(edge, betas, mus):
    history = Cascade([-2, -0.4, 0.3, 0.9, 1.2, 1.4], start=0, imported=[0, 0, 0, 1, 0, 1])
    basis = steps(edge) if edge < 9 else None
    count = 2 if basis else 1
    fit = fitted("EXPN", (basis, betas[:count]), (basis, mus[:count]), sir=True, gamma=1, N=9)
    expected = sir_mean_size(history, 1.8, 4, edge, betas, mus, 9)
    runs = hawkesn.simulate(fit, history=history, since=1.8, until=4, count=20_000, seed=7)
    assert_mean(runs.sizes, expected)
    assert runs.sizes.max() == 11
    assert not runs.capped.any()
    assert runs[0].imported.nonzero()[0].tolist() == [3, 5]
    source = fit._source()
    draws = {name: np.full(20_000, value) for name, value in source.params.items()}
    rng = np.random.default_rng(8)
    assert_mean(continued_sizes(source.model, draws, history, 1.8, 4, rng)[0], expected)


def test_the_twin_of_a_hawkes_fit_has_its_levels_as_betas():
    history = Cascade([0, 0.2, 0.4, 0.7])
    hawkes = fitted("EXPN", (steps(0.5, 1), [2, 0.5, 1.5]), theta=2, N=30)
    sir = fitted("EXPN", (steps(0.5, 1), [4, 1, 3]), sir=True, gamma=2, N=30)
    twins = [hawkesn.simulate_sir(one, history=history, count=30, seed=1) for one in (hawkes, sir)]
    assert twins[0].times == pytest.approx(twins[1].times)


def test_a_given_case_needs_no_infector():
    params = {"kappa": 1, "width": 1}
    hawkesn.simulate_sir("BLOCK", params, history=Cascade([0, 5, 5.5], imported=[0, 1, 0]), seed=1)
    with pytest.raises(InputError, match="impossible under SIR"):
        hawkesn.simulate_sir("BLOCK", params, history=Cascade([0, 5, 5.5], imported=[0, 0, 1]))


@pytest.mark.parametrize("since", [0.0, 2.0])
def test_each_draw_has_its_own_levels(since):
    """From 2 on the rate no longer changes, and the sizes need no times."""
    model = fitted("EXP", (steps(1), [0, 0]), theta=1)._source().model
    pairs = [(2.0, 0.3), (0.1, 0.6), (0.0, 0.0)]
    early, late = np.repeat(pairs, 10_000, axis=0).T
    draws = {"kappa[0]": early, "kappa[1]": late, "theta": np.ones(len(late))}
    rng = np.random.default_rng(9)
    sizes, _ = continued_sizes(model, draws, Cascade([0, 0]), since, math.inf, rng)
    for own, pair in zip(sizes.reshape(3, -1), pairs, strict=True):
        _, means = renewal(exponential, by_steps([1], pair), np.zeros_like, [(0, 2)], since, 24)
        assert_mean(own, 2 + means[-1])


@pytest.mark.parametrize("until", [50, math.inf])
def test_imported_events_use_up_nobody(until):
    history = Cascade([0, 0, 0, 0], imported=[1, 1, 1, 0])
    draws = {"kappa": np.full(20_000, 0.5), "theta": np.ones(20_000), "N": np.full(20_000, 2)}
    sizes, _ = continued_sizes("EXPN", draws, history, 0, until, np.random.default_rng(1))
    assert_mean(sizes, 5 - math.exp(-4 * 0.5 / 2))
    with pytest.raises(InputError, match="already has 2 events that were not imported"):
        hawkesn.simulate(
            "EXPN", {"kappa": 1, "theta": 1, "N": 1}, history=Cascade([0, 1, 2], imported=[1, 0, 0])
        )


def test_rounded_history_stays_before_the_start_and_initial_cases_close_their_bin():
    fast = {"kappa": 0.5, "theta": 5}
    seeds = replace(as_cascades(Cascade(np.zeros(400))), resolution=1.0, initial=np.ones(400, bool))
    runs = hawkesn.simulate("EXP", fast, history=seeds, count=50, seed=1)
    assert_mean(runs.sizes, 800)
    assert runs.initial.sum() == 400 * 50
    early = replace(as_cascades(Cascade([*[-0.2] * 4000, 3], start=0)), resolution=1.0)
    runs = hawkesn.simulate("EXP", fast, history=early, since=0, count=20, seed=1)
    assert np.mean(runs.sizes) - 4000 == pytest.approx(4000 * (1 - math.exp(-1)), rel=0.03)


@pytest.mark.parametrize("p", [0.8, 1.0, 1.3])
def test_etas_follows_the_renewal_equation(p):
    params = {"mu": 0.2, "kappa": 0.02, "alpha": 1.2, "c": 0.3, "p": p}
    magnitudes = np.array([-1, -1, -0.5, 0.5])
    history = Cascade([-0.1, 0.0], [4.0, 0.0], start=0)
    runs = hawkesn.simulate(
        "ETAS", params, marks=magnitudes, history=history, until=12, count=2000, seed=1
    )

    def area(lags):
        return np.log(lags + 0.3) if p == 1 else (lags + 0.3) ** (1 - p) / (1 - p)

    given, mean = [(-0.1, math.exp(6)), (0, math.exp(1.2))], np.exp(1.2 * (magnitudes + 1)).mean()
    rates = by_steps([], [0.02]), by_steps([], [0.2])
    assert_follows(runs, 2, *renewal(area, *rates, given, 0, 12, mean))
    assert set(runs.marks) == {-1, -0.5, 0, 0.5, 4}


@pytest.mark.parametrize("start", [None, 0])
def test_a_main_shock_starts_the_runs_of_its_fit_and_does_not_come_again(start):
    data = Cascade([-0.1, 1, 2, 3], [6.0, 2.5, 3.0, 2.5], start=start)
    fit = fitted("ETAS", (None, [0.01]), (None, [1]), alpha=1, c=0.1, p=1.1, data=data)
    by_name = hawkesn.simulate("ETAS", fit._source().params, history=data, until=100, seed=1)[0]
    for run in (hawkesn.simulate(fit, until=100, seed=1)[0], by_name):
        assert run.marks[0] == 6
        assert set(run.marks[1:]) == {2.5, 3}
        assert list(run.to_frame()) == ["cascade", "time", "magnitude"]


def test_etas_needs_magnitudes_and_has_no_twin():
    params = {"mu": 0.2, "kappa": 0.02, "alpha": 1.2, "c": 0.3, "p": 1.1}
    with pytest.raises(InputError, match="ETAS needs magnitudes"):
        hawkesn.simulate("ETAS", params, until=1)
    with pytest.raises(InputError, match="ETAS has no SIR twin"):
        hawkesn.simulate_sir("ETAS", params, marks=[1, 2])
