"""Which rows form which cascade: by an index of row numbers, or by a column of ids."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import numbered_names, offsets_of
from hawkesn.io import limits
from hawkesn.io.columns.table import Table
from hawkesn.io.values.ids import coded, read_labels
from hawkesn.io.values.numbers import read_numbers
from hawkesn.numerics.arrays import Floats, Ints

# An id column names cascades if it has at most this many distinct values for each row.
_MOST_DISTINCT = 0.9
# This many restarts at zero, each after a run of this many rows, cannot be a shuffled cascade.
_RESTARTS = 5


class Groups(NamedTuple):
    """Cascade `i` is the rows `rows[offsets[i]:offsets[i + 1]]`; None is all rows, in order."""

    names: NDArray[Any]
    offsets: Ints
    rows: Ints | None = None


class Index:
    """Ranges of data rows, counted from 1, with both ends included."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._starts, self._ends = self._row_numbers("start"), self._row_numbers("end")
        table.refuse("end", self._ends < self._starts, "comes before the start of its cascade")
        self._sizes = self._ends - self._starts + 1

    def groups(self, data: Table) -> Groups:
        index, starts, sizes = self._table, self._starts - 1, self._sizes
        cause = f"is out of range: {data.origin} has {len(data):,} rows of events"
        index.refuse("end", self._ends > len(data), cause)
        offsets = offsets_of(sizes)
        limits.check_rows(offsets[-1], f"the data that {index.origin} selects")
        if offsets[-1] == len(data) and np.array_equal(starts, offsets[:-1]):
            return Groups(self._names(), offsets)
        order = np.argsort(starts, kind="stable")
        reached = np.concatenate(([0], np.maximum.accumulate(self._ends[order])))
        overlaps = np.zeros(len(starts), dtype=bool)
        overlaps[order] = starts[order] < reached[:-1]
        index.remark("start", overlaps, "lies within another cascade, so the two share events")
        if left := np.maximum(np.append(starts[order], len(data)) - reached, 0).sum():
            index.note(f"leaves out {left:,} of the {len(data):,} rows of {data.origin}")
        rows = np.repeat(starts - offsets[:-1], sizes)
        rows += np.arange(offsets[-1])
        return Groups(self._names(), offsets, rows)

    def _row_numbers(self, role: str) -> Ints:
        table, numbers = self._table, read_numbers(self._table, role, "a row number")
        table.refuse(role, numbers != np.floor(numbers), "is not a whole row number")
        table.refuse(role, numbers < 1, "is out of range: rows are counted from 1")
        cause = f"is out of range: the limit is {limits.MOST_ROWS:,} rows"
        table.refuse(role, numbers > limits.MOST_ROWS, cause)
        return numbers.astype(np.int64)

    def _names(self) -> NDArray[Any]:
        table = self._table
        if "id" in table.columns:
            said = len(table.options.notes)
            names = coded(read_labels(table, "id"))[1]
            if len(names) == len(table):
                return names
            del table.options.notes[said:]
            table.note(
                f"the ids in {table.titles['id']!r} repeat or are missing, so each cascade is "
                "named by its position in the index"
            )
        return numbered_names(len(table))


def by_column(table: Table, times: Floats, meant_as_one: bool) -> Groups | None:
    """The cascades in order of first appearance, or None if the table is one cascade."""
    if "cascade" in table.columns:
        return _grouped(table, "cascade", *coded(read_labels(table, "cascade")))
    if meant_as_one:
        return None
    advice = "Set cascade in the columns option to choose otherwise"
    unused = table.unused
    if "id" in table.columns:
        title = table.titles["id"]
        if len(table.columns["id"].unique()) <= _MOST_DISTINCT * len(table):
            table.note(f"took {title!r} as the cascade column, since its values repeat. {advice}")
            return _grouped(table, "id", *coded(read_labels(table, "id")))
        unused = [title, *unused]
    _check_restarts(table, times)
    if unused:
        listed = ", ".join(map(repr, unused[:10]))
        table.note(f"read as one cascade, without use of {listed}. {advice}")
    return None


def _grouped(table: Table, role: str, codes: NDArray[np.int32], names: NDArray[Any]) -> Groups:
    table.refuse(role, codes < 0, "leaves a gap where the name of a cascade is needed")
    together = (codes[1:] >= codes[:-1]).all()
    rows = None if together else np.argsort(codes, kind="stable")
    return Groups(names, offsets_of(np.bincount(codes)), rows)


def _check_restarts(table: Table, times: Floats) -> None:
    """A data file without its index would otherwise pass for one cascade in no order."""
    falls = np.concatenate(([False], times[1:] < times[:-1]))
    restarts = falls & (times == 0)
    count = restarts.sum()
    if times[0] != 0 or count < 0.9 * falls.sum():
        return
    cause = (
        "starts again from zero, as if the file held several cascades. If so, give its index file "
        "or its cascade column; if not, sort the rows"
    )
    if _RESTARTS <= count <= len(times) / _RESTARTS:
        table.refuse("time", restarts, cause)
    table.remark("time", restarts, cause)
