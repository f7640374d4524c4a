"""Invented data in the shapes that health agencies, seismic networks and platforms publish."""

import json

import numpy as np
import pandas as pd
import pytest

from hawkesn import Cascade, InputError, read_cascades

pytestmark = pytest.mark.usefixtures("notes")
CASES = np.array([1, 3, 2, 7, 12, 9, 5, 2])
DATES = pd.date_range("2020-03-26", periods=8)
DAILY = pd.DataFrame({"date": DATES.strftime("%Y-%m-%d"), "cases": CASES})
SECONDS = [0, 45, 4000, 90_000]
MOMENTS = pd.Timestamp("2021-03-13 23:00:05") + pd.to_timedelta(SECONDS, "s")


@pytest.fixture
def read(tmp_path):
    def reading(content, **options):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (path := tmp_path / "input.txt").write_text(text, encoding="utf-8")
        return read_cascades(path, **options)

    return reading


def daily(cascade):
    assert not (cascade.times % 1).any()
    return np.bincount(cascade.times.astype(int)).tolist()


@pytest.mark.parametrize(
    "end",
    ["Total,41\n", ",41\n", "TOTAL:,41\n\nSource: us\n* late\n", "Total,41\n,\nNote: late,\n"],
)
def test_a_row_of_totals_is_passed_over(read, notes, end):
    (outbreak,) = read(DAILY.to_csv(index=False) + end, time_unit="d")
    assert daily(outbreak) == CASES.tolist()
    assert "holds totals" in notes()


def test_cases_with_no_date_are_not_taken_for_a_total(read):
    with pytest.raises(InputError, match="a gap where a time is needed"):
        read(DAILY.to_csv(index=False) + ",40\n")


def test_the_total_of_a_line_list_is_no_case(read):
    assert read("id,day\na,1\nb,2\nc,4\nTotal,3\n").times.tolist() == [0, 1, 3]


def test_a_series_of_totals_is_not_counted_again(read, notes):
    parts = [DAILY.assign(region="Total", cases=2 * CASES), *(DAILY.assign(region=r) for r in "ab")]
    table = pd.concat(parts)
    for shape in (table, table.pivot_table("cases", "region", "date").reset_index()):
        found = read(shape, counts="new")
        assert {one.name: len(one) for one in found} == {"a": 41, "b": 41}
    assert "left out 'Total'" in notes()
    with pytest.raises(InputError, match="added to its own parts"):
        read(table.rename(columns={"region": "age"}), counts="new")


def test_deaths_in_rows_of_their_own_are_not_cases(read):
    table = pd.concat([DAILY.assign(indicator="cases"), DAILY.assign(indicator="deaths", cases=1)])
    assert daily(read(table, time_unit="d", counts="new")[0]) == CASES.tolist()


def test_running_totals_of_provinces_add_up_to_their_country(read):
    totals = DAILY.assign(cases=CASES.cumsum(), country="x")
    table = pd.concat([totals.assign(province=name) for name in "ab"])
    options = {"columns": {"cascade": "country"}, "counts": "cumulative", "time_unit": "d"}
    assert daily(read(table, **options)[0]) == (2 * CASES).tolist()
    with pytest.raises(InputError, match="has a count already"):
        read(table[:-1], **options)


def test_weekly_counts_in_daily_rows_have_the_resolution_of_a_week(read):
    table = {"date": pd.date_range("2024-01-01", periods=56), "new_cases": np.zeros(56, int)}
    table["new_cases"][6::7] = CASES
    assert read(table, time_unit="d").resolution == 7
    table["new_cases"][9] = 1
    assert read(table, time_unit="d").resolution == 1


def test_dates_may_be_packed_or_be_the_index(read):
    packed = read(DAILY.assign(date=DATES.strftime("%Y%m%d")), time_unit="d")
    indexed = read_cascades(pd.DataFrame({"cases": CASES}, index=DATES), time_unit="d")
    assert daily(packed[0]) == daily(indexed[0]) == CASES.tolist()


@pytest.mark.parametrize("start", [None, "2020-03-26"])
def test_dates_stay_whole_days_apart_over_the_start_of_summer_time(read, start):
    onsets = DATES.tz_localize("Europe/Berlin").repeat(CASES)[::-1]
    frame, options = pd.DataFrame({"onset": onsets}), {"time_unit": "d", "start": start}
    for one in (
        read(frame, **options)[0],
        read_cascades(frame, **options)[0],
        Cascade(onsets, **options),
    ):
        assert (daily(one), one.resolution) == (CASES.tolist(), 1)


