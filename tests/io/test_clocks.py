"""Units, starts, and times that stand in several columns."""

import pandas as pd
import pytest

from hawkesn import Cascade, InputError, read_cascades
from hawkesn.study.shared.storage import write_cascades

pytestmark = pytest.mark.usefixtures("notes")
DATE = {"Year": 2024, "Month": [2, 3], "Day": [29, 1]}


def read(table, **options):
    return read_cascades(pd.DataFrame(table), **options)


@pytest.mark.parametrize(
    "table",
    [
        {"time": ["2024-03-01T00:00", "2024-03-02T12:00"]},
        {"time": [1_709_251_200, 1_709_380_800]},
        {"time": [1_709_251_200_000, 1_709_380_800_000]},
        {"time": pd.to_timedelta([0, 36], "h")},
        {"time (h)": [0, 36]},
        {"time": [0, 1.5]},
        {"date": [45_352, 45_353.5]},
    ],
)
def test_the_unit_is_that_of_the_result(table):
    cascades = read(table, time_unit="days")
    assert (cascades.times.tolist(), cascades.unit) == ([0, 1.5], "d")


def test_dates_bring_a_resolution_and_a_note_if_they_become_seconds(notes):
    table = {"date": ["2024-03-01", "2024-03-03"]}
    assert (read(table, time_unit="d").resolution, notes()) == (1, "")
    assert read(table).resolution == 86_400
    assert "every rate is per second" in notes()


@pytest.mark.parametrize(
    ("times", "start"),
    [
        ([205, 260], 200),
        (["2024-03-01 09:00:05", "2024-03-01 09:01:00"], "2024-03-01T09:00"),
        (["2024-03-01T09:00:05-05:00", "2024-03-01T09:01:00-05:00"], "2024-03-01T09:00"),
        (["2024-03-01T09:00:05-05:00", "2024-03-01T09:01:00-05:00"], "2024-03-01T14:00Z"),
        ([1_709_283_605, 1_709_283_660], "2024-03-01T09:00"),
        ([1_709_283_605, 1_709_283_660], "1709283600"),
    ],
)
def test_times_count_from_the_start(times, start):
    cascades = read({"time": times}, start=start)
    assert (cascades.times.tolist(), cascades.started) == ([5, 60], True)


def test_a_start_with_no_zone_is_in_that_of_the_times():
    times = pd.date_range("2024-03-01 09:00:05", periods=2, freq="55s", tz="Asia/Tokyo")
    for cascade in (
        read({"time": times}, start="2024-03-01 09:00"),
        Cascade(times, start="2024-03-01 09:00"),
    ):
        assert cascade.times.tolist() == [5, 60]


def test_an_event_before_the_start_is_history_or_dropped():
    assert read({"time": [1, 4]}, start=2).times.tolist() == [-1, 2]
    assert read({"time": [1, 4]}, start=2, drop_rows=True).times.tolist() == [2]


def test_a_moved_clock_is_recorded():
    assert read({"time": [205, 260]}).reading.moved == 205


@pytest.mark.parametrize(
    "table",
    [
        DATE | {"Time": ["23:00:00", "01:00:00"]},
        DATE | {"Year": "2024.0", "Time": ["23:00:00", "01:00:00"]},
        DATE | {"Hour": [23, 1], "Minute": 5, "Second": 1.5},
        {"Time": ["23:00:00", "01:00:00"], "Timestamp": [1_709_247_600, 1_709_254_800]},
        {"Time": ["23:00", "01:00"], "Origin": ["2024-02-29", "2024-03-01"]},
    ],
)
def test_a_time_of_day_gets_its_date(table):
    assert read(table).times.tolist() == [0, 7200]


def test_a_time_of_day_that_is_a_number_does_not_fold_the_days():
    table = {"date": ["2024-03-01"] * 2 + ["2024-03-02"] * 2, "time": [930, 2300, 100, 1200]}
    with pytest.raises(InputError, match="seems to be a time of day"):
        read(table)


def test_stored_cascades_keep_their_clock(tmp_path):
    dates = {"date": ["2024-03-02", "2024-03-04"]}
    write_cascades(read(dates, time_unit="d", start="2024-03-01"), path := tmp_path / "c.parquet")
    stored = read_cascades(path, time_unit="h")
    assert (stored.times.tolist(), stored.resolution, stored.started) == ([24, 72], 24, True)
