import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import Cascade, InputError
from hawkesn.cascade import as_cascades
from hawkesn.units import duration

MOMENTS = pd.DatetimeIndex(["2024-03-31 00:30:00", "2024-03-31 00:31:30", "2024-03-31 02:30:00"])
ZONED = MOMENTS.tz_localize("UTC").tz_convert("Europe/Berlin")
SPANS = MOMENTS - MOMENTS[0] + pd.Timedelta("1h")
many = st.lists(st.lists(st.integers(0, 30), min_size=1, max_size=8), min_size=1, max_size=6)


def test_events_are_sorted_with_their_columns_and_start_at_zero():
    cascade = Cascade([15, 10, 15, 12], [1, 2, 3, 4], [20, 11, np.nan, 13], users=list("abcd"))
    assert cascade.times.tolist() == [0, 2, 5, 5]
    assert cascade.marks.tolist() == [2, 4, 1, 3]
    assert cascade.recoveries.tolist() == [1, 3, 10, np.inf]
    assert cascade.users.tolist() == list("bdac")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "at least one event"),
        (([0, np.nan],), "event 2, nan, is not a finite"),
        (([0, "soon"],), "times must be numbers"),
        (([[0, 1]],), "flat list"),
        ((np.array(["2020-01-01", "NaT"], dtype="datetime64[s]"),), "no gap"),
        ((MOMENTS, None, [1, 2, 3]), "recoveries must be date-times too"),
        (([0, 1, 2], None, MOMENTS), "recoveries must be numbers"),
        (([0, 1, 2], MOMENTS), "marks must be numbers"),
        (([MOMENTS[0], 5],), "all numbers, all date-times or all durations"),
        (([np.timedelta64(1, "s"), 5],), "all numbers, all date-times or all durations"),
        (([MOMENTS[0], MOMENTS[1].tz_localize("UTC")],), "some times have a time zone"),
        ((np.array([1, 2], "m8[M]"),), "length varies"),
        (([0, 1], [3]), "2 times but 1 marks"),
        (([0, 1], [3, -1]), "event 2, -1, is negative"),
        (([0, 2], None, [1, 1]), "before the infection"),
    ],
)
def test_bad_events_are_refused_with_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Cascade(*arguments)


def test_plain_times_are_not_mistaken_for_cascades():
    with pytest.raises(InputError, match=r"wrap event times in hawkesn\.Cascade"):
        as_cascades([0, 1, 2])


@given(many, st.integers(0, 30), st.integers(1, 9))
def test_flat_cuts_equal_cuts_of_each_cascade(lists, until, count):
    each = [Cascade(times, times) for times in lists]
    flat = as_cascades(each)
    for one, early, first in zip(each, flat.until(until), flat.first(count), strict=True):
        assert early.marks.tolist() == one.marks[one.times <= until].tolist()
        assert first.times.tolist() == one.times[:count].tolist()
    assert [name for chunk in flat.chunks(count) for name in chunk.names] == list(flat.names)
    assert flat[::-1][0].times.tolist() == flat[-1].times.tolist() == each[-1].times.tolist()


@pytest.mark.parametrize("values", [MOMENTS, ZONED, SPANS], ids=["naive", "zoned", "durations"])
@pytest.mark.parametrize(
    "form",
    [
        list,
        pd.Series,
        lambda values: values.to_numpy(),
        lambda values: list(values.to_numpy()),
        lambda values: values.as_unit("s"),
        lambda values: values.as_unit("ns").array,
        lambda values: pd.Series(values, index=[7, 8, 9], dtype=object),
        lambda values: pd.Series(values).astype("category"),
        lambda values: pd.Series(values).convert_dtypes(dtype_backend="pyarrow"),
        lambda values: (
            values.to_pytimedelta() if values.dtype.kind == "m" else values.to_pydatetime()
        ),
    ],
)
def test_every_kind_of_date_time_and_duration_becomes_seconds(values, form):
    cascade = Cascade(form(values), recoveries=form(values + pd.Timedelta("1min")))
    assert cascade.times.tolist() == [0, 90, 7200]
    assert cascade.recoveries.tolist() == [60, 150, 7260]
    assert (cascade.unit, cascade.resolution) == ("s", None)
    assert Cascade(form(values), time_unit="hours").times[-1] == 2


DAYS = pd.DatetimeIndex(["2024-03-01", "2024-03-02", "2024-03-11"])


@pytest.mark.parametrize(
    "dates",
    [DAYS, DAYS.date, DAYS.to_numpy("M8[D]"), DAYS.to_period("D"), DAYS.tz_localize("Asia/Tokyo")],
)
def test_dates_bring_their_resolution_and_a_note_if_they_become_seconds(dates):
    cascade = Cascade(dates, time_unit="d", recoveries=[None] * 3)
    assert (cascade.times.tolist(), cascade.resolution) == ([0, 1, 10], 1)
    with pytest.warns(UserWarning, match="rate is per second"):
        assert Cascade(dates).resolution == 86_400


def test_weekly_dates_have_a_tick_of_a_week():
    assert Cascade(pd.date_range("2024-01-01", periods=6, freq="7D"), time_unit="d").resolution == 7


def test_nanoseconds_are_kept():
    assert Cascade(np.array([1_700_000_000 * 10**9 + n for n in (1, 4)], "M8[ns]")).times[1] == 3e-9


def test_times_count_from_a_given_start():
    assert Cascade([205, 207], start=200).times.tolist() == [5, 7]
    assert Cascade(ZONED, start="2024-03-31T01:00+01:00", time_unit="min").times[0] == 30
    assert Cascade(SPANS, start="30min").times[0] == 1800
    assert Cascade([205, 207], start=206).times.tolist() == [-1, 1]
    with pytest.raises(InputError, match="every event comes before `start`"):
        Cascade([205, 207], start=208)
    with pytest.raises(InputError, match="`start` must be one"):
        Cascade(MOMENTS, start=0)


def test_the_clock_is_kept_through_every_cut():
    flat = as_cascades([Cascade(DAYS, time_unit="d", start="2024-02-28")] * 2)
    for cut in (flat[0], flat[:1], flat.first(1), flat.until("3d"), as_cascades(list(flat))):
        assert (cut.unit, cut.resolution, cut.started, cut.times[0]) == ("d", 1, True, 2)
    with pytest.raises(InputError, match="same `time_unit`"):
        as_cascades([Cascade([0], time_unit="d"), Cascade([0], time_unit="s")])


def test_a_moved_clock_and_a_bare_duration_are_noted_only_where_they_matter():
    late, early = Cascade([205, 399]).reading, Cascade([0.5, 399]).reading
    assert "moved by 205" in late.notes(194, until=400)[0]
    assert late.notes(194) == late.notes(194, until=np.inf) == early.notes(399, until=400) == []
    dated = Cascade(MOMENTS).reading
    assert "10 seconds" in dated.notes(5e6, until=10)[0]
    assert dated.notes(5e6, until="10s") == dated.notes(5e6, until=3600) == []


@pytest.mark.parametrize(
    "value", [36, "36", "1.5d", "1 day 12 hours", datetime.timedelta(1.5), np.timedelta64(36, "h")]
)
def test_a_duration_is_a_number_a_text_or_a_timedelta(value):
    assert duration(value, "h") == 36


def test_a_duration_that_cannot_be_converted_is_refused():
    with pytest.raises(InputError, match="unknown unit"):
        duration("10d", None)
    with pytest.raises(InputError, match="`horizon` must be a number, or a duration"):
        duration("10 fortnights", "s", "horizon")
