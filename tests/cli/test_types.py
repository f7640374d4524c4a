"""The command on event types, STEP and attribution. The data are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn
from benchmarks.typed_simulators import exponential, stream


@pytest.fixture
def typed(tmp_path):
    rng = np.random.default_rng(0)
    runs = {name: stream(rng, [[0.4, 0.3], [0.1, 0.3]], exponential(1), 300)[0] for name in "xy"}
    rows = [
        (name, time, ["bot", "person"][own], f"user{rng.integers(4)}")
        for name, run in runs.items()
        for time, own in zip(run.times.round(4), run.types, strict=True)
    ]
    path = tmp_path / "typed.csv"
    pd.DataFrame(rows, columns=["cascade", "time", "type", "user"]).to_csv(path, index=False)
    return path


def test_a_type_column_is_fitted_only_on_request(command, typed):
    assert "kappa" in command("fit", typed, "-m EXP --background").table
    row = command("fit", typed, "-m EXP --joint --by-type --fix kappa[person,bot]=0").table.iloc[0]
    fixed = {"kappa[person,bot]": 0}
    wanted = hawkesn.fit(hawkesn.read_cascades(typed), "EXP", by_type=True, fixed=fixed)
    assert row[list(wanted.params)].to_dict() == wanted.params
    assert "theta[bot,person]" in command("fit", typed, "-m EXP --joint --pairs").table


def test_the_matrix_is_a_table_and_a_plot(command, typed):
    made = command("fit", typed, "-m EXP --joint --by-type --matrix --save fit.json")
    fit = hawkesn.load_fit("fit.json")
    table = made.table.set_index(["parent", "child"])
    assert table["offspring"].unstack().equals(fit.branching_matrix)
    assert table["offspring_upper"].unstack().equals(fit.branching_matrix_interval()[1])
    assert command("fit -m fit.json --matrix").out == made.out
    assert "person" in command("fit -m fit.json --matrix", terminal=True).out
    assert command("plot -m fit.json --kind matrix -o matrix.png").status == 0
    assert Path("matrix.png").stat().st_size
    refused = command("fit", typed, "-m EXP --matrix")
    assert refused.status == 2 and "--by-type" in refused.err


def test_types_are_simulated_and_read_back(command):
    links = "kappa[a,a]=0.3,kappa[a,b]=0.5,mu[a]=1,theta=2"
    assert command("simulate -m EXP -p", links, "--until 1000 --seed 1 -o made.csv").status == 0
    row = command("fit made.csv -m EXP --by-type").table.iloc[0]
    assert (row["kappa[a,b]"], row["kappa[b,a]"]) == pytest.approx((0.5, 0), abs=0.07)


def test_step_takes_edges_and_is_drawn_beside_other_kernels(command, typed):
    table = command("fit", typed, "-m STEP,EXP --joint --background --edges 0,1,3").table
    assert table.loc[0, ["kappa[0-1]", "kappa[1-3]"]].notna().all()
    flags = "-m STEP,EXP,PL --joint --background --kind kernel -o kernels.png"
    assert command("plot", typed, flags).status == 0 and Path("kernels.png").stat().st_size


def test_attribute_gives_the_librarys_tables(command, typed):
    cascades = hawkesn.read_cascades(typed)
    joint = hawkesn.fit(cascades, "EXP", background=True)
    events = command("attribute", typed, "-m EXP --background --joint").table
    pd.testing.assert_frame_equal(events, joint.parents(), check_dtype=False)
    users = command("attribute", typed, "-m EXP --background --joint --users").table
    pd.testing.assert_frame_equal(users, joint.influence(), check_dtype=False)
    each = command("attribute", typed, "-m EXP --background").table
    alone = hawkesn.fit(cascades["y"], "EXP", background=True).parents()
    assert each.query("cascade == 'y'")["children"].tolist() == pytest.approx(alone["children"])
    joint.save("fit.json")
    assert command("attribute -m fit.json").table.equals(events)
    assert command("attribute", typed, "-m fit.json").table.equals(events)


def test_attribute_keeps_the_events_of_a_cascade_without_estimates(command, plain_file):
    path = plain_file({"a": [0, 1, 1.5, 4, 6], "b": [0]})
    outcome = command("attribute", path, "-m EXP")
    assert len(outcome.table) == 6 and "too_few_events" in outcome.err
    assert command("attribute", path, "-m EXP --users").status == 2
