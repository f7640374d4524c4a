"""Event and recovery times on one clock: plain numbers, Unix times, durations or date-times."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.clock import as_moment, on_whole_days, plain_start
from hawkesn.errors import InputError
from hawkesn.io.columns.table import Table, gaps, matching
from hawkesn.io.options import DATE_ORDERS
from hawkesn.io.values import doubts
from hawkesn.io.values.dates import microseconds, named_offset, read_dates
from hawkesn.io.values.numbers import is_numeric, read_numbers
from hawkesn.numerics.arrays import Floats
from hawkesn.units import DAY, calendar_tick, find_unit, seconds_in, unit_word

_DURATION = r"(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:[.,]\d+)?)"
_DATE_LIKE = r".*(\d:\d|\d[-/.]\d+[-/.]\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d).*"
_PART_OF_DATE = r"[A-Za-z]{3}[- ]\d\d?|\d\d?[- ][A-Za-z]{3}"
_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?(?:[AP]M )?(?:UTC|GMT)?([-+]\d\d):?(\d\d)?")
# Ticks in a second, for Unix times. Those from 2001 to 2096 are recognised.
_UNIX_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_UNIX_SECONDS = (1e9, 4e9)
# The years 2000 to 2049, as a spreadsheet numbers their days.
_SHEET_DAYS = (36_526, 54_789)
_SAYS_DATE = re.compile(r"date|onset|created|posted|published", re.IGNORECASE)
_SAMPLE = 100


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
    own, ticks, dated = (
        _of_numbers(table, times) if kind == "number" else ("s", 1e6, kind == "date")
    )
    unit = asked or own
    scale = seconds_in(unit) / seconds_in(own) if own and unit else 1.0
    start = _start(table, kind, own or asked, ticks, dated)
    if kind == "date":
        doubts.note_far_dates(table, times, ticks * DAY)
        if _zone(table):
            times, ends, start = on_whole_days(times, ends, start, ticks * DAY)
    tick = _tick_of_dates(times, ticks * DAY) if dated else None
    return Clock(times, ends, ticks * scale, unit, dated, start, tick and tick * ticks)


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


def _of_numbers(table: Table, times: Floats) -> tuple[str | None, float, bool]:
    least, most = float(np.nanmin(times)), float(np.nanmax(times))
    if most - least == np.inf:
        table.refuse("time", times == most, "is too far from the earliest time")
    title = table.titles["time"]
    stated = table.unit or _unit_in(title)
    for unit, ticks in _UNIX_UNITS.items():
        if _UNIX_SECONDS[0] <= least / ticks and most / ticks < _UNIX_SECONDS[1]:
            if unit != "s":
                gives = unit_word(table.options.time_unit or "s")
                table.note(f"read {title!r} as Unix time in {unit_word(unit)}s, giving {gives}s")
            if unit != "s" or stated in (None, "s"):
                doubts.note_rounded_unix_times(table)
                return "s", ticks, True
    packed = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?"
    if least > 19e6 and (odd := matching(table.texts("time", _SAMPLE), packed)).all():
        pattern = "%Y%m%d" + "%H%M" * (least > 1e9) + "%S" * (least > 1e13)
        advice = f"If it is a date, give a `date_format` such as {pattern!r}"
        table.remark("time", odd, f"was read as a plain number. {advice}")
    elif not stated:
        doubts.note_other_unit(table, times, least, most)
    if _SHEET_DAYS[0] <= least and most < _SHEET_DAYS[1] and not stated:
        if _SAYS_DATE.search(title):
            table.note(f"read {title!r} as days, which is how a spreadsheet numbers its dates")
            return "d", 1.0, False
        stamp = table.is_called("time", "timestamp") and table.options.time_unit != "d"
        if stamp or not table.options.time_unit:
            advice = 'If it is a spreadsheet\'s date, set `time_unit="d"`'
            table.remark("time", times == least, f"was read as a plain number. {advice}")
    if len(times) < 1_000_000 and not table.whole:
        doubts.note_codes_for_missing(table, times, least, most)
    return stated, 1.0, False


def _unit_in(title: str) -> str | None:
    """The unit that a title states, as `time (h)`, `elapsed_days` and `day` do."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).lower())
    if words[-2:-1] == ["of"]:
        return None
    # Short forms count only at the end: `min_time` is not in minutes.
    named = [word for word in words[:-1] if len(word) > 3 or word == "day"] + words[-1:]
    units = {find_unit(word) for word in named if len(word) > 1 or len(words) > 1} - {None}
    return units.pop() if len(units) == 1 else None


def _start(
    table: Table, kind: str | None, unit: str | None, ticks: float, dated: bool
) -> float | None:
    """A bare number is on the file's own clock."""
    start = table.options.start
    if start is None:
        return None
    bare = re.fullmatch(r"[\d.]+(e\+?\d+)?", str(start).strip())
    if dated and not (bare and kind == "number"):
        moment = as_moment(start, _zone(table) if kind == "date" else None)
        since = (moment - np.datetime64("1970-01-01")) / np.timedelta64(1, "us")
        return float(since) * ticks / 1e6 if ticks != 1e6 else float(since)
    if kind == "duration":
        unit = table.options.time_unit or "s"
        return (plain_start(start, unit) or 0.0) * seconds_in(unit) * ticks
    return plain_start(start, unit)


def _zone(table: Table) -> str | None:
    """The zone of the time column, or the offset that its first value is written with."""
    if pa.types.is_timestamp(kind := table.columns["time"].type):
        return kind.tz
    texts = table.texts("time", _SAMPLE).to_pylist()
    offsets = (_OFFSET.search(named_offset(text)) for text in texts)
    return next((f"{found[1]}:{found[2] or '00'}" for found in offsets if found), None)


def _tick_of_dates(times: Floats, day: float) -> float | None:
    """In seconds. Dates in a zone other than UTC are whole days apart, though not at midnight."""
    sample = times[:_SAMPLE][~np.isnan(times[:_SAMPLE])]
    if not len(sample) or ((sample - sample[0]) % day).any():
        return None
    known, offset = times[~np.isnan(times)], sample[0] % day
    if offset and len(np.unique(known)) < 5:
        return None
    return calendar_tick((known - offset) / day)
