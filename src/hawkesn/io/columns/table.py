"""The wanted columns of a table, still as they were stored, and where each row came from."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.io.columns.layout import name_of, spellings
from hawkesn.io.files.text import shortened
from hawkesn.io.options import DROP_ROWS, Options

Mask = NDArray[np.bool_]
# The key, among the roles, of the column that `by` names. That is a copy, so it takes no role away.
LABEL = "label"
NUMBER = r"-?[\d.,]+([eE][-+]?\d+)?"
_GAPS = pa.array(["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-"])


class EarlyEventError(InputError):
    """An event comes before its cascade's original post."""


@dataclass
class Table:
    """`columns` and `titles` are keyed by role. `rows` holds the row numbers that a user sees."""

    origin: str
    columns: dict[str, pa.ChunkedArray]
    titles: dict[str, str]
    rows: Sequence[Any] | NDArray[Any]
    options: Options
    format: str = ""
    # The columns that have no role, by title. Of a large table, most are not kept, and are None.
    unused: dict[str, pa.ChunkedArray | None] = field(default_factory=dict)
    # The titles of other columns that could have played each role.
    rivals: dict[str, list[str]] = field(default_factory=dict)
    chosen: Mapping[str, str | None] = field(default_factory=dict)
    # The titles of the unused columns that the user listed as the counts of types.
    counted_types: Sequence[str] = ()
    # The titles of the columns of counts that the user asked to add up.
    summed_counts: Sequence[str] = ()
    # The unit of plain numbers, where the format states it.
    unit: str | None = None
    # Their unit since 1970, where the format states that they are Unix times.
    unix_unit: str | None = None
    # Where times are delays: the date in UTC that each cascade's count from, and the dates' zone.
    published: tuple[Mapping[str, np.datetime64], str | None] | None = None
    # Whether the format holds each cascade in one piece, so that no other file continues it.
    whole: bool = False
    # Whether `id` names each event, and the original's id names the cascade.
    rooted: bool = False
    separator: str | None = None
    guessed_encoding: str | None = None
    # Of a table made of several files: each row's file.
    files: tuple[list[str], NDArray[np.int32]] | None = None
    # The rows that give no event, and how many of them the user asked to drop.
    left_out: Mask | None = None
    dropped: int = 0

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

    def texts_of(self, title: str) -> pa.ChunkedArray:
        """As `texts`, of an unused column."""
        return self.viewing(title, "count").texts("count")

    def place(self, role: str, position: int) -> str:
        """The file, row, column and value."""
        value = self.columns[role][position].as_py()
        text = "" if value is None else str(value).strip()
        shown = shortened(text) if text else "the empty cell"
        origin = self.files[0][self.files[1][position]] if self.files else self.origin
        return f"{origin}, row {self.rows[position]}, column {self.titles[role]!r}: {shown}"

    def fail(self, role: str, position: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(role, position)} {cause}")

    def refuse(self, role: str, bad: Mask, cause: str) -> None:
        """Stop at the first of the bad rows, if there is one."""
        if bad.any():
            count = int(bad.sum())
            more = f" ({count:,} rows are like this)" if count > 1 else ""
            self.fail(role, int(bad.argmax()), cause + more)

    def drop(self, role: str, bad: Mask, cause: str, asked: bool = False) -> None:
        """Leave out the bad rows if the user asked for that, or else refuse them."""
        if not bad.any():
            return
        bad = bad if self.left_out is None else bad & ~self.left_out
        if not (asked or self.options.drop_rows):
            hopeless = len(bad) > 1 and bad.all()
            self.refuse(role, bad, cause if hopeless else f"{cause}. {DROP_ROWS}")
        self.dropped += (count := int(bad.sum()))
        self.remark(role, bad, f"{cause}. Dropped {count:,} of {len(self):,} rows for this")
        self.leave_out(bad)

    def unreadable(self, role: str, bad: Mask, cause: str) -> None:
        """Refuse values that cannot be read. The caller makes gaps of any that are let pass."""
        if role == "time" and not self.options.drop_rows and bad.sum() > _few_of(len(bad)):
            # So many are no slips, and a fit to the others would mislead.
            self.refuse(role, bad, cause)
        elif role == "time":
            self.drop(role, bad, cause)
        elif role in ("recovered", "count", "imported", "magnitude"):
            ignore = f'`columns={{"{role}": None}}` ignores the column'
            self.refuse(role, bad, f"{cause}. `missing` can call it a gap, and {ignore}")
        else:
            self.refuse(role, bad, cause)

    @contextmanager
    def doubting(self, role: str) -> Iterator[None]:
        """A column that has a role only by its title loses it, with a note, if it is refused."""
        try:
            yield
        except InputError as error:
            if role in self.chosen:
                raise
            self.options.notes.append(f"made no use of {self.titles[role]!r}: {error}")
            del self.columns[role], self.titles[role]

    def drop_early(self, early: Mask, before: str) -> None:
        try:
            self.drop("time", early, f"comes before {before}")
        except InputError as error:
            raise EarlyEventError(str(error)) from None

    def drop_history(self, early: Mask) -> None:
        """The rows before `start` are kept, unless the user asked to drop rows."""
        if self.options.drop_rows:
            self.drop("time", early, "comes before `start`")

    def leave_out(self, rows: Mask) -> None:
        self.left_out = rows if self.left_out is None else self.left_out | rows

    def only(self, kept: Mask) -> "Table":
        """A table of some of the rows, which keep their numbers."""
        return replace(
            self,
            columns={role: column.filter(kept) for role, column in self.columns.items()},
            rows=np.asarray(self.rows)[kept],
            unused={
                title: None if column is None else column.filter(kept)
                for title, column in self.unused.items()
            },
            files=self.files and (self.files[0], self.files[1][kept]),
            left_out=None if self.left_out is None else self.left_out[kept],
        )

    def spare(self, names: str) -> list[str]:
        """The titles of the unused columns that have one of these usual names, best first."""
        kept = [(name_of(one), one) for one, column in self.unused.items() if column is not None]
        return [title for name in spellings(names) for key, title in kept if key == name]

    def idle(self) -> list[str]:
        """The titles of the columns that give neither a role nor the labels."""
        copied = self.titles.get(LABEL), self.titles.get("type")
        return [title for title in self.unused if title not in copied]

    def is_called(self, role: str, names: str) -> bool:
        return role in self.columns and name_of(self.titles[role]) in spellings(names)

    def assign(self, role: str, title: str) -> None:
        """Give an unused column a role, in place of any that has it."""
        column = self.unused.pop(title)
        self.release(role)
        self.columns[role], self.titles[role] = column, title

    def release(self, role: str) -> None:
        """Count a role's column as unused."""
        if role in self.columns:
            self.unused[self.titles.pop(role)] = self.columns.pop(role)

    def viewing(self, title: str, role: str) -> "Table":
        """A table in which an unused column plays a role, for a look at its values."""
        return replace(self, columns={role: self.unused[title]}, titles={role: title})

    def trial(self) -> "Table":
        """A copy with only the time, whose reading leaves no note and drops no row of this one."""
        return replace(
            self,
            columns={"time": self.columns["time"]},
            titles=dict(self.titles),
            unused=dict(self.unused),
            options=replace(self.options, notes=[]),
        )

    def note_rivals(self, harmless: str = "") -> None:
        """Tell of each choice between columns. `harmless` has names that are no real choice."""
        for role, titles in self.rivals.items():
            left = [t for t in titles if t in self.unused and name_of(t) not in spellings(harmless)]
            if left and role in self.titles and role != "user":
                self.note(
                    f"took {self.titles[role]!r} as the {role} column, not {left[0]!r}. "
                    "`columns` can choose another"
                )

    def note(self, text: str) -> None:
        self.options.notes.append(f"{self.origin}: {text}")

    def remark(self, role: str, odd: Mask, text: str) -> None:
        """Make a note of the first of the odd rows, if there is one."""
        if odd.any():
            self.options.notes.append(f"{self.place(role, int(odd.argmax()))} {text}")


def _few_of(rows: int) -> float:
    return max(3, rows / 5)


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


def mostly_match(texts: pa.ChunkedArray, pattern: str, share: float = 0.9) -> bool:
    """Whether this share of the values match. The stray ones get the blame later."""
    known = texts.filter(~gaps(texts))
    return len(known) > 0 and bool(matching(known, pattern).mean() >= share)


def joined_labels(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    joined = pc.binary_join_element_wise(*columns, ", ")
    return pc.replace_substring_regex(joined, "^(, )+|(, )+$", "")
