"""Simulated data that constant rates, or scoring every event, would get plausibly wrong.

The simulators are written out here, so that they share nothing with the library.
"""

import numpy as np
import pandas as pd
import pytest

SIR = "--sir -m EXPN --until inf"


def written(name="data.csv", **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def sir_curve(beta, gamma, size, seeds, seed):
    """Gillespie's rows of t, S, I and R. `beta` is a function of time that never rises."""
    rng = np.random.default_rng(seed)
    time, susceptible, infectious = 0.0, size - seeds, seeds
    rows = [(time, susceptible, infectious)]
    while infectious:
        bound = beta(time) * susceptible / size + gamma
        time += rng.exponential(1 / (bound * infectious))
        draw = rng.uniform(0, bound)
        if draw < gamma:
            infectious -= 1
        elif draw < gamma + beta(time) * susceptible / size:
            susceptible, infectious = susceptible - 1, infectious + 1
        else:
            continue
        rows.append((time, susceptible, infectious))
    curve = pd.DataFrame(rows, columns=["t", "S", "I"])
    return curve.assign(R=size - curve["S"] - curve["I"])


def aftershocks(kappa, alpha, c, p, end):
    """Of a shock of magnitude 6.5 at time 0, by generations. Magnitudes count from 2."""
    rng = np.random.default_rng(0)
    events = [(0.0, 6.5)]
    for time, magnitude in events:
        first, last = c ** (1 - p), (end - time + c) ** (1 - p)
        count = rng.poisson(kappa * np.exp(alpha * (magnitude - 2)) * (last - first) / (1 - p))
        lags = (first + rng.random(count) * (last - first)) ** (1 / (1 - p)) - c
        events += zip(time + lags, 2 + rng.exponential(1 / np.log(10), count), strict=True)
    return np.array(sorted(events)).T


def test_a_daily_rhythm_is_not_contagion(command):
    rng = np.random.default_rng(0)
    days = np.sort(rng.uniform(0, 14, 1200))
    days = days[rng.random(len(days)) < (1 + np.sin(2 * np.pi * days)) / 2]
    path = written(time=(pd.Timestamp("2031-02-03") + pd.to_timedelta(days, "D")).round("s"))
    constant = command("fit", path, "-m EXP --background")
    assert constant.table["kappa"][0] > 0.6
    assert "--vary mu=daily" in constant.err
    assert command("fit", path, "-m EXP --vary mu=daily").table["kappa"][0] < 0.1


def test_a_controlled_outbreak_has_two_reproduction_numbers(command):
    curve = sir_curve(lambda time: 0.5 if time < 16 else 0.1, 0.2, 100_000, 1, seed=16)
    cases = np.bincount(curve["t"][curve["S"].diff() != 0].astype(int))
    path = written(date=pd.date_range("2031-02-03", periods=len(cases)), cases=cases)
    line = "fit", path, SIR, "--time-unit d --fix N=100000 --fix gamma=0.2"
    assert "--vary beta=" in command(*line).err
    table = command(*line, "--vary beta=2031-02-19 --over-time").table
    assert table["time"].tolist() == [0, 16]
    assert table["branching_factor"].tolist() == pytest.approx([2.5, 0.5], rel=0.15)
    assert "from 2031-02-19" in command(*line, "--vary beta=2031-02-19", terminal=True).out


def test_the_cases_that_an_outbreak_starts_with_are_given(command):
    curve = sir_curve(lambda time: 0.3, 0.2, 1000, 50, seed=0)
    flags = SIR, "--fix N=1000"
    exact = command("fit", written(**curve), *flags)
    assert "--resolution" not in exact.err
    beta = exact.table["beta"][0]
    assert beta == pytest.approx(0.3, rel=0.25)
    rounded = command("fit data.csv", *flags, "--resolution 0.00001").table
    assert rounded["beta"][0] == pytest.approx(beta, rel=0.01)
    days = np.arange(int(curve["t"].max()) + 2)
    daily = curve.iloc[np.searchsorted(curve["t"], days, "right") - 1].assign(t=days)
    counted = command("fit", written(**daily), *flags).table
    assert counted["beta"][0] == pytest.approx(beta, rel=0.1)


def test_a_main_shock_before_the_window_is_history(command):
    times, magnitudes = aftershocks(0.0002, 1.2 * np.log(10), 0.01, 1.1, 30)
    path = written(time=times, weight=10 ** (magnitudes - 2))
    flags = "-m mPL --background --column followers=weight --start 0.01"
    outcome = command("fit", path, flags, "--fix kappa=0.0002")
    assert "kept as history" in outcome.err
    assert outcome.table["rho"][0] == pytest.approx(1.2, abs=0.05)


def test_slow_aftershocks_have_p_below_1(command):
    times, magnitudes = aftershocks(0.005, 2.0, 0.04, 0.85, 300)
    outcome = command("fit", written(time=times, magnitude=magnitudes), "-m ETAS --until 300")
    assert outcome.table["p"][0] == pytest.approx(0.85, abs=0.08)


def test_imported_cases_are_nobodys_offspring(command):
    rng = np.random.default_rng(0)
    times = list(rng.uniform(0, 300, 300))
    for time in times:
        times += list(time + rng.exponential(4, rng.poisson(0.4)))
    imported, local = (
        np.histogram(own, np.arange(301))[0] for own in np.split(np.array(times), [300])
    )
    path = written(date=pd.date_range("2031-02-03", periods=300), local=local, imported=imported)
    table = command("fit", path, "-m EXP --time-unit d").table
    assert table["branching_factor"][0] == pytest.approx(0.4, abs=0.07)
