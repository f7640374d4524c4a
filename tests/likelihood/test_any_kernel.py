"""The tree's sums against the direct sum."""

import math
from itertools import product

import numpy as np
import pytest
from likelihood import shapes
from likelihood.cases import anywhere_in_range, bursty

import hawkesn
from hawkesn import Cascade, InputError
from hawkesn.likelihood.hawkes import intensity
from hawkesn.likelihood.loglik import intensity_at
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import Pairs, direct_loglik
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.likelihood.search.surface import Surface, Variant
from hawkesn.likelihood.tree.table import EXACT
from hawkesn.model import parse_model
from hawkesn.parameters.constraints import Constraints

BUILT_IN = ["LINEAR", "QUAD", "GAUSS", "GAMMA", "LOGNORMAL", "WEIBULL"]


@pytest.fixture(params=[*BUILT_IN, *shapes.SHAPES])
def kernel(request):
    if request.param in shapes.SHAPES:
        shapes.register(request.param)
    return request.param


def test_the_tree_equals_the_direct_sum_over_the_search_range(kernel):
    finite = 0
    for seed, background in product(range(8), [False, True]):
        model = f"m{kernel}N" if seed % 4 else kernel
        observation, params = anywhere_in_range(
            model, seed, background, joint=seed > 5, largest=150
        )
        found = hawkesn.loglik(observation.cascades, model, params, observation.ends)
        assert found == pytest.approx(direct_loglik(observation, params), rel=1e-6), seed
        finite += math.isfinite(found)
    assert finite >= 6


@pytest.mark.parametrize("name", ["HEAVY", "RISING", "PLATEAU"])
def test_a_deep_tree_gives_the_direct_sums_residuals_and_intensity(name, monkeypatch):
    shapes.register(name)
    rng = np.random.default_rng(1)
    model = f"m{name}"
    cascade = Cascade(np.round(rng.lognormal(5, 1.5, 700), 1), rng.integers(0, 5000, 700))
    params = {"kappa": 0.01, "s": 300, "a": 1.5, "rho": 0.5}
    observation = observe(cascade, parse_model(model), None)
    assert hawkesn.loglik(cascade, model, params) == pytest.approx(
        direct_loglik(observation, params), rel=1e-7
    )
    curve = observation.model.curve(params)
    weights = observation.model.weights(cascade, params)
    areas = Pairs.at_events(observation.cascades).area(curve, weights)[1:]
    assert hawkesn.residuals(cascade, model, params).cumsum() == pytest.approx(areas, rel=1e-6)
    moments = np.append(cascade.times[::7], rng.uniform(0, 3 * cascade.times[-1], 50))
    direct = intensity_at(cascade, model, params, moments)
    monkeypatch.setattr(intensity, "_FEW_PAIRS", 0)
    assert intensity_at(cascade, model, params, moments) == pytest.approx(direct, rel=1e-6, abs=0)


def test_a_long_silence_does_not_underflow():
    found = hawkesn.loglik(Cascade([0, 1e4]), "GAUSS", {"kappa": 1, "theta": 1})
    assert found == pytest.approx(-5e7 - math.sqrt(math.pi / 2), rel=1e-12)


@pytest.mark.parametrize(("model", "subcritical"), [("mEXP2N", False), ("mWEIBULL", True)])
def test_the_gradient_is_that_of_the_profile(model, subcritical):
    shapes.register("EXP2")
    rng = np.random.default_rng(2)
    observation = observe(
        Cascade(np.log(np.arange(1, 90)), bursty(rng, 89).marks), parse_model(model), 5
    )
    spaces = default_spaces(observation, observation.jointly, Constraints(subcritical=subcritical))
    surface = Surface(observation, spaces.of(0))
    variant = Variant(True, observation.model.finite)
    point = rng.uniform(0.1, 0.6, len(surface.low))
    surface.maximise_locally(point, variant, EXACT, math.inf, [])
    for step, derivative in zip(1e-3 * np.eye(len(point)), surface._search.gradient, strict=True):
        up, down = (surface.exact_profile(point + side * step, variant).loglik for side in (1, -1))
        assert derivative == pytest.approx((up - down) / 2e-3, rel=1e-3, abs=1e-3)


def test_a_shape_that_no_table_follows_is_summed_directly_or_refused():
    def crackling(t, s):
        return np.exp(-t / s) * (1 + 5e-4 * np.sin(1e9 * t))

    area = staticmethod(lambda t, s: -s * np.expm1(-t / s))
    shapes.register("CRACKLING", crackling, {"s": shapes.TIME}, integral=area)
    params = {"kappa": 1, "s": 5}
    few = Cascade([0, 1.5, 2, 7])
    expected = direct_loglik(observe(few, parse_model("CRACKLING"), None), params)
    assert hawkesn.loglik(few, "CRACKLING", params) == pytest.approx(expected, rel=1e-6)
    with pytest.raises(InputError, match=r"too rough or noisy.*6,000 events"):
        hawkesn.loglik(Cascade(np.arange(6000) / 100), "CRACKLING", params)
