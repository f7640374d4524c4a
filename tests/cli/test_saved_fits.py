from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn
from hawkesn.kernels import registry

BURST = [0, 1, 1.5, 2, 4, 4.5, 9, 20]


@pytest.fixture
def fit(command, retweets):
    """A joint fit, which is saved as fit.json."""
    line = "-m EXPN --joint --until 300 --time-unit min --fix N=200 --save fit.json"
    assert command("fit", retweets, line).status == 0
    return hawkesn.load_fit("fit.json")


@pytest.mark.parametrize("flags", ["--joint --until inf", "--cascade b --sir"])
def test_a_saved_fit_gives_its_table_and_warnings_again(command, plain_file, flags):
    line = "fit", plain_file({"a": BURST[:5], "b": BURST}), "-m EXPN --intervals", flags
    made = command(*line, "--save my,fit.json")
    again = command("fit -m my,fit.json --intervals")
    assert len(made.table) == 1
    assert command(*line).out == made.out == again.out
    assert made.err.count("warning") == again.err.count("warning") == len(made.codes)


def test_it_is_the_librarys_fit(fit, cascades):
    assert fit == hawkesn.fit(cascades, "EXPN", 300, fixed={"N": 200})


def test_compare_takes_it_as_a_model(command, fit, retweets):
    table = command("compare", retweets, "-m fit.json,EXP --until 5h").table
    wanted = hawkesn.compare(hawkesn.read_cascades(retweets, time_unit="min"), [fit, "EXP"], 300)
    pd.testing.assert_frame_equal(table, wanted, check_dtype=False)


def test_compare_takes_fits_as_they_are_and_names_their_files(command, fit, retweets):
    command("fit", retweets, "-m EXPN --joint --until 300 --save free.json")
    fits = {"fit.json": fit, "free.json": hawkesn.load_fit("free.json")}
    table = command("compare -m fit.json,free.json").table
    assert dict(zip(table["saved_fit"], table["aic"], strict=True)) == {
        name: one.aic for name, one in fits.items()
    }
    assert "free.json" in command("compare -m fit.json,free.json", terminal=True).out


def test_forecast_goes_on_from_its_data_or_from_a_file(command, fit, retweets, cascades):
    name = cascades.names[2]
    own = command(f"forecast -m fit.json --horizon 6h --cascade {name}").table
    wanted = hawkesn.forecast(cascades[2], 300, horizon=360, model=fit)
    pd.testing.assert_frame_equal(own, wanted, check_dtype=False)
    read = command("forecast", retweets, f"-m fit.json --until 5h --horizon 6h --cascade {name}")
    pd.testing.assert_frame_equal(read.table, own)


def test_dates_are_read_in_the_unit_of_the_fit(command, fit, plain_file):
    times = [f"2025-03-01T10:{minute:02}:07" for minute in (0, 1, 3, 4, 9, 20)]
    line = "forecast", plain_file({"a": times}), "-m fit.json --until 5 --horizon 30"
    assert command(*line).table["observed"][0] == 4
    assert "--time-unit min" in command(*line, "--time-unit h").err


def test_simulate_draws_new_cascades_or_continues_one(command, fit, retweets, cascades):
    runs = command("simulate -m fit.json --count 4 --seed 1 --until 2h -p N=50").table
    wanted = hawkesn.simulate(fit, {"N": 50}, count=4, seed=1, until=120)
    np.testing.assert_array_equal(runs["time"], wanted.times)
    line = f"-m fit.json --cascade {cascades.names[0]} --observed-until 200 --count 2 --seed 1"
    wanted = hawkesn.simulate(fit, history=cascades[0], since=200, count=2, seed=1)
    np.testing.assert_array_equal(command("simulate", retweets, line).table["time"], wanted.times)


def test_an_added_kernel_must_be_given_again(command, plain_file, kernel_file):
    line = "-m LOGLOGISTIC --save fit.json --kernel"
    made = command("fit", plain_file({"a": BURST}), line, kernel_file)
    del registry._kernels["LOGLOGISTIC"]
    refused = command("fit -m fit.json")
    assert refused.status == 2
    assert "--kernel" in refused.err
    assert "load_kernels" not in refused.err
    assert command("fit -m fit.json --kernel", kernel_file).out == made.out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit -m fit.json --save fit.json", "it is an input"),
        ("fit -m fit.json -o link.csv", "it is an input"),
        ("fit -m fit.json --until 5", "--until cannot change"),
        ("fit -m fit.json --time-unit d", "--time-unit needs a FILE"),
        ("fit {} -m fit.json", "no FILE"),
        ("compare {} -m fit.json,EXPN", "two of the models"),
        ("compare -m fit.json,EXP", "needs a FILE"),
        ("compare {} -m fit.json --sir", "--sir cannot change"),
        ("forecast -m fit.json --fix N=9", "--fix cannot change"),
        ("forecast {} -m fit.json", "--until"),
        ("simulate {} -m fit.json", "--cascade"),
        ("plot -m fit.json --background -o a.png", "--background cannot change"),
    ],
)
def test_what_a_saved_fit_cannot_do_is_refused(command, fit, retweets, line, cause):
    before = Path("fit.json").read_bytes()
    Path("link.csv").symlink_to("fit.json")
    outcome = command(*(retweets if word == "{}" else word for word in line.split()))
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert Path("fit.json").read_bytes() == before
