"""Units of time: their names, durations such as "10d", and the ticks of the calendar."""

import datetime
import re
from typing import TypeAlias

import numpy as np

from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats

Duration: TypeAlias = float | str | datetime.timedelta | np.timedelta64
Moment: TypeAlias = Duration | datetime.date | np.datetime64

DAY = 86_400.0
# Each unit's length in seconds, and its other names. The first of those is used in messages.
_UNITS = {
    "ns": (1e-9, "nanosecond"),
    "us": (1e-6, "microsecond"),
    "ms": (1e-3, "millisecond msec milli"),
    "s": (1.0, "second sec"),
    "min": (60.0, "minute m"),
    "h": (3600.0, "hour hr"),
    "d": (DAY, "day"),
    "w": (7 * DAY, "week wk"),
    "mo": (365.25 * DAY / 12, "month"),
    "y": (365.25 * DAY, "year yr"),
}
_NAMES = {
    spelling: unit
    for unit, (_, names) in _UNITS.items()
    for name in names.split()
    for spelling in (f"{name}s", name, unit)
} | {"ms": "ms"}
_PART = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*([a-z]+)\s*"
_LISTED = "ms, s, min, h, d, w, mo or y"
# This many dates fall on one day of the week by chance once in 2,400 times.
_ENOUGH_DATES = 5


def find_unit(name: str) -> str | None:
    """The short name of the unit that a word such as "days" stands for, if any."""
    return _NAMES.get(name.strip().lower())


def checked_unit(name: str | None) -> str | None:
    """The short name of the unit that a user gave as `time_unit`."""
    if name is None:
        return None
    if (unit := find_unit(str(name))) is None:
        raise InputError(f"`time_unit` must be {_LISTED}, not {name!r}")
    return unit


def unit_word(unit: str) -> str:
    """The unit in full, such as "day"."""
    return _UNITS[unit][1].split()[0]


def seconds_in(unit: str) -> float:
    return _UNITS[unit][0]


def duration(value: Duration, unit: str | None, argument: str = "until") -> float:
    """A number, a text such as "10d" or "1h30min", or a timedelta, as a number of `unit`s.

    A bare number is in that unit already. `argument` names the value in messages.
    """
    if isinstance(value, datetime.timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in "YM":
        seconds = float(value / np.timedelta64(1, "s"))
    else:
        try:
            if not isinstance(value, np.datetime64 | np.timedelta64):
                return float(value)
        except (TypeError, ValueError):
            pass
        seconds = _written_seconds(value, argument)
    if unit is None:
        raise InputError(
            f"`{argument}` is {value}, but the times are plain numbers of unknown unit. Say "
            'which with `time_unit`, such as `time_unit="s"`, or give a plain number'
        )
    return seconds / seconds_in(unit)


def _written_seconds(value: object, argument: str) -> float:
    text = value.strip().lower() if isinstance(value, str) else ""
    parts = re.findall(_PART, text) if len(text) < 100 else []
    if not parts or re.sub(_PART, "", text) or any(name not in _NAMES for _, name in parts):
        raise InputError(
            f"`{argument}` must be a number, or a duration such as 10d in {_LISTED}, not {value!r}"
        )
    return sum(float(number) * seconds_in(_NAMES[name]) for number, name in parts)


def calendar_tick(days: Floats) -> float | None:
    """The seconds in a day, week, month or year, if days since 1970 are whole ones of those."""
    if (days[:100] % 1).any() or (days % 1).any():
        return None
    dates = np.unique(days).astype(np.int64)
    if len(dates) >= _ENOUGH_DATES:
        months = dates.astype("M8[D]").astype("M8[M]")
        if (months == dates.astype("M8[D]")).all():
            return seconds_in("mo" if (np.diff(months).astype(int) % 12).any() else "y")
        if not (np.diff(dates) % 7).any():
            return seconds_in("w")
    return DAY
