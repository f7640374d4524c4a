"""Which rows form which cascade: by an index of row numbers, or by a column of ids."""

import re
import unicodedata
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.cascade import numbered_names, offsets_of
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns.roles import DATES, PARTS
from hawkesn.io.columns.table import Table
from hawkesn.io.files.text import shortened
from hawkesn.io.values.ids import coded, read_labels
from hawkesn.io.values.numbers import read_numbers
from hawkesn.numerics.arrays import Floats, Ints

# An id column names cascades if it has at most this many distinct values for each row.
_MOST_DISTINCT = 0.9
# This many restarts at zero, each after a run of this many rows, cannot be a shuffled cascade.
_RESTARTS = 5
_MOST_TYPED_NAMES = 2000
_LAST_TIME_OF_DAY = 240_000
_ID_TITLE = re.compile(r"(?i:[\W_](id|uri|url)|^url|hashtag|topic)$|[a-z]Id$")


class Groups(NamedTuple):
    """Cascade `i` is the rows `rows[offsets[i]:offsets[i + 1]]`; None is all rows, in order."""

    names: NDArray[Any]
    offsets: Ints
    rows: Ints | None = None


class Index:
    """Ranges of data rows, counted from 1, with both ends included."""

    def __init__(self, table: Table) -> None:
        self.table = table
        table.note_rivals()
        self._starts, self._ends = self._row_numbers("start"), self._row_numbers("end")
        table.refuse("end", self._ends < self._starts, "comes before the start of its cascade")
        self._sizes = self._ends - self._starts + 1

    def groups(self, data: Table) -> Groups:
        index, starts, sizes = self.table, self._starts - 1, self._sizes
        cause = f"is out of range: {data.origin} has {len(data):,} rows of events"
        index.refuse("end", self._ends > len(data), cause)
        offsets = offsets_of(sizes)
        limits.check_rows(offsets[-1], f"the data that {index.origin} selects")
        if offsets[-1] == len(data) and np.array_equal(starts, offsets[:-1]):
            return Groups(self.names, offsets)
        order = np.argsort(starts, kind="stable")
        reached = np.concatenate(([0], np.maximum.accumulate(self._ends[order])))
        overlaps = np.zeros(len(starts), dtype=bool)
        overlaps[order] = starts[order] < reached[:-1]
        index.remark("start", overlaps, "lies within another cascade, so the two share events")
        if left := np.maximum(np.append(starts[order], len(data)) - reached, 0).sum():
            index.note(f"leaves out {left:,} of the {len(data):,} rows of {data.origin}")
        rows = np.repeat(starts - offsets[:-1], sizes)
        rows += np.arange(offsets[-1])
        return Groups(self.names, offsets, rows)

    def _row_numbers(self, role: str) -> Ints:
        table, numbers = self.table, read_numbers(self.table, role, "a row number")
        table.refuse(role, numbers != np.floor(numbers), "is not a whole row number")
        table.refuse(role, numbers < 1, "is out of range: rows are counted from 1")
        cause = f"is out of range: the limit is {limits.MOST_ROWS:,} rows"
        table.refuse(role, numbers > limits.MOST_ROWS, cause)
        return numbers.astype(np.int64)

    @cached_property
    def names(self) -> NDArray[Any]:
        table = self.table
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


def by_column(table: Table, times: Floats, in_folder: bool) -> Groups | None:
    """The cascades in order of first appearance, or None if the table is one cascade."""
    if "cascade" in table.columns:
        return _grouped(table)
    if "cascade" in table.chosen:
        return None
    if "id" in table.columns:
        title, advice = table.titles["id"], "Set cascade in `columns` to choose otherwise"
        if ids_repeat(table, in_folder):
            table.note(f"took {title!r} as the cascade column, since its values repeat. {advice}")
            table.columns["cascade"], table.titles["cascade"] = table.columns.pop("id"), title
            return _grouped(table)
        table.unused = {title: table.columns["id"], **table.unused}
    _check_restarts(table, times)
    _check_time_of_day(table, times)
    # A file in a folder is taken for one cascade, unless a column seems to part it.
    unused = [one for one in table.idle() if not in_folder or _may_group(table.unused[one])]
    if unused:
        listed = ", ".join(map(shortened, unused[:10])) + ", ..." * (len(unused) > 10)
        if likely := [one for one in unused if _is_repeated_id(one, table.unused[one])]:
            advice = f'If it holds many, set for example `columns={{"cascade": "{likely[0]}"}}`'
        else:
            advice = "`columns` can give a column a role"
        table.note(f"read as one cascade, without use of {listed}. {advice}")
    return None


