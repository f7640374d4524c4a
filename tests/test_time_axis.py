"""Dates as times on each cascade's clock, and back."""

import datetime
import pickle
import subprocess
import sys
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hawkesn import Cascade, InputError, loglik, read_cascades
from hawkesn.cascade import as_cascades
from hawkesn.clock.zones import to_local, to_utc
from hawkesn.time_axis import dates_at, in_unit, is_date, times_on

pytestmark = pytest.mark.filterwarnings("ignore::hawkesn.InputWarning")
ZONES = ["UTC", "Europe/Berlin", "Europe/London", "America/New_York", "Australia/Lord_Howe"]
# Berlin's clocks go forward on the second night.
BERLIN = pd.DatetimeIndex(["2024-03-30 12:00", "2024-03-31 12:10"], tz="Europe/Berlin")
moments = st.datetimes(datetime.datetime(2023, 1, 1), datetime.datetime(2025, 1, 1))


def made(times, **options):
    return as_cascades(Cascade(times, **options))


def read(times, **options):
    return read_cascades(pd.DataFrame({"time": times}), **options)


each_maker = pytest.mark.parametrize("make", [made, read])


@each_maker
@pytest.mark.parametrize(
    "date",
    [
        "2024-04-01",
        "2024/4/1",
        "2024-04-01T00:00",
        "2024-03-31T22:00Z",
        "2024-03-31 18:00-04:00",
        datetime.date(2024, 4, 1),
        datetime.datetime(2024, 4, 1),
        datetime.datetime(2024, 4, 1, 7, tzinfo=ZoneInfo("Asia/Tokyo")),
        np.datetime64("2024-04"),
        np.array(["2024-04-01"], "M8[ns]"),
        pd.Timestamp("2024-04-01"),
        pd.Period("2024-04"),
        pd.Series(pd.to_datetime(["2024-03-31T22:00Z"])),
        pd.DatetimeIndex(["2024-04-01"]),
    ],
)
def test_every_form_of_a_date_counts_the_hours_that_passed(make, date):
    assert is_date(date)
    assert times_on(make(BERLIN, time_unit="h"), date).tolist() == [35]


@pytest.mark.parametrize(
    "time", [36, "36", "1.5d", datetime.timedelta(1.5), np.timedelta64(36, "h"), [36], ["36h"]]
)
def test_numbers_and_durations_are_no_dates(time):
    assert not is_date(time)
    assert times_on(made(BERLIN, time_unit="h"), time).tolist() == [36]


def test_each_cascade_has_its_own_time_for_a_date():
    days = ["2024-03-01T06", "2024-03-02T06", "2024-03-09T06"]
    cascades = as_cascades([Cascade(np.array([day], "M8"), time_unit="d") for day in days])
    assert times_on(cascades, "2024-03-04T06:00").tolist() == [3, 2, -5]
    assert times_on(cascades, ["2024-03-04T06:00", 7, "12h"]).tolist() == [3, 7, 0.5]
    with pytest.raises(InputError, match="one for each cascade"):
        times_on(cascades, days[:2])


@each_maker
@given(
    st.lists(moments, min_size=1, max_size=6, unique=True),
    st.sampled_from(ZONES),
    st.sampled_from(["s", "min", "d", "y"]),
)
def test_the_date_of_an_event_is_its_time(make, dates, zone, unit):
    stamps = pd.DatetimeIndex(sorted(dates), tz="UTC").tz_convert(zone)
    cascades = in_unit(make(stamps, time_unit="h"), unit)
    if cascades.resolution is None:
        assert dates_at(cascades[0], cascades.times).tolist() == list(stamps.tz_localize(None))
    assert cascades.origins.tolist() == [min(dates)]
    assert [cascades.until(stamp).sizes[0] for stamp in stamps] == list(range(1, len(dates) + 1))


@each_maker
@given(
    st.lists(st.integers(0, 400), min_size=1, max_size=8, unique=True),
    st.sampled_from([*ZONES, "Asia/Tokyo"]),
    st.sampled_from([None, "2023-12-01", "2023-07-01T12:00"]),
)
def test_whole_dates_stay_whole_days_apart_in_any_zone(make, days, zone, start):
    dates = np.datetime64("2024-01-01", "us") + np.array(days, "m8[D]")
    cascades = make(pd.DatetimeIndex(dates).tz_localize(zone), time_unit="d", start=start)
    zero = pd.Timestamp(start or dates.min())
    wanted = ((np.sort(dates) - zero.to_datetime64()) / np.timedelta64(1, "D")).tolist()
    assert cascades.times.tolist() == wanted
    assert [times_on(cascades, date)[0] for date in np.sort(dates)] == wanted
    assert dates_at(cascades[0], wanted).tolist() == np.sort(dates).tolist()
    assert cascades.origins[0] == zero.tz_localize(zone).to_datetime64()