def test_a_date_far_from_the_others_is_noted_and_can_be_dropped(read, notes):
    read({"onset": list(DAILY.date)}, time_unit="d")
    assert not notes()
    table = {"onset": [*DAILY.date, "1900-01-01"]}
    read(table)
    assert "'1900-01-01' is 43,914 days or more before" in notes()
    assert len(read(table, missing="1900-01-01")[0]) == 8


@pytest.mark.parametrize(
    "columns",
    [
        {"#YYY/MM/DD": "%Y/%m/%d", "HH:mm:SS.ss": "%H:%M:%S.00"},
        {"地震の発生日": "%Y/%m/%d", "地震の発生時刻": "%H:%M:%S.0"},
        {"Date": "%Y-%m-%d", "Origin Time": "%H:%M:%S"},
        {"Onset date": "%Y-%m-%d", "Onset time": "%H:%M:%S"},
        {"date": "%Y%m%d", "time": "%H%M%S"},
        {"yr": "%Y.2", "mo": "%m", "dy": "%d", "hr": "%H", "minu": "%M", "sc": "%S"},
    ],
)
def test_the_time_of_day_is_not_lost(read, columns):
    table = {title: MOMENTS.strftime(pattern) for title, pattern in columns.items()}
    assert read(table).times.tolist() == SECONDS


def test_a_decimal_year_that_was_rounded_up_stays_in_its_year(read):
    rows = ["8 47 2019.999 12 31 2 5 12 0", "8 47 2020.000 12 31 2 5 23 0", "8 47 2020 1 1 2 5 1 0"]
    assert read("\n".join(rows), time_unit="h").times.tolist() == [0, 11, 13]


@pytest.mark.parametrize("title", ["id", "#EventID"])
def test_downloads_that_overlap_count_each_event_once(read, notes, title):
    table = pd.DataFrame({title: list("abcd"), "time": MOMENTS, "type": "earthquake", "updated": 1})
    table.loc[0, "type"] = "quarry blast"
    joined = table.to_csv(index=False) + table[1:].assign(updated=2).to_csv(index=False)
    assert [one.times.tolist() for one in read(joined)] == [SECONDS]
    assert "each counted once: 3" in notes()
    assert "'quarry blast' is read as an event" in notes()


def test_people_who_share_an_id_and_a_day_are_all_kept(read):
    assert len(read({"id": 1, "onset": "2024-01-01", "age": [30, 31]}).times) == 2


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M:%S %Z", "%a %b %d %Y %H:%M:%S GMT%z (East)"])
def test_named_zones_are_followed_into_summer_time(read, pattern):
    local = MOMENTS.tz_localize("UTC").tz_convert("America/New_York").strftime(pattern)
    found = read({"Post Created": local}, start="2021-03-13 18:00")
    assert (found.times - 5).tolist() == SECONDS


def test_a_spreadsheets_days_are_converted(read):
    assert read({"created_at": [44_000, 44_000.25]}, time_unit="h").times.tolist() == [0, 6]


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ({"time": [2019.5, 2019.51, 2019.7]}, "a decimal year"),
        ({"time": [786_332_459_510, 1_186_332_459_510]}, "Unix time in milliseconds"),
        ({"time": ["1.61569E+12", "1.6157E+12"]}, "lost its last digits"),
        ({"acct": list("abcd"), "created_at": MOMENTS}, "accounts, not posts"),
    ],
)
def test_times_that_may_mean_something_else_are_noted(read, notes, table, note):
    read(table, time_unit="d")
    assert note in notes()


def test_a_frame_of_nested_records_is_read_as_its_json_is():
    posts = [
        {"id": 2**62 + n, "created_at": at, "reblog": {"id": 2**62}} for n, at in enumerate(MOMENTS)
    ]
    posts[0]["reblog"] = None
    (found,) = read_cascades(pd.DataFrame(posts))
    assert (found.name, found.times.tolist()) == (str(2**62), SECONDS)


def test_a_bluesky_thread_keeps_its_post_and_the_replies_to_replies(read):
    thread = {"notFound": True}
    for number in (3, 2, 1, 0):
        record = {"createdAt": MOMENTS[number].isoformat()}
        record |= {"reply": {"root": {"uri": "at://0"}}} if number else {}
        thread = {"post": {"uri": f"at://{number}", "record": record}, "replies": [thread]}
    assert read(json.dumps({"thread": thread})).times.tolist() == SECONDS
