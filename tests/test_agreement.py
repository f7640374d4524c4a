"""Functions that answer one question give one answer. All data are simulated."""

import math

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn import Cascade, FitWarning, InputError
from hawkesn.cascade import as_cascades

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.errors.FitWarning")

STREAM = {"kappa": 0.55, "theta": 4, "mu": 0.4}


@pytest.fixture(scope="module")
def steady():
    return hawkesn.simulate("EXP", STREAM, until=600, seed=2)[0]


@pytest.fixture(scope="module")
def posts():
    """Cascades whose first posts have far more followers than their retweeters."""
    params, post = {"kappa": 0.1, "theta": 1, "rho": 0.5}, Cascade([0], [20_000])
    return hawkesn.simulate("mEXP", params, count=200, seed=1, history=post, marks=[1, 10, 100])


@pytest.fixture(scope="module")
def counts():
    runs = hawkesn.simulate_sir("EXPN", {"beta": 0.5, "gamma": 0.2, "N": 400}, count=5, seed=1)
    cases = np.bincount(max(runs, key=len).times.astype(int))
    table = pd.DataFrame({"date": pd.date_range("2024-03-01", periods=len(cases)), "cases": cases})
    return hawkesn.read_cascades(table, time_unit="d")[0]


def test_a_forecast_of_a_steady_stream_warns_and_a_background_rate_mends_it(steady):
    with pytest.warns(FitWarning) as caught:
        row = hawkesn.forecast(steady, 400, horizon=600, model="EXP").iloc[0]
    assert row["advice"] == caught[0].message.code == "steady_stream"
    row = hawkesn.forecast(steady, 400, horizon=600, model="EXP", background=True).iloc[0]
    assert row["forecast"] == pytest.approx(1.5 * row["observed"], rel=0.04)
    assert row["lower"] < len(steady) < row["upper"] < 1.2 * row["forecast"]


def test_a_forecast_keeps_to_what_is_fixed(counts):
    row = hawkesn.forecast(counts, 15, model="EXPN", sir=True, fixed={"N": 400}).iloc[0]
    # Under the true parameters an outbreak reaches about 357.
    assert row["lower"] < 357 and 320 < row["upper"] <= 400


def test_a_cascade_larger_than_a_fit_s_population_is_called_impossible(counts):
    small = hawkesn.fit(counts, "EXPN", 8, fixed={"N": 100})
    assert hawkesn.forecast(counts, 40, model=small)["status"][0] == "impossible"


def test_runs_from_a_marked_fit_keep_first_posts_apart_from_retweets(posts):
    fit = hawkesn.fit(posts, "mEXP", math.inf)
    runs = hawkesn.simulate(fit, count=2000, seed=1)
    assert runs.sizes.mean() == pytest.approx(posts.sizes.mean(), rel=0.05)
    assert runs.sizes.mean() == pytest.approx(fit.expected_size(20_000), rel=0.05)


@pytest.mark.parametrize("resolution", [None, 0.2])
def test_hawkesn_under_sir_s_names_is_the_same_fit(posts, resolution):
    plain = hawkesn.fit(posts[:10], "mEXPN", math.inf, resolution=resolution)
    twin = hawkesn.fit_sir(posts[:10], "mEXPN", math.inf, method="hawkesn", resolution=resolution)
    assert twin.loglik == pytest.approx(plain.loglik, abs=1e-4)
    assert twin.branching_factor_seen == pytest.approx(plain.branching_factor_seen, rel=1e-3)
    assert twin.branching_interval() == pytest.approx(plain.branching_interval(), rel=0.02)
    assert twin.intervals()["N"] == pytest.approx(plain.intervals()["N"], rel=0.05)


@pytest.mark.parametrize("simulate", [hawkesn.simulate, hawkesn.simulate_sir])
def test_runs_resume_at_the_end_of_the_last_day(counts, simulate):
    history = as_cascades(counts).until(15)
    fit = hawkesn.fit_sir(history, "EXPN", fixed={"N": 400, "gamma": 0.2})
    runs = simulate(fit, history=history, until="2024-03-19", count=50, seed=1)
    assert (runs.until(15.999).sizes == len(history.times)).all()
    assert runs.sizes.min() > len(history.times) and runs.times.max() <= 18


def test_fit_tests_do_not_depend_on_the_unit(steady):
    whole = np.floor(3 * steady.times)
    for resolution in (0, None):
        rows = [
            hawkesn.compare(Cascade(whole * unit), "EXP", background=True, resolution=resolution)
            for unit in (1, 60, 1 / 60)
        ]
        fit = hawkesn.fit(Cascade(whole), "EXP", background=True, resolution=resolution)
        wanted = hawkesn.goodness_of_fit(fit, resolution=resolution)["ks_distance"]
        assert [row["ks_distance"][0] for row in rows] == pytest.approx([wanted] * 3, rel=1e-4)
        steps = [row["test_resolution"][0] for row in rows]
        assert steps == pytest.approx([1, 60, 1 / 60] if resolution is None else [0] * 3)


