"""The likelihood with latent recoveries, against integration and a plain recursion."""

import math
from itertools import groupby, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from likelihood.outbreaks import sir_likelihood
from scipy.special import gammaln, logsumexp

from hawkesn import Cascade, simulate_sir
from hawkesn.likelihood.loglik import intensity_at


def exact(times, until, beta, gamma, population):
    """The log-likelihood, then its derivatives in log beta, log gamma and 1/N."""
    params = {"beta": beta, "gamma": gamma, "N": population}
    likelihood = sir_likelihood(Cascade(times), "EXPN", "exact", params, until)
    value, by = likelihood._with_gradient(params)
    assert likelihood(params) == pytest.approx(value, rel=1e-12, abs=1e-12)
    return np.array([value, by["beta"] * beta, by["gamma"] * gamma, -by["N"] * population**2])


def by_integration(times, until, beta, gamma, population):
    """Integrate the complete-data likelihood over every case's recovery time."""
    times = np.array(times, dtype=float)
    nodes, weights = np.polynomial.legendre.leggauss(10)
    edges = np.unique([*times, until])
    choices = []
    for start in times:
        choice = [(until, math.exp(-gamma * (until - start)))]
        for low, high in pairwise(edges[edges >= start]):
            ends = low + (high - low) * (nodes + 1) / 2
            masses = weights * (high - low) / 2 * gamma * np.exp(-gamma * (ends - start))
            choice += zip(ends, masses, strict=True)
        choices.append(choice)
    ends, masses = np.array(list(product(*choices))).transpose(2, 0, 1)
    chance = masses.prod(axis=1)
    for rank, time in enumerate(times):
        if time > 0:
            chance *= beta * (1 - rank / population) * ((times < time) & (ends >= time)).sum(axis=1)
    for low, high in pairwise(edges):
        infectious_time = np.where(times <= low, np.clip(ends, low, high) - low, 0).sum(axis=1)
        chance *= np.exp(-beta * (1 - (times <= low).sum() / population) * infectious_time)
    return math.log(chance.sum())


def by_thinning(times, until, beta, gamma, population):
    """Carry the log weight of each number infectious, at quadratic cost an event."""
    groups = [(time, len(list(tied))) for time, tied in groupby(times)]
    logs = np.zeros(1)
    cases = 0
    for (time, count), (after, _) in pairwise([*groups, (until, 0)]):
        if time > 0:
            with np.errstate(divide="ignore"):
                logs = logs + count * np.log(beta * np.arange(len(logs)))
            logs += np.log(1 - np.arange(cases, cases + count) / population).sum()
        logs = np.concatenate((np.full(count, -np.inf), logs))
        cases = cases + count
        rate = beta * (1 - cases / population) + gamma
        gap = min(after - time, 1e12)
        if gap:
            k = np.arange(len(logs))
            gone = np.maximum(k - k[:, None], 0)
            terms = logs + gammaln(k + 1) - gammaln(gone + 1) - gammaln(k[:, None] + 1)
            terms += gone * math.log(-gamma / rate * math.expm1(-rate * gap))
            logs = logsumexp(np.where(k >= k[:, None], terms, -np.inf), axis=1) - rate * gap * k
    return logsumexp(logs)


@pytest.mark.parametrize(
    ("times", "until"),
    [([0], 2), ([0, 0.7], 0.7), ([0, 0.4, 1.5], 3), ([0, 0, 1], 2), ([0, 1, 1, 1.6], 2.5)],
)
def test_equals_integration_over_the_recoveries(times, until):
    expected = by_integration(times, until, 1.3, 0.8, 6.5)
    assert exact(times, until, 1.3, 0.8, 6.5)[0] == pytest.approx(expected, rel=1e-10)


gaps = st.lists(st.sampled_from([0.0, 1e-6, 0.05, 0.3, 1.0, 4.0, 3000.0]), max_size=25)
rates = st.floats(0.01, 20)
spare = st.sampled_from([0, 0.5, 40, math.inf])


@given(gaps, st.sampled_from([0, 1.5, math.inf]), rates, rates, spare)
def test_equals_the_plain_recursion(gaps, tail, beta, gamma, spare):
    times = np.cumsum([0.0, *gaps])
    arguments = times, times[-1] + tail, beta, gamma, len(times) + spare
    assert exact(*arguments)[0] == pytest.approx(by_thinning(*arguments), rel=1e-10, abs=1e-10)


@given(gaps, st.sampled_from([0, 1.5, math.inf]), rates, rates)
def test_derivatives_equal_differences(gaps, tail, beta, gamma):
    times = np.cumsum([0.0, *np.minimum(gaps, 10)])

    def at(point):
        return exact(times, times[-1] + tail, math.exp(point[0]), math.exp(point[1]), 1 / point[2])

    point = np.array([math.log(beta), math.log(gamma), 0.5 / len(times)])
    differences = [(at(point + step)[0] - at(point - step)[0]) / 2e-7 for step in 1e-7 * np.eye(3)]
    assert at(point)[1:] == pytest.approx(differences, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize(("beta", "gamma"), [(3, 1), (0.01, 50), (60, 1e-4)])
def test_a_large_outbreak_keeps_its_digits_far_from_the_truth(beta, gamma):
    runs = simulate_sir("EXPN", {"beta": 3, "gamma": 1, "N": 300}, count=5, seed=1)
    arguments = max(runs, key=len).times, math.inf, beta, gamma, 300
    assert len(arguments[0]) > 250
    assert exact(*arguments)[0] == pytest.approx(by_thinning(*arguments), rel=1e-11)


def test_thousands_infectious_at_once_reduce_to_si():
    cases = 5000
    times = np.log(np.arange(1, cases + 1))
    infected = np.arange(1, cases)
    pressure = infected * (1 - infected / 6000)
    expected = np.log(pressure).sum() - pressure @ np.diff(times)
    assert exact(times, times[-1], 1.0, 1e-13, 6000)[0] == pytest.approx(expected, rel=1e-11)


def test_silence_is_evidence_of_recovery():
    (rate,) = intensity_at(Cascade([0]), "EXP", {"beta": 1, "gamma": 0.5}, [2])
    assert rate == pytest.approx(math.exp(-3) / (math.exp(-3) + (1 - math.exp(-3)) / 3))
    assert rate == pytest.approx(0.136, abs=5e-4)


def test_expected_intensity_is_the_rate_at_which_the_likelihood_falls():
    times = [0, 0.5, 0.6, 2]
    before, after = (by_thinning(times, 3 + step, 1.2, 0.7, 9) for step in (-1e-5, 1e-5))
    rates = intensity_at(Cascade([*times, 5]), "EXPN", {"beta": 1.2, "gamma": 0.7, "N": 9}, [0, 3])
    assert rates == pytest.approx([0, (before - after) / 2e-5], rel=1e-7)
