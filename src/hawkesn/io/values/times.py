"""Event and recovery times on one clock: plain numbers, Unix times, durations or date-times."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.clock import as_moment, on_whole_days, plain_start
from hawkesn.clock.dates import dates_after, microseconds_of
from hawkesn.clock.zones import EPOCH, UTC, Dates, fixed_zone, offsets_at, to_utc
from hawkesn.errors import InputError
from hawkesn.io.columns.table import Table, gaps, matching
from hawkesn.io.columns.titles import says, unit_in
from hawkesn.io.options import DATE_ORDERS
from hawkesn.io.values import doubts
from hawkesn.io.values.dates import microseconds, read_dates
from hawkesn.io.values.numbers import is_numeric, read_numbers
from hawkesn.io.values.zones import is_written_in_utc, local_dates, on_wall_clock, zone_of
from hawkesn.numerics.arrays import Floats
from hawkesn.units import DAY, calendar_tick, seconds_in, unit_word

_DURATION = r"(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:[.,]\d+)?)"
_DATE_LIKE = r".*(\d:\d|\d[-/.]\d+[-/.]\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d).*"
_PART_OF_DATE = r"[A-Za-z]{3}[- ]\d\d?|\d\d?[- ][A-Za-z]{3}"
# Ticks in a second, for Unix times. Those from 2001 to 2096 are recognised.
_UNIX_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_UNIX_SECONDS = (1e9, 4e9)
# The years 2000 to 2049, as a spreadsheet numbers their days.
_SHEET_DAYS = (36_526, 54_789)
_SHEET_EPOCH = np.datetime64("1899-12-30", "us")
_SAYS_DATE = r"dates?|date\w+|\w*(?<!up)(?<!candi)(?<!man)date|onset|created|posted|published"
_SAMPLE = 100


class Calendar(NamedTuple):
    """The dates that readings stand for."""

    epoch: np.datetime64
    microseconds_per_tick: float
    zone: str | None = None
    # Whether the readings are on the zone's wall clock, and not in UTC.
    local: bool = False

    def moments(self, readings: Floats) -> Dates:
        """In UTC."""
        dates = dates_after(self.epoch, readings * self.microseconds_per_tick)
        return to_utc(dates, self.zone) if self.local else dates


class Clock(NamedTuple):
    """Readings in ticks, which stay exact until each cascade's start has been taken off.

    A time is NaN in a row that is left out. `start` and `resolution` are in ticks too.
    """

    times: Floats
    recoveries: Floats | None
    ticks_per_unit: float
    unit: str | None
    # Whether the ticks count from 1970.
    dated: bool
    start: float | None
    resolution: float | None
    calendar: Calendar | None


def read_clock(table: Table) -> Clock:
    kind, found = read_times(table)
    times, ends, asked = found["time"], found.get("recovered"), table.options.time_unit
    table.drop("time", np.isnan(times), "leaves a gap where a time is needed")
    table.refuse("time", np.isinf(times), "is not a finite time")
    if ends is not None:
        table.drop("recovered", ends < times, "is a recovery that comes before the infection")
        ends[np.isnan(ends)] = np.inf
    if table.left_out is not None and table.left_out.all():
        raise InputError(f"{table.origin} has no row with a time that can be used")
    # The unit of the readings, and their ticks in one such unit.
    own: str | None = "s"
    ticks, calendar = 1e6, None
    if kind == "number":
        own, ticks, calendar = _of_numbers(table, times)
    elif kind == "date":
        calendar = Calendar(EPOCH, 1.0, zone_of(table, times))
    dated = calendar is not None and bool(calendar.epoch == EPOCH)
    unit = asked or own
    scale = seconds_in(unit) / seconds_in(own) if own and unit else 1.0
    start = _start(table, kind, own or asked, ticks, calendar if dated else None)
    clock = Clock(times, ends, ticks * scale, unit, dated, start, None, calendar)
    if kind == "date":
        doubts.note_far_dates(table, times, ticks * DAY)
        clock = _whole_days_apart(table, clock)
    tick = _tick_of_dates(clock.times, ticks * DAY) if dated else None
    return clock._replace(resolution=tick and tick * ticks)


def _whole_days_apart(table: Table, clock: Clock) -> Clock:
    """Dates in a zone go on its wall clock, where summer time leaves them whole days apart."""
    calendar, day = clock.calendar, DAY * 1e6
    if calendar is None or (zone := calendar.zone) is None:
        return clock
    if zone == UTC and is_written_in_utc(table):
        return clock
    ends, start = clock.recoveries, clock.start
    if (times := local_dates(clock.times, zone)) is not None:
        ends = None if ends is None else np.maximum(on_wall_clock(ends, zone), times)
        start = None if start is None else float(on_wall_clock(np.array([start]), zone)[0])
        calendar = calendar._replace(local=True)
    else:
        times, ends, start = on_whole_days(clock.times, ends, start, day)
        if _tick_of_dates(times, day):
            # These dates ignore the zone's summer time, so their calendar must too.
            first = calendar.moments(times[~np.isnan(times)][:1])
            calendar = calendar._replace(zone=fixed_zone(offsets_at(first, zone)[0]))
    return clock._replace(times=times, recoveries=ends, start=start, calendar=calendar)


def read_times(table: Table) -> tuple[str | None, dict[str, Floats]]:
    """Their kind, and the times and recoveries: numbers as they are, and else microseconds."""
    roles: list[str] = [role for role in ("time", "recovered") if role in table.columns]
    kind = kind_of(table, "time")
    for role in roles[1:]:
        if (other := kind_of(table, role)) not in (kind, None) and kind is not None:
            cause = f"is a {other}, but a time is a {kind}"
            table.unreadable(role, ~gaps(table.texts(role)), cause)
    if kind == "date" and all(_is_dated(table.columns[role]) for role in roles):
        return kind, {role: microseconds(table.columns[role]) for role in roles}
    if kind == "date":
        return kind, read_dates(table, {role: table.texts(role) for role in roles})
    if kind == "duration":
        return kind, {role: _durations(table, role) for role in roles}
    wanted = "a number or a date-time"
    if matching(table.texts("time", _SAMPLE), _PART_OF_DATE).all():
        wanted = "a whole date. For a month and year, give a `date_format` such as '%b-%y'"
    return kind, {role: read_numbers(table, role, wanted) for role in roles}


def _is_dated(column: pa.ChunkedArray) -> bool:
    return pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)


def kind_of(table: Table, role: str) -> str | None:
    """What most of a column's first values are, so that a stray one gets the blame."""
    column = table.columns[role]
    if _is_dated(column):
        return "date"
    if pa.types.is_duration(column.type):
        return "duration"
    sample = table.texts(role, _SAMPLE)
    if gaps(sample).all():
        sample = table.texts(role)
    sample = sample.filter(~gaps(sample))[:_SAMPLE]
    if not len(sample):
        return None
    if table.options.date_format not in (None, *DATE_ORDERS):
        return "date"
    if is_numeric(column):
        return "number"
    if matching(sample, _DURATION).mean() >= 0.5:
        return "duration"
    grouped = matching(sample, r"[-+]?\d{1,3}(\.\d{3})+(,\d*)?")
    return "date" if (matching(sample, _DATE_LIKE) & ~grouped).mean() >= 0.5 else "number"


