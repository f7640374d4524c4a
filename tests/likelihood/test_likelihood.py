import math
from itertools import product

import numpy as np
import pytest
from likelihood.cases import anywhere_in_range, bursty
from scipy.integrate import quad

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.likelihood.fast.shapes import family_of, mixture_for
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import direct_loglik
from hawkesn.likelihood.search.groups import ESTIMATE_COLUMNS, LOGLIK, fit_groups
from hawkesn.likelihood.search.local import blank_search
from hawkesn.likelihood.search.points import shape_at
from hawkesn.model import known_models, parse_model

FAST = [model.name for model in known_models() if model.kernel.form]
UNIT_EXP = {"kappa": 1, "theta": 1}


def test_three_events_by_hand():
    e = math.exp
    rates = math.log(0.5 * 2 * e(-2)) + math.log(0.5 * 2 * (e(-4) + e(-2)))
    areas = 0.5 * ((1 - e(-6)) + (1 - e(-4)) + (1 - e(-2)))
    found = hawkesn.loglik(Cascade([0, 1, 2]), "EXP", {"kappa": 0.5, "theta": 2}, until=3)
    assert found == pytest.approx(rates - areas, rel=1e-13)


def test_ties_do_not_excite_each_other_but_use_up_the_population():
    e = math.exp
    at_one = sum(math.log((1 - before / 10) * 2 * e(-1)) for before in (2, 3, 4))
    at_five = math.log(0.5 * (2 * e(-5) + 3 * e(-4)))
    areas = 0.8 * 2 * (1 - e(-1)) + 0.5 * (2 * e(-1) + 3) * (1 - e(-4))
    found = hawkesn.loglik(Cascade([0, 0, 1, 1, 1, 5]), "EXPN", {**UNIT_EXP, "N": 10})
    assert found == pytest.approx(at_one + at_five - areas, rel=1e-13)


def test_until_drops_later_events_and_keeps_the_whole_window():
    rate = 1e-3
    by_hand = math.log(rate) - 10 * rate + math.expm1(-3600 * rate) + math.expm1(-3590 * rate)
    cascade = Cascade([0, 10, 5000])
    params = {"kappa": 1, "theta": rate}
    assert hawkesn.loglik(cascade, "EXP", params, until=3600) == pytest.approx(by_hand, rel=1e-13)
    fit = hawkesn.fit(cascade, "EXP", until=3600)
    assert (fit.events, fit.until) == (2, 3600)
    assert hawkesn.fit(cascade, "EXP", until=5000).events == 3


def test_a_long_silence_does_not_underflow():
    assert hawkesn.loglik(Cascade([0, 1e6]), "EXP", UNIT_EXP) == pytest.approx(-1e6 - 1, rel=1e-14)


def test_a_population_below_the_size_is_impossible():
    assert hawkesn.loglik(Cascade([0, 1, 2]), "EXPN", {**UNIT_EXP, "N": 2.9}) == -math.inf


def test_a_mark_below_one_counts_as_one():
    marked = hawkesn.loglik(Cascade([0, 1, 2], [0, 0.5, 1]), "mEXP", {**UNIT_EXP, "rho": 0.7})
    assert marked == pytest.approx(hawkesn.loglik(Cascade([0, 1, 2]), "EXP", UNIT_EXP))


@pytest.mark.parametrize("model", ["mPLN", "mGAUSSN", "mQUADN"])
def test_the_likelihood_is_that_of_the_intensity(model):
    cascade = Cascade([0, 0.4, 1, 1.1, 2.5], [30, 0, 4, 9, 2])
    ends = [0, 0.4, 1, 1.1, 2.5, 3]
    shape = parse_model(model).kernel.typical_values()
    params = {"kappa": 0.6, **shape, "rho": 0.4, "N": 7.5, "mu": 0.2}

    def rate(t):
        return intensity_at(cascade, model, params, t)

    area = quad(rate, 0, 3, points=ends)[0]
    expected = np.log(rate(cascade.times[1:])).sum() - area
    assert hawkesn.loglik(cascade, model, params, until=3) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("model", FAST)
def test_the_fast_path_equals_the_direct_sum_over_the_search_range(model):
    # At 7437 a steep power law is nearly flat over the data, and the two halves nearly cancel.
    for seed, background, joint in product([7437, *range(30)], [False, True], [False, True]):
        observation, params = anywhere_in_range(model, seed, background, joint)
        found = hawkesn.loglik(observation.cascades, model, params, observation.ends)
        assert found == pytest.approx(direct_loglik(observation, params), rel=1e-8), seed


@pytest.mark.parametrize("model", [name for name in FAST if "SI" not in name])
def test_the_gradient_is_that_of_the_profile(model):
    for seed, mu, subcritical in product(range(10), [0, math.inf], [False, True]):
        check_gradient(model, seed, mu, subcritical)


def check_gradient(model, seed, mu, subcritical):
    rng = np.random.default_rng(seed)
    spec = parse_model(model)
    observation = observe([bursty(rng, 40), bursty(rng, 25)], spec, None)
    family = family_of(spec, subcritical and not spec.finite)
    span = observation.cascades.durations.max()
    least, most = (40.0, 1e7) if spec.finite else (math.inf, math.inf)

    def profile(point):
        """A search that is held at one shape leaves the gradient there."""
        shape = shape_at.py_func(family, span, point)
        search = blank_search(np.ones(3))
        found = np.empty((1, ESTIMATE_COLUMNS))
        box = np.array([[*shape, 0, least, 0]]), np.array([[*shape, math.inf, most, mu]])
        data = *observation.arrays, False, np.array([0, 2])
        work = blank_workspace(65), mixture_for(spec, 65)
        fit_groups(*data, family, *work, *box, np.array([[shape]]), search, np.empty((1, 4)), found)
        return found[0, LOGLIK], search.gradient

    point = rng.uniform([0.1, 0, 0.1], [3, 6, 0.9]) - [0, math.log(span), 0]
    point[2] *= spec.marked
    for step, derivative in zip(
        1e-4 * np.diag([1, 1, spec.marked]), profile(point)[1], strict=True
    ):
        up, down = (profile(point + side * step)[0] for side in (1, -1))
        assert derivative == pytest.approx((up - down) / 2e-4, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "params", "until", "message"),
    [
        ("EXP", {"kappa": 1}, None, "needs a value for theta"),
        ("EXP", {**UNIT_EXP, "c": 1}, None, "no parameter 'c'"),
        ("QEXP", UNIT_EXP, None, "above 1"),
        ("mEXP", {**UNIT_EXP, "rho": 1}, None, "needs marks.*use EXP"),
        ("EXP", UNIT_EXP, -1, "from 0 on"),
        ("EXP", UNIT_EXP, "noon", "must be a time"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(model, params, until, message):
    with pytest.raises(InputError, match=message):
        hawkesn.loglik(Cascade([0, 1]), model, params, until)
