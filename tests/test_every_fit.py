"""The contract: every function takes every kind of fit. A new kind of fit joins `KINDS`.

All data are simulated.
"""

import inspect
import math
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.rounding_simulators import family
from benchmarks.typed_simulators import exponential, stream
from benchmarks.varying_simulators import arrivals, earthquakes, sinusoid
from hawkesn import Cascade, plots
from hawkesn.cascade import as_cascades

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

TRUTH = {"beta": 0.5, "gamma": 0.25, "rho": 0.2, "N": 70}
SIR, OVER = {"sir": True}, {"until": math.inf}
TYPED = {"by_type": True}
STEP = {"vary": {"kappa": [5]}}
# The data, the model and the options.
KINDS = {
    "Hawkes": ("cases", "EXP", {}),
    "subcritical": ("cases", "mPL", {"subcritical": True}),
    "background": ("stream", "EXP", {"background": True, "until": 150}),
    "HawkesN": ("cases", "mEXPN", OVER),
    "held": ("cases", "PLN", {"fixed": {"c": 5}, "bounds": {"N": (None, 200)}}),
    "SI": ("cases", "SI", {}),
    "added kernel": ("cases", "LOGLOGISTICN", {"fixed": {"N": 70, "power": 3}}),
    "joint": ("many", "mEXPN", OVER),
    "counts": ("counts", "EXPN", OVER),
    "SIR, observed": ("illnesses", "mEXPN", SIR),
    "SIR, exact": ("cases", "EXPN", SIR | OVER),
    "SIR, filter": ("cases", "mPLN", SIR | {"fixed": {"c": 5, "N": 70}}),
    "SIR, HawkesN": ("cases", "EXPN", SIR | {"method": "hawkesn"}),
    "SIR, background": ("stream", "EXP", SIR | {"background": True, "until": 150}),
    "SIR, joint": ("many", "EXPN", SIR | OVER),
    "SIR, counts": ("counts", "EXPN", SIR | {"fixed": {"gamma": 0.25}}),
    "SIR, observed, rounded": ("illnesses", "EXPN", SIR | {"resolution": 1}),
    "daily rhythm": ("rhythm", "EXP", {"vary": {"mu": "daily"}, "fixed": {"theta": 50}}),
    "smooth, counts": ("counts", "EXP", {"vary": {"kappa": "smooth"}, "fixed": {"theta": 0.25}}),
    "steps, joint": ("many", "EXPN", OVER | STEP | {"fixed": {"N": 70}}),
    "ETAS, history": ("quakes", "ETAS", {"fixed": {"c": 0.1, "p": 1.6}}),
    "SIR, steps, imported": ("imports", "EXPN", SIR | STEP | {"fixed": {"N": 70}}),
    "SIR, steps, counts": ("counts", "EXPN", SIR | STEP | {"fixed": {"gamma": 0.25, "N": 70}}),
    "types": ("typed", "EXP", TYPED),
    "types, counts": ("typed", "EXP", TYPED | {"resolution": 0.25}),
    "types, steps": ("typed", "EXP", TYPED | {"vary": {"mu": [60]}, "fixed": {"kappa[0,1]": 0}}),
    "types, finite, joint": ("typed cases", "mEXPN", TYPED | OVER),
    "pairs": ("typed", "EXP", {"by_type": "pairs"}),
    "STEP": ("stream", "STEP", {"background": True, "until": 150}),
    "STEP, finite, counts": ("counts", "STEPN", OVER | {"fixed": {"N": 70}, "edges": [0, 2, 20]}),
    "STEP, types": ("typed", "STEP", TYPED | {"edges": [0, 0.3, 1, 3]}),
}
OPTIONS = ["background", "fixed", "bounds", "subcritical", "sir", "method", "resolution", "seed"]
OPTIONS += ["vary"]
OF_TYPES = ["by_type", "edges"]


