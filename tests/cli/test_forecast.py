import numpy as np
import pandas as pd

import hawkesn
from hawkesn.io.output.tables import events_frame


def test_a_forecast_is_the_librarys(command, retweets, cascades):
    line = "--until 200 --horizon 220 --level 0.5 --seed 2 -m EXPN"
    table = command("forecast", retweets, line).table
    assert list(table)[:5] == ["cascade", "observed", "forecast", "lower", "upper"]
    wanted = hawkesn.forecast(cascades, 200, horizon=220, level=0.5, seed=2, model="EXPN")
    pd.testing.assert_frame_equal(table, wanted, check_dtype=False)


def test_a_lone_event_gets_a_forecast(command, plain_file):
    table = command("forecast", plain_file({"lone": [0], "b": [0, 1, 2, 5]}), "--until 10").table
    assert list(table["observed"]) == [1, 4]
    assert (table["lower"] >= table["observed"]).all()


def test_training_cascades_may_come_with_an_index(command, retweets, cascades):
    past = hawkesn.simulate("EXPN", {"kappa": 2.5, "theta": 0.01, "N": 80}, count=40, seed=1)
    events_frame(past)[["time"]].to_csv("data.csv", index=False)
    runs = {"start_ind": past.offsets[:-1] + 1, "end_ind": past.offsets[1:]}
    pd.DataFrame(runs).to_csv("index.csv", index=False)
    line = "--until 200 --train data.csv --train-index index.csv"
    wanted = hawkesn.forecast(cascades, 200, train=hawkesn.read_cascades("data.csv", "index.csv"))
    table = command("forecast", retweets, line).table
    pd.testing.assert_frame_equal(table, wanted, check_dtype=False)


def test_durations_and_a_note_on_the_unit(command):
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta([0, 0, 1, 3, 3, 4, 5, 5, 6, 9], unit="D")
    pd.DataFrame({"date": days}).to_csv("cases.csv", index=False)
    bare = command("forecast cases.csv --until 5 --horizon 9")
    assert bare.table["observed"][0] == 2
    assert bare.err.count("--until is 5 seconds") == 1
    assert command("forecast cases.csv --until 5d --horizon 9d").table["observed"][0] == 8


def test_the_fan_is_drawn(command, retweets, tmp_path):
    command("plot", retweets, "--kind forecast --until 200 --horizon 600 --level 0.9 -o fan.svg")
    assert "90% interval" in (tmp_path / "fan.svg").read_text()


def test_a_forecast_says_what_it_assumes_of_a_rate_that_varies(command, plain_file):
    file = plain_file({"a": [0, 0.2, 0.5, 0.6, 1, 1.1, 1.5, 2.5, 3.5, 4]})
    line = "--until 5 --horizon 6 -m EXP --fix theta=1"
    assert "keep their last level" in command("forecast", file, line, "--vary kappa=2").err
    assert "keep their last level" not in command("forecast", file, line).err


def test_a_row_for_each_period(command, retweets, cascades):
    flags = f"--cascade {cascades.names[0]} -m EXPN --until 200"
    table = command("forecast", retweets, flags, "--horizon 325 --every 50").table
    assert table["horizon"].tolist() == [250, 300, 325]
    assert command("forecast", retweets, flags, "--horizon 250,300,325").table.equals(table)
    screen = command("forecast", retweets, flags, "--horizon 325 --every 50", terminal=True).out
    assert "new_upper" in screen and "median: as likely too high as too low" in screen
    assert command("forecast", retweets, flags, "--every 50").status == 2


def test_an_export_is_told_that_it_can_train_itself(command, plain_file):
    births = pd.date_range("2024-01-01 00:00:01", periods=40, freq="3h")
    path = plain_file(
        {
            f"post{place}": birth + pd.to_timedelta(np.arange(2 + place % 5) ** 2, "min")
            for place, birth in enumerate(births)
        }
    )
    assert "add --train self" in command("forecast", path, "--until 2024-01-06").err
    assert "leave it out" in command("forecast", path, "--until 5min").err
    table = command("forecast", path, "--train self --horizon 2024-01-07").table
    assert table["method"].iloc[[0, -1]].tolist() == ["prior", "trained"]
    one = command("forecast", path, "--train self --horizon 2024-01-07 --cascade post39").table
    assert one.iloc[0].equals(table.iloc[-1])
    assert "--train self" not in command("forecast", path, "--until 5min --cascade post3").err
