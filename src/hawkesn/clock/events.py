"""The times of one cascade's events, as numbers on one clock."""

import datetime
import math
import warnings
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.clock import zones
from hawkesn.clock.dates import as_moment, on_whole_days
from hawkesn.clock.reading import DATES_IN_SECONDS, InputWarning
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.units import DAY, Moment, calendar_tick, checked_unit, duration, seconds_in

_SAMPLE = 200


class Clock(NamedTuple):
    """Times as numbers in `unit`. `start` is on the same clock."""

    times: Floats
    recoveries: Floats | None
    start: float | None
    unit: str | None
    resolution: float | None = None
    became_seconds: bool = False
    # Of date-times: the moment in UTC at which the clock reads 0, and their zone.
    epoch: np.datetime64 | None = None
    zone: str | None = None


def on_one_clock(
    times: ArrayLike, recoveries: ArrayLike | None, time_unit: str | None, start: Moment | None
) -> Clock:
    unit = checked_unit(time_unit)
    moments = as_temporal(times, "times")
    if moments is None:
        ends = None if recoveries is None else flat_numbers(recoveries, "recoveries")
        return Clock(flat_numbers(times, "times"), ends, plain_start(start, unit), unit)
    if moments.ndim != 1 or not moments.size or np.isnat(moments).any():
        raise InputError("times must be a flat list of at least one event, with no gap (NaT)")
    later = _recoveries_like(moments, recoveries)
    if moments.dtype.kind == "M":
        return _of_dates(times, moments, later, unit, start)
    zero = moments.min() if start is None else np.timedelta64(0, "s")
    unit = unit or "s"
    ends = None if later is None else _counted(later, zero, unit)
    return Clock(_counted(moments, zero, unit), ends, plain_start(start, unit), unit)


def _of_dates(
    times: Any, moments: zones.Dates, later: Any, asked: str | None, start: Moment | None
) -> Clock:
    unit = asked or "s"
    zone = _zone_of(times, moments)
    zero = moments.min() if start is None else as_moment(start, zone)
    epoch = zero.astype("M8[us]")
    period = _resolution_of_dates(times, moments)
    if period and asked is None:
        warnings.warn(DATES_IN_SECONDS, InputWarning, stacklevel=4)
    if period and zone:
        # Dates count on the wall clock, where summer time leaves them whole days apart.
        moments = zones.to_local(moments, zone)
        zero = zones.to_local(np.array([zero]), zone)[0]
        later = None if later is None else zones.to_local(later, zone)
    numbers = _counted(moments, zero, unit)
    ends = None if later is None else _counted(later, zero, unit)
    begin = None if start is None else 0.0
    if period:
        numbers, ends, begin = on_whole_days(numbers, ends, begin, DAY / seconds_in(unit))
    resolution = period / seconds_in(unit) if period else None
    return Clock(numbers, ends, begin, unit, resolution, asked is None, epoch, zone)


def _counted(values: NDArray[Any], zero: Any, unit: str) -> Floats:
    # The zero is taken off before the step to floats, which would lose nanoseconds.
    return (values - zero) / np.timedelta64(1, "s") / seconds_in(unit)


def _recoveries_like(moments: NDArray[Any], recoveries: ArrayLike | None) -> NDArray[Any] | None:
    """Recoveries of the same kind as the times, with NaT for "not recovered"."""
    if recoveries is None:
        return None
    later = as_temporal(recoveries, "recoveries")
    if later is not None and later.dtype.kind == moments.dtype.kind and later.ndim == 1:
        return later
    if later is None:
        known = np.isfinite(flat_numbers(recoveries, "recoveries"))
    else:
        known = ~np.isnat(later)
    if known.ndim != 1:
        raise InputError(f"recoveries must be a flat list, not of shape {known.shape}")
    if known.any():
        kind = "date-times" if moments.dtype.kind == "M" else "durations"
        raise InputError(f"the times are {kind}, so the recoveries must be {kind} too")
    return np.full(known.shape, "NaT", moments.dtype)


def plain_start(start: Any, unit: str | None) -> float | None:
    """The `start` of times that are numbers or durations."""
    if start is None:
        return None
    if not math.isfinite(begin := duration(start, unit, "start")):
        raise InputError(f"`start` must be a finite time, not {start}")
    return begin


def flat_numbers(values: ArrayLike, what: str) -> Floats:
    try:
        if as_temporal(values, what) is not None:
            raise TypeError("these are date-times or durations")
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None
    if numbers.ndim != 1:
        raise InputError(f"{what} must be a flat list, not of shape {numbers.shape}")
    return numbers


def as_temporal(values: Any, what: str) -> NDArray[Any] | None:
    """Date-times or durations of any library as NumPy's own, in UTC. None for anything else."""
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind in "biuf":
        return None
    # A list goes through objects, since NumPy would make durations of numbers beside a duration.
    array = np.asarray(values, dtype=object if kind == "O" else None)
    if array.dtype == object:
        array = _from_objects(array, what)
    if array.dtype.kind not in "mM":
        return None
    if np.datetime_data(array.dtype)[0] in ("Y", "M"):
        if array.dtype.kind == "m":
            raise InputError(f"{what} are months or years, whose length varies: give days")
        return array.astype("M8[D]")
    return array


def _from_objects(array: NDArray[Any], what: str) -> NDArray[Any]:
    temporal = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)
    kinds = set(map(type, array.flat))
    if not any(issubclass(kind, temporal) or kind.__name__ == "Period" for kind in kinds):
        return array
    import pandas as pd

    known = ~pd.isna(array)
    items = [item.start_time if isinstance(item, pd.Period) else item for item in array[known]]
    if all(isinstance(item, datetime.date | np.datetime64) for item in items):
        if len({getattr(item, "tzinfo", None) is None for item in items}) > 1:
            raise InputError(f"some {what} have a time zone, and some have none")
        found = pd.to_datetime(items, utc=True).tz_localize(None)
    elif all(isinstance(item, datetime.timedelta | np.timedelta64) for item in items):
        found = pd.to_timedelta(items)
    else:
        raise InputError(f"{what} must be all numbers, all date-times or all durations")
    converted = np.full(array.shape, "NaT", found.dtype)
    converted[known] = found.to_numpy()
    return converted


def first_rules(values: Any) -> datetime.tzinfo | None:
    """The `tzinfo` of the first of some date-times."""
    return getattr(next(iter(values)), "tzinfo", None)


def _zone_of(values: Any, moments: zones.Dates) -> str | None:
    """The zone of date-times, by its name or else by their offsets. `moments` is them in UTC."""
    if (rules := first_rules(values)) is None:
        return None
    if name := zones.name_of(rules):
        return name
    if isinstance(getattr(getattr(values, "dtype", None), "tz", None), datetime.timezone):
        values, moments = islice(values, 1), moments[:1]
    step = len(moments) // _SAMPLE + 1
    offsets = np.array([value.utcoffset() for value in islice(values, 0, None, step)], "m8[us]")
    return zones.zone_with(moments[::step], offsets) or zones.fixed_zone(offsets[0])


def _resolution_of_dates(values: Any, moments: NDArray[Any]) -> float | None:
    """The `calendar_tick` of date-times, by their own clocks. `moments` is them in UTC."""
    if first_rules(values) is not None:
        if next(iter(values)).time() != datetime.time():
            return None
        moments = np.array([value.replace(tzinfo=None) for value in values], "M8[us]")
    return calendar_tick((moments - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))
