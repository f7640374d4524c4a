import re

import numpy as np
import pytest

import hawkesn

PARAMS = {"kappa": 2, "theta": 0.5, "rho": 0.2, "N": 40}
FLAGS = "-m mEXPN -p kappa=2,theta=0.5 -p rho=0.2 --param N=40 --count 6 --until 5 --seed 1"


@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "xlsx", "parquet"])
@pytest.mark.parametrize("sir", [False, True])
def test_the_output_reads_back_as_the_librarys_simulation(command, sir, suffix):
    assert command("simulate", FLAGS, "--sir" * sir, f"-o made.{suffix}").status == 0
    simulate = hawkesn.simulate_sir if sir else hawkesn.simulate
    wanted = simulate("mEXPN", PARAMS, count=6, until=5, seed=1)
    made = hawkesn.read_cascades(f"made.{suffix}")
    assert (made.recoveries is not None) == sir
    for field in ("names", "offsets", "times", "marks", "recoveries"):
        np.testing.assert_array_equal(getattr(made, field), getattr(wanted, field))


def test_the_output_can_be_piped_into_fit(command, piped_in):
    made = command("simulate -m EXP -p kappa=0.8,theta=2 --count 2000 --seed 1").out
    piped_in(made)
    (row,) = command("fit - -m EXP --joint --until inf").table.to_dict("records")
    assert (row["kappa"], row["theta"]) == pytest.approx((0.8, 2), rel=0.1)


def test_a_cap_is_reported(command):
    outcome = command("simulate -m EXP -p kappa=2,theta=1 --count 9 --max-events 50 --seed 1")
    runs = outcome.table.groupby("cascade")["capped"].agg(["size", "all"])
    assert (runs["all"] == (runs["size"] == 50)).all()
    assert f"{runs['all'].sum()} of 9 cascades hit the cap of 50 events" in outcome.err


def test_the_reported_seed_repeats_the_run(command):
    line = "simulate -m EXPN -p kappa=3,theta=1,N=30 --count 20"
    first = command(line)
    assert command(line).out != first.out
    assert command(line, "--seed", re.search(r"seed (\d+)", first.err)[1]).out == first.out


def test_simulating_from_a_fit_to_a_file(command, retweets, cascades):
    table = command("simulate", retweets, "-m mEXPN -p N=200 --count 5 --seed 1").table
    fit = hawkesn.fit(cascades, "mEXPN", fixed={"N": 200})
    np.testing.assert_array_equal(table["time"], hawkesn.simulate(fit, count=5, seed=1).times)
    assert set(table["followers"]) <= set(cascades.marks)


def test_the_fit_has_an_end_of_its_own_and_the_flags_of_fit(command, retweets, cascades):
    line = "simulate", retweets, "-m EXPN --count 5 --seed 1 --until 150 --bound N=300:"
    assert "Set --observed-until" in command(*line).err
    mended = command(*line, "--observed-until inf")
    assert "--observed-until" not in mended.err
    fit = hawkesn.fit(cascades, "EXPN", np.inf, bounds={"N": (300, None)})
    wanted = hawkesn.simulate(fit, count=5, seed=1, until=150)
    np.testing.assert_array_equal(mended.table["time"], wanted.times)
    assert "finite --observed-until" in command(*line, "--observed-until inf --background").err


def test_runs_may_end_at_a_date_of_the_fitted_cascade(command, plain_file):
    times = [f"2025-03-01T10:{minute:02}:07" for minute in (0, 1, 3, 4, 9, 20)]
    line = "simulate", plain_file({"a": times}), "-m EXP --count 20 --seed 1 --until"
    assert command(*line, "2025-03-01T10:05:07").table.equals(command(*line, "5min").table)


def test_an_outside_kernel_has_an_sir_twin(command, kernel_file):
    line = "-m LOGLOGISTICN --sir -p beta=3,median=1,power=2,N=30 --count 100 --seed 1"
    table = command("simulate", line, "--kernel", kernel_file).table
    assert (table["recovered"] - table["time"]).median() == pytest.approx(1, rel=0.05)


def test_etas_needs_a_file_for_its_magnitudes(command):
    refused = command("simulate -m ETAS -p mu=1,kappa=0.1,alpha=1,c=1,p=1 --until 5")
    assert refused.status
    assert "give a FILE" in refused.err
