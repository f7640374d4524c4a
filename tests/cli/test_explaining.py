"""What the command says of its input and of suspect fits, and the flags that mend them."""

import inspect

import numpy as np
import pandas as pd
import pytest
from release import surface

import hawkesn
from hawkesn.cli.flags import with_flags
from hawkesn.fitting.diagnostics import DIAGNOSTICS


def saved(tmp_path, name="events.csv", **columns):
    pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
    return name


def stream(mu, kappa, theta, until, seed):
    """A Hawkes stream, generation by generation."""
    rng = np.random.default_rng(seed)
    generations = [rng.uniform(0, until, rng.poisson(mu * until))]
    while len(parents := np.repeat(generations[-1], rng.poisson(kappa, len(generations[-1])))):
        generations.append(parents + rng.exponential(1 / theta, len(parents)))
    times = np.sort(np.concatenate(generations))
    return times[times < until]


def dated(days):
    return pd.Timestamp("2025-03-01") + pd.to_timedelta(days, unit="D")


@pytest.mark.parametrize(
    ("library", "command"),
    [
        ("Set `until`, or `until=inf`", "Set --until, or --until inf"),
        ('`time_unit="d"` and `background=True`', "--time-unit d and --background"),
        ("`fixed`, `bounds`, `columns`", "--fix, --bound, --column"),
        ('`columns={"count": None}`', "--column count="),
        ('`columns={"count": "new cases"}`', '--column count="new cases"'),
        ('`vary={"mu": "daily"}`', "--vary mu=daily"),
        ('`vary={"beta": [16, "30d"]}`', "--vary beta=16,30d"),
        ("`sir=True`, `intervals=True`, `by`", "--sir, --intervals, --by"),
        ("with `by` in fit_each", "with hawkesn fit --by COLUMN"),
        ("a line is `time followers`", "a line is `time followers`"),
    ],
)
def test_arguments_become_flags(library, command):
    assert with_flags(library) == command


@pytest.mark.parametrize("name", ["fit_each", "compare", "forecast", "simulate", "read_cascades"])
def test_every_argument_of_the_library_has_a_flag(name):
    flags = {"FILE"}.union(*surface.flags().values())
    arguments = inspect.signature(getattr(hawkesn, name)).parameters.keys()
    words = {with_flags(f"`{one}`") for one in arguments - {"cascades", "source", "marks"}}
    assert words - flags == set()


def test_every_subcommand_takes_the_flags_of_a_fit():
    wanted = "background fix bound subcritical sir method resolution seed kernel"
    for name, flags in surface.flags().items():
        assert {f"--{flag}" for flag in wanted.split()} <= set(flags), name


def test_it_first_says_what_it_read(command, tmp_path):
    name = saved(tmp_path, thread=list("aaabb"), created_at=dated([0.5, 0.75, 2.5, 1.25, 1.5]))
    first, second, *_ = command("fit", name, "-m EXP").err.splitlines()
    assert "2 cascades, 5 events, the longest over 2 days" in first
    assert "cascade from [thread], time from [created_at]; date-times became seconds" in second
    assert "1 of 2 cascades, 2 events, over 6 hours" in command("compare", name, "--cascade b").err


def test_rates_have_their_unit_and_durations_a_suffix(command, tmp_path):
    days = stream(2, 0.5, 3, 60, seed=1)
    name = saved(tmp_path, time=dated(days))
    seconds = command("fit", name, "-m EXP --background --until 50d")
    in_days = command("fit", name, "-m EXP --background --until 50 --time-unit d")
    assert "theta per second, mu per second" in seconds.err
    assert "theta per day, mu per day" in in_days.err
    assert seconds.table["events"][0] == in_days.table["events"][0] == sum(days <= days[0] + 50)
    assert 86_400 * seconds.table["theta"][0] == pytest.approx(in_days.table["theta"][0], rel=1e-3)
    assert "--until is 50 seconds" in command("fit", name, "-m EXP --until 50").err


def test_a_duration_needs_a_known_unit(command, tmp_path):
    outcome = command("fit", saved(tmp_path, time=[0, 1, 5, 9]), "-m EXP --until 1h")
    assert outcome.status == 2
    assert "--time-unit s" in outcome.err


def test_a_moved_clock_is_told_and_start_mends_it(command, tmp_path):
    name = saved(tmp_path, time=300 + stream(1, 0.3, 2, 300, seed=2))
    moved = command("fit", name, "-m EXP --background --until 600")
    assert "the clock was moved" in moved.err
    assert "--start" in moved.err
    mended = command("fit", name, "-m EXP --background --start 300 --until 300")
    assert "warning" not in mended.err
    assert mended.table["mu"][0] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("verb", ["fit", "compare"])
