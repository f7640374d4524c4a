"""Event and recovery times on one clock: plain numbers, Unix times, durations or date-times."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.io.columns.table import Table, gaps, matching
from hawkesn.io.options import DATE_ORDERS
from hawkesn.io.values.dates import microseconds, read_dates
from hawkesn.io.values.numbers import is_numeric, read_numbers
from hawkesn.numerics.arrays import Floats

_DURATION = r"(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:[.,]\d+)?)"
_DATE_LIKE = r".*(\d:\d|\d[-/.]\d+[-/.]\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d).*"
_TIME_OF_DAY = r"\d\d?:\d\d[^/]{0,22}"
# Unix times from 2001 to 2096, in units shorter than a second.
_UNIX_UNITS = {"milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_UNIX_SECONDS = (1e9, 4e9)
# The years 2000 to 2049, as a spreadsheet numbers their days.
_SHEET_DAYS = (36_526, 54_789)
_SAMPLE = 100


class Clock(NamedTuple):
    """Readings in ticks, which stay exact until each cascade's start has been taken off."""

    times: Floats
    recoveries: Floats | None
    ticks_per_unit: float


def read_clock(table: Table) -> Clock:
    roles: list[str] = [role for role in ("time", "recovered") if role in table.columns]
    kind, ticks = _kind(table, "time"), 1e6
    for role in roles[1:]:
        if (other := _kind(table, role)) not in (kind, None) and kind is not None:
            table.refuse(role, ~gaps(table.texts(role)), f"is a {other}, but a time is a {kind}")
    if kind == "date":
        found = _dates(table, roles)
    elif kind == "duration":
        found = {role: _durations(table, role) for role in roles}
    else:
        found = {role: read_numbers(table, role, "a number or a date-time") for role in roles}
    times, ends = found["time"], found.get("recovered")
    table.refuse("time", np.isnan(times), "leaves a gap where a time is needed")
    table.refuse("time", np.isinf(times), "is not a finite time")
    if kind == "number":
        ticks = _ticks_of_numbers(table, times)
    if ends is not None:
        table.refuse("recovered", ends < times, "is a recovery that comes before the infection")
        ends[np.isnan(ends)] = np.inf
    return Clock(times, ends, ticks)


def _kind(table: Table, role: str) -> str | None:
    """What most of a column's first values are, so that a stray one gets the blame."""
    column = table.columns[role]
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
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
    if matching(sample, _DURATION).mean() >= 0.5 and not _has_day(table):
        return "duration"
    grouped = matching(sample, r"[-+]?\d{1,3}(\.\d{3})+(,\d*)?")
    return "date" if (matching(sample, _DATE_LIKE) & ~grouped).mean() >= 0.5 else "number"


def _has_day(table: Table) -> bool:
    """Whether the date stands in one column, and the time of day in another."""
    if table.titles.get("day", table.titles["time"]) == table.titles["time"]:
        return False
    return bool(matching(table.texts("time", _SAMPLE), _TIME_OF_DAY).mean() >= 0.5)


def _dates(table: Table, roles: list[str]) -> dict[str, Floats]:
    if all(pa.types.is_temporal(table.columns[role].type) for role in roles) and not _has_day(
        table
    ):
        return {role: microseconds(table.columns[role]) for role in roles}
    table.refuse("time", gaps(table.texts("time")), "leaves a gap where a time is needed")
    if _has_day(table):
        # A spreadsheet gives a date a time of midnight.
        days = pc.replace_substring_regex(table.texts("day"), r" 00:00:00(\.0*)?$", "")
        table.columns["time"] = pc.binary_join_element_wise(days, table.texts("time"), " ")
        table.titles["time"] = f"{table.titles['day']} + {table.titles['time']}"
    return read_dates(table, {role: table.texts(role) for role in roles})


def _durations(table: Table, role: str) -> Floats:
    if pa.types.is_duration(table.columns[role].type):
        return microseconds(table.columns[role])
    texts = table.texts(role)
    table.refuse(role, ~matching(texts, _DURATION) & ~gaps(texts), "is not hours:minutes:seconds")
    table.note(f"read {table.titles[role]!r} as time elapsed, which does not wrap at midnight")
    parts = pc.extract_regex(pc.replace_substring(texts, ",", "."), _DURATION)
    hours, minutes, seconds = (part.cast(pa.float64()).to_numpy() for part in parts.flatten())
    return np.round(1e6 * (3600 * hours + 60 * minutes + seconds))


def _ticks_of_numbers(table: Table, times: Floats) -> float:
    least, most = float(times.min()), float(times.max())
    if most - least == np.inf:
        table.refuse("time", times == most, "is too far from the earliest time")
    for unit, ticks in _UNIX_UNITS.items():
        if _UNIX_SECONDS[0] <= least / ticks and most / ticks < _UNIX_SECONDS[1]:
            table.note(f"read {table.titles['time']!r} as Unix time in {unit}, giving seconds")
            return ticks
    packed = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?"
    if least > 19e6 and (odd := matching(table.texts("time", _SAMPLE), packed)).all():
        advice = "If it is a date, give a date format such as '%Y%m%d%H%M%S'"
        table.remark("time", odd, f"was read as a plain number. {advice}")
    if _SHEET_DAYS[0] <= least and most < _SHEET_DAYS[1]:
        advice = "If it is a spreadsheet's date, the unit of time is the day"
        table.remark("time", times == least, f"was read as a plain number. {advice}")
    return 1.0
