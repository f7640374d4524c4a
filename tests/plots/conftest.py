import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade

CASES = [1, 2, 0, 3, 5, 4, 8, 9, 7, 6, 0, 4, 2, 1]
SIR = {"beta": 1.5, "gamma": 0.5, "N": 40}
KINDS = (
    *("hawkes", "background", "marks", "rounded", "joint", "user kernel", "loaded", "cut short"),
    *("observed", "exact", "filter", "hawkesn", "rounded observed", "rounded exact"),
)


@pytest.fixture(autouse=True)
def _no_advice():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hawkesn.FitWarning)
        warnings.simplefilter("ignore", hawkesn.InputWarning)
        yield


@pytest.fixture
def daily():
    """Counts for each day from 1 March 2024."""
    return pd.DataFrame({"date": pd.date_range("2024-03-01", periods=len(CASES)), "cases": CASES})


@cache
def outbreaks():
    runs = hawkesn.simulate_sir("EXPN", SIR, count=8, seed=1)
    made = [Cascade(one.times, recoveries=one.recoveries, time_unit="d") for one in runs]
    return sorted(made, key=len)


@pytest.fixture(params=KINDS)
def fitted(request, tmp_path, example_kernel):
    """Each kind of fit, after the data that it was made on. All count in days."""
    kind, outbreak = request.param, outbreaks()[-1]
    if kind.split()[-1] in ("observed", "exact", "filter", "hawkesn"):
        resolution = 0.25 if kind.startswith("rounded") else None
        method = kind.split()[-1]
        return outbreak, hawkesn.fit_sir(outbreak, "EXPN", method=method, resolution=resolution)
    marks = np.random.default_rng(0).integers(1, 500, len(outbreak))
    data = Cascade(outbreak.times, marks, time_unit="d")
    data = outbreaks()[-3:] if kind == "joint" else data
    model = {"marks": "mEXPN", "user kernel": "LOGLOGISTIC"}.get(kind, "EXP")
    options = {
        "background": {"background": True},
        "rounded": {"resolution": 0.25},
        "loaded": {"resolution": 0.25},
        "cut short": {"until": outbreak.times[20]},
    }
    fit = hawkesn.fit(data, model, **options.get(kind, {}))
    if kind == "loaded":
        fit.save(tmp_path / "fit.json")
        fit = hawkesn.load_fit(tmp_path / "fit.json")
    return data, fit
