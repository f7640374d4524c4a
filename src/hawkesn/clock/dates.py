"""Dates as users give them, and dates that are whole days apart."""

import datetime
import re
from typing import Any

import numpy as np

from hawkesn.clock.zones import EPOCH, Dates, to_utc
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.units import Moment

DATE_FORMS = "such as 2024-03-05 or 2024-03-05T14:30"
_WRITTEN = re.compile(r"\s*\d{4}[-/]\d")
_SAMPLE, _ENOUGH_DATES = 100, 5
# What 64 bits of microseconds hold, with room for a difference.
_MOST_MICROSECONDS = 2.0**61


def is_one_date(value: Any) -> bool:
    """Whether a value is a date or a date-time, or text that starts like one."""
    if isinstance(value, str):
        return bool(_WRITTEN.match(value))
    return isinstance(value, datetime.date | np.datetime64) or type(value).__name__ == "Period"


def read_date(value: Any) -> tuple[np.datetime64, bool]:
    """A date, and whether it has a zone. If so, it is in UTC. It is NaT if it is no date."""
    import pandas as pd

    try:
        stamp = value.start_time if isinstance(value, pd.Period) else pd.Timestamp(value)
    except (ValueError, OverflowError):
        stamp = pd.NaT
    return stamp.to_datetime64(), stamp.tzinfo is not None


def as_moment(start: Moment, zone: str | None) -> np.datetime64:
    """The `start` of date-times, in UTC. If it has no zone, it is in `zone`, that of the times."""
    if is_one_date(start):
        moment, zoned = read_date(start)
        if not np.isnat(moment):
            return moment if zoned else to_utc(np.array([moment]), zone)[0]
    raise InputError(
        f"the times are date-times, so `start` must be one, {DATE_FORMS}, not {start!r}"
    )


def dates_after(origins: Dates | np.datetime64, microseconds: Floats) -> Dates:
    """The dates that many microseconds later, and NaT for those that no date can hold."""
    held = np.abs(microseconds) < _MOST_MICROSECONDS
    whole = np.round(np.where(held, microseconds, 0)).astype(np.int64)
    return np.where(held, origins + whole.astype("m8[us]"), np.datetime64("NaT", "us"))


def microseconds_of(dates: Dates) -> Floats:
    """Since 1970."""
    return (dates - EPOCH) / np.timedelta64(1, "us")


def on_whole_days(
    times: Floats, ends: Floats | None, start: float | None, day: float
) -> tuple[Floats, Floats | None, float | None]:
    """Dates in a zone with summer time, as whole days apart. Other times stay as they are."""
    sample = times[:_SAMPLE][~np.isnan(times[:_SAMPLE])]
    if not len(sample):
        return times, ends, start

    def shift(values: Floats) -> Floats:
        """The hour by which a value misses a whole day, if it does so by just that."""
        hours = ((values - sample[0]) / day * 24 + 12) % 24 - 12
        return np.where(np.isclose(np.abs(hours), 1), np.sign(hours) * day / 24, 0.0)

    def nearest(values: Floats) -> Floats:
        return sample[0] + np.round((values - sample[0]) / day) * day

    def are_dates(values: Floats) -> bool:
        return not (np.abs(values - shift(values) - nearest(values)) > 1e-9 * day).any()

    if not are_dates(sample) or not are_dates(times) or not shift(times).any():
        return times, ends, start
    whole = nearest(times)
    if len(np.unique(whole[~np.isnan(whole)])) < _ENOUGH_DATES:
        return times, ends, start
    if ends is not None:
        moved = shift(np.where(np.isinf(ends), np.nan, ends)) != 0
        ends = np.where(moved, nearest(ends), ends)
    if start is not None and shift(np.array(start)):
        start = float(nearest(np.array(start)))
    return whole, ends, start
