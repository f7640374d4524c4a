"""Every way of reading dates keeps the calendar."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from any_cascades import any_cascades
from hypothesis import given

from hawkesn import read_cascades
from hawkesn.io.formats.stored import load_cascades
from hawkesn.study.shared.storage import write_cascades
from hawkesn.time_axis import times_on

pytestmark = pytest.mark.usefixtures("notes")
ORIGINS = np.array(["2024-03-01T09:30", "2024-07-02T10:00"], "M8[us]")
MOMENTS = pd.DatetimeIndex([ORIGINS[0] + np.timedelta64(5, "s"), *ORIGINS], tz="UTC")
SECONDS = MOMENTS.as_unit("s").asi8
NEW_YORK = MOMENTS.tz_convert("America/New_York")


def events(times):
    return pd.DataFrame({"cascade": list("aab"), "time": times})


def calendar(cascades):
    return cascades.origins.tolist(), cascades.zone


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (MOMENTS.tz_localize(None), None),
        (MOMENTS.strftime("%Y-%m-%dT%H:%M:%S.000Z"), "UTC"),
        (MOMENTS.strftime("%a %b %d %H:%M:%S +0000 %Y"), "UTC"),
        (MOMENTS.tz_convert("+05:30"), "+05:30"),
        (NEW_YORK, "America/New_York"),
        (NEW_YORK.strftime("%Y-%m-%d %H:%M:%S %Z"), "America/New_York"),
        (MOMENTS.tz_convert("Europe/London").strftime("%d %b %Y %H:%M:%S %Z"), "Europe/London"),
        ([MOMENTS[0].tz_convert("+09:00").isoformat(), *map(str, NEW_YORK[1:])], "+09:00"),
        (SECONDS, "UTC"),
        (SECONDS * 1000, "UTC"),
    ],
)
def test_events_keep_their_origins_and_zone(tmp_path, times, zone):
    events(times).to_csv(path := tmp_path / "events.csv", index=False)
    for source in (path, events(times)):
        assert calendar(read_cascades(source, time_unit="h")) == (ORIGINS.tolist(), zone)


def test_a_start_is_the_origin_of_all():
    cascades = read_cascades(events(NEW_YORK), start="2024-03-01")
    assert (cascades.origins == np.datetime64("2024-03-01T05:00")).all()


def test_an_index_and_folders_keep_the_calendar(tmp_path):
    table, index = events(NEW_YORK), pd.DataFrame({"start_ind": [1, 3], "end_ind": [2, 3]})
    wanted = ORIGINS.tolist(), "America/New_York"
    assert calendar(read_cascades(table[["time"]], index)) == wanted
    for stem, columns in (("part-", ["cascade", "time"]), ("story", ["time"])):
        (folder := tmp_path / stem).mkdir()
        table[:2][columns].to_csv(folder / f"{stem}1.csv", index=False)
        table[2:][columns].to_csv(folder / f"{stem}2.csv", index=False)
        assert calendar(read_cascades(folder)) == wanted


def test_counts_begin_at_their_first_case():
    table = pd.DataFrame({"date": pd.date_range("2024-03-01", periods=3), "x": [0, 2, 1], "y": 1})
    origins = read_cascades(table, counts="new").origins
    assert origins.astype("M8[D]").astype(str).tolist() == ["2024-03-02", "2024-03-01"]


def test_dates_that_are_whole_in_utc_keep_one_offset():
    dates = pd.date_range("2024-10-24", periods=6, tz="UTC").tz_convert("Europe/Berlin")
    cascades = read_cascades(pd.DataFrame({"onset": dates}), time_unit="d")
    assert [times_on(cascades, date)[0] for date in dates] == cascades.times.tolist()


def test_a_spreadsheet_and_deephawkes_have_calendars(tmp_path):
    sheet = read_cascades(pd.DataFrame({"date": [45_352.5, 45_354]}))
    assert sheet[0].origin == np.datetime64("2024-03-01T12:00")
    lines = (f"{n}\t1\t{SECONDS[n]}\t2\t1:0 1/2:60\n" for n in (1, 2))
    (path := tmp_path / "dataset.txt").write_text("".join(lines))
    assert calendar(read_cascades(path, time_unit="h")) == (ORIGINS.tolist(), "UTC")


@pytest.mark.parametrize("times", [[0, 1, 2], ["0:00:01", "0:00:02", "0:00:03"]])
def test_numbers_and_durations_have_none(times):
    cascades = read_cascades(events(times))
    assert (cascades.origins, cascades.zone, cascades[0].origin) == (None, None, None)


@given(cascades=any_cascades())
def test_a_stored_file_has_version_2_only_if_it_has_origins(tmp_path_factory, cascades):
    # Flags and history need version 3.
    cascades = replace(cascades, times=cascades.times.clip(0), imported=None, initial=None)
    write_cascades(cascades, path := tmp_path_factory.mktemp("stored") / "c.parquet")
    version = json.loads(pq.read_schema(path).metadata[b"hawkesn"])["version"]
    if cascades.origins is None:
        assert (version, load_cascades(path).origins) == (1, None)
    else:
        assert version == 2
        assert calendar(read_cascades(path, time_unit="h")) == calendar(cascades)
        assert calendar(load_cascades(path, [len(cascades) - 1])) == calendar(cascades[-1:])


def test_times_written_in_utc_are_not_moved_to_whole_days():
    dates = pd.date_range("2024-03-28", periods=6, tz="Europe/Berlin").tz_convert("UTC")
    table = pd.DataFrame({"time": dates.strftime("%Y-%m-%dT%H:%MZ")})
    assert read_cascades(table, time_unit="h").times.tolist() == [0, 24, 48, 72, 95, 119]
