"""Outbreak tables as they are published. All but Eyam's are simulated without the package."""

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.bulletins import bulletin_days, curve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KNOWN = {"fixed": {"N": 600}}


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(1)
    return curve(rng, 0.5, 0.25, 600, 3, bulletin_days(rng, 90))


@pytest.fixture
def totals(table):
    return pd.DataFrame({"day": table["day"], "total_cases": 600 - table["S"]})


def holds(fit, name, truth):
    lower, upper = fit.intervals(0.99)[name]
    return lower < truth < upper < 2.5 * truth


def test_cases_fall_anywhere_since_the_last_bulletin(totals):
    sir, hawkes = hawkesn.fit_sir(totals, "EXPN", **KNOWN), hawkesn.fit(totals, "EXPN", **KNOWN)
    assert holds(sir, "beta", 0.5) and holds(sir, "gamma", 0.25)
    assert hawkes.kernel(0) == pytest.approx(sir.params["beta"], rel=0.1)
    assert not sir.advice_codes and hawkesn.goodness_of_fit(hawkes)["ks_p"] > 0.01


@pytest.mark.parametrize("resolution", [2, 3])
def test_wider_bins_keep_the_time_since_the_last_bulletin(totals, resolution):
    fit = hawkesn.fit_sir(totals, "EXPN", resolution=resolution, **KNOWN)
    assert holds(fit, "beta", 0.5) and holds(fit, "gamma", 0.25)


def test_a_plot_spreads_a_bulletins_cases():
    totals = pd.DataFrame({"day": [0, 1, 2, 4, 11], "total_cases": [1, 3, 8, 20, 90]})
    figure = hawkesn.plots.events(hawkesn.read_cascades(totals))
    assert [bar.get_height() for bar in figure.axes[-1].patches] == [1, 2, 5, 6, 6, *[10] * 7]


def test_an_empty_total_is_no_bulletin(totals):
    daily = totals.set_index("day").reindex(np.arange(totals["day"].max() + 1)).reset_index()
    fits = [hawkesn.fit_sir(one, "EXPN", **KNOWN) for one in (totals, daily)]
    assert fits[0].params == fits[1].params


def test_the_time_since_the_last_bulletin_is_not_observed():
    totals = pd.DataFrame({"day": [0, 1, 2, 4, 11], "total_cases": [1, 3, 8, 20, 90]})
    assert hawkesn.fit(totals, "EXP", until=8).until == 5


def test_the_bulletins_are_kept_by_frames_files_and_units(table, tmp_path):
    outbreak = hawkesn.read_cascades(table)
    fit = hawkesn.fit_sir(outbreak, "EXPN", **KNOWN)
    fit.save(tmp_path / "fit.json")
    assert hawkesn.load_fit(tmp_path / "fit.json").summary() == fit.summary()
    assert hawkesn.fit_sir(outbreak.to_frame(), "EXPN", **KNOWN).params == fit.params
    hourly = hawkesn.fit_sir(hawkesn.read_cascades(table, time_unit="h"), "EXPN", **KNOWN)
    assert 24 * hourly.params["gamma"] == pytest.approx(fit.params["gamma"], rel=1e-3)


@pytest.mark.parametrize("columns", [["day", "S", "I", "R"], ["day", "S", "I"]])
@pytest.mark.parametrize("named", [None, {"count": "I"}, {"count": "S"}])
def test_a_curve_gives_its_recoveries(table, columns, named):
    (outbreak,) = hawkesn.read_cascades(table[columns], columns=named)
    days = table["day"].to_numpy()[:, None]
    ill = (outbreak.times <= days) & (days < outbreak.recoveries)
    assert ill.sum(axis=1).tolist() == table["I"].tolist()


def test_counted_recoveries_serve_only_exponential_recovery(table):
    fit = hawkesn.fit_sir(table, "EXPN", **KNOWN)
    assert fit.method == "observed" and holds(fit, "gamma", 0.25)
    with pytest.raises(hawkesn.InputError, match="do not say who recovered"):
        hawkesn.fit_sir(table, "GAMMAN", method="observed")


def test_eyams_interval_holds_the_published_rate(shared):
    plague = hawkesn.read_cascades(shared / "data/outbreaks/eyam_1666.csv")
    fit = hawkesn.fit_sir(plague, "EXPN", fixed={"N": 261})
    lower, upper = fit.intervals()["gamma"]
    assert lower < 3.23 < upper < 2 * lower and fit.params["gamma"] == pytest.approx(3.23, rel=0.1)


def test_more_cases_than_n_is_said_in_those_words(totals):
    fit = hawkesn.fit_sir(totals, "EXPN", fixed={"N": 100})
    assert fit.status == "impossible" and "more cases than N" in fit.advice[0]
