"""Cascades as plain JSON values, for a section of a saved file.

Every later release must read what this one writes: add keys, and never change the meaning of one.

    unit         of all times: "s", "h", "d", ...; null for plain numbers
    resolution   the time bin that the data were rounded to, in that unit; or null
    started      true if times count from a given start; false if from each cascade's first event
    zone         of the dates: an IANA name, or an offset such as "+05:30"; or null
    reading      how the input was read, which matters only for notes to the user:
        format, roles (pairs of a role and its column's title), dropped (rows), moved (the most
        that was taken off plain times), became_seconds, on_marks (a note on the marks)
    cascades     an object for each, with these keys. One of the last ten is in all, or in none.
        name
        times        in rising order; negative before the start
        origin       the date of time 0 in UTC, such as "2024-03-05T14:30:00.000000Z"
        capped       whether a simulation was stopped at its size cap
        marks        one for each event, as are the rest. Negative only if `roles` has magnitude
        recoveries   on the clock of `times`; null for "not recovered"
        users        text, numbers, true, false or null. A user of another type is written as
                     text, and one that is NaN as null
        types        as `users`
        imported     true or false
        initial      true for the first events, if the outbreak starts with them
        leads, recovery_leads    how long before its time bin each may have come

Python's `json` writes a float with the digits that identify it, so times come back exactly.
"""

import math
import re
from collections.abc import Collection
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascade, Cascades, offsets_of
from hawkesn.cascade.many import has_magnitudes
from hawkesn.cascade.one import FLAGS, LEADS, OPTIONAL, shared_labels
from hawkesn.clock import Reading
from hawkesn.clock.zones import rules_of
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.units import find_unit

_NULL = type(None)
_NUMBER = (int, float)
# The types that each key may have.
_SECTION = {
    "unit": (str, _NULL),
    "resolution": (*_NUMBER, _NULL),
    "started": (bool,),
    "zone": (str, _NULL),
    "reading": (dict,),
    "cascades": (list,),
}
_READING = {
    "format": (str,),
    "roles": (list,),
    "dropped": (int,),
    "moved": _NUMBER,
    "became_seconds": (bool,),
    "on_marks": (str,),
}
_CASCADE = {
    "name": (str,),
    "times": (list,),
    "origin": (str,),
    "capped": (bool,),
    "marks": (list,),
    "recoveries": (list,),
    "users": (list,),
    "types": (list,),
    "imported": (list,),
    "initial": (list,),
    "leads": (list,),
    "recovery_leads": (list,),
}
_LABELLED = ("users", "types")
_LABEL = (str, bool, *_NUMBER, _NULL)
_WORDS = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    _NULL: "null",
    list: "a list",
    dict: "an object",
}
_ORIGIN = re.compile(r"-?\d{3,5}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?Z")


def cascades_to_json(cascades: Cascades) -> dict[str, Any]:
    """Every field of the cascades, in values that strict JSON can hold."""
    reading = cascades.reading
    if has_magnitudes(cascades) and "magnitude" not in dict(reading.roles):
        reading = reading._replace(roles=(*reading.roles, ("magnitude", "marks")))
    return {
        "unit": cascades.unit,
        "resolution": float(cascades.resolution) if cascades.resolution else None,
        "started": bool(cascades.started),
        "zone": cascades.zone,
        "reading": {
            "format": reading.format,
            "roles": [list(pair) for pair in reading.roles],
            "dropped": int(reading.dropped),
            "moved": float(reading.moved),
            "became_seconds": bool(reading.became_seconds),
            "on_marks": reading.on_marks,
        },
        "cascades": [_record(cascade, cascades.capped is not None) for cascade in cascades],
    }


def cascades_from_json(content: Any) -> Cascades:
    """The cascades of `cascades_to_json`. Compiled code will trust them, so all is checked."""
    _check_keys(content, _SECTION, _SECTION, "the section")
    records = content["cascades"]
    if not records:
        _fail("`cascades` is empty")
    columns: dict[str, list[Any]] = {}
    for number, record in enumerate(records, start=1):
        where = f"cascade {number}"
        _check_keys(record, _CASCADE, ("name", "times"), where)
        if odd := record.keys() ^ records[0].keys():
            _fail(f"only one of cascade 1 and {where} has `{min(odd)}`")
        for key, value in (record | _events(record, content["started"], where)).items():
            columns.setdefault(key, []).append(value)
    of_events = columns.keys() & {"times", *OPTIONAL}
    events: dict[str, Any] = {key: np.concatenate(columns[key]) for key in of_events}
    if "types" in events:
        events["types"] = shared_labels(events["types"])
    reading = _reading(content["reading"])
    if "marks" in events and (events["marks"] < 0).any() and "magnitude" not in dict(reading.roles):
        _fail("there is a negative mark, though the marks are not magnitudes")
    return Cascades(
        offsets=offsets_of([len(times) for times in columns["times"]]),
        names=np.array(columns["name"], dtype=object),
        capped=np.array(columns["capped"]) if "capped" in columns else None,
        origins=np.array([*map(_origin, columns["origin"])]) if "origin" in columns else None,
        reading=reading,
        **events,
        **_clock(content, dated="origin" in columns),
    )


