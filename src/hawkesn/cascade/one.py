"""One cascade."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.clock import Reading, flat_numbers, on_one_clock
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import moved_origins
from hawkesn.units import Moment

if TYPE_CHECKING:
    import pandas as pd

# What a cascade may hold for each event, besides its time.
FLAGS = ("imported", "initial")
# How long before its time bin an event, or its recovery, may have come: since the last bulletin.
LEADS = ("leads", "recovery_leads")
OPTIONAL = ("marks", "recoveries", "users", "types", *FLAGS, *LEADS)
# What the cascades of one collection have in common.
SHARED = ("unit", "resolution", "started", "reading", "zone")
_SHIFT_MAGNITUDES = "If the marks are magnitudes, add a constant to all: ETAS counts from the least"


class Cascade:
    """The events of one cascade or outbreak.

    Events are sorted by time (ties keep their order). Times are numbers, date-times or durations,
    and are counted from `start`, where the observation window opens, or else from the first event.
    `time_unit` ("s", "h", "d", ...) is the unit that numbers are in, or that date-times and
    durations become: by default, seconds. `marks` are follower counts, or for ETAS magnitudes.
    `recoveries` are on the same clock as `times`; infinity or a gap means "not recovered".
    `capped` says that a simulation was stopped at its size cap.
    `types` are labels, for a fit with `by_type`.

    Some events are given: they excite later ones, but no model has to explain them. Those are the
    events before `start`, whose times are negative; the ones flagged as `imported`, which come from
    outside the population; and the cases that a reader marked as `initial`, which an outbreak
    starts with.

    A cascade of date-times keeps its calendar: `origin` is its time 0 in UTC, and `zone` is the
    name or offset of their time zone, if they have one. Other cascades have None for both.
    """

    __slots__ = ("capped", "name", "origin", "times", *OPTIONAL, *SHARED)

    times: Floats
    marks: Floats | None
    recoveries: Floats | None
    users: NDArray[Any] | None
    types: NDArray[Any] | None
    imported: NDArray[np.bool_] | None
    initial: NDArray[np.bool_] | None
    leads: Floats | None
    recovery_leads: Floats | None
    name: str | None
    capped: bool
    unit: str | None
    resolution: float | None
    started: bool
    reading: Reading
    origin: np.datetime64 | None
    zone: str | None

    def __init__(
        self,
        times: ArrayLike,
        marks: ArrayLike | None = None,
        recoveries: ArrayLike | None = None,
        *,
        name: str | None = None,
        users: ArrayLike | None = None,
        time_unit: str | None = None,
        start: Moment | None = None,
        imported: ArrayLike | None = None,
        types: ArrayLike | None = None,
    ) -> None:
        clock = on_one_clock(times, recoveries, time_unit, start)
        stamps = clock.times
        if not len(stamps):
            raise InputError("a cascade needs at least one event")
        _refuse(~np.isfinite(stamps), stamps, "time", "is not a finite number")
        order = np.argsort(stamps, kind="stable")
        zero = stamps[order[0]] if clock.start is None else clock.start
        if stamps[order[-1]] < zero:
            raise InputError("every event comes before `start`, so there is none to observe")
        self.times = stamps[order] - zero
        self.marks = self.recoveries = self.users = self.types = None
        self.imported = self.initial = self.leads = self.recovery_leads = None
        self.name = None if name is None else str(name)
        self.capped = False
        self.unit, self.resolution, self.started = clock.unit, clock.resolution, start is not None
        moved = 0.0 if self.started else float(zero)
        self.reading = Reading(moved=moved, became_seconds=clock.became_seconds)
        self.origin, self.zone = clock.epoch, clock.zone
        if clock.epoch is not None and zero:
            self.origin = moved_origins(self, np.array([clock.epoch]), np.array([zero]))[0]
        if marks is not None:
            counts = _one_each(flat_numbers(marks, "marks"), stamps, "marks")
            _refuse(~np.isfinite(counts), counts, "mark", "is not a finite number")
            _refuse(counts < 0, counts, "mark", f"is negative. {_SHIFT_MAGNITUDES}")
            self.marks = counts[order]
        if clock.recoveries is not None:
            ends = _one_each(clock.recoveries, stamps, "recoveries")
            _refuse(ends < stamps, ends, "recovery", "comes before the infection")
            self.recoveries = np.where(np.isnan(ends), np.inf, ends)[order] - zero
        if users is not None:
            self.users = _one_each(np.asarray(users, dtype=object), stamps, "users")[order]
        if types is not None:
            self.types = shared_labels(_one_each(np.asarray(types, object), stamps, "types")[order])
        if imported is not None:
            flags = _one_each(flat_numbers(imported, "imported"), stamps, "flags in `imported`")
            _refuse((flags != 0) & (flags != 1), flags, "flag `imported`", "is not true or false")
            self.imported = flags[order] == 1

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A cascade that an earlier release pickled has no flags."""
        for field, value in (dict.fromkeys(OPTIONAL) | state[1]).items():
            setattr(self, field, value)

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        name = "" if self.name is None else f"{self.name!r}, "
        notes = [note for note in OPTIONAL if note not in LEADS and getattr(self, note) is not None]
        notes += ["capped"] if self.capped else []
        extras = "".join(f", {note}" for note in notes)
        span = f"{self.times[-1]:g} {self.unit or ''}".strip()
        return f"Cascade({name}{len(self)} events over {span}{extras})"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each event, which `read_cascades` reads back as this cascade."""
        from hawkesn.cascade.many import as_cascades

        return as_cascades(self).to_frame()


def shared_labels(labels: NDArray[Any]) -> NDArray[Any]:
    """An array in which equal labels are one object, to save memory."""
    first: dict[Any, Any] = {}
    try:
        return np.fromiter(map(first.setdefault, labels, labels), object, len(labels))
    except TypeError as error:
        raise InputError(f"`types` must be labels, such as text or numbers ({error})") from None


def _one_each(values: NDArray[Any], times: Floats, what: str) -> NDArray[Any]:
    if values.shape != times.shape:
        raise InputError(f"there are {len(times)} times but {values.size} {what}")
    return values


def _refuse(bad: NDArray[np.bool_], values: Floats, what: str, cause: str) -> None:
    if bad.any():
        event = int(bad.argmax())
        raise InputError(f"the {what} of event {event + 1}, {values[event]:g}, {cause}")
