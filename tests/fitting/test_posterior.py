"""The posterior, against sums over a grid and against the truth. All data are simulated."""

import math

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, InputError

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

BRANCHING = "branching_factor_seen"
RANKS = [0.05, 0.25, 0.5, 0.75, 0.95]


@pytest.fixture(scope="module")
def outbreak():
    runs = hawkesn.simulate_sir("EXPN", {"beta": 2, "gamma": 1, "N": 80}, count=6, seed=1)
    return Cascade(max(runs, key=len).times)


def prior_of(branching):
    knots, heights = [1e-9, 0.1, 1, 3, 10, 1e9], [1e-4, 1, 1, 1 / 3, 1 / 3, 1e-16 / 3]
    return np.exp(np.interp(np.log(branching), np.log(knots), np.log(heights)))


def midpoints(low, high, count):
    return np.geomspace(low, high, 2 * count + 1)[1::2]


def assert_agrees(draws, grid, log_weights):
    """The draws put each quantile of the grid at its rank, give or take a cell's own mass."""
    weights = np.exp(log_weights - np.max(log_weights))
    for name, values in grid.items():
        for rank, value in zip(RANKS, draws[name].quantile(RANKS), strict=True):
            cells, which = np.unique(np.log(values), return_inverse=True)
            masses = np.bincount(which, weights) / weights.sum()
            reached = np.interp(np.log(value), cells, masses.cumsum() - masses / 2)
            assert reached == pytest.approx(rank, abs=0.04), name


@pytest.mark.parametrize("sir", [False, True])
def test_the_ridge_of_one_outbreak_agrees_with_a_grid(outbreak, sir):
    size, scale, rate = len(outbreak), *(("beta", "gamma") if sir else ("kappa", "theta"))
    bounds = {rate: (0.02, 8), "N": (None, size + 400)}
    fit = hawkesn.fit(outbreak, "EXPN", math.inf, sir=sir, bounds=bounds)
    axes = midpoints(0.5, 8, 24), midpoints(0.02, 8, 26), midpoints(1, 401, 22)
    beta, gamma, spare = (axis.ravel() for axis in np.meshgrid(*axes))
    population = size - 1 + spare
    rows = zip(beta if sir else beta / gamma, gamma, population, strict=True)
    likelihood = fit._fits.likelihood()
    logliks = [likelihood(dict(zip((scale, rate, "N"), row, strict=True))) for row in rows]
    log_weights = logliks + np.log(prior_of(beta / gamma) * spare / population)
    draws = fit.posterior(4000)
    draws = draws.assign(spare=draws["N"] - size + 1, height=draws[BRANCHING] * draws[rate])
    assert_agrees(draws, {rate: gamma, "spare": spare, "height": beta}, log_weights)


@pytest.mark.parametrize("bounds", [{}, {"kappa": (0.35, None)}])
def test_a_background_rate_agrees_with_a_grid(stream, bounds):
    cascades = [Cascade(stream(0.5, 0.4, 2.0, 40, seed), start=0) for seed in range(2)]
    fit = hawkesn.fit(cascades, "EXP", 40, background=True, fixed={"theta": 2}, bounds=bounds)
    axes = midpoints(bounds.get("kappa", [0.003])[0], 1.5, 90), midpoints(0.1, 2, 60)
    kappa, mu = (axis.ravel() for axis in np.meshgrid(*axes))
    likelihood = fit._fits.likelihood()
    logliks = [
        likelihood({"kappa": k, "theta": 2, "mu": m}) for k, m in zip(kappa, mu, strict=True)
    ]
    log_weights = logliks + np.log(prior_of(kappa) * np.sqrt(mu))
    assert_agrees(fit.posterior(4000), {"kappa": kappa, "mu": mu}, log_weights)


def test_marks_enter_the_prior_and_the_branching_factor(finished):
    cascade = finished[1]
    fit = hawkesn.fit(cascade, "mEXP", fixed={"theta": 0.02})
    draws, marks = fit.posterior(4000), cascade.marks[1:]
    means = [np.mean(marks**rho) for rho in draws["rho"]]
    assert draws[BRANCHING].to_numpy() == pytest.approx(draws["kappa"].to_numpy() * means)
    axes = midpoints(0.3, 3, 50), (np.arange(60) + 0.5) / 60
    branching, rho = (axis.ravel() for axis in np.meshgrid(*axes))
    logliks = [
        hawkesn.loglik(cascade, "mEXP", {"kappa": r / np.mean(marks**p), "theta": 0.02, "rho": p})
        for r, p in zip(branching, rho, strict=True)
    ]
    assert_agrees(draws, {BRANCHING: branching}, logliks + np.log(prior_of(branching)))


def test_draws_are_seeded_and_keep_to_the_constraints(outbreak):
    options = {"fixed": {"c": 2}, "bounds": {"theta": (1, 3), "N": (None, 90)}}
    fit = hawkesn.fit(outbreak, "PLN", math.inf, **options)
    draws = fit.posterior(500, seed=1)
    pd.testing.assert_frame_equal(draws, fit.posterior(500, seed=1))
    assert not draws.equals(fit.posterior(500, seed=2))
    assert list(draws) == [*fit.params, BRANCHING] and len(draws) == 500
    assert (draws["c"] == 2).all() and draws["theta"].between(1, 3).all()
    assert draws["N"].between(len(outbreak), 90).all()
    assert (hawkesn.fit(outbreak, "EXP", subcritical=True).posterior()[BRANCHING] <= 1).all()


def test_no_unit_of_time_moves_it(outbreak):
    days, seconds = (hawkesn.fit(Cascade(outbreak.times * unit), "PLN") for unit in (1, 86400))
    assert seconds.branching_interval() == pytest.approx(days.branching_interval(), rel=0.1)


def test_one_outbreak_gets_an_honest_branching_factor_where_the_maximum_is_far_too_high():
    runs = hawkesn.simulate("EXPN", {"kappa": 1.5, "theta": 1, "N": 300}, count=150, seed=4)
    table = hawkesn.fit_each(runs[runs.sizes >= 40][:50], "EXPN", math.inf, intervals=True)
    assert len(table) == 50 and (table["interval_method"] == "posterior").all()
    assert table[BRANCHING].median() > 3
    assert table[f"{BRANCHING}_median"].median() == pytest.approx(1.5, rel=0.3)
    for name, truth in ((BRANCHING, 1.5), ("N", 300)):
        assert (
            (table[f"{name}_lower"] <= truth) & (truth <= table[f"{name}_upper"])
        ).mean() >= 0.88


def test_the_summary_leads_with_the_median_and_keeps_the_maximum(outbreak):
    fit = hawkesn.fit(outbreak, "EXPN", math.inf)
    line = fit.summary().splitlines()[1]
    assert float(line.split()[2]) == pytest.approx(fit.posterior()[BRANCHING].median(), rel=0.03)
    assert "posterior median" in line and line.endswith(f"{fit.branching_factor:.4g}")
    assert fit.to_frame()["estimate"].to_dict() == fit.params


def test_an_outbreak_that_reached_everyone_has_that_n_in_its_interval():
    runs = hawkesn.simulate("EXPN", {"kappa": 8, "theta": 1, "N": 60}, count=5, seed=1)
    assert hawkesn.fit(max(runs, key=len), "EXPN", math.inf).intervals()["N"][0] == 60


def test_a_fit_with_no_estimates_has_no_posterior():
    with pytest.raises(InputError, match="no estimates"):
        hawkesn.fit(Cascade([0]), "EXPN").posterior()
