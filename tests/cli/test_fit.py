import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn

BURST = [0, 1, 1.5, 2, 4, 4.5, 9, 20]


def test_a_row_for_each_cascade_and_model_equals_the_librarys_fit(command, retweets, cascades):
    table = command("fit", retweets, "--model mPLN,EXP -m SI --until 300").table
    assert list(table) == [
        *("cascade", "model", "events", "until", "kappa", "theta", "c", "rho", "N"),
        *("loglik", "aic", "bic", "branching_factor", "status", "on_bound"),
        *("branching_factor_seen", "advice"),
    ]
    assert list(table["cascade"]) == list(np.repeat(cascades.names, 3))
    assert list(table["model"]) == ["mPLN", "EXP", "SI"] * len(cascades)
    for row in table.itertuples():
        fit = hawkesn.fit(cascades[row.Index // 3], row.model, until=300)
        assert (row.events, row.loglik, row.status) == (fit.events, fit.loglik, fit.status)
        assert {name: getattr(row, name) for name in fit.params} == fit.params


@pytest.mark.parametrize(
    "line", ["fit -m mPLN,EXP", "compare -m mEXPN,PL", "forecast --until 200 --horizon 400"]
)
def test_the_number_of_cores_changes_nothing(command, retweets, line):
    one, many = (command(line, retweets, f"--cores {cores}") for cores in (1, 3))
    assert len(one.table) >= 12
    assert one.out == many.out


def test_a_joint_fit_with_intervals(command, retweets, cascades):
    line = "-m mEXPN --joint --until inf --intervals --level 0.9"
    (row,) = command("fit", retweets, line).table.to_dict("records")
    fit = hawkesn.fit(cascades, "mEXPN", until=math.inf)
    assert (row["cascade"], row["events"]) == ("all", len(cascades.times))
    for name, ends in fit.intervals(0.9).items():
        assert (row[name], row[f"{name}_se"]) == (fit.params[name], fit.standard_errors[name])
        assert (row[f"{name}_lower"], row[f"{name}_upper"]) == ends


def test_intervals_only_add_columns(command, plain_file):
    path = plain_file({"a": BURST, "lone": [0]})
    plain = command("fit", path, "-m EXPN,PL").table
    wide = command("fit", path, "-m EXPN,PL --intervals").table
    pd.testing.assert_frame_equal(wide[plain.columns], plain)
    assert list(wide)[: plain.shape[1] - 2] == list(plain)[:-2]
    assert wide["kappa_se"].notna().tolist()[::2] == [True, False]


@pytest.mark.parametrize("flags", ["", "--intervals", "--sir --intervals"])
def test_a_cascade_has_the_same_row_alone_as_among_others(command, plain_file, flags):
    line = "fit", plain_file({"a": BURST, "b": BURST[:6]}), "-m EXPN", flags
    assert command(*line, "--cascade a").out.splitlines() == command(*line).out.splitlines()[:2]


def test_several_models_fitted_jointly(command, retweets, cascades):
    table = command("fit", retweets, "-m EXP,EXPN --joint --until inf --fix N=200").table
    assert list(table["cascade"]) == ["all", "all"]
    assert table["loglik"][1] == hawkesn.fit(cascades, "EXPN", math.inf, fixed={"N": 200}).loglik


def test_sir_takes_a_background_rate_and_a_subcritical_limit(command, plain_file):
    path = plain_file({"a": BURST})
    (row,) = command("fit", path, "-m EXP --sir --background --subcritical").table.itertuples()
    fit = hawkesn.fit_sir(hawkesn.read_cascades(path), "EXP", background=True, subcritical=True)
    assert {name: getattr(row, name) for name in ("beta", "gamma", "mu")} == fit.params
    assert row.branching_factor <= 1


def test_limits_apply_to_the_models_that_have_the_parameter(command, retweets):
    line = "-m PLN,EXP --fix c=20 --bound N=500:,theta=0.5:0.6"
    table = command("fit", retweets, line).table
    power_law = table[table["model"] == "PLN"]
    assert (power_law["c"] == 20).all()
    assert (power_law["N"] >= 500).all()
    assert table["theta"].between(0.5, 0.6).all()


def test_subcritical_and_background(command, retweets):
    free = command("fit", retweets, "-m EXP --until 100 --background").table
    assert (free["branching_factor"] > 1).any()
    assert (free["mu"] > 0).any()
    held = command("fit", retweets, "-m EXP --until 100 --background --subcritical").table
    assert not (held["branching_factor"] > 1).any()
    assert list(held["loglik"].isna()) == list(held["events"] == 1)
    assert "does not bind" in command("fit", retweets, "-m EXPN --subcritical").err


def test_sir_uses_the_best_likelihood_that_the_data_allow(command):
    command("simulate -m EXPN --sir -p beta=1,gamma=0.2,N=60 --count 8 --seed 3 -o cases.csv")
    outbreaks = hawkesn.read_cascades("cases.csv")
    for flags, method in {
        "": "observed",
        "--column recovered=": "exact",
        "--method hawkesn": "hawkesn",
    }.items():
        line = "fit cases.csv -m EXPN --sir --joint --until inf --fix N=60 --intervals"
        (row,) = command(line, flags).table.to_dict("records")
        fit = hawkesn.fit_sir(outbreaks, "EXPN", math.inf, method=method, fixed={"N": 60})
        assert row["method"] == method
        assert {name: row[name] for name in ("beta", "gamma", "N")} == fit.params
        assert row["beta_se"] == fit.standard_errors["beta"]
        ends = row["branching_factor_seen_lower"], row["branching_factor_seen_upper"]
        assert ends == fit.branching_interval()


def test_an_impossible_outbreak_keeps_its_row_and_stops_no_other(command):
    Path("cases.csv").write_text(
        "cascade,time,recovered\n"
        "a,0,3\na,1,5\na,2,4\n"
        "gap,0,1\ngap,5,6\n"
        "b,0,4\nb,1,2\nb,3,7\n"
    )  # fmt: skip
    outcome = command("fit cases.csv -m EXP --sir")
    assert list(outcome.table["cascade"]) == ["a", "gap", "b"]
    assert list(outcome.table["status"]) == ["ok", "failed", "ok"]
    assert "a,EXP,observed,3," in outcome.out
    assert "cascade gap" in outcome.err
    assert "nobody is infectious" in outcome.err
    alone = command("fit cases.csv -m EXP --sir --cascade gap")
    assert (alone.status, alone.out) == (2, "")
    assert "nobody is infectious" in alone.err


@pytest.mark.parametrize("flags", ["", "--intervals"])
def test_tiny_and_oversized_cascades_get_a_status(command, plain_file, flags, monkeypatch):
    monkeypatch.setattr("hawkesn.likelihood.base.MOST_EVENTS", 5000)
    path = plain_file({"lone": [0], "huge": range(20_000), "fine": BURST})
    outcome = command("fit", path, "-m GAUSS", flags)
    assert list(outcome.table["status"]) == ["too_few_events", "too_large", "ok"]
    assert "too_few_events in 1 of 3 rows" in outcome.err
    assert "too_large in 1 of 3 rows" in outcome.err


def test_an_outside_kernel(command, plain_file, kernel_file):
    path = plain_file({"a": BURST})
    assert command("fit", path, "-m LOGLOGISTIC").status == 2
    line = "-m LOGLOGISTIC,QEXP --fix median=1,power=1,theta=2 --kernel"
    outside = command("fit", path, line, kernel_file).table
    assert outside["loglik"][0] == pytest.approx(outside["loglik"][1], abs=1e-4)


def test_a_kernel_that_raises_on_one_cascade_stops_no_other(command, plain_file):
    Path("fragile.py").write_text(
        "import numpy as np, hawkesn\n"
        "class Fragile(hawkesn.Kernel):\n"
        "    name, parameters = 'FRAGILE', {}\n"
        "    def shape(self, t):\n"
        "        assert not (t == 777.25).any(), 'an unlucky lag'\n"
        "        return np.exp(-t)\n"
    )
    path = plain_file({"a": BURST, "unlucky": [0, 1, 777.25], "b": BURST})
    outcome = command("fit", path, "-m FRAGILE --kernel fragile.py")
    assert list(outcome.table["status"]) == ["ok", "failed", "ok"]
    assert "AssertionError in fragile.py, line 5: an unlucky lag" in outcome.err
