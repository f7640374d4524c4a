import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hawkesn

LINE = "-m EXP --until inf --by kind"


@pytest.fixture(scope="module")
def events():
    """Two kinds of cascade, whose branching factors differ by 0.4."""
    frames = []
    for kind, kappa in (("tame", 0.3), ("wild", 0.7)):
        runs = hawkesn.simulate("EXP", {"kappa": kappa, "theta": 1}, count=150, seed=1).to_frame()
        frames.append(runs.assign(cascade=kind + runs["cascade"], kind=kind))
    return pd.concat(frames, ignore_index=True)


def test_groups_are_the_librarys(command, events):
    events.to_csv("events.csv", index=False)
    table = command("fit events.csv", LINE, "--level 0.99").table
    cascades = hawkesn.read_cascades("events.csv")
    labels = [name[:4] for name in cascades.names]
    wanted = hawkesn.fit_each(cascades, "EXP", math.inf, by=labels, level=0.99)
    numbers = ["cascades", "kappa", "difference", "difference_lower", "difference_upper"]
    pd.testing.assert_frame_equal(table[numbers], wanted[numbers])
    assert list(table["group"]) == ["tame", "wild"]
    assert 0 < table["difference_lower"][1] < 0.4 < table["difference_upper"][1]


def test_a_terminal_shows_each_branching_factor_and_difference(command, events):
    events.to_csv("events.csv", index=False)
    wild = command("fit events.csv", LINE).table.iloc[1]
    screen = command("fit events.csv", LINE, terminal=True).out
    shown = next(line for line in screen.splitlines() if line.startswith("wild")).split()
    ends = ("", "_lower", "_upper")
    wanted = [wild[name + end] for name in ("branching_factor_seen", "difference") for end in ends]
    assert [word for word in shown if word != "to"][2:8] == [f"{value:.3g}" for value in wanted]


def test_labels_may_be_in_a_folders_index(command, events):
    events.to_csv("events.csv", index=False)
    Path("set").mkdir()
    events[["time"]].to_csv("set/data.csv", index=False)
    rows = events.assign(row=np.arange(len(events)) + 1).groupby("cascade", sort=False)
    index = rows.agg(start_ind=("row", "min"), end_ind=("row", "max"), kind=("kind", "first"))
    index.to_csv("set/index.csv", index=False)
    assert command("fit set", LINE).table.equals(command("fit events.csv", LINE).table)


def test_labels_follow_the_cascades_that_are_kept(command, piped_in):
    piped_in("cascade,time,kind\nlost,,x\na,0,x\nb,,y\nb,0,\nb,1,\nc,0,z\nc,2,z\nc,3,z\nd,0,\n")
    table = command("fit -", LINE, "--drop-rows --cascade c --cascade b").table
    assert table[["group", "events"]].to_numpy().tolist() == [["y", 2], ["z", 3]]


def test_a_cascade_with_no_label_is_named(command):
    Path("events.csv").write_text("cascade,time,kind\na,0,x\na,1,\nb,0,\n")
    outcome = command("fit events.csv", LINE)
    assert outcome.status == 2
    assert "--by has no label for cascade b" in outcome.err
