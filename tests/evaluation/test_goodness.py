import numpy as np
import pytest
from scipy import stats

import hawkesn
from hawkesn import Cascade
from hawkesn.evaluation.residuals import Residuals
from hawkesn.evaluation.statistics import run_tests
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import direct_loglik
from hawkesn.model import parse_model

PLN = {"kappa": 1.5, "theta": 0.5, "c": 1, "N": 1500}


@pytest.fixture(scope="module")
def cascade():
    return max(hawkesn.simulate("PLN", PLN, count=5, seed=1), key=len)


@pytest.mark.parametrize("model", ["mEXPN", "mPL", "mPLN", "QEXP", "mSI", "mGAUSSN"])
def test_residuals_add_up_to_the_compensator(model):
    spec, one = parse_model(model), Cascade([0, 0.3, 1, 1.2, 2, 4.5], [50, 0, 3, 8, 1, 2])
    values = {"kappa": 0.4, "rho": 0.3, "N": 9, "mu": 0.1, **spec.kernel.typical_values()}
    params = {name: values[name] for name in spec.having(values).parameter_names()}
    rates = np.log(intensity_at(one, model, params, one.times[1:]))
    for seen, total in enumerate(np.cumsum(hawkesn.residuals(one, model, params)), start=1):
        loglik = direct_loglik(observe(one, spec, one.times[seen]), params)
        assert total == pytest.approx(rates[:seen].sum() - loglik, rel=1e-8)


def test_the_right_model_passes_and_a_wrong_one_fails(cascade):
    right = hawkesn.goodness_of_fit(hawkesn.fit(cascade, "PLN"))
    wrong = hawkesn.goodness_of_fit(hawkesn.fit(cascade, "SI"))
    for test in ("ks_p", "ed_p"):
        assert right[test] > 0.01 > wrong[test]


def test_evenly_spaced_events_fail_ks():
    for model in ("EXP", "PL", "EXPN"):
        assert hawkesn.goodness_of_fit(hawkesn.fit(Cascade(np.arange(200)), model))["ks_p"] < 1e-6


def test_rounding_alone_fails_ks_until_times_are_spread(cascade):
    rounded = Cascade(np.round(cascade.times * 100))
    fit = hawkesn.fit(rounded, "PLN")
    assert hawkesn.goodness_of_fit(fit)["ks_p"] < 0.01
    assert hawkesn.goodness_of_fit(fit, resolution=1)["ks_p"] > 0.01


@pytest.mark.parametrize("count", [20, 300])
def test_false_alarms_come_at_the_stated_rate(count):
    values = np.random.default_rng(0).exponential(size=(2000, count))
    tests = run_tests(Residuals(values.ravel(), count * np.arange(2001)))
    passes = tests.passes(0.05)
    assert (passes["ks_pass"] == (tests.ks_p() >= 0.05)).all()
    assert tests.ks_distance[0] == pytest.approx(stats.kstest(values[0], "expon").statistic)
    for flags in passes.values():
        assert 0.92 < flags.mean() < 0.98


def test_ljung_box_finds_runs_of_long_and_short_residuals():
    values = np.sort(np.random.default_rng(0).exponential(size=200))
    tests = run_tests(Residuals(values, np.array([0, 200])))
    assert tests.lb_p[0] < 1e-6 < 0.01 < tests.ks_p()[0]


def test_compare_puts_the_right_model_first_and_keeps_every_cascade(cascade):
    table = hawkesn.compare([cascade, Cascade([0], name="alone")])
    assert (table["model"][0], table["delta_aic"][0]) == ("PLN", 0)
    assert table.loc[table["cascade"] == "alone", "status"].tolist() == ["too_few_events"] * 7
