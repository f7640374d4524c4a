"""Gathering a `Table` from rows of text, or from columns that have types."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns.layout import Layout
from hawkesn.io.columns.table import Table
from hawkesn.io.files.text import shortened
from hawkesn.io.options import Options

_BATCH = 20_000


class Header:
    """The titles of a table's columns, and the position of each role among them."""

    def __init__(self, origin: str, titles: Sequence[str], layout: Layout, options: Options):
        self.origin, self.options, self.titles = origin, options, [one.strip() for one in titles]
        self.positions = layout.assign(titles, origin, options.notes)
        self.needed = self.positions[layout.required[0]]

    def table(self, columns: dict[str, Any], rows: Any, **facts: Any) -> Table:
        if not len(rows):
            raise InputError(f"{self.origin} has a header but no rows")
        for role, column in columns.items():
            if pa.types.is_dictionary(column.type):
                columns[role] = column.cast(column.type.value_type)
        chosen = {role: self.titles[at] for role, at in self.positions.items()}
        unused = [title for title in self.titles if title and title not in chosen.values()]
        return Table(self.origin, columns, chosen, rows, self.options, unused, **facts)


class Gatherer(Header):
    """Keeps the wanted columns of the rows that it is given, and passes over blank rows."""

    def __init__(self, origin: str, titles: Sequence[str], layout: Layout, options: Options):
        super().__init__(origin, titles, layout, options)
        self._chunks: dict[str, list[pa.Array]] = {role: [] for role in self.positions}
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
        for role, position in self.positions.items():
            self._chunks[role] += columns[position].chunks

    def add_rows(self, rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        """Add rows with their numbers. A row that is not blank has a cell for every title."""
        remaining = iter(rows)
        while batch := list(islice(remaining, _BATCH)):
            self._count(len(batch))
            batch = [row for row in batch if not is_blank(row[1])]
            self._numbers.append(np.array([number for number, _ in batch], dtype=np.int32))
            for role, position in self.positions.items():
                self._chunks[role].append(pa.array([c[position] for _, c in batch], pa.string()))

    def gathered(self, **facts: Any) -> Table:
        numbers = np.concatenate(self._numbers)
        columns = {role: pa.chunked_array(one, pa.string()) for role, one in self._chunks.items()}
        table = self.table(columns, numbers, **facts)
        # With one column, a blank row cannot be told from a missing value.
        if len(self.titles) == 1 and (jumps := np.flatnonzero(np.diff(numbers) > 1)).size:
            table.note(f"passed over empty rows, the first of them row {numbers[jumps[0]] + 1}")
        return table

    def _count(self, rows: int) -> None:
        self._seen += rows
        limits.check_rows(self._seen, self.origin)


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def note_preamble(origin: str, rows: Sequence[str], options: Options) -> None:
    """Say that the rows above the header were passed over, unless they hold nothing."""
    said = [row for row in rows if row.strip(' \t,;|"') and not row.startswith(("sep=", "```"))]
    if said:
        options.notes.append(
            f"{origin}: the header is row {len(rows) + 1}; passed over what stands above it "
            f"({shortened(said[0].strip())})"
        )


def _filled(texts: pa.ChunkedArray) -> NDArray[np.bool_]:
    return np.asarray(pc.binary_length(pc.utf8_trim_whitespace(texts))) > 0
