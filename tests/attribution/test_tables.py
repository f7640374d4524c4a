"""What attribution says, on simulated family trees."""

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.attribution import BRANCHING, DELAYS, MARK_POWER, family_tree
from hawkesn import Cascade, InputError

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")


@pytest.fixture(scope="module", params=DELAYS)
def tree(request):
    times, marks, truth = family_tree(np.random.default_rng(0), DELAYS[request.param], 8000)
    cascade = Cascade(times, marks, users=[f"reach {mark:g}" for mark in marks], start=0)
    return hawkesn.fit(cascade, f"m{request.param}", background=True), truth


def test_stated_probabilities_are_how_often_the_parent_is_right(tree):
    fit, truth = tree
    table = fit.parents().assign(right=lambda own: own["parent"] == truth)
    bands = table.groupby(pd.qcut(table["probability"], 4), observed=True)
    assert bands["right"].mean().tolist() == pytest.approx(
        bands["probability"].mean().tolist(), abs=0.035
    )
    assert table["spontaneous"].mean() == pytest.approx(np.mean(truth < 0), abs=0.03)


def test_users_are_ranked_by_their_true_descendants(tree):
    fitted, truth = tree
    # At the true parameters, since an error in those would be shared by all the events.
    kappa = BRANCHING / np.mean(np.array([1, 10, 100]) ** MARK_POWER)
    shape = {"mEXP": {"theta": 1}, "mPL": {"kappa": 1.2 * kappa, "theta": 1.2, "c": 1}}
    fixed = {"kappa": kappa, "rho": MARK_POWER, "mu": 0.2} | shape[fitted.model]
    fit = hawkesn.fit(fitted.cascades, fitted.model, background=True, fixed=fixed)
    descendants = np.zeros(len(truth))
    for child in np.flatnonzero(truth >= 0)[::-1]:
        descendants[truth[child]] += 1 + descendants[child]
    misses = (fit.parents()["descendants"] - descendants).groupby(fit.cascades.users)
    table = fit.influence()
    assert table["user"].tolist() == ["reach 100", "reach 10", "reach 1"]
    assert (misses.mean().abs() < 3 * misses.sem()).all()
    assert table["descendants"].sum() == pytest.approx(descendants.sum(), rel=0.1)
    assert table["events"].sum() == len(truth)


def test_influence_needs_users():
    with pytest.raises(InputError, match="have none"):
        hawkesn.fit(Cascade([0, 1, 1.5, 4]), "EXP").influence()