def test_a_date_serves_as_until_everywhere(counts):
    assert hawkesn.fit(counts, "EXPN", "2024-03-16") == hawkesn.fit(counts, "EXPN", 15)
    for function in (hawkesn.fit_each, hawkesn.compare):
        by_date, by_number = (function(counts, "EXP", until) for until in ("2024-03-16", "15d"))
        pd.testing.assert_frame_equal(by_date, by_number)
    by_date = hawkesn.forecast(counts, pd.Timestamp("2024-03-16"), horizon="2024-03-21")
    pd.testing.assert_frame_equal(by_date, hawkesn.forecast(counts, 15, horizon=20))


def test_one_date_gives_each_cascade_its_own_age(finished):
    starts = pd.Timestamp("2024-03-01 12:00") + pd.to_timedelta([0, 40], "s")
    pairs = zip(starts, finished[:2], strict=True)
    many = [Cascade(start + pd.to_timedelta(one.times, "s"), name=one.name) for start, one in pairs]
    for model in (None, "EXPN"):
        together = hawkesn.forecast(
            many, "2024-03-01T12:02", horizon="2024-03-01T12:03", model=model
        )
        alone = hawkesn.forecast(many[1], "80s", horizon="140s", model=model)
        assert together.iloc[1].tolist() == alone.iloc[0].tolist()


def test_cores_and_a_list_of_models_change_no_row(finished):
    some, held = finished[:40], {"c": 30}
    table = hawkesn.fit_each(some, ["EXP", "mPLN"], fixed=held, cores=2)
    assert table["model"].tolist() == ["EXP", "mPLN"] * 40
    alone = hawkesn.fit_each(some, "mPLN", fixed=held)
    pd.testing.assert_frame_equal(table[1::2].reset_index(drop=True)[list(alone)], alone)
    with pytest.raises(InputError, match="no parameter 'c'"):
        hawkesn.fit_each(some, ["EXP", "EXPN"], fixed=held)


def test_a_cascade_that_fails_keeps_its_row_and_stops_no_other():
    sound = Cascade([0, 1, 2], recoveries=[3, 4, 2.5], name="sound")
    orphan = Cascade([0, 1, 5], recoveries=[2, 3, 6], name="orphan")
    with pytest.warns(FitWarning, match="cascade orphan.*nobody is infectious"):
        table = hawkesn.fit_each([sound, orphan, sound], "EXP", sir=True)
    assert table["status"].tolist() == ["ok", "failed", "ok"]
    assert table["advice"][1] == "failed"


def test_likelihoods_of_different_data_are_not_ranked():
    runs = hawkesn.simulate_sir("EXPN", {"beta": 2, "gamma": 1, "N": 50}, count=5, seed=1)
    one = max(runs, key=len)
    fits = [
        hawkesn.fit_sir(one, "EXPN", 30, method=way) for way in ("exact", "observed", "hawkesn")
    ]
    table = hawkesn.compare(fits).set_index("method")
    assert table["delta_aic"].isna().to_dict() == {
        "exact": False,
        "hawkesn": False,
        "observed": True,
    }
    assert "not_comparable" in table.loc["observed", "advice"]


@pytest.mark.parametrize("method", ["observed", "exact", "filter", "hawkesn"])
def test_sir_can_be_held_subcritical(method):
    runs = hawkesn.simulate_sir("EXP", {"beta": 1.6, "gamma": 1}, count=10, seed=1, until=4)
    fit = hawkesn.fit_sir(runs, "EXP", 4, method=method, subcritical=True)
    assert (fit.branching_factor, fit.on_bound) == (pytest.approx(1), ("branching_factor",))
    for rate in fit.params["gamma"] * np.array([0.97, 1.03]):
        held = {"beta": rate, "gamma": rate}
        assert hawkesn.fit_sir(runs, "EXP", 4, method=method, fixed=held).loglik < fit.loglik


def test_a_shape_parameter_may_have_the_name_of_a_search_s_result(finished):
    @hawkesn.register_kernel
    class Named(hawkesn.Kernel):
        name, parameters = "NAMED", {"total": hawkesn.Parameter(unit="rate")}

        def shape(self, t, total):
            return total * np.exp(-total * t)

    wanted = hawkesn.fit(finished[0], "EXP").params["theta"]
    assert hawkesn.fit(finished[0], "NAMED").params["total"] == pytest.approx(wanted, rel=1e-3)
