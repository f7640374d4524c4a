import math

import numpy as np
import pytest
from scipy.special import logsumexp

import hawkesn
from hawkesn import Cascade
from hawkesn.cascade import as_cascades
from hawkesn.evaluation.holdout import holdout_scores
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.study.fits.shard import fit_shard

WHOLE = Cascade([0, 0.5, 0.9, 1.4, 1.6, 2.4, 3.5, 3.9, 6, 9])
START = Cascade(WHOLE.times[:5])
SETTINGS = {
    "models": ["EXP", "EXPN", "PLN"],
    "prefix_share": 0.4,
    "observation": 20,
    "subcritical": True,
    "bounds": {"c": [None, 300]},
    "significance": 0.01,
    "time_resolution": 1,
}


def scores(model, params):
    start, whole = (observe(events, parse_model(model), None) for events in (START, WHOLE))
    columns = {name: np.array([value], dtype=float) for name, value in params.items()}
    return [float(score[0]) for score in holdout_scores(start, whole, columns)]


@pytest.mark.parametrize("model", ["EXPN", "GAUSSN"])
def test_the_plug_in_score_is_the_gain_in_likelihood_per_event(model):
    params = {"kappa": 1.2, "theta": 1.5, "N": 14}
    gain = hawkesn.loglik(WHOLE, model, params) - hawkesn.loglik(START, model, params)
    assert scores(model, params)[0] == pytest.approx(-gain / 5)


def test_a_small_population_is_infinitely_bad_unless_averaged():
    plugged, averaged = scores("EXPN", {"kappa": 1, "theta": 1, "N": 6})
    assert plugged == math.inf

    def log_evidence(cascade):
        """The midpoint rule over log kappa and log N, from the public likelihood alone."""
        edges = np.log(len(cascade)) + np.linspace(0, 1, 201) ** 2 * np.log(1e7 / len(cascade))
        log_kappa, scored, masses = np.linspace(-6, 6, 400), len(cascade) - 1, []
        for log_n, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
            one, two = (
                hawkesn.loglik(cascade, "EXPN", {"kappa": kappa, "theta": 1, "N": math.exp(log_n)})
                for kappa in (1, 2)
            )
            area = scored * math.log(2) + one - two
            logliks = one + scored * log_kappa - area * np.expm1(log_kappa)
            masses.append(logsumexp(logliks) + math.log(width))
        return logsumexp(masses)

    assert averaged == pytest.approx((log_evidence(START) - log_evidence(WHOLE)) / 5, rel=1e-4)


@pytest.fixture(scope="module")
def cascades():
    params = {"kappa": 3, "theta": 0.6, "c": 5, "N": 150}
    runs = hawkesn.simulate("PLN", params, count=30, seed=2)
    return as_cascades([Cascade(np.round(run.times), name=run.name) for run in runs])


def test_a_shards_rows_do_not_depend_on_its_other_cascades(cascades):
    def rows(shard):
        table = fit_shard(shard, SETTINGS, seed=1, dataset="set")
        return table[table["cascade"].isin(cascades.names[10:15])].reset_index(drop=True)

    assert rows(cascades).equals(rows(cascades[10:15]))


def test_every_usable_fit_has_a_finite_averaged_score(cascades):
    table = fit_shard(cascades, SETTINGS, seed=1, dataset="set")
    assert len(table) == 2 * 3 * len(cascades)
    usable = table.query("window == 'prefix' and status in ['ok', 'on_bound']")
    assert np.isinf(usable["holdout"]).equals(usable["N"] < usable["size"])
    assert np.isinf(usable["holdout"]).any()
    assert np.isfinite(usable[["holdout_averaged", "holdout_told"]]).all(axis=None)
