"""How the command shows rates that vary."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn

STEPS = "-m EXP --vary kappa=200 --fix theta=0.02"
OPTIONS = {"vary": {"kappa": [200]}, "fixed": {"theta": 0.02}}


@pytest.fixture
def three(plain_file, cascades):
    return plain_file({name: cascades[place].times for place, name in enumerate("abc")})


def test_a_table_shows_the_weights_and_calls_the_mean_a_mean(command, three):
    screen = command("fit", three, STEPS, "--time-unit s", terminal=True)
    assert screen.out.startswith("Mean branching factor\n")
    assert "kappa[0]  kappa[200]" in screen.out
    assert "mean over time" in command("fit", three, STEPS).err
    assert "mean over time" not in command("fit", three, "-m EXP --vary mu=200").err


def test_groups_show_their_weights_too(command, three):
    table = pd.read_csv(three)
    table.assign(kind=table["cascade"] == "a").to_csv(three, index=False)
    screen = command("fit", three, STEPS, "--by kind", terminal=True).out
    assert screen.startswith("Each group's mean branching factor")
    assert "kappa[200]" in screen


def test_many_weights_are_listed_by_fit_under_one_unit(command, three):
    steps = ",".join(map(str, range(10, 140, 10)))
    line = "fit", three, f"-m EXP --time-unit s --vary mu={steps} --fix kappa=0,theta=1"
    assert "b EXP: mu[0]=" in command(*line, terminal=True).out
    assert "units: theta per second, mu per second\n" in command(*line, "--joint").err


def test_over_time_gives_each_fits_own_table(command, three, cascades):
    table = command("fit", three, STEPS, "--over-time --level 0.8").table
    assert table["cascade"].tolist() == list("aabbcc")
    wanted = hawkesn.fit(cascades[1], "EXP", **OPTIONS).over_time(level=0.8)
    assert table[wanted.columns][2:4].to_numpy() == pytest.approx(wanted.to_numpy(), nan_ok=True)
    screen = command("fit", three, STEPS, "--over-time", terminal=True).out
    assert screen.count("Branching factor through time") == 3
    assert "Background" not in screen


@pytest.mark.parametrize("times", [{"a": [0, 1, 1.5, 4, 6], "b": [0]}, {"a": [0], "b": [0]}])
def test_over_time_keeps_a_row_for_a_fit_without_estimates(command, plain_file, times):
    line = "fit", plain_file(times), "-m EXP --over-time"
    assert command(*line).table["status"].iloc[-1] == "too_few_events"
    assert "too_few_events" in command(*line, terminal=True).out


def test_a_saved_fit_gives_the_same_rates_a_plot_and_a_comparison(command, three):
    made = command("fit", three, STEPS, "--joint --over-time --save fit.json")
    assert made.table["time"].tolist() == [0, 200]
    assert command("fit -m fit.json --over-time").out == made.out
    assert command("plot -m fit.json --kind over-time --level 0.5 -o r.png").status == 0
    assert Path("r.png").stat().st_size
    by_flags = command("compare", three, STEPS, "--cascade a").table
    assert command("compare", three, "-m fit.json --cascade a").table.equals(by_flags)
    assert by_flags["free"][0] == "kappa[0] kappa[200]"


def test_a_joint_fit_meets_a_date_at_each_cascades_own_time(command, plain_file):
    hours = pd.to_timedelta(np.arange(0, 100, 7), "h")
    days = {"a": pd.Timestamp("2024-01-01") + hours, "b": pd.Timestamp("2024-01-02") + hours}
    flags = "-m EXP --time-unit d --joint --vary mu=2024-01-03 --fix kappa=0,theta=1 --over-time"
    table = command("fit", plain_file(days), flags).table
    assert table[["cascade", "time"]].to_numpy().tolist() == [
        ["a", 0],
        ["a", 2],
        ["b", 0],
        ["b", 1],
    ]


@pytest.mark.parametrize("flag", ["--by kind", "--intervals"])
def test_flags_that_over_time_would_ignore_are_refused(command, three, flag):
    outcome = command("fit", three, "-m EXP --over-time", flag)
    assert (outcome.status, flag.split()[0] in outcome.err) == (2, True)
