"""Many cascades, as flat arrays with offsets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade.choosing import position_of, positions_of
from hawkesn.cascade.one import FLAGS, OPTIONAL, SHARED, Cascade
from hawkesn.clock import Reading
from hawkesn.clock.zones import Dates, common_zone
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import Until, times_on

if TYPE_CHECKING:
    import pandas as pd

_NOT_READ = Reading()
# What stands in these columns for the events of a cascade that lacks them.
_FILLERS = dict.fromkeys(FLAGS, False) | {"types": None, "leads": 0.0}


@dataclass(frozen=True, eq=False, repr=False)
class Cascades(Sequence[Cascade]):
    """Many cascades: number `i` holds the events `offsets[i]:offsets[i + 1]`.

    The constructor trusts its arguments: no cascade is empty, and each is sorted. Each starts at
    0, unless `started` says that times count from a given start; earlier events then have negative
    times. `unit` is None for plain numbers. `resolution` is the time bin that the data bring, as
    dates and counts do, in that unit. Cascades of dates have `origins`, each one's time 0 in UTC,
    and the `zone` of the dates.

    A position or a name in brackets gives one `Cascade`. A slice, a mask, or a list of positions
    or of names gives `Cascades`.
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
    origins: Dates | None = None
    zone: str | None = None
    imported: NDArray[np.bool_] | None = None
    initial: NDArray[np.bool_] | None = None
    types: NDArray[Any] | None = None
    leads: Floats | None = None
    recovery_leads: Floats | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"Cascades({len(self)} cascades, {len(self.times)} events)"

    def __iter__(self) -> Iterator[Cascade]:
        return (self[position] for position in range(len(self)))

    def __contains__(self, wanted: object) -> bool:
        """Whether a cascade has this name, or the name and the times of this `Cascade`."""
        if isinstance(wanted, Cascade):
            named = (one for one in self if wanted.name in (None, one.name))
            return any(np.array_equal(one.times, wanted.times) for one in named)
        return isinstance(wanted, str) and bool((self.names == wanted).any())

    @overload
    def __getitem__(self, key: int | np.integer[Any] | str) -> Cascade: ...
    @overload
    def __getitem__(self, key: slice | list[Any] | NDArray[Any]) -> "Cascades": ...
    def __getitem__(self, key: Any) -> "Cascade | Cascades":
        if isinstance(key, slice):
            return self.take(np.arange(*key.indices(len(self))))
        if type(key) is not int and np.ndim(key):
            return self.take(key)
        position = position_of(key, self.names)
        events = slice(self.offsets[position], self.offsets[position + 1])
        cascade = Cascade.__new__(Cascade)
        for field, values in self._events(events).items():
            setattr(cascade, field, values)
        for field in SHARED:
            setattr(cascade, field, getattr(self, field))
        cascade.name = self.names[position]
        cascade.capped = self.capped is not None and bool(self.capped[position])
        cascade.origin = None if self.origins is None else self.origins[position]
        return cascade

    @property
    def sizes(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def durations(self) -> Floats:
        """The time of each cascade's last event. It is negative for one that has only history."""
        return self.times[self.offsets[1:] - 1]

    @cached_property
    def _numbered_types(self) -> tuple[list[Any], Ints]:
        assert self.types is not None
        numbers: dict[Any, int] = defaultdict(count().__next__)
        each = np.fromiter(map(numbers.__getitem__, self.types.tolist()), np.int64, len(self.types))
        return list(numbers), each

    def take(self, positions: ArrayLike) -> "Cascades":
        """The cascades at the given positions, those of the given names, or those of a mask."""
        chosen = positions_of(positions, self.names)
        capped = None if self.capped is None else self.capped[chosen]
        origins = None if self.origins is None else self.origins[chosen]
        events = self._runs(self.offsets[:-1][chosen], self.sizes[chosen])
        return replace(self, names=self.names[chosen], capped=capped, origins=origins, **events)

    def first(self, counts: ArrayLike) -> "Cascades":
        """The first `counts` events of each cascade, and at least one."""
        kept = np.clip(np.asarray(counts, dtype=np.int64), 1, self.sizes)
        return replace(self, **self._runs(self.offsets[:-1], kept))

    def until(self, ends: Until) -> "Cascades":
        """The events at or before `ends`, and at least one.

        `ends` is a number, a duration or a date: one for all, or one for each cascade.
        """
        limits = times_on(self, ends)
        if (self.durations <= limits).all():
            return self
        seen = self.times <= np.repeat(limits, self.sizes)
        return self.first(np.add.reduceat(seen, self.offsets[:-1], dtype=np.int64))

    def chunks(self, events: int) -> Iterator["Cascades"]:
        """Consecutive runs of whole cascades, of about `events` events each."""
        cuts = np.flatnonzero(np.diff(self.offsets[:-1] // events)) + 1
        return (self[start:stop] for start, stop in pairwise([0, *cuts, len(self)]))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each event, which `read_cascades` reads back as the same cascades."""
        from hawkesn.cascade.frame import frame_of

        return frame_of(self)

    def _runs(self, starts: Ints, sizes: Ints) -> dict[str, Any]:
        offsets = offsets_of(sizes)
        events = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
        return {"offsets": offsets, **self._events(events)}

    def _events(self, events: slice | Ints) -> dict[str, Any]:
        columns = {field: getattr(self, field) for field in ("times", *OPTIONAL)}
        return {field: None if kept is None else kept[events] for field, kept in columns.items()}


def has_magnitudes(cascades: Cascades) -> bool:
    """Whether the marks are known to be magnitudes."""
    if cascades.marks is None:
        return False
    return "magnitude" in dict(cascades.reading.roles) or bool((cascades.marks < 0).any())


def has_counted_recoveries(cascades: Cascades) -> bool:
    """Whether the recoveries come from counts, which do not say whose each was."""
    return cascades.recoveries is not None and cascades.recovery_leads is not None


def has_followers(cascades: Cascades) -> bool:
    """Whether there are marks that may be follower counts, as the paper's marked models need."""
    return cascades.marks is not None and not has_magnitudes(cascades)


def numbered_types(events: Cascade | Cascades) -> tuple[list[Any], Ints]:
    """The distinct `types` as they first come, and each event's position among them."""
    return as_cascades(events)._numbered_types


def offsets_of(sizes: ArrayLike) -> Ints:
    """Where each run of the given sizes starts, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def numbered_names(count: int) -> NDArray[Any]:
    """The names of cascades that have none: "1", "2", and so on."""
    return np.array([str(number) for number in range(1, count + 1)], dtype=object)


def as_cascades(data: Cascade | Iterable[Cascade]) -> Cascades:
    """One cascade or many, as `Cascades`. Of columns that some lack, flags and types are kept."""
    if isinstance(data, Cascades):
        return data
    if isinstance(data, Cascade):
        return _alone(data)
    many = list(data) if isinstance(data, Iterable) else [data]
    if not many:
        raise InputError("no cascades were given")
    for item in many:
        if not isinstance(item, Cascade):
            raise InputError(
                f"expected a Cascade or a list of them, but found {type(item).__name__}: "
                "wrap event times in hawkesn.Cascade, or read a table with hawkesn.read_cascades"
            )
    columns: dict[str, Any] = {}
    for field in ("times", *OPTIONAL):
        parts = [getattr(cascade, field) for cascade in many]
        columns[field] = None if any(part is None for part in parts) else np.concatenate(parts)
    names = [str(i) if item.name is None else item.name for i, item in enumerate(many, start=1)]
    return Cascades(
        offsets=offsets_of([len(cascade) for cascade in many]),
        names=np.array(names, dtype=object),
        capped=np.array([cascade.capped for cascade in many]),
        **(columns | joined_with_fillers(many)),
        **shared_clock(many),
    )


def joined_with_fillers(parts: Sequence[Cascade | Cascades]) -> dict[str, Any]:
    """The flags and types that any of the parts has. They are false or None in the others."""
    joined = {}
    for field, filler in _FILLERS.items():
        columns = [getattr(part, field) for part in parts]
        if any(own is not None for own in columns):
            pairs = zip(columns, parts, strict=True)
            joined[field] = np.concatenate(
                [np.full(len(part.times), filler) if own is None else own for own, part in pairs]
            )
    return joined


def _alone(cascade: Cascade) -> Cascades:
    """Spares a small fit the checks that several cascades need."""
    fields: dict[str, Any] = {field: getattr(cascade, field) for field in SHARED}
    for field in ("times", *OPTIONAL):
        values = getattr(cascade, field)
        fields[field] = None if values is None else values.copy()
    return Cascades(
        offsets=np.array([0, len(cascade.times)]),
        names=np.array(["1" if cascade.name is None else cascade.name], dtype=object),
        capped=np.array([cascade.capped]),
        origins=None if cascade.origin is None else np.array([cascade.origin], "M8[us]"),
        **fields,
    )


def shared_clock(parts: Sequence[Cascade | Cascades]) -> dict[str, Any]:
    """The `SHARED` fields, and the origins, of cascades that are put together."""
    units, bins = {part.unit for part in parts}, {part.resolution for part in parts}
    if len(known := sorted(filter(None, units))) > 1:
        raise InputError(
            f"some cascades count time in {known[0]} and some in {known[1]}: give them all the "
            "same `time_unit`"
        )
    if len({part.started for part in parts}) > 1:
        raise InputError("some cascades have a `start` and some have none: give each one, or none")
    return {
        "unit": None if None in units else known[0],
        "resolution": None if None in bins else max(filter(None, bins)),
        "started": parts[0].started,
        "reading": Reading.joined([part.reading for part in parts]),
        **_shared_calendar(parts),
    }


def _shared_calendar(parts: Sequence[Cascade | Cascades]) -> dict[str, Any]:
    """There is none unless every part has one."""
    origins = []
    for part in parts:
        own = part.origin if isinstance(part, Cascade) else part.origins
        if own is None:
            return {}
        origins.append(np.array(own, "M8[us]", ndmin=1))
    zone = common_zone([part.zone for part in parts], origins)
    return {"origins": np.concatenate(origins), "zone": zone}
