"""The search for a kernel with no recursion, against grids, nested models and the recursions."""

import math

import numpy as np
import pytest
from likelihood import shapes

import hawkesn
from hawkesn import Cascade, Parameter
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")


def retweets(seed, size=80):
    """Two bursts and a thin tail, in whole seconds."""
    rng = np.random.default_rng(seed)
    times = np.append(rng.lognormal(5, 1.6, size - 20), 3000 + rng.lognormal(4, 1, 19))
    return Cascade(np.append(0, np.sort(np.ceil(times))), np.floor(rng.lognormal(5, 2, size)))


def best_on_grid(cascade, model, grid):
    sums = ShapeSums(observe(cascade, parse_model(model), None))
    logliks = []
    low, high = (1, 1e7) if model.endswith("N") else (math.inf, math.inf)
    for values in grid:
        sums.set_shape(values)
        logliks.append(sums.best({"kappa": 0, "N": low}, {"kappa": math.inf, "N": high}).loglik)
    return max(logliks)


@pytest.mark.parametrize("kernel", ["EXP2", "WEIBULL", "LINEAR"])
def test_no_model_fits_worse_than_one_nested_in_it(kernel):
    if kernel in shapes.SHAPES:
        shapes.register(kernel)
    for seed in range(3):
        plain, marked, finite, both = (
            hawkesn.fit(retweets(seed), name.format(kernel)).loglik
            for name in ("{}", "m{}", "{}N", "m{}N")
        )
        assert marked >= plain - 1e-6
        assert both >= finite - 1e-6
        # N ends at 1e7, which costs at most 80^2 / 2e7.
        assert finite >= plain - 3.2e-4
        assert both >= marked - 3.2e-4


@pytest.mark.parametrize("model", ["LINEAR", "LINEARN", "QUADN"])
def test_a_kinked_likelihood_ends_on_its_highest_local_maximum(model):
    for seed in range(3):
        cascade = retweets(seed)
        ends = np.diff(cascade.times).max() * (1 + np.logspace(-4, 2, 200))
        grid = [{"theta": (2 if "QUAD" in model else 1) / end} for end in ends]
        fit = hawkesn.fit(cascade, model)
        assert fit.converged
        assert fit.loglik >= best_on_grid(cascade, model, grid) - 1e-3


def test_a_kernel_that_must_end_too_soon_is_impossible_without_a_background():
    cascade = retweets(0)
    bounds = {"theta": (0.1, 1)}
    assert hawkesn.fit_each(cascade, "LINEAR", bounds=bounds)["status"][0] == "impossible"
    assert hawkesn.fit(cascade, "LINEAR", bounds=bounds, background=True).converged


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"background": True},
        {"subcritical": True},
        {"until": math.inf},
        {"fixed": {"rho": 0.3}},
        {"bounds": {"c": (1, 20)}},
    ],
    ids=str,
)
@pytest.mark.parametrize("ending", ["", "N"])
def test_a_power_law_given_by_its_shape_fits_as_the_built_in_one(ending, options):
    parameters = {"theta": Parameter(1e-3, 10), "c": shapes.TIME}
    shapes.register("OWN", lambda t, theta, c: (t + c) ** -(1 + theta), parameters)
    for seed in range(2):
        own, built_in = (
            hawkesn.fit(retweets(seed), f"m{name}{ending}", **options) for name in ("OWN", "PL")
        )
        assert own.converged
        assert own.loglik == pytest.approx(built_in.loglik, abs=1e-3)


@pytest.mark.parametrize("options", [{"fixed": {"N": 90}}, {"bounds": {"N": (None, 85)}}], ids=str)
def test_a_small_population_gets_a_search_of_its_own(options):
    cascade = retweets(1)
    held = {"fixed": {"stretch": 1} | options.get("fixed", {})}
    own = hawkesn.fit(cascade, "mWEIBULLN", **options | held)
    assert own.loglik == pytest.approx(hawkesn.fit(cascade, "mEXPN", **options).loglik, abs=1e-3)


def test_two_exponentials_on_a_real_cascade_whose_marks_add_nothing(sample):
    shapes.register("EXP2")
    for model in ("EXP2N", "mEXP2N"):
        assert hawkesn.fit(sample("pheme")[29], model).loglik >= -1210.34
