"""SIR with a background rate: by hand, against a forward algorithm, and on simulated outbreaks."""

import math

import numpy as np
import pytest
from likelihood.outbreaks import by_forward_algorithm, simulated, sir_likelihood

from hawkesn import Cascade, fit_sir
from hawkesn.fitting.rounding.sir_hidden import HiddenOutbreaks

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

PARAMS = {"beta": 1.3, "gamma": 0.8, "N": 10, "mu": 0.4}


@pytest.mark.parametrize("start", [None, -2])
def test_observed_recoveries_by_hand(start):
    # The third case comes when nobody is infectious, and is still infectious at the end.
    outbreak = Cascade([0, 1, 4], [4, 9, 1], [2, 3, math.inf], start=start)
    params = PARAMS | {"rho": 0.5}
    rates = math.log(0.9 * (0.4 + 1.3 * 2)) + math.log(0.8 * 0.4)
    from_cases = 1.3 * (0.9 * 2 + 0.8 * 5 + 0.8 * 3 + 0.7 * 1)
    from_background = 0.4 * (0.9 * 1 + 0.8 * 3 + 0.7 * 1)
    recoveries = 2 * math.log(0.8) - 0.8 * 5
    first = math.log(0.4) - 0.4 * 2 if start else 0
    expected = rates - from_cases - from_background + recoveries + first
    likelihood = sir_likelihood(outbreak, "mEXPN", "observed", params, outbreak.times[-1] + 1)
    assert likelihood(params) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("times", [[0], [0, 1.5], [0, 0], [0, 1, 1, 1], [0, 400]], ids=str)
@pytest.mark.parametrize("start", [None, 0, -2])
def test_the_filter_is_exact_while_only_one_case_is_in_doubt(times, start):
    # The newest cases are certainly infectious, and so independent of the first.
    outbreak = Cascade(times, start=start)
    times = outbreak.times
    until = times[-1] + 2
    likelihood = sir_likelihood(outbreak, "EXPN", "filter", PARAMS, until)
    expected = by_forward_algorithm(times, until, PARAMS, started=start is not None)
    assert likelihood(PARAMS) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("gap", [400, 895, 905, 2000])
def test_the_filter_gives_a_case_after_a_very_long_silence_to_the_background(gap):
    params = {"beta": 0.01, "gamma": 0.8, "N": math.inf, "mu": 0.001}
    likelihood = sir_likelihood(Cascade([0, gap]), "EXPN", "filter", params, gap + 2)
    expected = by_forward_algorithm([0, gap], gap + 2, params)
    assert likelihood(params) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("started", [False, True])
def test_the_filter_is_near_the_forward_algorithm(started):
    params = PARAMS | {"N": 25}
    for outbreak in simulated(params, count=8, until=20, started=started):
        expected = by_forward_algorithm(outbreak.times, 20, params, started)
        found = sir_likelihood(outbreak, "EXPN", "filter", params, 20)(params)
        assert found == pytest.approx(expected, abs=0.02 * len(outbreak))


@pytest.mark.parametrize("method", ["filter", "observed"])
def test_a_background_rate_of_zero_is_none_and_cannot_explain_a_first_case(method):
    without = {"beta": 1.3, "gamma": 0.8, "N": 10}
    zero = without | {"mu": 0.0}
    outbreak = Cascade([0, 1, 1, 2.5], recoveries=[3, 2, 4, 5])
    expected = sir_likelihood(outbreak, "EXPN", method, without, 6)(without)
    assert sir_likelihood(outbreak, "EXPN", method, zero, 6)(zero) == pytest.approx(expected)
    late = Cascade(outbreak.times, recoveries=outbreak.recoveries, start=-1)
    assert sir_likelihood(late, "EXPN", method, zero, 6)(zero) == -math.inf


@pytest.mark.parametrize("method", ["filter", "observed"])
@pytest.mark.parametrize("started", [False, True])
@pytest.mark.parametrize("resolution", [0, 1])
def test_a_fit_recovers_the_truth(method, started, resolution):
    truth = {"beta": 0.5, "gamma": 0.6, "N": 60, "mu": 0.4}
    outbreaks = simulated(truth, count=300, until=60, started=started, resolution=resolution)
    fit = fit_sir(
        outbreaks, "EXPN", 60 - resolution, method=method, background=True, resolution=resolution
    )
    assert fit.converged
    assert fit.params == pytest.approx(truth, rel=0.06)


@pytest.mark.parametrize("start", [None, 0])
def test_times_are_drawn_within_their_bins_in_proportion_to_the_likelihood(start):
    # With two cases in two bins and no recovery, the log-likelihood is linear in each time.
    params = {"beta": 0.3, "gamma": 0.2, "N": 3, "mu": 4.0}
    never = [math.inf, math.inf]

    def loglik(times):
        outbreak = Cascade(times, recoveries=never, start=start)
        until = 3 - times[0] if start is None else 3
        return sir_likelihood(outbreak, "EXPN", "observed", params, until)(params)

    rates = np.array([loglik([1, 1.5]) - loglik([0, 1.5]), loglik([0.5, 2]) - loglik([0.5, 1])])
    means = [0, 1] - 1 / np.expm1(-rates) - 1 / rates
    outbreaks = [Cascade([0, 1], recoveries=never, start=start)] * 500
    observation = sir_likelihood(outbreaks, "EXPN", "observed", params, 3).observation
    draws = HiddenOutbreaks(observation, 1.0, seed=0).redraw(params, count=20)
    times = draws.cascades.times.reshape(-1, 2) + draws.shifts[:, None]
    assert times.mean(axis=0) == pytest.approx(means, abs=0.015)
