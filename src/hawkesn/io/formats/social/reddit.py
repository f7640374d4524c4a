"""The listings of Reddit's API, with replies inside their comments. Dumps are plain records.

Checked against recorded answers of the API, for a submission with its nested comments.
"""

from collections.abc import Iterator
from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import Records, table_of

NAME = "Reddit listings"
_KEPT = ("id", "link_id", "created_utc", "author")


def recognises(file: File, layout: Layout) -> bool:
    return layout.takes_exports and any(one.get("kind") == "Listing" for _, one in file.head)


def read(file: File, layout: Layout) -> Table:
    stubs, by = 0, file.options.by

    def posts() -> Records:
        nonlocal stubs
        for line, listing in file.records():
            for kind, thing in _things(listing):
                if kind in ("t1", "t3"):
                    keys = (*_KEPT, by) if by in thing else _KEPT
                    yield line, {key: thing.get(key) for key in keys}
                stubs += kind == "more"

    table = table_of(posts(), file, layout)
    if stubs:
        table.note(f"lacks the comments behind its links to more comments: {stubs:,}")
    return table


def _things(listing: Any) -> Iterator[tuple[Any, Json]]:
    children = found_at(listing, ("data", "children"))
    for child in children if isinstance(children, list) else ():
        if isinstance(thing := found_at(child, ("data",)), dict):
            yield child.get("kind"), thing
            yield from _things(thing.get("replies"))