def ids_repeat(table: Table, in_folder: bool) -> bool:
    """Whether the `id` column names cascades rather than events."""
    distinct = len(table.columns["id"].unique())
    return distinct <= _MOST_DISTINCT * len(table) and not (in_folder and distinct == 1)


def without_rows(groups: Groups, table: Table) -> Groups:
    """The groups, less the rows that are left out, and less any cascade that this empties."""
    if table.left_out is None:
        return groups
    rows = np.arange(len(table)) if groups.rows is None else groups.rows
    kept = ~table.left_out[rows]
    sizes = np.diff(offsets_of(kept)[groups.offsets])
    return without_empty(Groups(groups.names, offsets_of(sizes), rows[kept]), table)


def without_empty(groups: Groups, table: Table) -> Groups:
    sizes = np.diff(groups.offsets)
    if not sizes.any():
        raise InputError(f"{table.origin} leaves no event to read")
    if len(empty := groups.names[sizes == 0]):
        listed = ", ".join(map(shortened, empty[:5])) + ", ..." * (len(empty) > 5)
        table.note(f"left out cascades that have no event: {len(empty):,} ({listed})")
    return Groups(groups.names[sizes > 0], offsets_of(sizes[sizes > 0]), groups.rows)


def cascade_codes(table: Table) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """Each row's cascade, and the names. A row that has none is dropped, or refused."""
    codes, names = coded(read_labels(table, "cascade"))
    table.drop("cascade", codes < 0, "leaves a gap where the name of a cascade is needed")
    if not len(names):
        raise InputError(f"{table.origin} leaves no event to read")
    note_twins(table, names, "cascades")
    return (codes if table.left_out is None else np.maximum(codes, 0)), names


def note_twins(table: Table, names: NDArray[Any], what: str) -> None:
    """Names that people type may differ by a slip, which would split a cascade in two."""
    seen: dict[str, str] = {}
    for name in names if len(names) <= _MOST_TYPED_NAMES else ():
        plain = unicodedata.normalize("NFKC", name).casefold().strip(" .*\0")
        if len(plain) > 1 and (twin := seen.setdefault(plain, name)) != name:
            table.note(f"{shortened(twin)} and {shortened(name)} are read as different {what}")
            return


def _grouped(table: Table) -> Groups:
    codes, names = cascade_codes(table)
    together = (codes[1:] >= codes[:-1]).all()
    rows = None if together else np.argsort(codes, kind="stable")
    return Groups(names, offsets_of(np.bincount(codes)), rows)


def _may_group(column: pa.ChunkedArray | None) -> bool:
    if column is None:
        return True
    plain = pa.types.is_integer(column.type) or "string" in str(column.type)[:12]
    return plain and 1 < len(column.unique()) <= len(column) / 2


def _is_repeated_id(title: str, column: pa.ChunkedArray | None) -> bool:
    return bool(_ID_TITLE.search(title)) and column is not None and _may_group(column)


def _check_time_of_day(table: Table, times: Floats) -> None:
    """A number such as 1430 or 14.5 beside a date would fold all days into one."""
    days = table.spare(f"{DATES} {PARTS['day']}")
    if not days or "time" in table.chosen or not table.is_called("time", "time"):
        return
    if np.nanmin(times) < 0 or np.nanmax(times) > _LAST_TIME_OF_DAY:
        return
    labels = table.viewing(days[0], "time").texts("time").to_numpy()
    spans = pd.Series(times).groupby(labels).agg(["min", "max"]).sort_values("min").to_numpy()
    if len(spans) > 1 and (spans[1:, 0] < spans[:-1, 1]).mean() > 0.5:
        raise InputError(
            f"{table.origin}: {table.titles['time']!r} starts again with each {days[0]!r}, so it "
            "seems to be a time of day. Write it as 14:30:00, or name the time in `columns`"
        )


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
    if (times == 0).mean() > 0.4:
        cause += ". If 0 stands for no time, set `missing=0`"
    if _RESTARTS <= count <= len(times) / _RESTARTS:
        table.refuse("time", restarts, cause)
    table.remark("time", restarts, cause)
