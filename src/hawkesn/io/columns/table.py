"""The wanted columns of a table, still as they were stored, and where each row came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.io.files.text import shortened
from hawkesn.io.options import Options

Mask = NDArray[np.bool_]
_GAPS = pa.array(["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-"])


@dataclass
class Table:
    """`columns` and `titles` are keyed by role. `rows` holds the row numbers that a user sees."""

    origin: str
    columns: dict[str, pa.ChunkedArray]
    titles: dict[str, str]
    rows: Sequence[Any] | NDArray[Any]
    options: Options
    unused: list[str] = field(default_factory=list)
    # Of delimited text only.
    separator: str | None = None
    guessed_encoding: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, role: str, rows: int | None = None) -> pa.ChunkedArray:
        """A column, or its first rows, as trimmed text, with "" for a gap."""
        column = self.columns[role][:rows]
        try:
            return pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null(""))
        except pa.ArrowException:
            raise InputError(
                f"{self.origin}: the column {self.titles[role]!r} holds {column.type}, "
                "not numbers, dates or text"
            ) from None

    def place(self, role: str, position: int) -> str:
        """The file, row, column and value."""
        value = self.columns[role][position].as_py()
        text = "" if value is None else str(value).strip()
        shown = shortened(text) if text else "the empty cell"
        return f"{self.origin}, row {self.rows[position]}, column {self.titles[role]!r}: {shown}"

    def fail(self, role: str, position: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(role, position)} {cause}")

    def refuse(self, role: str, bad: Mask, cause: str) -> None:
        """Stop at the first of the bad rows, if there is one."""
        if bad.any():
            count = int(bad.sum())
            more = f" ({count:,} rows are like this)" if count > 1 else ""
            self.fail(role, int(bad.argmax()), cause + more)

    def note(self, text: str) -> None:
        self.options.notes.append(f"{self.origin}: {text}")

    def remark(self, role: str, odd: Mask, text: str) -> None:
        """Make a note of the first of the odd rows, if there is one."""
        if odd.any():
            self.options.notes.append(f"{self.place(role, int(odd.argmax()))} {text}")


def matching(texts: pa.ChunkedArray, pattern: str) -> Mask:
    """Which texts match the pattern from end to end."""
    return np.asarray(pc.match_substring_regex(texts, f"^(?:{pattern})$"), dtype=bool)


def gaps(texts: pa.ChunkedArray) -> Mask:
    """Which texts stand for a missing value."""
    return np.asarray(pc.is_in(pc.ascii_lower(texts), _GAPS), dtype=bool)


def holds(texts: pa.ChunkedArray, character: str) -> bool:
    """Whether an ASCII character may occur in the texts. It looks only at their joined bytes."""
    buffers = (chunk.buffers()[2] for chunk in texts.chunks)
    return any(data is not None and character.encode() in data.to_pybytes() for data in buffers)
