"""One cascade, and many of them as flat arrays with offsets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.clock import Reading, flat_numbers, on_one_clock
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import Duration, Moment, duration

# What a cascade may hold for each event, besides its time.
_OPTIONAL = ("marks", "recoveries", "users")
# What the cascades of one collection have in common.
_SHARED = ("unit", "resolution", "started", "reading")
_NOT_READ = Reading()


class Cascade:
    """The events of one cascade or outbreak.

    Events are sorted by time (ties keep their order). Times are numbers, date-times or durations,
    and are counted from `start`, the moment at which watching began, or else from the first event.
    `time_unit` ("s", "h", "d", ...) is the unit that numbers are in, or that date-times and
    durations become: by default, seconds. `marks` are follower counts. `recoveries` are on the
    same clock as `times`; infinity or a gap means "not recovered". `capped` says that a
    simulation was stopped at its size cap.
    """

    __slots__ = ("capped", "name", "times", *_OPTIONAL, *_SHARED)

    times: Floats
    marks: Floats | None
    recoveries: Floats | None
    users: NDArray[Any] | None
    name: str | None
    capped: bool
    unit: str | None
    resolution: float | None
    started: bool
    reading: Reading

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
    ) -> None:
        clock = on_one_clock(times, recoveries, time_unit, start)
        stamps = clock.times
        if not len(stamps):
            raise InputError("a cascade needs at least one event")
        _refuse(~np.isfinite(stamps), stamps, "time", "is not a finite number")
        order = np.argsort(stamps, kind="stable")
        origin = stamps[order[0]] if clock.start is None else clock.start
        _refuse(stamps < origin, stamps, "time", "comes before `start`")
        self.times = stamps[order] - origin
        self.marks = self.recoveries = self.users = None
        self.name = None if name is None else str(name)
        self.capped = False
        self.unit, self.resolution, self.started = clock.unit, clock.resolution, start is not None
        moved = 0.0 if self.started else float(origin)
        self.reading = Reading(moved=moved, became_seconds=clock.became_seconds)
        if marks is not None:
            counts = _one_each(flat_numbers(marks, "marks"), stamps, "marks")
            _refuse(~np.isfinite(counts), counts, "mark", "is not a finite number")
            _refuse(counts < 0, counts, "mark", "is negative")
            self.marks = counts[order]
        if clock.recoveries is not None:
            ends = _one_each(clock.recoveries, stamps, "recoveries")
            _refuse(ends < stamps, ends, "recovery", "comes before the infection")
            self.recoveries = np.where(np.isnan(ends), np.inf, ends)[order] - origin
        if users is not None:
            self.users = _one_each(np.asarray(users, dtype=object), stamps, "users")[order]

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        name = "" if self.name is None else f"{self.name!r}, "
        notes = [note for note in _OPTIONAL if getattr(self, note) is not None]
        notes += ["capped"] if self.capped else []
        extras = "".join(f", {note}" for note in notes)
        span = f"{self.times[-1]:g} {self.unit or ''}".strip()
        return f"Cascade({name}{len(self)} events over {span}{extras})"


@dataclass(frozen=True, eq=False, repr=False)
class Cascades(Sequence[Cascade]):
    """Many cascades: number `i` holds the events `offsets[i]:offsets[i + 1]`.

    The constructor trusts its arguments: no cascade is empty, and each is sorted. Each starts at
    0, unless `started` says that times count from a given start. `unit` is None for plain
    numbers. `resolution` is the tick that the data bring, as dates and counts do, in that unit.
    """

    times: Floats
    offsets: Ints
    names: NDArray[Any]
    marks: Floats | None = None
    recoveries: Floats | None = None
    users: NDArray[Any] | None = None
    capped: NDArray[np.bool_] | None = None
    unit: str | None = None
    resolution: float | None = None
    started: bool = False
    reading: Reading = _NOT_READ

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"Cascades({len(self)} cascades, {len(self.times)} events)"

    def __iter__(self) -> Iterator[Cascade]:
        return (self[position] for position in range(len(self)))

    @overload
    def __getitem__(self, position: int) -> Cascade: ...
    @overload
    def __getitem__(self, position: slice) -> "Cascades": ...
    def __getitem__(self, position: int | slice) -> "Cascade | Cascades":
        if isinstance(position, slice):
            return self.take(np.arange(*position.indices(len(self))))
        position = range(len(self))[position]
        events = slice(self.offsets[position], self.offsets[position + 1])
        cascade = Cascade.__new__(Cascade)
        for field, values in self._events(events).items():
            setattr(cascade, field, values)
        for field in _SHARED:
            setattr(cascade, field, getattr(self, field))
        cascade.name = self.names[position]
        cascade.capped = self.capped is not None and bool(self.capped[position])
        return cascade

    @property
    def sizes(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def durations(self) -> Floats:
        """The time of each cascade's last event."""
        return self.times[self.offsets[1:] - 1]

    def take(self, positions: ArrayLike) -> "Cascades":
        """The cascades at the given whole-number positions."""
        chosen = np.asarray(positions, dtype=np.int64)
        capped = None if self.capped is None else self.capped[chosen]
        events = self._runs(self.offsets[chosen], self.sizes[chosen])
        return replace(self, names=self.names[chosen], capped=capped, **events)

    def first(self, counts: ArrayLike) -> "Cascades":
        """The first `counts` events of each cascade, and at least one."""
        kept = np.clip(np.asarray(counts, dtype=np.int64), 1, self.sizes)
        return replace(self, **self._runs(self.offsets[:-1], kept))

    def until(self, ends: ArrayLike | Duration) -> "Cascades":
        """The events at or before `ends` (one time, or one for each cascade), and at least one."""
        if isinstance(ends, str | timedelta | np.timedelta64):
            ends = duration(ends, self.unit)
        limits = np.broadcast_to(np.asarray(ends, dtype=float), len(self))
        if (self.durations <= limits).all():
            return self
        seen = self.times <= np.repeat(limits, self.sizes)
        return self.first(np.add.reduceat(seen, self.offsets[:-1], dtype=np.int64))

    def chunks(self, events: int) -> Iterator["Cascades"]:
        """Consecutive runs of whole cascades, of about `events` events each."""
        cuts = np.flatnonzero(np.diff(self.offsets[:-1] // events)) + 1
        return (self[start:stop] for start, stop in pairwise([0, *cuts, len(self)]))

    def _runs(self, starts: Ints, sizes: Ints) -> dict[str, Any]:
        offsets = offsets_of(sizes)
        events = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
        return {"offsets": offsets, **self._events(events)}

    def _events(self, events: slice | Ints) -> dict[str, Any]:
        columns = {field: getattr(self, field) for field in ("times", *_OPTIONAL)}
        return {field: None if kept is None else kept[events] for field, kept in columns.items()}


def offsets_of(sizes: ArrayLike) -> Ints:
    """Where each run of the given sizes starts, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def numbered_names(count: int) -> NDArray[Any]:
    """The names of cascades that have none: "1", "2", and so on."""
    return np.array([str(number) for number in range(1, count + 1)], dtype=object)


def as_cascades(data: Cascade | Iterable[Cascade]) -> Cascades:
    """One cascade or many, as `Cascades`. A column that some of them lack is left out."""
    if isinstance(data, Cascades):
        return data
    many = [data] if isinstance(data, Cascade) or not isinstance(data, Iterable) else list(data)
    if not many:
        raise InputError("no cascades were given")
    for item in many:
        if not isinstance(item, Cascade):
            raise InputError(
                f"expected a Cascade or a list of them, but found {type(item).__name__}: "
                "wrap event times in hawkesn.Cascade, or read a table with hawkesn.read_cascades"
            )
    columns: dict[str, Any] = {}
    for field in ("times", *_OPTIONAL):
        parts = [getattr(cascade, field) for cascade in many]
        columns[field] = None if any(part is None for part in parts) else np.concatenate(parts)
    names = [str(i) if item.name is None else item.name for i, item in enumerate(many, start=1)]
    return Cascades(
        offsets=offsets_of([len(cascade) for cascade in many]),
        names=np.array(names, dtype=object),
        capped=np.array([cascade.capped for cascade in many]),
        **columns,
        **shared_clock(many),
    )


def shared_clock(parts: Sequence[Cascade | Cascades]) -> dict[str, Any]:
    """The `_SHARED` fields of cascades that are put together."""
    units, ticks = {part.unit for part in parts}, {part.resolution for part in parts}
    if len(known := sorted(filter(None, units))) > 1:
        raise InputError(
            f"some cascades count time in {known[0]} and some in {known[1]}: give them all the "
            "same `time_unit`"
        )
    if len({part.started for part in parts}) > 1:
        raise InputError("some cascades have a `start` and some have none: give each one, or none")
    return {
        "unit": None if None in units else known[0],
        "resolution": None if None in ticks else max(filter(None, ticks)),
        "started": parts[0].started,
        "reading": Reading.joined([part.reading for part in parts]),
    }


def _one_each(values: NDArray[Any], times: Floats, what: str) -> NDArray[Any]:
    if values.shape != times.shape:
        raise InputError(f"there are {len(times)} times but {values.size} {what}")
    return values


def _refuse(bad: NDArray[np.bool_], values: Floats, what: str, cause: str) -> None:
    if bad.any():
        event = int(bad.argmax())
        raise InputError(f"the {what} of event {event + 1}, {values[event]:g}, {cause}")