def _durations(table: Table, role: str) -> Floats:
    if pa.types.is_duration(table.columns[role].type):
        return microseconds(table.columns[role])
    texts = table.texts(role)
    unread = ~matching(texts, _DURATION) & ~gaps(texts)
    table.unreadable(role, unread, "is not hours:minutes:seconds")
    table.note(f"read {table.titles[role]!r} as time elapsed, which does not wrap at midnight")
    parts = pc.extract_regex(pc.replace_substring(texts, ",", "."), _DURATION)
    hours, minutes, seconds = (part.cast(pa.float64()).to_numpy() for part in parts.flatten())
    return np.round(1e6 * (3600 * hours + 60 * minutes + seconds))


def _of_numbers(table: Table, times: Floats) -> tuple[str | None, float, Calendar | None]:
    least, most = float(np.nanmin(times)), float(np.nanmax(times))
    if most - least == np.inf:
        table.refuse("time", times == most, "is too far from the earliest time")
    title = table.titles["time"]
    if table.unix_unit:
        ticks = _UNIX_UNITS[table.unix_unit]
        return "s", ticks, Calendar(EPOCH, 1e6 / ticks, UTC)
    stated = table.unit or unit_in(title)
    for unit, ticks in _UNIX_UNITS.items():
        if _UNIX_SECONDS[0] <= least / ticks and most / ticks < _UNIX_SECONDS[1]:
            if unit != "s":
                gives = unit_word(table.options.time_unit or "s")
                table.note(f"read {title!r} as Unix time in {unit_word(unit)}s, giving {gives}s")
            if unit != "s" or stated in (None, "s"):
                doubts.note_rounded_unix_times(table)
                return "s", ticks, Calendar(EPOCH, 1e6 / ticks, UTC)
    packed = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?"
    if least > 19e6 and (odd := matching(table.texts("time", _SAMPLE), packed)).all():
        pattern = "%Y%m%d" + "%H%M" * (least > 1e9) + "%S" * (least > 1e13)
        advice = f"If it is a date, give a `date_format` such as {pattern!r}"
        table.remark("time", odd, f"was read as a plain number. {advice}")
    elif not stated:
        doubts.note_other_unit(table, times, least, most)
    if _SHEET_DAYS[0] <= least and most < _SHEET_DAYS[1] and not stated:
        if says(title, _SAYS_DATE):
            table.note(f"read {title!r} as days, which is how a spreadsheet numbers its dates")
            return "d", 1.0, Calendar(_SHEET_EPOCH, DAY * 1e6)
        stamp = table.is_called("time", "timestamp") and table.options.time_unit != "d"
        if stamp or not table.options.time_unit:
            advice = 'If it is a spreadsheet\'s date, set `time_unit="d"`'
            table.remark("time", times == least, f"was read as a plain number. {advice}")
    if len(times) < 1_000_000 and not table.whole:
        doubts.note_codes_for_missing(table, times, least, most)
    return stated, 1.0, None


def _start(
    table: Table, kind: str | None, unit: str | None, ticks: float, calendar: Calendar | None
) -> float | None:
    """A bare number is on the file's own clock."""
    start = table.options.start
    if start is None:
        return None
    bare = re.fullmatch(r"[\d.]+(e\+?\d+)?", str(start).strip())
    if calendar and not (bare and kind == "number"):
        since = microseconds_of(np.array([as_moment(start, calendar.zone)]))[0]
        return float(since) * ticks / 1e6 if ticks != 1e6 else float(since)
    if kind == "duration":
        unit = table.options.time_unit or "s"
        return (plain_start(start, unit) or 0.0) * seconds_in(unit) * ticks
    return plain_start(start, unit)


def _tick_of_dates(times: Floats, day: float) -> float | None:
    """In seconds. Dates in a zone other than UTC are whole days apart, though not at midnight."""
    sample = times[:_SAMPLE][~np.isnan(times[:_SAMPLE])]
    if not len(sample) or ((sample - sample[0]) % day).any():
        return None
    known, offset = times[~np.isnan(times)], sample[0] % day
    if offset and len(np.unique(known)) < 5:
        return None
    return calendar_tick((known - offset) / day)
