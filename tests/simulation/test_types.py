"""Runs with types, and under STEP, against their known means and an independent simulator."""

import numpy as np
import pytest
from scipy import stats

import hawkesn
from benchmarks.typed_simulators import exponential, outbreak, stream
from hawkesn import Cascade

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")


def named(rate, matrix):
    return {f"{rate}[{'ab'[i]},{'ab'[j]}]": value for (i, j), value in np.ndenumerate(matrix)}


def counts(run):
    return [np.count_nonzero(run.types == label) for label in "ab"]


@pytest.mark.parametrize("decays", [{"theta": 2}, named("theta", [[1, 0.3], [4, 2]])])
def test_a_stream_has_the_stationary_rates_and_passes_its_tests(decays):
    links = np.array([[0.4, 0.35], [0.05, 0.3]])
    params = named("kappa", links) | {"mu[a]": 0.6, "mu[b]": 0.1} | decays
    (run,) = hawkesn.simulate("EXP", params, until=20_000, seed=1)
    rates = np.linalg.solve(np.eye(2) - links.T, [0.6, 0.1])
    assert counts(run) == pytest.approx(20_000 * rates, rel=0.04)
    tests = hawkesn.goodness_of_fit(run, "EXP", params)
    assert min(tests["ks_p[a]"], tests["ks_p[b]"]) > 0.01


def test_finite_populations_end_as_the_independent_simulators_do():
    links, rng = np.array([[1.6, 0.6], [0.3, 1.2]]), np.random.default_rng(0)
    params = named("kappa", links) | {"theta": 1, "N[a]": 30, "N[b]": 12}
    first = Cascade([0], types=["a"])
    runs = hawkesn.simulate("EXPN", params, count=1000, seed=1, history=first)
    ours = np.array([counts(run) for run in runs])
    runs = (outbreak(rng, links, 1, [30, 12]) for _ in range(1000))
    theirs = np.array([np.bincount(np.array(run.types, dtype=int), minlength=2) for run in runs])
    assert (ours <= [30, 12]).all()
    assert stats.ks_2samp(ours, theirs).pvalue.min() > 0.01


@pytest.mark.parametrize("by_type", [False, True])
def test_runs_of_a_step_kernel_give_it_back(by_type):
    data = stream(np.random.default_rng(0), [[0.4, 0.3], [0.1, 0.3]], exponential(1), 2000)[0]
    options = {"background": True, "by_type": by_type, "edges": [0, 0.5, 1, 3]}
    fit = hawkesn.fit(data, "STEP", **options)
    again = hawkesn.fit(hawkesn.simulate(fit, until=30_000, seed=1), "STEP", **options)
    assert again.params == pytest.approx(fit.params, abs=0.03)