def test_a_batch_of_streams_gets_one_hint(command, plain_file, verb):
    path = plain_file({name: stream(1, 0.4, 3, 400, seed=name) for name in range(4)})
    assert command(verb, path, "-m EXP,PL").err.count("Set --background") == 1
    assert "warning" not in command(verb, path, "-m EXP --background").err


def test_rounded_times_are_warned_of_and_resolution_mends_them(command, tmp_path):
    times = stream(0.3, 0.6, 1, 2000, seed=3)
    name = saved(tmp_path, time=np.floor(times))
    assert "--resolution" in command("fit", name, "-m EXP --background").err
    mended = command("fit", name, "-m EXP --background --resolution 1 --intervals")
    row = mended.table.iloc[0]
    assert "warning" not in mended.err
    # The target is what the exact times give: any one stream may stray from the truth.
    exact = hawkesn.fit(hawkesn.Cascade(times), "EXP", background=True)
    for parameter, value in exact.params.items():
        assert abs(row[parameter] - value) < row[f"{parameter}_se"]


def test_gaps_can_be_named_and_their_rows_dropped(command, tmp_path):
    name = saved(tmp_path, time=[1.5, 2.25, -99, 4.75, None, 7.5], ward=list("abcdef"))
    refused = command("fit", name, "-m EXP --missing=-99")
    assert refused.status == 2
    assert "--drop-rows" in refused.err
    assert command("fit", name, "-m EXP --missing=-99 --drop-rows").table["events"][0] == 4


def test_counts_are_read_as_events(command, tmp_path):
    name = saved(tmp_path, date=dated(range(8)), cases=[1, 2, 4, 7, 11, 13, 14, 14])
    for kind, events in (("cumulative", 14), ("new", 66)):
        outcome = command("fit", name, "-m EXPN --time-unit d --counts", kind)
        assert outcome.table["events"][0] == events
        assert "in time bins of 1 day" in outcome.err


def test_a_check_that_fails_says_so_and_loses_no_result(command, plain_file, monkeypatch):
    monkeypatch.setitem(DIAGNOSTICS, "broken", lambda _: 1 / 0)
    outcome = command("fit", plain_file({"a": [0, 1.5, 2.25, 7]}), "-m EXP")
    assert outcome.table["events"].tolist() == [4]
    assert "unchecked" in outcome.codes


def test_until_and_horizon_may_be_dates(command, tmp_path):
    name = saved(tmp_path, time=dated(np.append(0, stream(2, 0.5, 3, 30, seed=4))))
    line = "fit", name, "-m EXP --background"
    by_duration = command(*line, "--until 20.5d").table
    assert command(*line, "--until 2025-03-21T12:00").table.equals(by_duration)
    started = "--start 2025-02-28 --until"
    assert command(*line, started, "2025-03-21").table.equals(command(*line, started, "21d").table)
    assert command(*line, started, "2025-02-01").status == 2
    by_dates = command("forecast", name, "--until 2025-03-11 --horizon 2025-03-21")
    assert by_dates.table.equals(command("forecast", name, "--until 10d --horizon 20d").table)


def test_a_forecast_of_a_stream_gets_the_advice_of_its_fit_and_takes_it(command, plain_file):
    times = stream(0.6, 0.3, 2, 600, seed=5)
    line = plain_file({"a": times - times[0]}), "-m EXP --until 400"
    forecast = command("forecast", *line, "--horizon 590")
    assert forecast.codes == command("fit", *line).codes == {"steady_stream"}
    assert "--background" in forecast.err
    mended = command("forecast", *line, "--horizon 590 --background --level 0.95")
    assert mended.codes == set()
    (row,) = mended.table.itertuples()
    assert row.lower < np.sum(times - times[0] <= 590) < row.upper


def test_a_forecast_of_early_growth_gets_the_advice_of_its_fit_and_takes_fix(command, plain_file):
    runs = hawkesn.simulate("EXPN", {"kappa": 3, "theta": 0.2, "N": 3000}, count=5, seed=1)
    line = plain_file({"a": max(runs, key=len).times[:150]}), "-m EXPN --until 30"
    assert "weakly_identified" in command("fit", *line).codes
    assert command("fit", *line).codes <= command("forecast", *line, "--horizon 32").codes
    held = command("forecast", *line, "--fix N=160,theta=0.2")
    assert held.table["upper"][0] <= 160