@given(st.lists(st.integers(0, 200), min_size=1), st.sampled_from(["2024-03-30", "2024-10-26"]))
def test_the_wall_clock_agrees_with_pandas_around_a_change(quarters, day):
    dates = np.datetime64(day, "us") + 15 * np.array(quarters, "m8[m]")
    index, zone = pd.DatetimeIndex(dates), "Europe/Berlin"
    shown = index.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    meant = index.tz_localize(zone, np.ones(len(dates), bool), "shift_forward").tz_convert(None)
    assert to_local(dates, zone).tolist() == list(shown)
    assert to_utc(dates, zone).tolist() == list(meant)


@pytest.mark.parametrize(("step", "unit"), [("MS", "mo"), ("YS", "y"), ("MS", "d")])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_months_and_years_are_cut_at_their_first_days(step, unit, zone):
    dates = pd.date_range("2001-01-01", periods=9, freq=step)
    table = pd.DataFrame({"date": dates.tz_localize(zone), "new_cases": 1})
    cascades = read_cascades(table, time_unit=unit)
    assert [cascades.until(date).sizes[0] for date in dates] == list(range(1, 10))
    assert cascades.until(dates[3] - pd.Timedelta("1s")).sizes[0] == 3
    assert dates_at(cascades[0], cascades.times).tolist() == list(dates)


@each_maker
@pytest.mark.parametrize("start", [None, "1666-06-18"])
def test_dates_before_1678_do_not_overflow(make, start):
    dates = np.array(["1666-06-18", "1666-07-03", "1666-10-20"], "M8[s]")
    cascades = make(dates, time_unit="d", start=start)
    assert cascades[0].origin == dates[0]
    assert times_on(cascades, "1666-07-04").tolist() == [16]
    assert dates_at(cascades[0], [15, np.inf]).tolist() == [datetime.datetime(1666, 7, 3), None]


def test_the_calendar_is_kept_through_every_cut():
    cascades = as_cascades([Cascade(BERLIN[::-1], name="a"), Cascade(BERLIN[1:], name="b")])
    for cut in (
        cascades.take([1]),
        cascades[::-1],
        cascades.first(1)[1:],
        cascades.until("1h")[1:],
        list(cascades.chunks(1))[1],
        as_cascades(list(cascades)[1:]),
        as_cascades(pickle.loads(pickle.dumps(cascades["b"]))),
        pickle.loads(pickle.dumps(cascades))[1:],
        in_unit(cascades, "d")[1:],
    ):
        assert (cut[0].origin, cut.zone) == (np.datetime64("2024-03-31T10:10"), "Europe/Berlin")
    mixed = as_cascades([cascades[0], Cascade([0, 1], time_unit="s")])
    assert (mixed.origins, mixed.zone) == (None, None)


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (BERLIN.tz_convert("dateutil/Europe/Paris"), "Europe/Paris"),
        (BERLIN.tz_convert("+05:30"), "+05:30"),
        (BERLIN.tz_convert("UTC"), "UTC"),
        (BERLIN.tz_localize(None), None),
        ([datetime.datetime.fromisoformat(one.isoformat()) for one in BERLIN], "Europe/Berlin"),
    ],
)
def test_a_cascade_names_its_zone(times, zone):
    assert Cascade(times).zone == zone


def test_a_date_gives_the_likelihood_of_its_duration():
    cascade, params = Cascade(BERLIN, time_unit="h"), {"kappa": 0.5, "theta": 0.1}
    assert loglik(cascade, "EXP", params, until="2024-04-01") == loglik(
        cascade, "EXP", params, until=35
    )


def test_a_date_that_cannot_be_used_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"`horizon` is a date.*no calendar.*such as 10d"):
        times_on(made([0, 1], time_unit="d"), "2024-03-05", "horizon")
    with pytest.raises(InputError, match="is not after `start`, 2024-03-01"):
        times_on(made(BERLIN, start="2024-03-01"), "2024-02-01")
    for date in ("2024-02-30", np.datetime64("NaT", "s"), pd.NaT):
        with pytest.raises(InputError, match="must be a date such as"):
            times_on(made(BERLIN), date)
    with pytest.raises(InputError, match="not made from dates"):
        dates_at(Cascade([0]), [0])


def test_a_change_of_unit_takes_all_that_is_a_time():
    cascades = in_unit(made([1, 2], recoveries=[3, np.inf], time_unit="d"), "hours")
    assert (cascades.times.tolist(), cascades.recoveries.tolist()) == ([0, 24], [48, np.inf])
    assert (cascades.unit, cascades.reading.moved) == ("h", 24)
    assert in_unit(made([0, 2]), "d").times.tolist() == [0, 2]


def test_numbers_and_durations_load_no_pandas():
    program = (
        "import sys, hawkesn.io.json_cascades, hawkesn.io.given as given; "
        "some = given.cascades_of(given.Cascade([0, 9], time_unit='s')); "
        "some.until(1), some.until('1s'); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
