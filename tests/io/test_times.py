from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import InputError, read_cascades


def times_of(values, **options):
    return read_cascades(pd.DataFrame({"time": values}), **options).times.tolist()


PATTERNS = [
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%d %H:%M:%S UTC%z",
    "%a %b %d %H:%M:%S %z %Y",
    "%a, %d %b %Y %H:%M:%S %z",
    "%B %d, %Y at %I:%M:%S %p %z",
    "%d/%m/%Y %H:%M:%S %z",
    "%m/%d/%Y %I:%M:%S%p %z",
    "%d.%m.%Y %H:%M:%S,000 %z",
    "%Y/%m/%d %H:%M:%S%z",
]


@pytest.mark.parametrize("pattern", PATTERNS)
@given(st.lists(st.tuples(st.integers(0, 10**9), st.integers(-48, 56)), max_size=5))
def test_any_spelling_of_instants_in_any_zones_gives_the_same_seconds(pattern, events):
    start, events = datetime(1999, 12, 25, 12, tzinfo=UTC), [(0, 0), *events]
    texts = [
        (start + timedelta(seconds=after))
        .astimezone(timezone(timedelta(minutes=15 * quarters)))
        .strftime(pattern)
        for after, quarters in events
    ]
    assert times_of(texts) == sorted(after for after, _ in events)


@pytest.mark.parametrize(
    "values",
    [
        [1_700_000_000, 1_700_000_090.25],
        ["2024-03-05 23:59:00", "2024-03-06 00:00:30.25"],
        ["2024-03-05T10:00:00Z", "2024-03-05T11:01:30.250000000+01:00"],
        ["5/5/2024 10:00", "5/5/2024 10:01:30.25"],
        pd.to_datetime([0, 90_250], unit="ms"),
        pd.to_datetime([0, 90_250_000_000], unit="ns", utc=True).tz_convert("Asia/Tokyo"),
        pd.to_timedelta([10, 100.25], unit="s"),
        pd.Series([datetime(2024, 1, 1), datetime(2024, 1, 1, 0, 1, 30, 250_000)], dtype=object),
    ],
)
def test_times_become_seconds_since_the_first(values):
    assert times_of(values) == [0, 90.25]


@pytest.mark.parametrize(
    ("values", "note", "last"),
    [
        ([1_700_000_000_000, 1_700_000_090_250], "milliseconds", 90.25),
        ([1_700_000_000 * 10**9, 1_700_000_090 * 10**9], "nanoseconds", 90),
        (["0:00:00", "25:00:30"], "time elapsed", 90_030),
        ([45356.5, 45357.0], "spreadsheet's date", 0.5),
        ([20240305, 20240306], "If it is a date", 1),
    ],
)
def test_a_guess_at_the_unit_is_told(values, note, last):
    with pytest.warns(UserWarning, match=note):
        assert times_of(values) == [0, last]


def test_the_date_format_settles_an_ambiguous_date():
    values = ["01/02/2024 10:00", "02/02/2024 10:00"]
    with pytest.raises(InputError, match="'01/02/2024 10:00' is an ambiguous date"):
        times_of(values)
    assert times_of(values, date_format="day-first") == [0, 86_400]
    assert times_of(values, date_format="month-first") == [0, 31 * 86_400]
    assert times_of(values, date_format="%d/%m/%Y %H:%M") == [0, 86_400]
    assert times_of([20240228, 20240301], date_format="%Y%m%d") == [0, 2 * 86_400]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (["13/02/2024", "02/13/2024"], "'02/13/2024' is not a day-first date"),
        (["3/15/24 10:00"], "ambiguous date, with no four-digit year"),
        (["2024-02-28", "2024-02-30"], "'2024-02-30' is not a date in the calendar"),
        (["2024-02-28 10:00", "2024-02-28 25:00"], "impossible time of day"),
        (["2024-02-28 10:00Z", "2024-02-28 11:00"], "lacks a time zone"),
        (["2024-02-28 10:00 ACST", "2024-10-28 10:00 ACDT"], "is not a date and time"),
        (["2024-02-28", "2024-02-29", "17"], "'17' is not a date and time"),
        (["0", "1", "2024-02-28"], "'2024-02-28' is not a number"),
        (["0:30", "1:45"], "is not a date and time"),
        (["2024-02-28", None], "gap where a time is needed"),
        (pd.to_datetime(["2024-02-28", None]), "gap where a time is needed"),
        ([-1e308, 1e308], "too far from the earliest"),
        ([True, False], "'True' is not a number"),
    ],
)
def test_a_doubtful_time_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        times_of(values)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_date_and_time_of_day_may_be_two_columns(tmp_path, suffix):
    moments = pd.to_datetime(["2024-03-05 23:59:00", "2024-03-06 00:01:00"])
    frame, path = pd.DataFrame({"Date": moments.date, "Time": moments.time}), tmp_path / suffix
    frame.to_csv(path) if suffix == "csv" else frame.to_excel(path, engine="openpyxl")
    assert read_cascades(path).times.tolist() == [0, 120]


def test_recoveries_share_the_clock_and_follow_their_cases(saved):
    text = "case,infected,recovered\nb,03/02/2024,NA\na,01/02/2024,14/02/2024\n"
    (outbreak,) = read_cascades(saved(text))
    assert outbreak.users.tolist() == ["a", "b"]
    assert (outbreak.times / 86_400).tolist() == [0, 2]
    assert (outbreak.recoveries / 86_400).tolist() == [13, np.inf]
