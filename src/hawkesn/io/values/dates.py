"""Date-times in text, as microseconds since 1970. The order of day and month is never guessed."""

import re
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.io.columns.table import Table, gaps
from hawkesn.io.options import DATE_ORDERS
from hawkesn.io.values.ids import coded
from hawkesn.numerics.arrays import Floats

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:letters]: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for letters in (3, 4, None)
}
_CLOCK = re.compile(
    r"t?(?<![\d:])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(z\b|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?(?!\d))?"
)
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\bat\b|(?<=\d)(?:st|nd|rd|th)\b")
# Hours ahead of UTC. Where zones share a name, it is read as the one in North America or Europe.
_ZONES = {
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3},
    **{"BRT": -3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_ZONE_NAME = re.compile(rf"(?<=[\dM] )({'|'.join(_ZONES)})\b")
_ANY_ZONE = re.compile(r":\d\d(?:[.,]\d+)?(?: ?[AP]M)? ([A-Z]{2,5})\b")
# JavaScript spells the zone out after its offset.
_ZONE_GLOSS = re.compile(r"(?<=[-+]\d{4}) \(.*\)$")
_EPOCH = date(1970, 1, 1).toordinal()
_NOT_A_DATE = "is not a date and time like 2024-03-05 14:30:00. `date_format` can help"


class _AmbiguousError(ValueError):
    """The date is sound, so its row is not one to drop."""


class _Stamp(NamedTuple):
    # Microseconds if the day comes first, and if the month does; NaN where there is no such date.
    day_first: float
    month_first: float
    zoned: bool


def read_dates(table: Table, texts: dict[str, pa.ChunkedArray]) -> dict[str, Floats]:
    """Columns that share one way of writing dates, with NaN for a gap. No zone means UTC."""
    present = {role: pc.if_else(gaps(column), None, column) for role, column in texts.items()}
    chosen = table.options.date_format
    if chosen not in (None, *DATE_ORDERS):
        return {role: _by_pattern(table, role, column) for role, column in present.items()}
    for zone in ("UTC", None):
        try:
            kind = pa.timestamp("us", zone)
            return {role: microseconds(column.cast(kind)) for role, column in present.items()}
        except pa.ArrowInvalid:
            pass
    present = _without_lone_zone(table, present)
    stamps = {role: _stamps(table, role, column) for role, column in present.items()}
    zoned = stamps["time"][np.isfinite(stamps["time"][:, 2]).argmax(), 2] == 1
    for role, found in stamps.items():
        cause = "lacks a time zone" if zoned else "has a time zone"
        table.refuse(role, found[:, 2] == (not zoned), f"{cause}, unlike the first time")
    order = DATE_ORDERS.index(chosen) if chosen else _order(table, stamps)
    for role, found in stamps.items():
        impossible = np.isnan(found[:, order]) & ~np.isnan(found[:, 2])
        table.refuse(role, impossible, f"is not a {DATE_ORDERS[order]} date, as the others are")
    return {role: found[:, order].copy() for role, found in stamps.items()}


def _without_lone_zone(table: Table, texts: dict[str, pa.ChunkedArray]) -> dict[str, Any]:
    """A zone that is not known, but is the same throughout, changes no interval."""
    first = next((one.as_py() for one in texts["time"] if one.is_valid), "")
    name = _ANY_ZONE.search(first)
    if not name or name[1] in (*_ZONES, "UTC", "GMT", "AM", "PM"):
        return texts
    pattern = rf" {name[1]}\b"
    if not all(pc.all(pc.match_substring_regex(one, pattern)).as_py() for one in texts.values()):
        return texts
    table.note(f"the zone {name[1]} is not known. All times are in it, and were read as they stand")
    return {role: pc.replace_substring_regex(one, pattern, "") for role, one in texts.items()}


def named_offset(text: str) -> str:
    """The date-time with an offset such as -05:00 in place of a zone's name."""
    return _ZONE_NAME.sub(lambda name: f"{_ZONES[name[0]]:+03}:00", _ZONE_GLOSS.sub("", text))


def microseconds(column: pa.ChunkedArray) -> Floats:
    """Arrow's timestamps, dates or durations, with NaN for a gap."""
    if pa.types.is_duration(column.type):
        kind = pa.duration("us")
    else:
        kind = pa.timestamp("us", getattr(column.type, "tz", None))
    return np.array(column.cast(kind, safe=False).cast(pa.int64()).to_numpy(), dtype=float)


def _by_pattern(table: Table, role: str, texts: pa.ChunkedArray) -> Floats:
    pattern, written = table.options.date_format, texts.to_pandas()
    try:
        parsed = pd.to_datetime(written, format=pattern, utc=True, errors="coerce")
    except (ValueError, re.error) as error:
        table.fail(role, 0, f"cannot be read with the date format {pattern!r} ({error})")
    unread = (parsed.isna() & written.notna()).to_numpy()
    table.unreadable(role, unread, f"does not match the date format {pattern!r}")
    return microseconds(pa.chunked_array([pa.array(parsed)]))


def _stamps(table: Table, role: str, texts: pa.ChunkedArray) -> Floats:
    """A `_Stamp` for each row, as three columns, which are NaN for a gap."""
    codes, distinct = coded(texts)
    found = np.full((len(distinct) + 1, 3), np.nan)
    faults: dict[str, list[int]] = {}
    for code, text in enumerate(distinct):
        try:
            found[code] = _parsed(named_offset(text).lower(), table.options.date_format is not None)
        except _AmbiguousError as error:
            table.refuse(role, codes == code, str(error))
        except ValueError as error:
            faults.setdefault(str(error), []).append(code)
            if not table.options.drop_rows:
                break
    for cause, unread in faults.items():
        table.unreadable(role, np.isin(codes, unread), cause)
    return found[codes]


def _order(table: Table, stamps: dict[str, Floats]) -> int:
    """Which of `DATE_ORDERS` the dates show, by a day above 12."""
    every = np.concatenate(list(stamps.values()))
    day_first, month_first = np.isfinite(every[:, :2]).sum(axis=0)
    if day_first == month_first and np.isnan(every[:, 0]).sum() == np.isnan(every[:, 2]).sum():
        for role, found in stamps.items():
            table.refuse(
                role,
                np.abs(found[:, 0] - found[:, 1]) > 0,
                "is an ambiguous date, for the day or the month may come first. Set "
                "`date_format` to day-first or month-first",
            )
    return int(month_first > day_first)


def _parsed(text: str, order_given: bool) -> _Stamp:
    since_midnight, zoned = 0, False
    if clock := _CLOCK.search(text):
        since_midnight, zoned = _time_of_day(clock), bool(clock[6] or clock[7])
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    readings = []
    for year, month, day in _readings(_FILLER.sub(" ", text), order_given):
        try:
            days = date(year, month, day).toordinal() - _EPOCH
            readings.append(float(days * 86_400_000_000 + since_midnight))
        except ValueError:
            readings.append(np.nan)
    if readings[0] != readings[0] and readings[-1] != readings[-1]:
        raise ValueError("is not a date in the calendar")
    return _Stamp(readings[0], readings[-1], zoned)


def _readings(text: str, order_given: bool) -> list[tuple[int, int, int]]:
    """Year, month and day: one reading, or the day-first and the month-first one."""
    parts = re.findall(r"[^\s,./-]+", text)
    digits = [part for part in parts if part.isdecimal() and len(part) in (1, 2, 4)]
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    if len(parts) != 3 or len(digits) + len(months) != 3 or len(months) > 1:
        raise ValueError(_NOT_A_DATE)
    numbers = [int(part) for part in digits]
    if len(digits[0]) == 4:
        return [(numbers[0], (months or numbers[1:])[0], numbers[-1])]
    year = numbers[-1]
    if len(digits[-1]) != 4:
        if not order_given:
            raise _AmbiguousError(
                "is an ambiguous date, with no four-digit year. Set `date_format` to "
                "day-first, month-first or a pattern such as '%y/%m/%d %H:%M'"
            )
        year += 2000 if year < 69 else 1900
    if months:
        return [(year, months[0], numbers[0])]
    both = [(year, numbers[1], numbers[0]), (year, numbers[0], numbers[1])]
    # Those who write dates with points put the day first.
    return both[:1] if text.count(".") >= 2 and not order_given else both


def _time_of_day(clock: re.Match[str]) -> int:
    """Microseconds after midnight UTC."""
    hour, minute, second, ahead, minutes_ahead = (int(clock[n] or 0) for n in (1, 2, 3, 8, 9))
    if hour > (12 if clock[5] else 23) or max(minute, second - 1, minutes_ahead) > 59 or ahead > 14:
        raise ValueError("has an impossible time of day")
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5] == "p")
    offset = (60 * ahead + minutes_ahead) * (-1 if clock[7] == "-" else 1)
    fraction = int((clock[4] or "")[:6].ljust(6, "0"))
    return (60 * (60 * hour + minute - offset) + second) * 1_000_000 + fraction
