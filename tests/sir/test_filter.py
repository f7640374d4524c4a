"""The filter: against its own definition, against exact answers, and on simulated outbreaks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hawkesn import Cascade, InputError, fit_sir, loglik, simulate_sir
from hawkesn.errors import FitWarning
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.sir.filter import likelihood as filter_likelihood
from hawkesn.likelihood.sir.filter.likelihood import FilterLikelihood
from hawkesn.model import parse_model

KERNELS = ["EXP", "PL", "QEXP", "LINEAR", "QUAD", "GAUSS", "GAMMA", "LOGNORMAL", "WEIBULL"]


def filtered(outbreak, name, params, until=None):
    model = replace(parse_model(name, "mu" in params), method="filter")
    values = {model.own_name(key): value for key, value in params.items()}
    return FilterLikelihood(observe(outbreak, model, until))(values)


def by_definition(outbreak, name, params, until):
    """Case by case, with no table and no cohorts, and each silence by Gauss's rule."""
    model = parse_model(name)
    survival = model.curve({"kappa": 1.0, **params}).survival
    times = outbreak.times
    weights = model.weights(outbreak, params)
    nodes, spans = np.polynomial.legendre.leggauss(60)
    infectious = np.zeros(0)
    total = 0.0
    for count, (start, end) in enumerate(zip(times, [*times[1:], until], strict=True), start=1):
        infectious = np.append(infectious, 1.0)
        ages = start - times[:count]
        rates = params["beta"] * (1 - count / params["N"]) * weights[:count]
        lags = np.append((nodes + 1) / 2, 1)[:, None] * (end - start)
        stays = np.exp(-rates * lags) * survival(ages + lags) / np.maximum(survival(ages), 1e-300)
        silent = 1 - infectious * rates * (spans @ stays[:-1]) * (end - start) / 2
        infectious = infectious * stays[-1] / silent
        total = total + np.log(silent).sum()
        if count < len(times):
            total += math.log(rates @ infectious)
            infectious = infectious + infectious * (1 - infectious) * rates / (rates @ infectious)
    return total


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_filter_equals_its_definition(kernel):
    name = f"m{kernel}N"
    params = {"beta": 1.3, **parse_model(name).kernel.typical_values(), "rho": 0.3, "N": 70}
    runs = simulate_sir(name, params, count=12, seed=1, marks=[1, 1.6, 8], until=12)
    assert runs.sizes.max() > 30
    for run in runs:
        wanted = by_definition(run, name, params, 12)
        assert filtered(run, name, params, 12) == pytest.approx(wanted, abs=0.003 * (len(run) + 1))


def test_one_case_that_infects_nobody_has_its_closed_form():
    params = {"beta": 2.0, "theta": 0.5}
    assert filtered(Cascade([0]), "EXP", params, math.inf) == pytest.approx(math.log(0.2))


def test_the_filter_is_exact_where_nobody_recovers_even_with_ties_and_long_silences():
    outbreak = Cascade([0, 0, 1, 1, 1, 2, 900, 900, 901], marks=[1, 9, 2, 500, 1, 4, 1, 30, 2])
    wanted = loglik(outbreak, "mSI", {"kappa": 0.7, "rho": 0.4, "N": 12}, until=905)
    assert wanted < -3000
    found = filtered(outbreak, "mSI", {"beta": 0.7, "rho": 0.4, "N": 12}, 905)
    assert found == pytest.approx(wanted, rel=1e-9)


def test_a_long_silence_is_unlikely_and_one_past_the_support_is_impossible():
    outbreak = Cascade([0, 2000])
    params = {"beta": 2.0, "theta": 1.0}
    assert filtered(outbreak, "EXP", params) == pytest.approx(math.log(2) - 3 * 2000)
    assert filtered(outbreak, "LINEAR", params) == -math.inf


def test_the_filter_is_near_the_exact_fit_for_exponential_recovery():
    runs = simulate_sir("EXPN", {"beta": 1.5, "gamma": 1.0, "N": 60}, count=100, seed=1)
    exact, near = (fit_sir(runs, "EXPN", math.inf, method=way) for way in ("exact", "filter"))
    assert near.params == pytest.approx(exact.params, rel=0.06)
    assert near.standard_errors == pytest.approx(exact.standard_errors, rel=0.15)


def test_the_filter_is_the_default_for_marks_and_removes_most_of_the_bias():
    truth = {"beta": 1.0, "theta": 1.5, "c": 2, "rho": 0.3, "N": 30}
    runs = simulate_sir("mPLN", truth, count=400, seed=1, marks=[1, 5, 40])
    runs = [Cascade(run.times, run.marks) for run in runs]
    found, papers = (
        fit_sir(runs, "mPLN", math.inf, method=way, fixed={"c": 2}) for way in (None, "hawkesn")
    )
    assert (found.method, found.converged) == ("filter", True)
    assert found.params == pytest.approx(truth, rel=0.15)
    assert papers.params["theta"] > 1.5 * truth["theta"]


def test_past_its_limit_the_filter_refuses_or_gives_way_with_a_warning(monkeypatch):
    monkeypatch.setattr(filter_likelihood, "_MOST_WORK", 10)
    outbreak = Cascade(np.sqrt(np.arange(20)))
    with pytest.raises(InputError, match="20 events are too many for the filter"):
        fit_sir(outbreak, "PLN", method="filter")
    with pytest.warns(FitWarning, match="used the HawkesN likelihood"):
        assert fit_sir(outbreak, "PLN").method == "hawkesn"
