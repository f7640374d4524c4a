"""Time zones by name, and the way between UTC and a zone's wall clock.

A zone is an IANA name, or a fixed offset such as "+05:30". None stands for dates that have no zone,
which are taken to be in UTC. Dates are held in microseconds: nanoseconds reach back only to 1678.
"""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from hawkesn.errors import InputError

Dates: TypeAlias = NDArray[np.datetime64]
Offsets: TypeAlias = NDArray[np.timedelta64]

UTC = "UTC"
EPOCH = np.datetime64("1970-01-01", "us")
_DAY = np.timedelta64(1, "D")
_FIXED = re.compile(r"([-+])([01]\d|2[0-3]):?([0-5]\d)")
# Python's dates, less a margin for the offset.
_FIRST, _LAST = np.datetime64("0001-01-03", "us"), np.datetime64("9999-12-29", "us")
# Text gives only offsets. Where they change with the seasons, one of these may explain them.
_WITH_SUMMER_TIME = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney", "Pacific/Auckland"),
    *("America/Halifax", "America/Anchorage", "America/Sao_Paulo", "America/Santiago"),
    "Australia/Adelaide",
)


@lru_cache
def rules_of(zone: str) -> datetime.tzinfo | None:
    """The zone of that name, if there is one."""
    if zone == UTC:
        return datetime.UTC
    if fixed := _FIXED.fullmatch(zone):
        ahead = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return datetime.timezone(-ahead if fixed[1] == "-" else ahead)
    try:
        return ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        return None


def name_of(rules: Any) -> str | None:
    """The name of a `tzinfo` of zoneinfo, pytz or dateutil, if it has one."""
    path = str(getattr(rules, "_filename", "")).rpartition("zoneinfo/")[2]
    name = getattr(rules, "key", None) or getattr(rules, "zone", None) or path
    return name if name and rules_of(name) else None


def fixed_zone(offset: np.timedelta64) -> str:
    minutes = round(offset / np.timedelta64(1, "m"))
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else UTC


def zone_with(moments: Dates, offsets: Offsets, likely: Sequence[str] = ()) -> str | None:
    """A zone that has these offsets at these moments in UTC, if one is known."""
    fixed = [fixed_zone(offsets[0])] if (offsets == offsets[0]).all() else []
    for zone in (*likely, *fixed, *_WITH_SUMMER_TIME):
        if rules_of(zone) and (offsets_at(moments, zone) == offsets).all():
            return zone
    return None


def common_zone(zones: Sequence[str | None], origins: Sequence[Dates]) -> str | None:
    """The zone of cascades that are put together: one that suits every origin, or else UTC."""
    distinct = list(dict.fromkeys(zones))
    if len(distinct) == 1:
        return distinct[0]
    offsets = [offsets_at(*part) for part in zip(origins, zones, strict=True)]
    named = [zone for zone in distinct if zone and "/" in zone]
    return zone_with(np.concatenate(origins), np.concatenate(offsets), named) or UTC


def offsets_at(moments: Dates, zone: str | None) -> Offsets:
    """How far the zone's clocks are ahead at each of a flat array of moments in UTC."""
    if (rules := rules_of(zone or UTC)) is None:
        raise InputError(f"unknown time zone {zone!r}. If the name is right, install tzdata")
    if isinstance(rules, datetime.timezone):
        return np.full(len(moments), np.timedelta64(rules.utcoffset(None), "us"))

    def looked_up(some: Dates) -> Offsets:
        each = (one.replace(tzinfo=datetime.UTC) for one in some.astype("M8[us]").tolist())
        return np.array([one.astimezone(rules).utcoffset() for one in each], "m8[us]")

    known = np.clip(np.where(np.isnat(moments), EPOCH, moments.astype("M8[us]")), _FIRST, _LAST)
    # A look-up is slow, so only the moments of a day on which the clocks change get their own.
    days, day_of = np.unique(known.astype("M8[D]"), return_inverse=True)
    early = looked_up(days)
    changing = (early != looked_up(days + _DAY))[day_of]
    offsets = early[day_of]
    distinct, which = np.unique(known[changing], return_inverse=True)
    offsets[changing] = looked_up(distinct)[which]
    return offsets


def to_local(moments: Dates, zone: str | None) -> Dates:
    """What the zone's clocks show at these moments in UTC."""
    return moments + offsets_at(moments, zone)


def to_utc(shown: Dates, zone: str | None) -> Dates:
    """When the zone's clocks show these times.

    A time that they show twice is its first. One that they skip is the moment of the skip.
    """
    before = offsets_at(shown - _DAY, zone)
    after = offsets_at(shown + _DAY, zone)
    if (before == after).all():
        return shown - before
    early = offsets_at(shown - before, zone) == before
    late = offsets_at(shown - after, zone) == after
    skip = shown.astype("M8[h]") - before
    return np.where(early, shown - before, np.where(late, shown - after, skip))
