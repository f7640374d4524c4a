"""From nested JSON to flat records, whose keys have dots: `{"a": {"b": 1}}` has the key `a.b`."""

from collections.abc import Iterator
from typing import Any

from hawkesn.io.files.json_values import Json

_DEEPEST_PAGE = 3


def flattened(record: Json, prefix: str = "") -> Json:
    flat = {}
    for key, value in record.items():
        if type(value) is dict:
            flat.update(flattened(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = value
    return flat


def lists_of_records(record: Json, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """The paths to where a page may hold its records."""
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield (*path, key)
        elif isinstance(value, dict) and len(path) + 1 < _DEEPEST_PAGE:
            yield from lists_of_records(value, (*path, key))


def found_at(value: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value
