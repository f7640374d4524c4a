"""Putting numbers, date-times and durations on one clock, and saying what that did to them."""

import datetime
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.units import DAY, Moment, calendar_tick, checked_unit, duration, seconds_in

DATES_IN_SECONDS = (
    "the dates became seconds, so every rate is per second and a bare duration is in seconds. "
    'Set `time_unit="d"` to work in days'
)
# A bare duration up to this, and this many times below the span, was hardly meant as seconds.
_MOST_DAYS, _FAR_BELOW = 366, 1000
# A clock that moved by less than this share of `until` changes little.
_SMALL_MOVE = 0.02
_SAMPLE, _ENOUGH_DATES = 100, 5


class InputWarning(UserWarning):
    """The input was read, but something in it was assumed or passed over."""


class Reading(NamedTuple):
    """How cascades came from their input, for telling the user."""

    format: str = ""
    # Each role, with the title of its column.
    roles: tuple[tuple[str, str], ...] = ()
    # Rows left out on request.
    dropped: int = 0
    # The largest plain number that was taken off a cascade's times to make its first one 0.
    moved: float = 0.0
    # Whether date-times became seconds because no `time_unit` was given.
    became_seconds: bool = False
    # What a user of the marks must know, such as how their gaps were filled.
    on_marks: str = ""

    @staticmethod
    def joined(parts: Sequence["Reading"]) -> "Reading":
        distinct = list(dict.fromkeys(parts))
        return distinct[0]._replace(
            moved=max((part.moved for part in distinct), key=abs),
            became_seconds=any(part.became_seconds for part in distinct),
            on_marks=next((part.on_marks for part in distinct if part.on_marks), ""),
        )

    def notes(self, span: float, until: object = None, marked: bool = False) -> list[str]:
        """What matters of this for one use. `until` is as the user gave it."""
        notes = [self.on_marks] if marked and self.on_marks else []
        try:
            bare = float(until)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            bare = math.nan
        if self.became_seconds and 0 < bare <= min(_MOST_DAYS, span / _FAR_BELOW):
            notes.append(
                f"the date-times became seconds, so `until` is {bare:g} seconds. For days, write "
                f'{bare:g}d or set `time_unit="d"`'
            )
        # An `until` below the first time cannot have been meant on the input's own clock.
        if self.moved < bare < abs(self.moved) / _SMALL_MOVE:
            notes.append(
                f"the clock was moved by {self.moved:g}, to start at the first event, and `until` "
                "counts from there. Give `start` to count from the moment when watching began"
            )
        return notes


class Clock(NamedTuple):
    """Times as numbers in `unit`. `start` is on the same clock."""

    times: Floats
    recoveries: Floats | None
    start: float | None
    unit: str | None
    resolution: float | None = None
    became_seconds: bool = False


def on_one_clock(
    times: ArrayLike, recoveries: ArrayLike | None, time_unit: str | None, start: Moment | None
) -> Clock:
    unit = checked_unit(time_unit)
    moments = as_temporal(times, "times")
    if moments is None:
        ends = None if recoveries is None else flat_numbers(recoveries, "recoveries")
        return Clock(flat_numbers(times, "times"), ends, plain_start(start, unit), unit)
    dated, length = moments.dtype.kind == "M", seconds_in(unit or "s")
    if moments.ndim != 1 or not moments.size or np.isnat(moments).any():
        raise InputError("times must be a flat list of at least one event, with no gap (NaT)")
    # The origin is taken off before the step to floats, which would lose nanoseconds.
    origin = moments.min() if start is None or not dated else as_moment(start, _zone_of(times))

    def counted(values: NDArray[Any]) -> Floats:
        return (values - origin) / np.timedelta64(1, "s") / length

    begin = None if start is None else 0.0
    if start is not None and not dated:
        origin, begin = np.timedelta64(0, "s"), plain_start(start, unit or "s")
    ends = None
    if recoveries is not None:
        later = as_temporal(recoveries, "recoveries")
        if later is not None and np.isnat(later).all():
            ends = np.full(later.shape, np.inf)
        elif later is not None and later.dtype.kind == moments.dtype.kind:
            ends = counted(later)
        elif later is not None or np.isfinite(ends := flat_numbers(recoveries, "recoveries")).any():
            kind = "date-times" if dated else "durations"
            raise InputError(f"the times are {kind}, so the recoveries must be {kind} too")
    tick = tick_of_dates(times, moments) if dated else None
    if tick and unit is None:
        warnings.warn(DATES_IN_SECONDS, InputWarning, stacklevel=3)
    resolution = tick / length if tick else None
    numbers = counted(moments)
    if tick:
        numbers, ends, begin = on_whole_days(numbers, ends, begin, DAY / length)
    return Clock(numbers, ends, begin, unit or "s", resolution, dated and unit is None)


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


def _zone_of(values: Any) -> datetime.tzinfo | None:
    return getattr(next(iter(values)), "tzinfo", None)


def tick_of_dates(values: Any, moments: NDArray[Any]) -> float | None:
    """The `calendar_tick` of date-times, by their own clocks. `moments` is them in UTC."""
    if _zone_of(values) is not None:
        if next(iter(values)).time() != datetime.time():
            return None
        moments = np.array([value.replace(tzinfo=None) for value in values], "M8[us]")
    return calendar_tick((moments - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))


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


def as_moment(start: Moment, zone: datetime.tzinfo | str | None) -> np.datetime64:
    """The `start` of date-times, in UTC. If it has no zone, it is in `zone`, that of the times."""
    import pandas as pd

    try:
        written = isinstance(start, str) and re.match(r"\s*\d{4}[-/]\d", start)
        if written or isinstance(start, datetime.date | np.datetime64):
            moment = pd.Timestamp(start)
            if moment.tzinfo is None:
                moment = moment.tz_localize(zone or "UTC", True, "shift_forward")
            return moment.tz_convert(None).to_datetime64()
    except ValueError:
        pass
    raise InputError(
        f"the times are date-times, so `start` must be one, such as 2024-03-05 or "
        f"2024-03-05T14:30, not {start!r}"
    )
