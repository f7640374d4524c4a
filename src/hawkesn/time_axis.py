"""From a time as a user gives it to a number on each cascade's own clock, and back to a date.

A cascade's clock counts elapsed time from its origin. Data whose resolution is a day or more count
on their zone's wall clock instead, where summer time leaves dates whole days apart. Months and
years are mean lengths, so the first of a month is seldom a whole number of them.

Cascades use this module, so it knows them only by what it needs of them.
"""

from dataclasses import replace
from datetime import timedelta
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.clock import Reading
from hawkesn.clock.dates import DATE_FORMS, dates_after, is_one_date, read_date
from hawkesn.clock.events import first_rules
from hawkesn.clock.zones import Dates, to_local, to_utc
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import DAY, Moment, checked_unit, duration, seconds_in

Until = ArrayLike | timedelta | Moment | None
# Origins are held to a microsecond, so a date that is nearer than that to an event is its date.
_SAME_MOMENT = 0.99e-6


class _Clock(Protocol):
    @property
    def unit(self) -> str | None: ...
    @property
    def resolution(self) -> float | None: ...
    @property
    def zone(self) -> str | None: ...


class _Cascade(_Clock, Protocol):
    @property
    def origin(self) -> np.datetime64 | None: ...


class _Cascades(_Clock, Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __len__(self) -> int: ...
    @property
    def times(self) -> Floats: ...
    @property
    def offsets(self) -> Ints: ...
    @property
    def origins(self) -> Dates | None: ...
    @property
    def started(self) -> bool: ...
    @property
    def reading(self) -> Reading: ...


_Many = TypeVar("_Many", bound=_Cascades)


def times_on(cascades: _Cascades, given: Until, argument: str = "until") -> Floats:
    """A time for each cascade, from one for all or one each. `argument` names it in messages.

    A time is a number, a duration or a date. A date with no zone is in that of the data, and one
    with no time of day is the midnight that begins it. For a cascade that begins later, it is
    negative.
    """
    try:
        values = np.asarray(given)
        if values.dtype.kind in "iuf":
            return np.full(len(cascades), values, dtype=float)
        # As objects, the numbers in a list that also holds text stay numbers.
        each = np.ravel(values if _is_temporal(given) else np.asarray(given, dtype=object))
        dated = _are_dates(each)
        numbers = np.zeros(len(each))
        numbers[~dated] = [duration(time, cascades.unit, argument) for time in each[~dated]]
        times = np.full(len(cascades), numbers)
    except (TypeError, ValueError) as error:
        cause = f": {error}" if isinstance(error, InputError) else f", not {given!r}"
        raise InputError(f"`{argument}` must be a time, or one for each cascade{cause}") from None
    if not dated.any():
        return times
    return np.where(dated, _times_of_dates(cascades, each, dated, argument), times)


def is_date(given: object) -> bool:
    """Whether a time, or any in a list of them, is a date rather than a number or a duration."""
    if getattr(getattr(given, "dtype", None), "kind", "O") in "biufm":
        return False
    each = np.asarray(given) if _is_temporal(given) else np.asarray(given, dtype=object)
    return bool(_are_dates(each.ravel()).any())


def dates_at(cascade: _Cascade, times: ArrayLike) -> Dates:
    """What the clocks of the data's zone show at these times. An infinite time gives NaT."""
    if cascade.origin is None:
        raise InputError("the cascade was not made from dates, so its times have none")
    numbers = np.asarray(times, dtype=float)
    moments = moved_origins(cascade, np.array([cascade.origin]), numbers.ravel())
    return to_local(moments, cascade.zone).reshape(numbers.shape)


def dates_of_each(cascades: _Cascades, times: Floats) -> Dates:
    """As `dates_at`, for one time of each cascade."""
    assert cascades.origins is not None
    return to_local(moved_origins(cascades, cascades.origins, times), cascades.zone)


def moved_origins(clock: _Clock, origins: Dates, times: Floats) -> Dates:
    """The moments in UTC at which clocks that have these origins read these times."""
    microseconds = times * (seconds_in(clock.unit or "s") * 1e6)
    if not _counts_days(clock):
        return dates_after(origins, microseconds)
    return to_utc(dates_after(to_local(origins, clock.zone), microseconds), clock.zone)


def times_between(clock: _Clock, origins: Dates, moments: Dates) -> Floats:
    """What clocks that have these origins read at these moments in UTC. The two broadcast."""
    if _counts_days(clock):
        moments = to_local(moments, clock.zone)
        origins = to_local(origins.ravel(), clock.zone).reshape(origins.shape)
    return (moments - origins) / np.timedelta64(1, "s") / seconds_in(clock.unit or "s")


def moments_of(cascades: _Cascades, dates: Any, argument: str) -> Dates:
    """Dates as a user gives them, in UTC. One with no zone is in that of the cascades."""
    each = np.asarray(dates) if _is_temporal(dates) else np.asarray(dates, dtype=object)
    if cascades.origins is None:
        instead = "a number" if cascades.unit is None else "a number, or a duration such as 10d,"
        since = "`start`" if cascades.started else "each cascade's first event"
        raise InputError(
            f"`{argument}` is a date, {each[0]}, but the cascades have no calendar, as they "
            f"were not all made from dates. Give {instead} counted from {since}"
        )
    return _in_utc(each, cascades.zone, argument)


def in_unit(cascades: _Many, unit: str | None) -> _Many:
    """The cascades with their times in `unit`. Numbers of no known unit are taken to be in it."""
    if (unit := checked_unit(unit)) is None:
        return cascades
    reading = cascades.reading._replace(became_seconds=False)
    if cascades.unit in (None, unit):
        return replace(cascades, unit=unit, reading=reading)
    ratio = seconds_in(unit) / seconds_in(cascades.unit or unit)
    scaled = {
        field: values / ratio
        for field in ("times", "recoveries", "resolution", "leads", "recovery_leads")
        if (values := getattr(cascades, field)) is not None
    }
    reading = reading._replace(moved=reading.moved / ratio)
    return replace(cascades, unit=unit, reading=reading, **scaled)


def _is_temporal(given: Any) -> bool:
    """Whether this is an array that NumPy's own dates or durations hold without losing a zone."""
    if not hasattr(given, "dtype") or np.asarray(given).dtype.kind not in "mM":
        return False
    return not (np.ndim(given) and len(given) and first_rules(given))


def _are_dates(each: NDArray[Any]) -> NDArray[np.bool_]:
    if each.dtype != object:
        return np.full(len(each), each.dtype.kind == "M")
    return np.array([is_one_date(time) for time in each], dtype=bool)


def _counts_days(clock: _Clock) -> bool:
    seconds = (clock.resolution or 0) * seconds_in(clock.unit or "s")
    # A change of unit may have rounded the resolution.
    return seconds >= DAY * (1 - 1e-9)


def _times_of_dates(
    cascades: _Cascades, each: NDArray[Any], dated: NDArray[np.bool_], argument: str
) -> Floats:
    """NaN where a time is not `dated`."""
    moments = np.full(len(each), "NaT", "M8[us]")
    moments[dated] = moments_of(cascades, each[dated], argument)
    origins = cascades.origins
    assert origins is not None
    times = times_between(cascades, origins, moments)
    # A new start may lie in the history.
    if cascades.started and argument != "start" and len(times) and (times < 0).all():
        start = to_local(origins[:1], cascades.zone)[0].item()
        raise InputError(f"`{argument}`, {each[0]}, is not after `start`, {start}")
    return _onto_events(cascades, times, _SAME_MOMENT / seconds_in(cascades.unit or "s"))


def _in_utc(dates: NDArray[Any], zone: str | None, argument: str) -> Dates:
    zoned = np.zeros(len(dates), dtype=bool)
    if dates.dtype == object:
        read = [read_date(date) for date in dates]
        moments = np.array([moment.astype("M8[us]") for moment, _ in read])
        zoned[:] = [has_zone for _, has_zone in read]
    else:
        moments = dates.astype("M8[us]")
    if (unread := np.isnat(moments)).any():
        raise InputError(f"`{argument}` must be a date {DATE_FORMS}, not {str(dates[unread][0])!r}")
    return np.where(zoned, moments, to_utc(moments, zone))


def _onto_events(cascades: _Cascades, times: Floats, tolerance: float) -> Floats:
    """Make the date of an event exactly its time, so that rounding cannot leave the event out."""
    if not len(times):
        return times
    sizes = np.diff(cascades.offsets)
    tolerances = np.maximum(tolerance, 4 * np.spacing(np.abs(times)))
    near = np.abs(cascades.times - np.repeat(times, sizes)) <= np.repeat(tolerances, sizes)
    latest = np.maximum.reduceat(np.where(near, cascades.times, -np.inf), cascades.offsets[:-1])
    return np.where(latest > -np.inf, latest, times)
