"""What reading did to the times, and the notes that tell a user of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

DATES_IN_SECONDS = (
    "the dates became seconds, so every rate is per second and a bare duration is in seconds. "
    'Set `time_unit="d"` to work in days'
)
# A bare duration up to this, and this many times below the span, was hardly meant as seconds.
_MOST_DAYS, _FAR_BELOW = 366, 1000
# A clock that moved by less than this share of `until` changes little.
_SMALL_MOVE = 0.02


class InputWarning(UserWarning):
    """The input was read, but something in it was assumed or passed over."""


class Reading(NamedTuple):
    """How cascades came from their input, for telling the user."""

    format: str = ""
    # Each role, with the title of its column.
    roles: tuple[tuple[str, str], ...] = ()
    # Rows left out on request.
    dropped: int = 0
    # The largest plain number that was taken off a cascade's times to make its first one 0.
    moved: float = 0.0
    # Whether date-times became seconds because no `time_unit` was given.
    became_seconds: bool = False
    # What a user of the marks must know, such as how their gaps were filled.
    on_marks: str = ""

    @staticmethod
    def joined(parts: Sequence["Reading"]) -> "Reading":
        distinct = list(dict.fromkeys(parts))
        return distinct[0]._replace(
            moved=max((part.moved for part in distinct), key=abs),
            became_seconds=any(part.became_seconds for part in distinct),
            on_marks=next((part.on_marks for part in distinct if part.on_marks), ""),
        )

    def notes(self, span: float, until: object = None, marked: bool = False) -> list[str]:
        """All that matters of this for one use. `until` is as the user gave it."""
        on_marks = self.on_marks if marked else None
        found = on_marks, self.note_on_seconds(span, until), self.note_on_moved_clock(until)
        return [note for note in found if note]

    def note_on_seconds(self, span: float, until: object) -> str | None:
        """If a bare `until` was hardly meant in the seconds that the dates became."""
        bare = _bare(until)
        if not (self.became_seconds and 0 < bare <= min(_MOST_DAYS, span / _FAR_BELOW)):
            return None
        return (
            f"the date-times became seconds, so `until` is {bare:g} seconds. For days, write "
            f'{bare:g}d or set `time_unit="d"`'
        )

    def note_on_moved_clock(self, until: object) -> str | None:
        """If a bare `until` may have been meant on the input's own clock."""
        # One below the first time cannot have been.
        if not self.moved < _bare(until) < abs(self.moved) / _SMALL_MOVE:
            return None
        return (
            f"the clock was moved by {self.moved:g}, to start at the first event, and `until` "
            "counts from there. Give `start` to count from the moment when observation began"
        )


def _bare(until: object) -> float:
    """`until` if it was given as a plain number, and else NaN."""
    if isinstance(until, np.datetime64 | np.timedelta64 | np.ndarray):
        return math.nan
    try:
        return float(until)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return math.nan