@cache
def data(kind):
    runs = hawkesn.simulate_sir("mEXPN", TRUTH, count=8, seed=3, marks=[1, 3, 40], time_unit="d")
    one = max(runs, key=len)
    if kind == "stream":
        params = {"kappa": 0.5, "theta": 2, "mu": 0.4}
        times = hawkesn.simulate("EXP", params, seed=1, until=150).times[1:]
        return as_cascades(Cascade(times, start=0))
    if kind == "rhythm":
        rng = np.random.default_rng(1)
        founders = arrivals(rng, lambda days: 4 * sinusoid(24 * days), 8, 15)
        days = family(rng, founders, 0.5, lambda rng, n: rng.exponential(0.02, n), 15)
        dates = pd.Timestamp("2024-03-25", tz="Europe/Berlin") + pd.to_timedelta(days, "D")
        return as_cascades(Cascade(dates, time_unit="d"))
    if kind == "quakes":
        params = {"mu": 1, "kappa": 0.05, "alpha": 1, "c": 0.1, "p": 1.6}
        return as_cascades(Cascade(*earthquakes(np.random.default_rng(1), params, 60), start=5))
    if kind == "typed":
        rng = np.random.default_rng(1)
        return as_cascades(stream(rng, [[0.4, 0.2], [0.3, 0.3]], exponential(2), 300)[0])
    if kind == "typed cases":
        typed = (Cascade(run.times, run.marks, types=np.arange(len(run)) % 3 > 0) for run in runs)
        return as_cascades(list(typed))
    if kind == "imports":
        flags = np.arange(len(one)) % 9 == 0
        return as_cascades(Cascade(one.times, time_unit="d", imported=flags))
    if kind == "counts":
        cases = np.bincount(one.times.astype(int))
        table = pd.DataFrame(
            {"date": pd.date_range("2024-03-01", periods=len(cases)), "cases": cases}
        )
        return hawkesn.read_cascades(table, time_unit="d")
    if kind == "illnesses":
        return as_cascades(one)
    chosen = runs if kind == "many" else [one]
    return as_cascades([Cascade(run.times, run.marks, time_unit="d") for run in chosen])


@pytest.fixture(scope="module", params=KINDS)
def kind(request):
    return request.param


@pytest.fixture(autouse=True)
def _added_kernel(example_kernel):
    pass


@cache
def _fitted(kind):
    name, model, options = KINDS[kind]
    return hawkesn.fit(data(name), model, **options)


@pytest.fixture
def fit(kind):
    return _fitted(kind)


def test_it_reports_itself(fit):
    assert type(fit) is hawkesn.Fit and fit.converged
    assert list(fit.to_frame().index) == list(fit.standard_errors) == list(fit.params)
    assert all(name in fit.summary() for name in fit.params)
    assert len(fit.advice_codes) == len(fit.advice) and "unchecked" not in fit.advice_codes
    assert fit.aic < fit.bic
    assert fit.kernel([-1, 0.5])[..., 0].max() == 0 < fit.kernel(0.5).max()


def test_it_has_intervals_and_a_posterior(kind, fit):
    fixed = KINDS[kind][2].get("fixed", {})
    draws, wide, narrow = fit.posterior(), fit.intervals(), fit.intervals(0.5)
    for name in fit.params:
        if name in fixed:
            assert np.isnan(wide[name]).all() and (draws[name] == fixed[name]).all()
        else:
            assert wide[name][0] <= narrow[name][0] <= narrow[name][1] <= wide[name][1]
            # Most draws of a weight may be zero.
            assert narrow[name][0] < narrow[name][1] or narrow[name][1] == 0 < wide[name][1]
            assert wide[name][0] <= draws[name].median() <= wide[name][1]
    lower, upper = fit.branching_interval()
    assert 0 < lower <= draws["branching_factor_seen"].median() <= upper


def test_its_residuals_are_the_integrals_of_its_intensity(fit):
    values, tests = hawkesn.residuals(fit), hawkesn.goodness_of_fit(fit)
    imported = fit.cascades.imported
    given = np.sum(fit.cascades.times < 0) + (0 if imported is None else imported.sum())
    assert tests["residuals"] == len(values) >= fit.events - len(fit.cascades) - given
    assert values.mean() == pytest.approx(1, abs=0.25)
    assert hawkesn.goodness_of_fit(fit._fits.problem.data, fit) == tests
    if len(fit.cascades) == 1:
        step = fit.cascades.durations[0] / 4000
        area = fit.intensity(step * (np.arange(4000) + 0.5)).sum() * step
        assert area == pytest.approx(values.sum(), rel=0.02)


