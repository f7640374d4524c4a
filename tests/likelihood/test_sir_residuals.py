"""The residuals and the intensity of each SIR likelihood."""

import math

import numpy as np
import pytest
from likelihood.outbreaks import by_forward_algorithm, simulated, sir_likelihood
from scipy.integrate import quad
from scipy.stats import kstest

from hawkesn import Cascade

PLAIN = {"beta": 1.3, "gamma": 0.8, "N": 12}
MARKED = PLAIN | {"rho": 0.3}
# The method, the model and its parameters.
SETTINGS = {
    "exact": ("exact", "EXPN", PLAIN),
    "filter": ("filter", "mEXPN", MARKED),
    "filter, background": ("filter", "mEXPN", MARKED | {"mu": 0.4}),
    "observed": ("observed", "mEXPN", MARKED),
    "observed, background": ("observed", "mEXPN", MARKED | {"mu": 0.4}),
}
TIMES = {
    "distinct": [0, 0.4, 0.7, 1.5, 1.6, 2.9],
    "tied": [0, 0, 0.5, 0.5, 0.5, 2],
    "long silence": [0, 0.4, 0.7, 220, 220.2, 220.5],
    "tied after a silence": [0, 0.4, 0.7, 60, 60, 60.5],
}


def outbreak_at(times, start=None):
    """The first case outlasts all the infections, and the last does not recover."""
    recoveries = np.add(times, [times[-1] + 0.5, 0.2, 1, 0.1, 0.3, math.inf])
    return Cascade(times, [3, 1, 20, 2, 7, 1], recoveries, start=start)


def of_recoveries(outbreak, gamma, until):
    periods = np.minimum(outbreak.recoveries, until) - outbreak.times
    return (outbreak.recoveries <= until).sum() * math.log(gamma) - gamma * periods.sum()


def integral(likelihood, params, low, high):
    outbreak = likelihood.observation.cascades[0]
    jumps = [time for time in outbreak.recoveries if low < time < high]

    def rate(time):
        return likelihood.intensity(params, np.array([time]))[0]

    return quad(rate, low, high, points=jumps or None, epsabs=1e-11, limit=200)[0]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("times", ["distinct", "long silence"])
@pytest.mark.parametrize("start", [None, -0.75])
def test_log_intensities_less_residuals_are_the_log_likelihood(setting, times, start):
    method, name, params = SETTINGS[setting]
    # Without ties, as the intensity at a time stamp is only that of its first case.
    outbreak = outbreak_at(TIMES[times], start)
    last = outbreak.times[-1]
    likelihood = sir_likelihood(outbreak, name, method, params, last + 2)
    scored = outbreak.times[likelihood.observation.is_scored]
    residuals = likelihood.residuals(params)
    assert len(residuals) == len(scored)
    found = np.log(likelihood.intensity(params, scored)).sum() - residuals.sum()
    found -= integral(likelihood, params, last, last + 2)
    if method == "observed":
        found += of_recoveries(outbreak, params["gamma"], last + 2)
    assert found == pytest.approx(likelihood(params), rel=1e-8)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("start", [None, -0.75])
def test_residuals_are_the_integrals_of_the_intensity(setting, times, start):
    method, name, params = SETTINGS[setting]
    outbreak = outbreak_at(TIMES[times], start)
    likelihood = sir_likelihood(outbreak, name, method, params)
    gaps = np.c_[np.append(0, outbreak.times[:-1]), outbreak.times]
    expected = [
        integral(likelihood, params, *gap) for gap in gaps[likelihood.observation.is_scored]
    ]
    assert likelihood.residuals(params) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("times", TIMES)
def test_the_exact_residuals_are_what_each_silence_costs_the_forward_algorithm(times):
    times = TIMES[times]
    expected = [
        by_forward_algorithm(times[:case], times[case - 1], PLAIN)
        - by_forward_algorithm(times[:case], times[case], PLAIN)
        for case in np.flatnonzero(times)
    ]
    found = sir_likelihood(Cascade(times), "EXPN", "exact", PLAIN).residuals(PLAIN)
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_a_silence_after_a_burst_brings_back_counts_that_were_all_but_impossible():
    # The silence says that nearly all of the burst had recovered by its end.
    times = np.append(0.02 * np.arange(100), [2.5, 5.5])
    params = {"beta": 20.0, "gamma": 0.05, "N": 1000}
    likelihood = sir_likelihood(Cascade(times), "EXPN", "exact", params)
    found = np.log(likelihood.intensity(params, times[1:])).sum()
    found -= likelihood.residuals(params).sum()
    assert found == pytest.approx(likelihood(params), rel=1e-11)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_intensity_at_a_time_does_not_depend_on_the_other_times(setting):
    method, name, params = SETTINGS[setting]
    likelihood = sir_likelihood(outbreak_at(TIMES["tied"]), name, method, params)
    times = np.array([2, 0.5, 0, 0.2, 0.5, 9, 1.1, math.inf])
    alone = [likelihood.intensity(params, times[[i]])[0] for i in range(len(times))]
    assert likelihood.intensity(params, times) == pytest.approx(alone, rel=1e-8)


@pytest.mark.parametrize("method", ["exact", "filter"])
def test_a_silence_that_underflows_the_intensity_leaves_the_residuals_right(method):
    # The first case must have outlasted the silence, so two are then infectious.
    params = {"beta": 2.0, "gamma": 1.0}
    likelihood = sir_likelihood(Cascade([0, 2000, 2001]), "EXP", method, params)
    silent = math.exp(-3) + (1 - math.exp(-3)) / 3
    assert likelihood.residuals(params) == pytest.approx([math.log(3), -2 * math.log(silent)])


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_residuals_of_simulated_outbreaks_are_unit_exponential(setting):
    method, name, params = SETTINGS[setting]
    params = params | {"beta": 2.0, "N": 150}
    outbreaks = simulated(params, count=40, until=math.inf)
    residuals = sir_likelihood(outbreaks, name, method, params).residuals(params)
    assert len(residuals) > 1500
    assert kstest(residuals, "expon").pvalue > 0.01
    wrong = params | {"beta": 3.0}
    residuals = sir_likelihood(outbreaks, name, method, wrong).residuals(wrong)
    assert kstest(residuals, "expon").pvalue < 0.001
