"""Fits of SIR with steps in its rates and with given cases, to independent simulations."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize
from sir.varying import gillespie, stepped

from hawkesn import Cascade, fit_sir
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import observe
from hawkesn.parameters.constraints import Constraints

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

METHODS = ["observed", "exact", "filter"]


@pytest.fixture(scope="module")
def outbreak():
    """Nobody falls ill after day 20."""
    rng = np.random.default_rng(2)
    times, recoveries, _ = gillespie(rng, [8, 20], [0.8, 0.2, 0], 0.3, 900, 30, seeds=4)
    return Cascade(times, recoveries=recoveries)


def maximum(outbreak, method, steps, until=30, mu_steps=None, **constraints):
    observation = observe(outbreak, stepped("EXPN", method, outbreak, 99, steps, mu_steps), until)
    likelihood = likelihood_of(observation)
    space = likelihood.spaces(observation, observation.jointly, Constraints(**constraints)).of(0)
    return likelihood, space, likelihood.maximise(space)


@pytest.mark.parametrize("method", METHODS)
def test_each_step_is_recovered_from_daily_counts(method):
    rng = np.random.default_rng(0)
    betas = [0.6, 0.1, 0.3]
    outbreaks = []
    for _ in range(20):
        times, recoveries, _ = gillespie(rng, [6, 14], betas, 0.25, 2000, 22, seeds=8)
        # The first cases are history, and the record begins a day later.
        outbreaks.append(Cascade(np.floor(times), recoveries=np.floor(recoveries), start=1))
    fixed = {"gamma": 0.25, "N": 2000}
    vary = {"beta": [5, 13]}
    fit = fit_sir(outbreaks, "EXPN", 20, method=method, resolution=1, fixed=fixed, vary=vary)
    assert fit.status == "ok"
    assert [fit.params[f"beta[{day}]"] for day in (0, 5, 13)] == pytest.approx(betas, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("resolution", [0, 1])
def test_imported_cases_leave_the_local_rate_as_it_is(method, resolution):
    rng = np.random.default_rng(0)
    times, recoveries, imported = gillespie(rng, [], [0.1], 0.2, math.inf, 1500, imports=0.6)
    if resolution:
        times, recoveries = np.floor(times), np.floor(recoveries)
    outbreak = Cascade(times, recoveries=recoveries, imported=imported)
    fit = fit_sir(outbreak, "EXP", 1499, method=method, resolution=resolution)
    assert fit.branching_factor == pytest.approx(0.5, rel=0.1)
    assert fit.params["gamma"] == pytest.approx(0.2, rel=0.25)


@pytest.mark.parametrize(
    ("method", "mu_steps"), [*((way, None) for way in METHODS), ("observed", [9]), ("filter", [9])]
)
def test_the_search_ends_on_a_maximum_above_that_of_constant_rates(outbreak, method, mu_steps):
    likelihood, space, found = maximum(outbreak, method, [8, 20], mu_steps=mu_steps)
    assert found.converged
    assert found.params["beta[20]"] == 0
    constant = fit_sir(outbreak, "EXPN", 30, method=method, background=bool(mu_steps))
    assert found.loglik > constant.loglik

    names = list(found.params)
    units = np.maximum(list(found.params.values()), 0.01)
    polished = minimize(
        lambda point: min(-likelihood(dict(zip(names, point * units, strict=True))), 1e9),
        list(found.params.values()) / units,
        bounds=np.array([(space.low[name], space.high[name]) for name in names]) / units[:, None],
    )
    assert -polished.fun < found.loglik + 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_weights_may_be_fixed_bounded_or_unobserved(outbreak, method):
    limits = {"fixed": {"beta[0]": 0.7, "N": 900}, "bounds": {"beta[4]": (0, 0.5)}}
    params = maximum(outbreak, method, [4, 8, 20, 25], until=15, **limits)[2].params
    assert (params["beta[0]"], params["beta[4]"]) == (0.7, 0.5)
    assert params["beta[25]"] == params["beta[20]"] == params["beta[8]"] > 0
    assert maximum(outbreak, method, [8], fixed={"beta[8]": 0})[2].loglik == -math.inf


@pytest.mark.parametrize("method", METHODS)
def test_a_search_can_start_from_a_weight_of_zero(outbreak, method):
    likelihood, space, found = maximum(outbreak, method, [8, 20], fixed={"N": 900})
    again = likelihood.maximise(space, found.params | {"beta[8]": 0.0, "beta[20]": 3.0})
    assert again.params == pytest.approx(found.params, rel=0.01)


@pytest.mark.parametrize("method", ["observed", "exact"])
def test_the_information_of_the_weights_equals_differences_of_the_likelihood(outbreak, method):
    likelihood, _, found = maximum(outbreak, method, [4, 8], fixed={"N": 900})
    arguments = found.params | {"beta[4]": 0.5}, ["beta[8]", "beta[4]"], np.array([1e-4, 2e-4])
    gradient, information = likelihood.weight_derivatives(*arguments)
    wanted = Likelihood.weight_derivatives(likelihood, *arguments)
    assert gradient == pytest.approx(wanted[0], rel=0.01, abs=1e-7)
    assert information == pytest.approx(wanted[1], rel=0.01, abs=1e-9)


def test_a_long_history_can_be_fitted_under_any_distribution_of_recovery(outbreak):
    late = Cascade(outbreak.times, start=5)
    assert (late.times < 0).sum() > 20
    fixed = {"N": 900, "scale": 1 / 0.3, "stages": 1}
    found = fit_sir(late, "GAMMAN", 25, fixed=fixed, vary={"beta": [3, 15]})
    wanted = fit_sir(late, "EXPN", 25, fixed={"N": 900, "gamma": 0.3}, vary={"beta": [3, 15]})
    assert found.params["beta[0]"] == pytest.approx(wanted.params["beta[0]"], rel=0.02)
