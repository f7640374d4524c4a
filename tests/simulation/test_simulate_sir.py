"""SIR runs, against exact final-size distributions and the exact expected intensity."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import chi2_contingency, chisquare, kstest

from hawkesn import Cascade, InputError, simulate_sir
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.model import parse_model
from hawkesn.simulation.final_size import final_sizes

LAWS = ["EXP", "PL", "QEXP", "LINEAR", "QUAD", "GAUSS", "STRETCHED", "SLOW"]
CLASSIC = {"beta": 1.5, "gamma": 0.8, "N": 12}


def exact_sizes(curve, population, weights=(1,)):
    """Solve Ball's (1986) triangular system for the chances of 1, 2, ... cases."""

    def escape(people):
        rates = curve.beta * np.array(weights) * people / population
        # E exp(-r T) = 1 - r * integral of exp(-r t) S(t).
        areas = [
            quad(lambda t, r=r: r * math.exp(-r * t) * curve.survival(t), 0, np.inf) for r in rates
        ]
        return 1 - np.mean([area for area, _ in areas])

    others, chances = population - 1, []
    for level in range(population):
        base = escape(others - level)
        terms = [math.comb(others - k, level - k) / base ** (k + 1) for k in range(level + 1)]
        chances.append((math.comb(others, level) - np.dot(terms[:-1], chances)) / terms[-1])
    return np.array(chances)


def law_of(kernel, **params):
    model = parse_model(f"{kernel}N")
    params = {"beta": 1.2, **model.kernel.typical_values(), "N": 7, **params}
    return params, model.curve(model.from_sir(params))


def size_pvalue(sizes, chances):
    counts = np.bincount(sizes, minlength=len(chances) + 1)[1:]
    return chisquare(counts, chances / chances.sum() * len(sizes)).pvalue


@pytest.mark.parametrize("kernel", [*LAWS, "BLOCK"])
def test_final_sizes_follow_the_exact_distribution(kernel):
    params, curve = law_of(kernel)
    runs = simulate_sir(f"{kernel}N", params, count=100_000, seed=1)
    assert size_pvalue(runs.sizes, exact_sizes(curve, 7)) > 1e-3


def test_the_exact_distribution_tells_laws_of_one_mean_apart():
    runs = simulate_sir("LINEARN", law_of("LINEAR", theta=0.5)[0], count=100_000, seed=1)
    assert size_pvalue(runs.sizes, exact_sizes(law_of("EXP")[1], 7)) < 1e-20


def test_marked_final_sizes_follow_the_exact_distribution():
    params, curve = law_of("GAUSS")
    runs = simulate_sir("mGAUSSN", params | {"rho": 0.5}, count=100_000, seed=1, marks=[0, 9])
    assert size_pvalue(runs.sizes, exact_sizes(curve, 7, weights=(1, 3))) > 1e-3


@pytest.mark.parametrize("kernel", LAWS)
def test_periods_follow_the_law_and_a_history_conditions_it(kernel):
    params, curve = law_of(kernel)
    history = Cascade([0, 0.2], recoveries=[0.5, 99])
    runs = simulate_sir(f"{kernel}N", params, count=5000, seed=2, history=history, since=1)
    periods, starts = runs.recoveries - runs.times, runs.offsets[:-1]
    assert (periods[starts] == 0.5).all()
    assert (
        kstest(curve.survival(periods[starts + 1]) / curve.survival(0.8), "uniform").pvalue > 1e-3
    )
    assert kstest(curve.survival(periods[runs.times > 1]), "uniform").pvalue > 1e-3


def test_a_step_kernel_gives_a_fixed_period():
    runs = simulate_sir("BLOCKN", law_of("BLOCK")[0], count=200, seed=1)
    assert runs.recoveries - runs.times == pytest.approx(1.3, rel=1e-9)


