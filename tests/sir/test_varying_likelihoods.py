"""SIR's likelihoods where the rates have steps, and where some cases are given."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from sir.varying import Setting, gillespie, stepped

from hawkesn import Cascade, InputError
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import observe

METHODS = ["observed", "exact", "filter"]


def random_setting(seed, background=False):
    """On a coarse grid, so that cases tie with each other, with steps and with the opening."""
    rng = np.random.default_rng(seed)
    cases = rng.integers(2, 12)
    times = np.sort(rng.integers(rng.choice([-6, 0, 3]), 17, cases)) / 2
    times[-1] = abs(times[-1])
    recoveries = times + rng.integers(0, 9, cases) / 2
    # Someone must be infectious throughout.
    recoveries[0] = 20
    imported = rng.random(cases) < rng.choice([0, 0.4])
    outbreak = Cascade(times, recoveries=recoveries, imported=imported, start=0)
    steps = sorted(rng.choice(np.arange(1, 32) / 4, rng.integers(4), replace=False))
    size = max((~imported).sum(), 1) + rng.choice([0, 3, math.inf])
    betas = rng.uniform(0.1, 2, len(steps) + 1)
    setting = Setting(outbreak, rng.choice([8, 9.5]), steps, betas, rng.uniform(0.2, 1.5), size)
    return replace(setting, mu_steps=[2.5], mus=(0.7, 0.2)) if background else setting


def test_the_exact_likelihood_equals_the_forward_algorithm():
    possible = 0
    for seed in range(200):
        setting = random_setting(seed)
        if seed % 3 == 0:
            setting.betas[seed % len(setting.betas)] = 0.0
        expected = setting.by_forward_algorithm()
        possible += expected > -math.inf
        assert setting.loglik("exact") == pytest.approx(expected, rel=1e-9, abs=1e-11), seed
    assert 140 < possible < 200


@pytest.mark.parametrize("background", [False, True])
def test_the_observed_likelihood_equals_its_formula(background):
    for seed in range(100):
        setting = random_setting(seed, background)
        assert setting.loglik("observed") == pytest.approx(setting.by_formula(), rel=1e-11), seed


def test_a_case_from_before_the_window_is_taken_given_that_it_reached_it():
    outbreak = Cascade([-5, -2, 1], recoveries=[-1, 3, math.inf], start=0)
    model = stepped("WEIBULL", "observed", outbreak, 4)
    params = {"beta": 0.5, **model.typical_shape()}
    curve = model.unit_curve(params)
    recoveries = curve.hazard(5.0) * curve.survival(5.0) / curve.survival(2.0) * curve.survival(3.0)
    likelihood = likelihood_of(observe(outbreak, model, 4))
    assert likelihood(params) == pytest.approx(math.log(0.5 * recoveries) - 0.5 * (3 + 3))
    assert likelihood.count_data(likelihood.observation) == [2]


@pytest.mark.parametrize("background", [False, True])
def test_the_filter_equals_its_definition(background):
    # From eight cases on, it pools them.
    settings = [random_setting(seed, background) for seed in range(100)]
    few = [one for one in settings if len(one.outbreak) < 8]
    assert len(few) > 40
    for one in few:
        assert one.loglik("filter") == pytest.approx(one.by_filter(), rel=1e-9, abs=1e-11)


def test_the_filter_is_near_the_exact_likelihood():
    rng = np.random.default_rng(0)
    for _ in range(5):
        times, _, imported = gillespie(rng, [6], [1.0, 0.3], 0.5, 400, 30, seeds=3, imports=0.5)
        outbreak = Cascade(times, imported=imported, start=2)
        setting = Setting(outbreak, 28, [4], [1.0, 0.3], 0.5, 400)
        margin = 0.02 * len(times)
        assert setting.loglik("filter") == pytest.approx(setting.loglik("exact"), abs=margin)


@pytest.mark.parametrize("method", ["observed", "exact"])
def test_derivatives_equal_differences(method):
    for seed in range(30):
        setting = random_setting(seed, background=method == "observed")
        setting.size = 14.0
        likelihood = setting.likelihood(method)
        params = setting.params(likelihood.model)
        for name, derivative in likelihood._with_gradient(params)[1].items():
            up, down = (likelihood(params | {name: params[name] + by}) for by in (1e-6, -1e-6))
            assert derivative == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-6)


def test_the_exact_derivatives_hold_for_a_large_outbreak():
    times, _, imported = gillespie(np.random.default_rng(1), [9], [0.9, 0.2], 0.3, 3000, 40, 9, 1)
    assert len(times) > 1000
    setting = Setting(Cascade(times, imported=imported), 40, [9], [0.8, 0.25], 0.35, 3500.0)
    likelihood = setting.likelihood("exact")
    params = setting.params(likelihood.model)
    value, gradient = likelihood._with_gradient(params)
    assert value == pytest.approx(likelihood(params), rel=1e-12)
    for name, at in params.items():
        up, down = (likelihood(params | {name: at * by}) for by in (1 + 1e-5, 1 - 1e-5))
        assert gradient[name] * at == pytest.approx((up - down) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("gap", [1, 3000])
def test_equal_weights_are_a_constant_rate_even_across_a_long_silence(method, gap):
    times = np.array([0, 0.3, 0.3, 1, 1 + gap, 1.5 + gap])
    outbreak = Cascade(times, recoveries=times + 2 * gap)
    steps = [0.3, *(1 + gap * np.arange(1, 60) / 60)]
    varying = Setting(outbreak, gap + 3, steps, [1.3] * 61, 0.8, 9)
    constant = replace(varying, steps=[], betas=[1.3])
    assert varying.loglik(method) == pytest.approx(constant.loglik(method), rel=1e-9)
    found, wanted = (
        (likelihood := one.likelihood(method)).residuals(one.params(likelihood.model))
        for one in (varying, constant)
    )
    assert found == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("method", ["exact", "filter"])
def test_an_imported_case_after_a_long_silence_is_no_evidence_against_recovery(method):
    outbreak = Cascade([0, 3000, 3001], imported=[0, 1, 0])
    setting = Setting(outbreak, 3001, [], [2.0], 1.0, math.inf)
    assert setting.loglik(method) == pytest.approx(math.log(1 / 3) + math.log(2) - 3)


@pytest.mark.parametrize("method", METHODS)
def test_outbreaks_add_up(method):
    first = replace(random_setting(1), until=9.5, steps=[3], betas=[0.5, 1.1], size=15)
    settings = [replace(first, outbreak=random_setting(seed).outbreak) for seed in range(12)]
    outbreaks = [setting.outbreak for setting in settings]
    model = stepped("EXPN", method, outbreaks, 9.5, [3])
    joint = likelihood_of(observe(outbreaks, model, 9.5))
    params = first.params(model)
    assert joint(params) == pytest.approx(sum(one.loglik(method) for one in settings), rel=1e-9)
    residuals = [one.likelihood(method).residuals(params) for one in settings]
    assert joint.residuals(params) == pytest.approx(np.concatenate(residuals), rel=1e-8)


@pytest.mark.parametrize(
    ("method", "background"), [*((way, False) for way in METHODS), ("observed", 1), ("filter", 1)]
)
def test_residuals_are_the_integrals_of_the_intensity_and_give_the_likelihood(method, background):
    times = [-2, -0.5, 0.7, 1.5, 2, 3.2, 4]
    recoveries = [-1, 5, 1, 3.5, 2.2, 9, 9]
    outbreak = Cascade(times, recoveries=recoveries, imported=[0, 1, 0, 1, 0, 0, 0], start=0)
    setting = Setting(outbreak, 4, [1, 1.8, 3.2], [1.2, 0.0, 0.4, 2.0], 0.6, 7)
    setting = replace(setting, mu_steps=[2.5], mus=(0.7, 0.2)) if background else setting
    likelihood = setting.likelihood(method)
    params = setting.params(likelihood.model)

    def rate(time):
        return likelihood.intensity(params, np.array([time]))[0]

    scored = np.array([0.7, 2, 3.2, 4])
    areas = {
        end: quad(rate, start, end)[0] for start, end in setting.spans(recoveries) if start < end
    }
    expected = np.bincount(np.searchsorted(scored, list(areas)), list(areas.values()))
    assert likelihood.residuals(params) == pytest.approx(expected, rel=1e-7)
    found = np.log(likelihood.intensity(params, scored)).sum() - expected.sum()
    if method == "observed":
        found += 3 * math.log(0.6) - 0.6 * (4 + 0.3 + 2 + 0.2 + 0.8)
    assert found == pytest.approx(likelihood(params), rel=1e-7)


def test_only_a_local_case_needs_someone_infectious():
    setting = Setting(Cascade([0, 3], recoveries=[1, 4]), 5, [], [1.0], 1.0, 1)
    with pytest.raises(InputError, match=r"nobody is infectious.*`imported`"):
        setting.loglik("observed")
    setting.outbreak = Cascade([0, 3], recoveries=[1, 4], imported=[False, True])
    assert setting.loglik("observed") == pytest.approx(-2)
    setting.size = 0.9
    assert setting.loglik("observed") == -math.inf
