"""Gathering a `Table` from rows of text, or from columns that have types."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns.layout import Layout, called, name_of, spellings
from hawkesn.io.columns.roles import TYPES
from hawkesn.io.columns.table import LABEL, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import shortened
from hawkesn.io.options import Options

_BATCH = 20_000
# Up to this many cells, every column is kept, since the values may show it to hold counts.
_SMALL_TABLE = 500_000


class Header:
    """The titles of a table's columns, and the position of each role among them."""

    def __init__(self, origin: str, titles: Sequence[str], layout: Layout, options: Options):
        self.origin, self.options, self.titles = origin, options, [one.strip() for one in titles]
        self._layout = layout
        across = layout.has_dates_across(self.titles)
        self._found = {} if across else layout.assign(titles, origin)
        self._counted = self._found.pop("type", []) if layout.counted_types(titles) else []
        self._summed = self._found.get("count", []) if layout.summed_counts(titles) else []
        self.positions = {role: places[0] for role, places in self._found.items()}
        self.needed = self.positions.get(layout.required[0], 0)
        self._copies = _label_position(origin, self.titles, options.by) | self._usual_type()
        uncounted = options.says_counts and "count" not in self.positions
        listed = bool(self._counted or self._summed)
        self._wide = across or uncounted or options.counts_are_types or listed

    def _usual_type(self) -> dict[str, int]:
        """The column also stays among the unused, where it may tell which rows are events."""
        if "type" not in self._layout.names or "type" in self._layout.chosen:
            return {}
        used = self.positions.values()
        free = {name_of(title): at for at, title in enumerate(self.titles) if at not in used}
        return next(({"type": free[name]} for name in spellings(TYPES) if name in free), {})

    def wanted(self, rows: int) -> list[int]:
        """The columns to keep of a table that has so many rows."""
        spare = spellings(self._layout.spare)
        if spare and (self._wide or rows * len(self.titles) <= _SMALL_TABLE):
            return list(range(len(self.titles)))
        named = [at for at, title in enumerate(self.titles) if name_of(title) in spare]
        return sorted({*self.positions.values(), *self._copies.values(), *named})

    def table(self, columns: Mapping[int, pa.ChunkedArray], rows: Any, **facts: Any) -> Table:
        """`columns` are the wanted ones, by position."""
        if not len(rows):
            raise InputError(f"{self.origin} has a header but no rows")
        plain = {
            at: column.cast(column.type.value_type)
            if pa.types.is_dictionary(column.type)
            else column
            for at, column in columns.items()
        }
        used, titles = self.positions.values(), self.titles
        positions = self.positions | self._copies
        return Table(
            self.origin,
            {role: plain[at] for role, at in positions.items()},
            {role: titles[at] for role, at in positions.items()},
            rows,
            self.options,
            unused={one: plain.get(at) for at, one in enumerate(titles) if one and at not in used},
            rivals={
                role: [titles[at] for at in places[1:]]
                for role, places in self._found.items()
                if role not in self._layout.helpers
            },
            chosen=self._layout.chosen,
            counted_types=[titles[at] for at in dict.fromkeys(self._counted)],
            summed_counts=[titles[at] for at in dict.fromkeys(self._summed)],
            **facts,
        )


