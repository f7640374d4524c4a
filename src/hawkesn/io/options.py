"""What the user has settled about an input, and the notes on what the reader assumed."""

import math
import re
import warnings
from dataclasses import dataclass, field
from numbers import Real

from hawkesn.clock import InputWarning
from hawkesn.errors import InputError
from hawkesn.units import Moment

DATE_ORDERS = ("day-first", "month-first")
DROP_ROWS = "Set `drop_rows=True` to leave out such rows"
_MOST_NOTES = 10


@dataclass(frozen=True)
class Options:
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    sheet: str | None = None
    time_unit: str | None = None
    start: Moment | None = None
    counts: str | None = None
    missing: tuple[str, ...] = ()
    drop_rows: bool = False
    min_magnitude: float | None = None
    # Whether the marks are for a model of earthquakes.
    needs_magnitudes: bool = False
    # Whether the events are for a model with types.
    needs_types: bool = False
    # Whether each column of counts is a type, as `counts="types"` says.
    counts_are_types: bool = False
    # The column of the cascades' labels, if those are wanted.
    by: str | None = None
    notes: list[str] = field(default_factory=list)
    # What was wrong with each line that was dropped before it became a row.
    broken: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.counts not in (None, "new", "cumulative"):
            self._take_types_from_counts()
        least = self.min_magnitude
        if least is not None and not (isinstance(least, Real) and math.isfinite(least)):
            raise InputError(f"`min_magnitude` must be a finite number, not {least!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"`decimal` must be '.' or ',', not {self.decimal!r}")
        if self.date_format not in (None, *DATE_ORDERS) and "%" not in str(self.date_format):
            raise InputError(
                "`date_format` must be day-first, month-first or a pattern such as "
                f"'%d/%m/%Y %H:%M', not {self.date_format!r}"
            )
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError):
            raise InputError(
                f"unknown encoding {self.encoding!r}: try utf-8, utf-16, cp1252 or cp1251"
            ) from None

    @property
    def says_counts(self) -> bool:
        """Whether the user has said that the table is one of counts."""
        return self.counts is not None or self.counts_are_types

    def _take_types_from_counts(self) -> None:
        """Leave in `counts` only their kind, of words such as "cumulative types"."""
        words = set(re.findall(r"[^\W_]+", str(self.counts))) - {"by", "as"}
        kinds = words - {"type", "types"}
        if kinds == words or kinds not in (set(), {"new"}, {"cumulative"}):
            raise InputError(
                f"`counts` must be new or cumulative, not {self.counts!r}. For a type in each "
                'column, it may be "types", "new types" or "cumulative types"'
            )
        object.__setattr__(self, "counts", min(kinds, default=None))
        object.__setattr__(self, "counts_are_types", True)

    def drop_line(self, fault: str) -> None:
        """Leave out a line that makes no row if the user asked for that, or else refuse it."""
        if not self.drop_rows:
            raise InputError(f"{fault}. {DROP_ROWS}") from None
        self.broken.append("" if self.broken else fault)

    def note_cut_off(self, origin: str, row: int) -> None:
        self.notes.append(f"{origin}, row {row}, the last, is cut off, and was passed over")

    def told(self) -> list[str]:
        """The notes as a user gets them: each once, and not too many."""
        notes = list(dict.fromkeys(self.notes))
        if self.broken:
            notes.insert(0, f"{self.broken[0]}. Dropped broken lines: {len(self.broken):,}")
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [f"and {len(notes) - _MOST_NOTES:,} more notes on the input"]
        return notes

    def warn(self) -> None:
        """Give the notes as warnings, attributed to the reader's caller."""
        for note in self.told():
            warnings.warn(note, InputWarning, stacklevel=3)
