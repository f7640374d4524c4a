"""Large runs that take strides, against runs that simulate every event."""

import math

import numpy as np
import pytest
from scipy import stats

import hawkesn
from hawkesn import Cascade
from hawkesn.links import with_named_types
from hawkesn.model import parse_model
from hawkesn.simulation.continued import continued_sizes

RUNS = 300
SEEDS = Cascade(np.linspace(0, 0.1, 4), np.full(4, 9), types=["a"] * 4)
LINKS = {"kappa[a,a]": 1.5, "kappa[a,b]": 1, "kappa[b,b]": 1, "kappa[b,a]": 0.2}
# The model, its parameters and the horizons. Most runs reach ten thousand events or more.
CASES = {
    "finite": ("EXPN", {"kappa": 2, "theta": 1, "N": 15_000}, [6, 9, 12, math.inf]),
    "final size": ("EXPN", {"kappa": 1.6, "theta": 1, "N": 20_000}, [math.inf]),
    "near 1": ("EXPN", {"kappa": 1.3, "theta": 1, "N": 30_000}, [25, 200]),
    "growing": ("EXP", {"kappa": 2, "theta": 1}, [4, 7]),
    "marked": ("mPLN", {"kappa": 1, "theta": 1, "c": 1, "rho": 0.5, "N": 12_000}, [5, 8, 30]),
    "types": ("EXPN", LINKS | {"theta": 1, "N[a]": 9000, "N[b]": 4000}, [10, 14, math.inf]),
}


def continued(name, params, horizons, runs=RUNS):
    model, values = with_named_types(parse_model(name, "mu" in params), params)
    draws = {key: np.full(runs, value) for key, value in values.items()}
    rng = np.random.default_rng(1)
    return continued_sizes(model, draws, SEEDS, 0.1, horizons, rng, marks=[1, 4, 25])


@pytest.mark.parametrize("case", CASES)
def test_sizes_have_the_distribution_of_exact_runs(case):
    name, params, horizons = CASES[case]
    marks = {"marks": [1, 4, 25]} if name.startswith("m") else {}
    options = {"history": SEEDS, "until": horizons[-1], "max_events": 10**6, "seed": 2}
    exact = hawkesn.simulate(name, params, count=RUNS, **options, **marks)
    sizes, work = continued(name, params, horizons)
    assert work < 0.7 * exact.sizes.sum() and (np.diff(sizes) >= 0).all()
    for own, horizon in zip(sizes.T, horizons, strict=True):
        wanted = exact.until(horizon).sizes
        # Strides add a little noise, which shows only where the exact size hardly varies.
        close = np.median(own) == pytest.approx(np.median(wanted), rel=0.02)
        assert close or stats.ks_2samp(own, wanted).pvalue > 0.01


def test_a_population_bounds_the_size_at_a_small_cost():
    sizes, work = continued("EXPN", {"kappa": 50, "theta": 1, "N": 10**7}, [100.0], runs=5)
    assert (sizes <= 10**7).all() and sizes == pytest.approx(10**7) and work < 5 * 40_000


def test_only_a_run_without_a_bound_is_infinite():
    sizes, _ = continued("EXP", {"kappa": 5, "theta": 1}, [3, 100], runs=5)
    assert np.isfinite(sizes).tolist() == [[True, False]] * 5
    sizes, _ = continued("EXP", {"kappa": 0.5, "theta": 1, "mu": 1}, [10**6, math.inf], runs=5)
    assert sizes[:, 0].mean() == pytest.approx(2e6, rel=0.03) and np.isinf(sizes[:, 1]).all()


def test_quiet_periods_are_counted_one_by_one():
    sizes, _ = continued("EXP", {"kappa": 0, "theta": 1, "mu": 10}, np.arange(1, 900), runs=20)
    assert np.diff(sizes)[:, 700:].var() == pytest.approx(10, rel=0.1)