class Gatherer(Header):
    """Keeps the wanted columns of the rows that it is given, and passes over blank rows."""

    def __init__(self, origin: str, titles: Sequence[str], layout: Layout, options: Options):
        super().__init__(origin, titles, layout, options)
        self._chunks: dict[int, list[pa.Array]] = {at: [] for at in self.wanted(0)}
        self._numbers = [np.empty(0, np.int32)]
        self._seen = 0

    def add_columns(self, columns: Sequence[pa.ChunkedArray], first_row: int) -> None:
        """Add consecutive rows, given as all their columns."""
        numbers = np.arange(first_row, first_row + len(columns[0]), dtype=np.int32)
        self._count(len(numbers))
        if not _filled(columns[self.needed]).all():
            kept = np.any([_filled(column) for column in columns], axis=0)
            columns, numbers = [column.filter(kept) for column in columns], numbers[kept]
        self._numbers.append(numbers)
        for at, chunks in self._chunks.items():
            chunks += columns[at].chunks

    def add_rows(self, rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        """Add rows with their numbers. A row that is not blank has a cell for every title."""
        self._add((row for row in rows if not is_blank(row[1])), lambda cells, at: cells[at])

    def add_records(self, records: Iterable[tuple[int, Json]], keys: Sequence[str]) -> None:
        """Add flat records with their numbers. `keys` has the key of each title."""
        self._add((row for row in records if row[1]), lambda one, at: as_text(one.get(keys[at])))

    def gathered(self, **facts: Any) -> Table:
        numbers = np.concatenate(self._numbers)
        columns = {at: pa.chunked_array(one, pa.string()) for at, one in self._chunks.items()}
        return self.table(columns, numbers, **facts)

    def _add(self, rows: Iterator[tuple[int, Any]], cell: Callable[[Any, int], str]) -> None:
        while batch := list(islice(rows, _BATCH)):
            self._count(len(batch))
            self._numbers.append(np.array([number for number, _ in batch], dtype=np.int32))
            for at, chunks in self._chunks.items():
                chunks.append(pa.array([cell(row, at) for _, row in batch], pa.string()))

    def _count(self, rows: int) -> None:
        self._seen += rows
        limits.check_rows(self._seen, self.origin)
        self._chunks = {at: self._chunks[at] for at in self.wanted(self._seen)}


def note_empty_rows(table: Table) -> Table:
    """With one column, a blank row cannot be told from a missing value."""
    alone = len(table.columns) == 1 and not table.unused
    if alone and (jumps := np.flatnonzero(np.diff(table.rows) > 1)).size:
        table.note(f"passed over empty rows, the first of them row {table.rows[jumps[0]] + 1}")
    return table


def fixed_table(
    file: File, layout: Layout, columns: Mapping[str, Any], rows: Any, **facts: Any
) -> Table:
    """The table of a format whose columns need no finding. They are titled by their roles."""
    limits.check_rows(len(rows), file.origin)
    if not len(rows):
        raise InputError(f"{file.origin} holds no events")
    kept = {
        role: pa.chunked_array([values])
        for role, values in columns.items()
        if role not in layout.chosen
    }
    titles = {role: role for role in kept}
    if (by := file.options.by) is not None and by in columns:
        kept[LABEL], titles[LABEL] = pa.chunked_array([columns[by]]), by
    return Table(file.origin, kept, titles, rows, file.options, chosen=layout.chosen, **facts)


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def is_footnote(text: str) -> bool:
    return bool(re.match(r"[#*]+(\s|$)|(sources?|notes?):", text.strip(), re.IGNORECASE))


def note_preamble(origin: str, rows: Sequence[str], options: Options) -> None:
    """Say that the rows above the header were passed over, unless they hold nothing."""
    said = [row for row in rows if row.strip(' \t,;|"') and not row.startswith(("sep=", "```"))]
    if said:
        options.notes.append(
            f"{origin}: the header is row {len(rows) + 1}; passed over what stands above it "
            f"({shortened(said[0].strip())})"
        )


def _label_position(origin: str, titles: Sequence[str], by: str | None) -> dict[str, int]:
    """Empty if there is no such column, which may yet be in an index."""
    found = [] if by is None else called(by, titles)
    if len(found) > 1:
        first, second = (f"{titles[at]!r} (column {at + 1})" for at in found[:2])
        raise InputError(f"{origin}: `by` names {by!r}, which may be {first} or {second}")
    return {LABEL: found[0]} if found else {}


def _filled(texts: pa.ChunkedArray) -> NDArray[np.bool_]:
    return np.asarray(pc.binary_length(pc.utf8_trim_whitespace(texts))) > 0
