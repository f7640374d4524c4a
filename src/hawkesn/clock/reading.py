"""What reading did to the times, and the notes that tell a user of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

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
        """What matters of this for one use. `until` is as the user gave it."""
        notes = [self.on_marks] if marked and self.on_marks else []
        try:
            bare = float(until)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            bare = math.nan
        if self.became_seconds and 0 < bare <= min(_MOST_DAYS, span / _FAR_BELOW):
            notes.append(
                f"the date-times became seconds, so `until` is {bare:g} seconds. For days, write "
                f'{bare:g}d or set `time_unit="d"`'
            )
        # An `until` below the first time cannot have been meant on the input's own clock.
        if self.moved < bare < abs(self.moved) / _SMALL_MOVE:
            notes.append(
                f"the clock was moved by {self.moved:g}, to start at the first event, and `until` "
                "counts from there. Give `start` to count from the moment when watching began"
            )
        return notes
