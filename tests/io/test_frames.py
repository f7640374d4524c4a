"""To a DataFrame and back, whatever a user does to it on the way."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from any_cascades import any_cascades, assert_identical
from hypothesis import given

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.io.given import cascades_of
from hawkesn.io.output.tables import events_frame

DAYS = pd.date_range("2024-03-29", periods=5, tz="Europe/Berlin")
CASCADES = as_cascades(
    [
        Cascade(DAYS[[0, 1, 1, 4]], [1, 2, 3, 4], name="a", time_unit="d"),
        Cascade(DAYS[[1, 3, 4]], [5, 6, 7], name="b", time_unit="d"),
    ]
)


@given(any_cascades())
def test_a_frame_gives_the_same_cascades_back(cascades):
    assert_identical(cascades_of(cascades.to_frame()), cascades)
    assert_identical(read_cascades(pickle.loads(pickle.dumps(cascades.to_frame()))), cascades)
    assert_identical(read_cascades(cascades[0].to_frame()), as_cascades(cascades[0]))
    assert cascades.to_frame().equals(events_frame(cascades))


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.sample(frac=1, random_state=0),
        lambda frame: frame.sort_values("time", kind="stable", ignore_index=True),
        lambda frame: frame.set_index(["cascade", "time"]),
        lambda frame: frame.astype({"cascade": "category", "time": int}),
        lambda frame: frame.assign(day=1, remark="x"),
        lambda frame: pd.concat([frame[4:], frame[:4]], ignore_index=True),
    ],
)
def test_a_new_order_or_column_changes_nothing(change):
    assert_identical(read_cascades(change(CASCADES.to_frame())), CASCADES)


@pytest.mark.parametrize("renumbered", [False, True])
def test_the_origin_follows_the_first_event_that_is_kept(renumbered):
    frame = CASCADES.to_frame().query("followers > 5")
    found = read_cascades(frame.reset_index(drop=True) if renumbered else frame)
    assert_identical(found, as_cascades(Cascade(DAYS[3:], [6, 7], name="b", time_unit="d")))


def test_options_apply_on_the_frames_clock():
    frame = CASCADES.to_frame()
    found = read_cascades(frame, time_unit="h", start="2024-03-28", columns={"followers": None})
    assert found.times.tolist() == [24, 48, 48, 120, 48, 96, 120]
    assert (found.marks, found.resolution, found.started) == (None, 24, True)
    assert (found.origins == np.datetime64("2024-03-27T23:00")).all()
    with pytest.warns(UserWarning, match="kept as history: 2 of 7"):
        assert read_cascades(frame, start=1).times.tolist() == [-1, 0, 0, 3, -1, 1, 2]
    with pytest.raises(InputError, match="negative number of followers"):
        read_cascades(frame.assign(followers=-1))
    with pytest.raises(InputError, match="before the infection"):
        read_cascades(frame.assign(recovered=0))


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.assign(time=frame["time"] * 24),
        lambda frame: frame.assign(time=frame["time"] // 7),
        lambda frame: frame.assign(time=frame["time"] + 1)[1:],
        lambda frame: frame.assign(cascade="all"),
        lambda frame: frame.drop(columns="cascade"),
        lambda frame: pd.concat([frame, frame], ignore_index=True),
    ],
)
def test_other_times_or_names_lose_the_clock_with_a_note(change, notes):
    found = read_cascades(change(CASCADES.to_frame()))
    assert (found.unit, found.resolution, found.origins) == (None, None, None)
    assert "without their unit (give `time_unit`), resolution" in notes()


@pytest.mark.parametrize("title", ["cases", "n"])
def test_tallies_do_not_pass_for_events(title, notes):
    frame = CASCADES.to_frame()
    tallies = frame.groupby(["cascade", "time"]).size().reset_index(name=title)
    tallies.attrs = frame.attrs
    assert read_cascades(tallies).origins is None
    assert "read as a plain table" in notes()


def test_a_frame_can_be_written_as_parquet(tmp_path, notes):
    CASCADES.to_frame().to_parquet(path := tmp_path / "events.parquet")
    assert read_cascades(pd.read_parquet(path)).times.tolist() == CASCADES.times.tolist()
    assert "calendar" in notes()


def test_cascades_of_one_name_are_never_merged():
    frame = CASCADES[[0, 0]].to_frame()
    assert read_cascades(frame[1:]).sizes.tolist() == [3, 4]
    with pytest.raises(InputError, match="share a name"):
        read_cascades(frame[1:].reset_index(drop=True))


@pytest.mark.parametrize(
    ("data", "remedy"),
    [
        ("events.csv", r"read_cascades\(path\)"),
        (Path("events.csv"), r"read_cascades\(path\)"),
        (pd.Series([0.0, 1.0]), r"Cascade\(times\)"),
        (DAYS, r"Cascade\(times\)"),
        (np.arange(3), r"Cascade\(times\)"),
        ([0, 1], "wrap event times"),
        ({"time": [0, 1]}, "DataFrame"),
    ],
)
def test_other_things_are_refused_with_the_remedy(data, remedy):
    with pytest.raises(InputError, match=remedy):
        cascades_of(data)