def test_infections_are_a_poisson_process_on_their_compensator():
    params = {"beta": 0.8, "theta": 1, "c": 2, "rho": 0.4, "N": 40, "mu": 0.2}
    stamps, elapsed = [], 0.0
    for run in simulate_sir("mPLN", params, count=400, seed=3, until=12):
        edges = np.append(run.times, 12)
        infectious = np.clip(edges[:, None], run.times, run.recoveries) - run.times
        growth = np.diff(0.8 * infectious @ run.marks**0.4 + 0.2 * edges)
        compensator = elapsed + np.cumsum(growth * (1 - np.arange(1, len(run) + 1) / 40))
        stamps, elapsed = [*stamps, *compensator[:-1]], compensator[-1]
        assert ((run.recoveries <= 12) | np.isinf(run.recoveries)).all()
    assert len(stamps) > 5000
    assert kstest(np.diff(stamps), "expon").pvalue > 1e-3


def test_unseen_recoveries_are_sampled_given_the_infections():
    history = Cascade([0, 0.3, 0.3, 0.9, 1, 2.5, 2.6])
    runs = simulate_sir(
        "EXPN", CLASSIC, count=20_000, seed=4, history=history, since=3.4, until=3.4
    )
    ends = runs.recoveries.reshape(-1, 7)
    rates = 1.5 * (1 - 7 / 12) * np.isinf(ends).sum(axis=1)
    (expected,) = intensity_at(history, "EXPN", {"beta": 1.5, "gamma": 0.8, "N": 12}, [3.4])
    assert abs(rates.mean() - expected) < 3.5 * rates.std() / len(rates) ** 0.5
    assert (ends[:, :5].max(axis=1) >= 2.5).all()


def test_a_history_that_no_recovery_times_explain_is_refused():
    with pytest.raises(InputError, match="from the case at 1 until the next, at 9"):
        simulate_sir("LINEARN", law_of("LINEAR")[0], history=Cascade([0, 1, 9]))


def test_in_si_everybody_falls_ill_and_nobody_recovers():
    runs = simulate_sir("SI", {"beta": 2, "N": 30}, count=4000, seed=1)
    infected = np.arange(1, 30)
    assert (runs.sizes == 30).all()
    assert np.isinf(runs.recoveries).all()
    assert runs.durations.mean() == pytest.approx((15 / infected / (30 - infected)).sum(), rel=0.02)


def test_both_namings_give_the_same_run():
    first = simulate_sir("EXPN", {"beta": 3, "gamma": 2, "N": 40}, count=9, seed=1)
    second = simulate_sir("EXPN", {"kappa": 1.5, "theta": 2, "N": 40}, count=9, seed=1)
    assert np.array_equal(first.recoveries, second.recoveries)


def test_a_capped_run_says_so_and_stops_its_recoveries_there():
    (run,) = simulate_sir("EXP", {"beta": 50, "gamma": 1}, seed=1, max_events=2000)
    assert (len(run), run.capped) == (2000, True)
    assert run.recoveries[np.isfinite(run.recoveries)].max() <= run.times[-1]


def test_a_kernel_that_rises_is_refused():
    with pytest.raises(InputError, match=r"HUMP has no SIR twin .* increases"):
        simulate_sir("HUMPN", {"kappa": 1, "peak": 2, "N": 10})


@pytest.mark.parametrize("kernel", [*LAWS, "BLOCK"])
def test_sizes_drawn_without_times_follow_the_exact_distribution(kernel):
    params, curve = law_of(kernel)
    sizes = final_sizes(f"{kernel}N", params, 100_000, 50, np.random.default_rng(1))
    assert size_pvalue(sizes, exact_sizes(curve, 7)) > 1e-3


@pytest.mark.parametrize(("population", "cap"), [(6.6, 50), (1e7, 12)])
def test_sizes_drawn_without_times_treat_a_real_population_and_a_cap_alike(population, cap):
    params, _ = law_of("PL", N=population)
    quick = final_sizes("PLN", params, 30_000, cap, np.random.default_rng(1))
    timed = simulate_sir("PLN", params, count=30_000, seed=2, max_events=cap).sizes
    assert chi2_contingency([np.bincount(quick)[1:], np.bincount(timed)[1:]]).pvalue > 1e-3
