"""From a table of events to checked cascades, each sorted and starting at zero."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.io.cascades.grouping import Groups, Index, by_column
from hawkesn.io.columns.table import Table
from hawkesn.io.values.ids import read_labels, shared_strings
from hawkesn.io.values.numbers import read_numbers, read_truths
from hawkesn.io.values.times import read_clock
from hawkesn.numerics.arrays import Floats, Ints

_SORTED_AT_ONCE = 1_000_000


def cascades_from(table: Table, index: Index | None, name: str, meant_as_one: bool) -> Cascades:
    """`name` is for a table that is one cascade. The table's columns are used up."""
    clock = read_clock(table)
    groups = index.groups(table) if index else by_column(table, clock.times, meant_as_one)
    names, offsets, rows = groups or Groups(np.array([name], object), offsets_of([len(table)]))
    fields: dict[str, Any] = {"times": clock.times, "recoveries": clock.recoveries}
    ticks = clock.ticks_per_unit
    # At 35 million rows, each column that is let go early saves 300 MB.
    del clock, table.columns["time"]
    fields |= {"marks": _marks(table), "users": _users(table)}
    capped = read_truths(table, "capped") if "capped" in table.columns else None
    table.columns.clear()
    if len(table) > _SORTED_AT_ONCE:
        pa.default_memory_pool().release_unused()
    fields = {field: values for field, values in fields.items() if values is not None}
    if rows is not None:
        for field in fields:
            fields[field] = fields[field][rows]
    if capped is not None:
        capped = np.logical_or.reduceat(capped if rows is None else capped[rows], offsets[:-1])
    _sort_each(fields, offsets)
    starts = np.repeat(fields["times"][offsets[:-1]], np.diff(offsets))
    for field in fields.keys() & {"times", "recoveries"}:
        fields[field] -= starts
        fields[field] /= ticks
    return Cascades(offsets=offsets, names=names, capped=capped, **fields)


def _marks(table: Table) -> Floats | None:
    if "followers" not in table.columns:
        return None
    marks = read_numbers(table, "followers", "a number of followers")
    missing = np.isnan(marks)
    if missing.all():
        table.note(f"{table.titles['followers']!r} holds no values, so there are no marks")
        return None
    cause = "leaves a gap in the followers. Fill it, or ignore followers in the columns option"
    table.refuse("followers", missing, cause)
    table.refuse("followers", marks < 0, "is a negative number of followers")
    table.refuse("followers", np.isinf(marks), "is not a finite number of followers")
    return marks


def _users(table: Table) -> NDArray[Any] | None:
    if "user" not in table.columns:
        return None
    users = read_labels(table, "user")
    return None if users.null_count == len(users) else shared_strings(users)


def _sort_each(fields: dict[str, NDArray[Any]], offsets: Ints) -> None:
    """Sort in place, and only the cascades that need it. Ties keep their order."""
    times = fields["times"]
    falls = np.concatenate(([False], times[1:] < times[:-1]))
    falls[offsets[:-1]] = False
    unsorted = np.flatnonzero(np.logical_or.reduceat(falls, offsets[:-1]))
    sizes = np.diff(offsets)
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes[unsorted]) // _SORTED_AT_ONCE)) + 1
    for batch in np.split(unsorted, cuts):
        ends = offsets_of(sizes[batch])
        events = np.arange(ends[-1]) + np.repeat(offsets[batch] - ends[:-1], sizes[batch])
        order = events[np.lexsort((times[events], np.repeat(batch, sizes[batch])))]
        for values in fields.values():
            values[events] = values[order]