def _record(cascade: Cascade, with_capped: bool) -> dict[str, Any]:
    record: dict[str, Any] = {"name": str(cascade.name), "times": cascade.times.tolist()}
    if cascade.origin is not None:
        record["origin"] = f"{cascade.origin.astype('M8[us]')}Z"
    if with_capped:
        record["capped"] = cascade.capped
    if cascade.marks is not None:
        record["marks"] = cascade.marks.tolist()
    if cascade.recoveries is not None:
        ends = cascade.recoveries.tolist()
        record["recoveries"] = [end if math.isfinite(end) else None for end in ends]
    for key in _LABELLED:
        if (labels := getattr(cascade, key)) is not None:
            record[key] = [_plain(label) for label in labels]
    for key in (*FLAGS, *LEADS):
        if (values := getattr(cascade, key)) is not None:
            record[key] = values.tolist()
    return record


def _plain(label: Any) -> Any:
    label = label.item() if isinstance(label, np.generic) else label
    if isinstance(label, float) and not math.isfinite(label):
        return None if math.isnan(label) else str(label)
    return label if type(label) in _LABEL else str(label)


def _clock(content: dict[str, Any], dated: bool) -> dict[str, Any]:
    unit, resolution, zone = content["unit"], content["resolution"], content["zone"]
    if unit is not None and find_unit(unit) != unit:
        _fail(f"`unit` is {unit!r}, which is not a unit of time such as 's' or 'd'")
    if dated and unit is None:
        _fail("the cascades have origins, but no `unit`")
    if resolution is not None:
        resolution = float(_numbers([resolution], "`resolution`")[0])
        if resolution <= 0:
            _fail(f"`resolution` is {resolution:g}, and must be above 0")
    if zone is not None and rules_of(zone) is None:
        _fail(f"`zone` is {zone!r}, which is not a time zone that this computer knows")
    return {"unit": unit, "resolution": resolution, "started": content["started"], "zone": zone}


def _reading(content: dict[str, Any]) -> Reading:
    _check_keys(content, _READING, _READING, "`reading`")
    roles = content["roles"]
    if any(type(pair) is not list or [*map(type, pair)] != [str, str] for pair in roles):
        _fail("`roles` must hold pairs of a role and a title")
    moved = float(_numbers([content["moved"]], "`moved`")[0])
    return Reading(**content)._replace(roles=tuple(map(tuple, roles)), moved=moved)


def _events(record: dict[str, Any], started: bool, where: str) -> dict[str, NDArray[Any]]:
    times = _numbers(record["times"], f"`times` of {where}")
    if not len(times):
        _fail(f"{where} has no event")
    if (times[1:] < times[:-1]).any():
        _fail(f"`times` of {where} are not in rising order")
    if times[0] and not started:
        _fail(f"`times` of {where} begin at {times[0]:g}, not at 0")
    events: dict[str, NDArray[Any]] = {"times": times}
    for key in OPTIONAL:
        if key in record and len(record[key]) != len(times):
            _fail(f"{where} has {len(times):,} times but {len(record[key]):,} {key}")
    if "marks" in record:
        events["marks"] = _numbers(record["marks"], f"`marks` of {where}")
    if "recoveries" in record:
        known = [end for end in record["recoveries"] if end is not None]
        ends = events["recoveries"] = np.full(len(times), np.inf)
        recovered = [end is not None for end in record["recoveries"]]
        ends[recovered] = _numbers(known, f"`recoveries` of {where}")
        if (ends < times).any():
            _fail(f"{where} has a recovery that comes before its infection")
    for key in record.keys() & _LABELLED:
        if not set(map(type, record[key])).issubset(_LABEL):
            _fail(f"`{key}` of {where} must be text, numbers, true, false or null")
        events[key] = np.array(record[key], dtype=object)
    for key in record.keys() & FLAGS:
        if set(map(type, record[key])) != {bool}:
            _fail(f"`{key}` of {where} must hold only true and false")
        events[key] = np.array(record[key])
    for key in record.keys() & LEADS:
        events[key] = _numbers(record[key], f"`{key}` of {where}")
        if (events[key] < 0).any():
            _fail(f"`{key}` of {where} must not be negative")
    if "initial" in events and (events["initial"][1:] > events["initial"][:-1]).any():
        _fail(f"`initial` of {where} flags other events than the first ones")
    return events


def _numbers(values: list[Any], what: str) -> Floats:
    try:
        if set(map(type, values)).issubset(_NUMBER):
            numbers = np.array(values, dtype=np.float64)
            if np.isfinite(numbers).all():
                return numbers
    except OverflowError:
        pass
    _fail(f"{what} must hold only finite numbers")


def _origin(text: str) -> np.datetime64:
    try:
        if _ORIGIN.fullmatch(text):
            return np.datetime64(text.removesuffix("Z"), "us")
    except ValueError:
        pass
    _fail(f"the origin {text[:40]!r} is not a date such as 2024-03-05T14:30:00Z")


def _check_keys(content: Any, types: dict[str, Any], needed: Collection[str], where: str) -> None:
    if not isinstance(content, dict):
        _fail(f"{where} must be an object with keys")
    if lacking := [key for key in needed if key not in content]:
        _fail(f"{where} lacks `{lacking[0]}`")
    for key, value in content.items():
        if key not in types:
            _fail(f"{where} has the unknown key `{key}`")
        if type(value) not in types[key]:
            wanted = " or ".join(_WORDS[kind] for kind in types[key])
            _fail(f"`{key}` of {where} must be {wanted}, not {value!r:.40}")


def _fail(cause: str) -> NoReturn:
    raise InputError(f"the saved cascades are damaged: {cause}")
