import math

import numpy as np
import pytest

import hawkesn
from hawkesn import Cascade

EXPN = {"kappa": 2.5, "theta": 0.5, "N": 60}


def test_the_error_of_a_plain_rate_is_poisson():
    fit = hawkesn.fit(Cascade(np.sqrt(np.arange(101))), "EXP", fixed={"theta": 1})
    assert fit.standard_errors["kappa"] == pytest.approx(fit.params["kappa"] / 10, rel=1e-4)
    assert fit.to_frame().loc["theta", "note"] == "fixed"


def test_standard_errors_match_the_spread_of_repeated_fits_and_intervals_cover():
    fits = [
        hawkesn.fit(hawkesn.simulate("EXPN", EXPN, count=25, seed=seed), "EXPN", math.inf)
        for seed in range(100)
    ]
    intervals = [fit.intervals(0.9) for fit in fits]
    for name, truth in EXPN.items():
        covered = sum(ends[name][0] <= truth <= ends[name][1] for ends in intervals)
        assert 81 <= covered <= 98
    for name in ("kappa", "theta"):
        stated = np.median([fit.standard_errors[name] for fit in fits])
        assert stated == pytest.approx(np.std([fit.params[name] for fit in fits]), rel=0.25)


def test_an_unbounded_population_is_called_so():
    early = max(hawkesn.simulate("EXPN", {**EXPN, "N": 1e6}, count=5, seed=1, until=5), key=len)
    fit = hawkesn.fit(early, "EXPN", until=5)
    lower, upper = fit.intervals()["N"]
    assert upper == math.inf
    assert "unbounded" in fit.summary()
    assert len(early) <= lower < fit.posterior()["N"].quantile(0.025)


def test_the_expected_size_is_the_mean_of_simulated_ones():
    params, pool = {"kappa": 0.15, "theta": 1, "rho": 0.5}, [1, 4, 100]
    fit = hawkesn.fit(hawkesn.simulate("mEXP", params, count=500, seed=1, marks=pool), "mEXP", 1e3)
    seen = np.concatenate([run.marks[1:] for run in fit.cascades])
    runs = hawkesn.simulate(fit, count=5000, seed=2, history=Cascade([0], [2500]), marks=seen)
    assert fit.expected_size(2500) == pytest.approx(runs.sizes.mean(), rel=0.04)


def test_the_expected_size_in_a_population_of_two():
    held = {"kappa": 2, "theta": 1, "N": 2}
    fit = hawkesn.fit(Cascade([0, 1]), "EXPN", fixed=held)
    assert fit.expected_size() == pytest.approx(2 - math.exp(-1), abs=0.015)
