"""The cross-validation, the tables made with it, and their figures. The data are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import Cascade, fit_each
from hawkesn.cascade import as_cascades
from hawkesn.plots.style import save
from hawkesn.study.forecast.figure import plot_calibration, plot_fan
from hawkesn.study.forecast.table import forecast_study, study_sample
from hawkesn.study.popularity.claims import claim_7
from hawkesn.study.popularity.errors import fits_by_model, paper_errors
from hawkesn.study.popularity.figure import plot_popularity
from hawkesn.study.popularity.table import popularity
from hawkesn.study.shared.cross_validation import Rounds

UNTIL = 100
FOLDS = {"folds": 3, "train_folds": 2}
RUN = {"seed": 1, "dataset": "made-up"}


def fitted(cascades, names=("EXP", "EXPN", "PL")):
    marking = "" if cascades.marks is None else "m"
    tables = [fit_each(cascades, marking + name, UNTIL, subcritical=True) for name in names]
    return fits_by_model(pd.concat(tables), cascades)


def paper_table(cascades, fits):
    return popularity(cascades.until(UNTIL), cascades.sizes, fits, UNTIL, FOLDS, **RUN)


@pytest.fixture(scope="module")
def cascades(finished):
    """45 cascades, of which the last has no event to fit."""
    return as_cascades([*finished[:44], Cascade([0, 500, 600], [9, 9, 9], name="late")])


@given(st.integers(1, 60), st.integers(2, 10), st.data())
def test_no_test_cascade_is_trained_on(count, folds, data):
    train_folds = data.draw(st.integers(1, folds - 1))
    settings = {"folds": folds, "train_folds": train_folds}
    rounds, sizes = Rounds.drawn(count, settings, np.random.default_rng(0)), np.arange(count) + 10

    def spy(train, given_sizes, test):
        assert sorted([*train, *test]) == list(range(count))
        assert given_sizes.tolist() == sizes[train].tolist()
        return test

    made = rounds.forecasts(spy, sizes)
    assert made.shape == (count, folds - train_folds)
    assert ((made == np.arange(count)[:, None]) | (np.isnan(made) & (count < folds))).all()


def test_the_papers_rounds_train_on_four_folds_and_test_on_six():
    rounds = Rounds.drawn(100, {"folds": 10, "train_folds": 4}, np.random.default_rng(0))
    made = rounds.forecasts(lambda train, _, test: np.full(len(test), len(train)), np.ones(100))
    assert made.shape == (100, 6)
    assert (made == 40).all()


def test_a_cascades_own_size_never_reaches_its_fold(cascades):
    """If it leaked into training, the errors of the others in its fold would move."""
    seen, fits = cascades.until(UNTIL), fitted(cascades)
    rounds = Rounds.drawn(len(seen), FOLDS, np.random.default_rng(0))
    altered = (rounds.fold_of == 0) & (np.arange(len(seen)) < 35)
    mates, others = (rounds.fold_of == 0) & ~altered, rounds.fold_of != 0
    before, after = (
        paper_errors(seen, sizes, fits, UNTIL, rounds)
        for sizes in (cascades.sizes, np.where(altered, 50, 1) * cascades.sizes)
    )
    assert mates.any()
    for method in before:
        np.testing.assert_array_equal(before[method][mates], after[method][mates])
        learns = (before[method][others] != after[method][others]).any()
        assert learns == (method != "SEISMIC")


def test_failures_are_counted_and_methods_compared_on_the_same_cascades(cascades):
    table, claims = paper_table(cascades, fitted(cascades))
    every, common = (table[table["view"] == view].set_index("method") for view in ("all", "common"))
    methods = ["EXP", "EXPN", "PL", "EXPN+PL", "SEISMIC", "constant", "features"]
    assert common.index.tolist() == methods
    assert every.index.tolist() == [*methods, "EXP closed form", "PL closed form"]
    assert (every["cascades"] == 45).all()
    assert every.loc["PL", "failures"] >= 1
    assert every.loc["features", "failures"] == 0
    assert (common["failures"] == 0).all()
    # These cascades are far quicker than Twitter's, so SEISMIC calls most of them supercritical.
    assert every.loc["SEISMIC", "failures"] > 22
    assert common["cascades"].tolist() == [44, 44, 44, 44, 0, 44, 44]
    assert (claims.query("literal")["cases"] == 44).all()
    assert set(claims.query("option == 'infinite error'")["cases"]) == {45}


def test_a_set_without_marks_gets_no_seismic_and_any_kernel_gets_in(cascades):
    unmarked = replace(cascades[:9], marks=None)
    table, claims = paper_table(unmarked, fitted(unmarked, ["GAUSS"]))
    assert set(table["method"]) == {"GAUSS", "GAUSS closed form", "constant", "features"}
    assert set(claims["verdict"]) == {"not testable on this data"}


@pytest.mark.parametrize(
    ("scales", "verdicts"),
    [
        ({"EXP": 4, "EXPN": 3, "PL": 2, "EXPN+PL": 1}, ["holds", "holds", "holds"]),
        ({"EXP": 1, "EXPN": 2, "PL": 3, "EXPN+PL": 4}, ["fails", "fails", "fails"]),
        (
            {"EXP": 3, "EXPN": 3, "PL": 2, "EXPN+PL": 1, "SEISMIC": 0.5},
            ["holds", "unclear", "fails"],
        ),
    ],
)
def test_the_verdict_follows_the_errors(scales, verdicts):
    rng = np.random.default_rng(0)
    errors = {name: rng.exponential(scale, (300, 2)) for name, scale in scales.items()}
    assert [part.verdict for part in claim_7(errors, 0, "made-up") if not part.choice] == verdicts


def test_the_sample_is_everything_or_a_seeded_part():
    assert study_sample(5, 10, 0, "a").tolist() == [0, 1, 2, 3, 4]
    assert len(set(study_sample(500, 10, 0, "a"))) == 10
    assert study_sample(500, 10, 0, "a").tolist() != study_sample(500, 10, 1, "a").tolist()


@pytest.mark.parametrize(
    ("count", "methods"), [(45, {"simulated", "prior", "trained"}), (1, {"simulated", "prior"})]
)
def test_the_study_and_its_figures(cascades, count, methods, tmp_path):
    chosen = cascades[:count]
    fits = fitted(chosen)
    study, (paper, _) = forecast_study(chosen, fits, UNTIL, FOLDS, **RUN), paper_table(chosen, fits)
    errors = study.errors.set_index("method")
    assert ("trained with fits" in errors.index) == ("trained" in methods)
    assert set(study.calibration["method"]) == methods
    assert set(study.fan["method"]) == {"observed", *methods}
    assert (errors.loc[list(methods), "failures"] == 0).all()
    for _, rows in study.calibration.groupby("method"):
        assert rows["coverage"].is_monotonic_increasing
        np.testing.assert_allclose(rows[["size_below", "coverage", "size_above"]].sum(axis=1), 1)
    # A whole data set is studied on the folds of the paper's table.
    common = paper[paper["view"] == "common"].set_index("method")
    np.testing.assert_equal(errors.loc["EXPN+PL", "median"], common.loc["EXPN+PL", "median"])

    figures = [
        plot_popularity(paper, study.errors, "made-up"),
        plot_fan(study.fan, "made-up"),
        plot_calibration(study.calibration.assign(dataset="made-up")),
    ]
    assert [len(figure.axes) for figure in figures] == [2, len(methods), 1]
    for figure in figures:
        save(figure, tmp_path / "figure.png")
        assert figure.axes[0].get_xlabel()
        assert figure.axes[0].get_ylabel()
