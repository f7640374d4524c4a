"""Agreement with values computed elsewhere, on real cascades."""

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.plain_sum import direct_loglik
from hawkesn.model import parse_model

RANGES = {
    "EXP": {"theta": (1e-6, 10)},
    "PL": {"theta": (1e-3, 10), "c": (0.1, 300)},
    "QEXP": {"theta": (1.001, 50)},
    "SI": {},
}


@pytest.fixture
def rows(shared, sample):
    def read(name):
        table = pd.read_csv(shared / "reference" / name)
        assert len(table)
        for row in table.itertuples():
            cascade = sample(row.dataset).take([row.cascade - 1]).first(row.events)[0]
            names = parse_model(row.model).parameter_names()
            yield row, cascade, {name: getattr(row, name) for name in names}

    return read


def test_likelihoods(rows):
    for row, cascade, params in rows("loglik.csv"):
        fast = hawkesn.loglik(cascade, row.model, params, row.until)
        direct = direct_loglik(observe(cascade, parse_model(row.model), row.until), params)
        assert (fast, direct) == pytest.approx((row.loglik, row.loglik), rel=1e-8), row


@pytest.mark.parametrize("same_ranges", [False, True])
def test_optima(rows, same_ranges):
    reached = []
    for row, cascade, _ in rows("optimum.csv"):
        bounds = RANGES[parse_model(row.model).kernel.name] if same_ranges else None
        fit = hawkesn.fit(cascade, row.model, row.until, bounds=bounds)
        assert fit.loglik == pytest.approx(
            hawkesn.loglik(cascade, row.model, fit.params, row.until)
        )
        reached.append(fit.loglik >= row.loglik - 1e-3)
    print(f"{sum(reached)} of {len(reached)} optima reached")
    assert np.mean(reached) >= 0.99


def test_goodness_of_fit(rows):
    for row, cascade, params in rows("goodness-of-fit.csv"):
        found = hawkesn.goodness_of_fit(cascade, row.model, params)
        found["residual_sum"] = hawkesn.residuals(cascade, row.model, params).sum()
        for name in ("residual_sum", "ks_distance", "ks_p", "ed_p", "lb_p"):
            assert found[name] == pytest.approx(getattr(row, name), abs=1e-6), (name, row)
