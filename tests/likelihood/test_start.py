"""Cascades whose observation window opens before their first event."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from likelihood.cases import bursty
from scipy.integrate import quad
from scipy.optimize import minimize

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.evaluation.residuals import residuals_each
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import direct_loglik
from hawkesn.model import parse_model

MODELS = ["EXP", "mEXPN", "mPLN", "QEXP", "SI", "mGAUSSN"]


def delayed(cascades, waits):
    many = as_cascades(cascades)
    return replace(many, times=many.times + np.repeat(waits, many.sizes))


def three():
    """One opens late with a tie, one opens late alone, and one opens at the start."""
    times = [[0, 0, 0.5, 0.5, 1.25, 3], [0, 0.25, 2, 2.5], [0, 1, 1.5]]
    return [Cascade(each, 1 + 3 * np.arange(len(each))) for each in times], [2, 0.5, 0]


def some_params(model, **more):
    spec = parse_model(model)
    values = {"kappa": 0.4, **spec.kernel.typical_values(), "rho": 0.3, "N": 9.5}
    return {name: values[name] for name in spec.parameter_names()} | more


def test_a_background_rate_scores_the_first_event_by_hand():
    late = delayed(Cascade([0, 1]), [2])
    params = {"kappa": 0.5, "theta": 1, "mu": 0.3}
    rates = math.log(0.3) + math.log(0.3 + 0.5 / math.e)
    areas = 0.3 * 4 + 0.5 * (2 - math.exp(-2) - math.exp(-1))
    assert hawkesn.loglik(late, "EXP", params, until=4) == pytest.approx(rates - areas, rel=1e-13)
    assert hawkesn.loglik(late, "EXP", params | {"mu": 0}, until=4) == -math.inf


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("more", [{}, {"mu": 0.2}])
def test_the_likelihood_is_the_plain_sum(model, more):
    late = delayed(*three())
    params = some_params(model, **more)
    expected = direct_loglik(observe(late, parse_model(model), 6), params)
    assert hawkesn.loglik(late, model, params, 6) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_without_a_background_rate_the_wait_changes_nothing(model):
    cascades, waits = three()
    early = hawkesn.fit(cascades, model, 4)
    late = hawkesn.fit(delayed(cascades, waits), model, np.add(waits, 4))
    assert late.loglik == pytest.approx(early.loglik, abs=1e-8)
    assert late.bic == pytest.approx(early.bic, abs=1e-7)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("more", [{}, {"mu": 0.2}])
def test_residuals_are_the_integrals_of_the_intensity(model, more):
    late = delayed(three()[0][1:], [0.5, 1])
    params = some_params(model, **more)
    columns = {name: np.full(2, value) for name, value in params.items()}
    found = residuals_each(observe(late, parse_model(model, "mu" in more), None), columns)
    expected = [
        quad(lambda t, one=one: intensity_at(one, model, params, t), before, after)[0]
        for one in late
        for before, after in zip([0, *one.times], one.times, strict=False)
        if more or before
    ]
    assert found.values == pytest.approx(expected, rel=1e-7)
    assert found.offsets[-1] == len(expected)


@pytest.mark.parametrize("model", ["EXP", "EXPN", "GAUSSN"])
@pytest.mark.parametrize("fixed", [{}, {"kappa": 0.01}, {"mu": 0.5}])
def test_the_fit_with_a_background_rate_is_a_local_maximum_of_the_plain_sum(model, fixed):
    rng = np.random.default_rng(3)
    late = delayed([bursty(rng, 12) for _ in range(4)], rng.uniform(1, 20, 4))
    fit = hawkesn.fit(late, model, background=True, fixed=fixed)
    observation = observe(late, parse_model(model), None)
    names = [name for name in fit.params if name not in (*fit.on_bound, *fixed)]

    def cost(logs):
        moved = {name: fit.params[name] * math.exp(x) for name, x in zip(names, logs, strict=True)}
        return min(-direct_loglik(observation, fit.params | moved), 1e9)

    assert cost(np.zeros(len(names))) == pytest.approx(-fit.loglik, rel=1e-8)
    better = minimize(cost, np.zeros(len(names)), bounds=[(-0.1, 0.1)] * len(names))
    assert -better.fun < fit.loglik + 1e-5


def test_a_window_that_ends_before_the_first_event_is_refused():
    with pytest.raises(InputError, match=r"cascade 1 has no event by 1.*counts from `start`"):
        hawkesn.fit(delayed(*three()), "EXP", until=1)


@pytest.mark.parametrize(
    "until", [2.5, "60h", timedelta(hours=60), np.timedelta64(60, "h"), ["2.5d"], np.array([2.5])]
)
def test_until_counts_from_the_start_in_any_unit(until):
    days = ["2024-03-02", "2024-03-03", "2024-03-09"]
    cascade = Cascade(np.array(days, "datetime64[D]"), time_unit="d", start="2024-03-01")
    observation = observe(cascade, parse_model("EXP"), until)
    assert (observation.cascades.times.tolist(), observation.ends.tolist()) == ([1, 2], [2.5])