def test_it_is_saved_and_sent_whole(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    for copy in (hawkesn.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert copy == fit and copy.summary() == fit.summary()
        pd.testing.assert_frame_equal(copy.to_frame(), fit.to_frame())
        pd.testing.assert_frame_equal(copy.cascades.to_frame(), fit.cascades.to_frame())
        assert hawkesn.goodness_of_fit(copy) == hawkesn.goodness_of_fit(fit)


def test_it_is_simulated_in_its_own_unit(fit):
    runs = hawkesn.simulate(fit, count=20, seed=1, until="30d" if fit.unit else 30, max_events=500)
    assert runs.unit == fit.unit and runs.sizes.max() > 1 and runs.times.max() <= 30
    assert (runs.recoveries is not None) == (fit.method not in (None, "hawkesn"))
    history = max(fit.cascades.until(10), key=len)
    onward = hawkesn.simulate(fit, count=5, seed=1, history=history, until=20, max_events=500)
    for run in onward:
        assert run.times[: len(history)].tolist() == history.times.tolist()
        assert (run.times[len(history) :] >= history.times[-1] + fit.resolution).all()


def test_it_forecasts_as_a_fit_and_by_its_options(kind, fit):
    _, model, options = KINDS[kind]
    cascade = max(fit._fits.problem.data, key=len)
    until, horizon = np.floor(np.quantile(cascade.times, [0.6, 0.8]))
    truth = np.sum(cascade.times < horizon + fit.resolution)
    row = hawkesn.forecast(cascade, until, horizon=horizon, model=fit, level=0.99).iloc[0]
    assert row["observed"] <= row["lower"] <= truth <= row["upper"]
    own_advice = ["no_more_imports"] * (cascade.imported is not None)
    assert row["advice"].split() == [*fit.advice_codes, *own_advice]
    options = {name: value for name, value in options.items() if name != "until"}
    row = hawkesn.forecast(cascade, until, horizon=until + 1, model=model, **options).iloc[0]
    assert row["observed"] <= row["lower"] <= row["forecast"] <= row["upper"] < math.inf


def test_its_row_in_any_table_is_the_fit(kind, fit):
    name, model, options = KINDS[kind]
    compared = hawkesn.compare(fit, resolution=None).iloc[0]
    assert (compared["aic"], compared["status"]) == (fit.aic, fit.status)
    assert compared["ks_p"] == pytest.approx(hawkesn.goodness_of_fit(fit)["ks_p"])
    assert math.isfinite(compared["holdout_averaged"])
    if len(fit.cascades) > 1:
        return
    pd.testing.assert_frame_equal(
        hawkesn.compare(data(name), model, **options), hawkesn.compare(fit)
    )
    row = hawkesn.fit_each(data(name).to_frame(), model, intervals=True, **options).iloc[0]
    assert row[list(fit.params)].to_dict() == fit.params
    assert row["advice"].split() == list(fit.advice_codes)
    ends = row["branching_factor_seen_lower"], row["branching_factor_seen_upper"]
    assert ends == fit.branching_interval()


def test_it_attributes_every_event(fit):
    table = fit.parents()
    assert table["time"].tolist() == fit.cascades.times.tolist()
    assert table["children"].sum() == pytest.approx((1 - table["spontaneous"]).sum())
    assert table["descendants"] @ table["spontaneous"] <= len(table) * (1 + fit.resolution)
    assert table["probability"].between(0, 1, "right").all()
    assert (table["parent"] != table["event"]).all()


def test_it_is_drawn(fit):
    cascade = max(fit.cascades, key=len)
    assert plots.events(cascade, fit).axes[-1].lines
    first_link = plots.kernel(fit).axes[0]
    if fit.model.startswith("STEP"):
        heights, edges, _ = first_link.patches[-1].get_data()
        lags = edges[:-1]
    else:
        (curve,) = first_link.lines
        lags, heights = curve.get_data()
    assert heights == pytest.approx(fit.kernel(lags).reshape(-1, len(lags))[0])
    (cells,) = plots.branching_matrix(fit).axes[0].images
    assert np.minimum(fit.branching_matrix, cells.norm.vmax).to_numpy() == pytest.approx(
        cells.get_array().data
    )
    titles = [axes.get_title() for axes in plots.residuals(fit).axes]
    assert f"Ljung-Box: p = {hawkesn.goodness_of_fit(fit)['lb_p']:.2g}" in titles


@pytest.mark.parametrize("name", ["fit", "fit_sir", "fit_each", "compare", "forecast"])
def test_whatever_fits_a_model_takes_the_same_options(name):
    wanted = inspect.signature(hawkesn.fit).parameters
    for function in (getattr(hawkesn, name), plots.forecast):
        found = inspect.signature(function).parameters
        for option in OPTIONS + OF_TYPES:
            if name != "fit_sir" or option not in ("sir", *OF_TYPES):
                assert found[option].default == wanted[option].default
