"""The closed form, SEISMIC, the regression layer and the law of growth."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from hawkesn import Cascade, InputError, read_cascades, simulate
from hawkesn.cascade import as_cascades
from hawkesn.forecasting.outlook import RANKS, best_guess
from hawkesn.forecasting.paper.closed_form import final_size
from hawkesn.forecasting.paper.point import layer, plain_features
from hawkesn.forecasting.paper.seismic import seismic
from hawkesn.forecasting.trained.regression import GrowthLaw
from hawkesn.model import parse_model


def fits_of(status="ok", **columns):
    return pd.DataFrame(columns).assign(status=status)


def test_seismic_matches_the_r_package(shared):
    reference = pd.read_csv(shared / "reference" / "seismic.csv")
    assert len(reference)
    for dataset, rows in reference.groupby("dataset"):
        folder = shared / "data" / dataset
        cascades = read_cascades(folder / "data.csv.gz", index=folder / "index.csv")
        for until, wanted in rows.groupby("until"):
            infectiousness, size = seismic(cascades.take(wanted["cascade"] - 1), until)
            np.testing.assert_allclose(infectiousness, wanted["infectiousness"], rtol=1e-6)
            np.testing.assert_allclose(size, wanted["final_size"], rtol=1e-6)


def test_seismic_matches_numerical_integration():
    times = np.array([0, 100, 1900, 2000, 2500, 3000, 3100, 3200.0])
    marks = np.array([90_000, 10, 300, 0, 50, 2000, 7, 80.0])

    def density(lag):
        return 6.265725e-4 * max(lag / 300, 1) ** -1.2314843

    def window(time):
        return max(0, 1 - (3600 - time) / 1800)

    exposure = sum(
        mark * quad(lambda t, s=start: window(t) * density(t - s), start, 3600, limit=200)[0]
        for start, mark in zip(times, marks, strict=True)
    )
    rate = sum(map(window, times[1:])) / exposure
    waiting = marks @ [quad(density, 3600 - start, np.inf)[0] for start in times]
    found = seismic(as_cascades(Cascade(times, marks)), 3600)
    expected = [rate, 8 + rate * waiting / (1 - 100 * rate)]
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-6)


def test_seismic_is_infinite_when_supercritical_and_needs_marks():
    times = np.arange(0, 3600, 60)
    assert seismic(as_cascades(Cascade(times, np.full(60, 3))), 3600)[1][0] == math.inf
    with pytest.raises(InputError, match="needs marks"):
        seismic(as_cascades(Cascade(times)), 3600)


def test_the_closed_form_by_hand():
    cascades = as_cascades([Cascade([0, 1, 9])] * 3)
    fits = fits_of(["ok", "on_bound", "too_few_events"], kappa=[0.5, 1, 0.5], theta=1.0)
    sizes = final_size(cascades, parse_model("EXP"), fits.assign(branching_factor=fits["kappa"]), 2)
    np.testing.assert_allclose(sizes, [2 + math.exp(-2) + math.exp(-1), math.inf, math.nan])


def test_the_closed_form_is_the_mean_of_simulated_futures():
    history, model = Cascade([0, 2, 3, 7], [500, 3, 40, 9]), parse_model("mPL")
    params = {"kappa": 0.6, "theta": 0.8, "c": 2.0, "rho": 0.2}
    fits = fits_of(**params, branching_factor=[model.branching_factor(params)])
    sizes = simulate("mPL", params, count=20_000, seed=1, history=history, since=8).sizes
    expected = final_size(as_cascades(history), model, fits, 8)[0]
    assert abs(sizes.mean() - expected) < 4 * sizes.std() / math.sqrt(len(sizes))


def test_the_layer_learns_sigma_and_survives_a_full_population():
    rng = np.random.default_rng(0)
    room = np.append(rng.integers(100, 1000, 200), [400, 400, 0, 400])
    theta = np.append(rng.choice([0.1, 0.2], 200), [0.1, 0.2, 0.1, 0.1])
    sizes = 3 + np.rint(np.where(theta < 0.15, 0.25, 2) * room).astype(int)
    status = ["ok"] * 203 + ["too_few_events"]
    fits = fits_of(status, kappa=1.0, theta=theta, N=3.0 + room, branching_factor=np.inf)
    method = layer(as_cascades([Cascade([0, 1, 2])] * 204), parse_model("EXPN"), fits, 2)
    made = method(np.arange(200), sizes[:200], np.arange(200, 204))
    np.testing.assert_allclose(made, [103, 803, 3, math.nan], rtol=0.02)


def test_plain_features_by_hand():
    seen = as_cascades(Cascade([0, 60, 61, 2000], [100, 1, 2, 3]))
    assert plain_features(seen, 3600).tolist() == [[4, 0.5, 0.75, 0.75, 0.75, 1, 1, 100, 6, 106]]


@given(st.integers(1, 500), st.integers(0, 300), st.floats(-2, 2), st.floats(0.5, 2), st.booleans())
def test_quantiles_invert_ranks(observed, more, centre, spread, is_cut):
    cut = math.log(0.25 / observed) if is_cut else -math.inf
    law = GrowthLaw(*(np.array([value]) for value in (observed, centre, spread, cut)))
    size = np.array([observed + more])
    assert law.quantiles(law.ranks(size))[0, 0] == pytest.approx(size[0], rel=1e-6)


def test_the_best_guess_is_the_bulk_and_not_the_tail():
    law = np.where(RANKS < 0.45, 100.0, 1e3 / (1 - RANKS))[None]
    assert best_guess(law)[0] == 100 < np.median(law)
