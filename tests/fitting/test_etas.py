"""ETAS, against Ogata's published fit and on simulated catalogues."""

import math

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.varying_simulators import earthquakes
from hawkesn import Cascade

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

TRUTH = {"mu": 1.0, "kappa": 0.02, "alpha": 1.5, "c": 0.02, "p": 1.2}


def catalogue(truth, end):
    return Cascade(*earthquakes(np.random.default_rng(0), truth, end), start=0)


def test_it_matches_ogatas_fit_of_the_miyagi_aftershocks(shared):
    table = pd.read_csv(shared / "data/quakes/miyagi_2003.csv")
    quakes = Cascade(table["time"], table["magnitude"], start=0.01)
    fit = hawkesn.fit(quakes, "ETAS", 18.68 - 0.01, fixed={"mu": 0})
    _, kappa, alpha, c, p = fit.params.values()
    assert round(fit.loglik, 6) == 1806.160707
    assert (round(c, 6), round(alpha, 4), round(p, 4)) == (0.040761, 2.8263, 1.0024)
    # He counts magnitudes from the main shock's.
    assert round(kappa * math.exp(alpha * (6.2 - 2.5)), 3) == 69.845
    assert round(hawkesn.fit(quakes, "ETAS", 18.68 - 0.01).loglik, 2) == 1806.31


@pytest.mark.parametrize("p", [0.9, 1.2])
def test_it_finds_the_truth_on_either_side_of_a_p_of_1(p):
    truth = TRUTH | {"p": p}
    fit = hawkesn.fit(catalogue(truth, 700), "ETAS", 700)
    assert fit.status == "ok" and fit.params["p"] == pytest.approx(p, abs=0.08)
    assert all(low < truth[name] < high for name, (low, high) in fit.intervals(0.99).items())
    assert math.isinf(fit.branching_factor_seen) == (p < 1)
    assert hawkesn.goodness_of_fit(fit)["ks_p"] > 0.01


def test_it_is_the_marked_power_law_on_other_scales():
    quakes = catalogue(TRUTH, 200)
    counted = Cascade(quakes.times, 10 ** (quakes.marks - quakes.marks.min()), start=0)
    params = {"mu": 1.0, "kappa": 0.02, "rho": 1.5 / math.log(10), "c": 0.02, "theta": 0.2}
    wanted = hawkesn.loglik(counted, "mPL", params)
    assert hawkesn.loglik(quakes, "ETAS", TRUTH) == pytest.approx(wanted, rel=1e-9)


def test_a_p_of_exactly_1_lies_between_its_neighbours():
    quakes = catalogue(TRUTH, 200)
    below, at, above = (
        hawkesn.loglik(quakes, "ETAS", TRUTH | {"p": p}) for p in (1 - 1e-6, 1, 1 + 1e-6)
    )
    assert at == pytest.approx((below + above) / 2, abs=1e-6)


def test_magnitudes_count_from_the_least_that_the_fit_saw(tmp_path):
    quakes = catalogue(TRUTH, 200)
    fit = hawkesn.fit(quakes, "ETAS")
    raised = hawkesn.fit(Cascade(quakes.times, quakes.marks + 2, start=0), "ETAS")
    assert raised.params == pytest.approx(fit.params, rel=1e-4)
    fit.save(tmp_path / "fit.json")
    pair = Cascade([0, 1], [5.0, 5.0])
    mu, kappa, alpha, c, p = fit.params.values()
    area = (c ** (1 - p) - (1 + c) ** (1 - p)) / (p - 1)
    wanted = mu + kappa * math.exp(alpha * (5 - quakes.marks.min())) * area
    found = hawkesn.residuals(pair, hawkesn.load_fit(tmp_path / "fit.json"))
    assert found == pytest.approx([wanted])
