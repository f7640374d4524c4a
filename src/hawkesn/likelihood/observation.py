"""Cascades as a model takes them: cut at the end of the observation window, with their log marks.

An `Observation` also says which events are scored, and which are given: those before the window
opens, imported ones, and those that a cascade starts with. A given event only excites.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.cascade.many import has_counted_recoveries
from hawkesn.errors import InputError
from hawkesn.links import type_codes
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import Until, times_on
from hawkesn.variation.basis import Grid, Windows

# Bins of the calendar differ by up to this share, as February does from a mean month.
UNEVEN_BINS = 0.1


@dataclass(frozen=True)
class Observation:
    """Each cascade is observed from time 0 to its one of `ends`.

    For drawn times, `shifts` says how far each cascade's time 0 lies after the recorded one. The
    cascades' origins and the model's varying rates stay on the recorded clock.
    """

    model: Model
    cascades: Cascades
    ends: Floats
    log_marks: Floats
    shifts: Floats | None = None

    @property
    def arrays(self) -> tuple[Floats, Floats, Ints, Floats]:
        """Times, log marks, offsets and ends, in the one layout that is compiled for."""
        times = np.require(self.cascades.times, np.float64, ["C", "W"])
        offsets = np.require(self.cascades.offsets, np.int64, ["C", "W"])
        return times, self.log_marks, offsets, self.ends

    @property
    def each(self) -> Ints:
        """The groups that fit each cascade by itself."""
        return np.arange(len(self.ends) + 1)

    @property
    def jointly(self) -> Ints:
        """The one group of all the cascades."""
        return np.array([0, len(self.ends)])

    @property
    def firsts(self) -> Floats:
        """The time of each cascade's first event: 0, unless the window has a start of its own."""
        return self.cascades.times[self.cascades.offsets[:-1]]

    @property
    def is_excited(self) -> NDArray[np.bool_]:
        """Which events follow their cascade's first time stamp, and so can have a parent."""
        firsts = self.firsts
        if not firsts.any():
            return self.cascades.times > 0
        return self.cascades.times > np.repeat(firsts, self.cascades.sizes)

    @property
    def is_scored(self) -> NDArray[np.bool_]:
        """Which events the likelihood scores. Only a background rate can explain the first."""
        if not self.model.background:
            scored = self.is_excited
        elif self.cascades.started:
            scored = np.ones(len(self.cascades.times), dtype=bool)
        else:
            scored = self.cascades.times > 0
        return scored if self.is_declared is None else scored & ~self.is_declared

    @cached_property
    def is_declared(self) -> NDArray[np.bool_] | None:
        """Which events are given by a flag, or by coming before the start; None if none are."""
        cascades = self.cascades
        flags = [own for own in (cascades.imported, cascades.initial) if own is not None]
        if cascades.started:
            flags.append(cascades.times < 0)
        declared = np.logical_or.reduce(flags) if flags else None
        return declared if declared is not None and declared.any() else None

    @cached_property
    def is_plain(self) -> bool:
        """Whether the model is basic, and only the events that open a cascade are given.

        The compiled search takes only such an observation.
        """
        model = self.model
        if not model.is_basic:
            return False
        if self.is_declared is None:
            return True
        if self.cascades.started and (model.background or self.firsts.min() < 0):
            return False
        return bool(self.is_local.all() and not (self.is_declared & self.is_excited).any())

    @property
    def is_local(self) -> NDArray[np.bool_]:
        """Which events use up a member of the population: all but the imported."""
        imported = self.cascades.imported
        return np.ones(len(self.cascades.times), dtype=bool) if imported is None else ~imported

    @property
    def local_sizes(self) -> Ints:
        """For each cascade, the least population that can hold it."""
        if self.cascades.imported is None:
            return self.cascades.sizes
        return np.add.reduceat(self.is_local, self.cascades.offsets[:-1], dtype=np.int64)

    @cached_property
    def type_codes(self) -> Ints:
        """Each event's type, as a position among the model's; zeros if that has none."""
        return type_codes(self.model, self.cascades)

    @property
    def type_sizes(self) -> Ints:
        """`local_sizes`, with a column for each type."""
        count = self.model.type_count
        if count == 1:
            return self.local_sizes[:, None]
        cells = np.repeat(np.arange(len(self.ends)) * count, self.cascades.sizes) + self.type_codes
        return np.bincount(cells[self.is_local], minlength=len(self.ends) * count).reshape(
            -1, count
        )

    @property
    def opens(self) -> Floats:
        """When each cascade's window opens: at 0, or at a later first event that is given."""
        if self.model.background:
            return np.zeros(len(self.ends))
        return np.maximum(self.firsts, 0.0)

    def grids(self) -> tuple[Grid | None, Grid | None]:
        """Where the kernel's scale changes within the windows, and the background rate."""
        shifts = np.zeros(len(self.ends)) if self.shifts is None else self.shifts
        cascades = self.cascades
        lasts = cascades.durations + shifts
        windows = Windows(self.opens + shifts, self.ends + shifts, lasts, cascades.origins)

        def moved(grid: Grid) -> Grid:
            # Floating point must not leave an edge outside its window.
            owners = grid.owners
            edges = np.clip(grid.edges - shifts[owners], self.opens[owners], self.ends[owners])
            return grid._replace(edges=edges)

        scale, background = self.model.scale_basis, self.model.background_basis
        return (
            None if scale is None else moved(scale.grid(windows)),
            None if background is None else moved(background.grid(windows)),
        )

    @property
    def scored(self) -> Ints:
        """How many events of each cascade are scored."""
        return np.add.reduceat(self.is_scored, self.cascades.offsets[:-1], dtype=np.int64)

    @property
    def is_typical(self) -> NDArray[np.bool_]:
        """Whose marks stand for those of events to come.

        Without a background rate the first is left out, as whoever starts a cascade is no typical
        member of it. So are given events: a main shock is in the data for being large.
        """
        typical = np.ones(len(self.cascades.times), dtype=bool)
        typical[self.cascades.offsets[:-1]] = self.model.background
        given = ~self.is_scored if self.model.on_magnitudes else self.is_declared
        return typical & ~given if given is not None and (typical & ~given).any() else typical

    def take(self, positions: ArrayLike) -> "Observation":
        chosen = np.asarray(positions, dtype=np.int64)
        cascades = self.cascades.take(chosen)
        shifts = None if self.shifts is None else self.shifts[chosen]
        log_marks = self.model.log_marks(cascades)
        return Observation(self.model, cascades, self.ends[chosen], log_marks, shifts)

    def group(self, groups: Ints, group: int) -> "Observation":
        """The cascades `groups[group]:groups[group + 1]`."""
        if len(groups) == 2:
            return self
        return self.take(np.arange(groups[group], groups[group + 1]))

    def under(self, model: Model) -> "Observation":
        """The same events for another model with the same marks."""
        if model.least_magnitude != self.model.least_magnitude:
            return replace(self, model=model, log_marks=model.log_marks(self.cascades))
        return self if model is self.model else replace(self, model=model)

    def from_first_events(self) -> "Observation":
        """With each window opening at its cascade's first event."""
        cascades = self.cascades
        firsts = self.firsts
        if not cascades.started and not firsts.any():
            return self
        shifts = np.repeat(firsts, cascades.sizes)
        recoveries = None if cascades.recoveries is None else cascades.recoveries - shifts
        times = cascades.times - shifts
        moved = replace(cascades, times=times, recoveries=recoveries, started=False, origins=None)
        return replace(self, cascades=moved, ends=self.ends - firsts)


def observe(data: Cascade | Iterable[Cascade], model: Model, until: Until) -> Observation:
    """Observe each cascade until a time (one for all, or one each); by default, its last event.

    A time counts from the start of the window, and may be a duration such as "10d".
    """
    cascades = as_cascades(data)
    if not len(cascades):
        raise InputError("no cascades were given")
    model = model.for_marks(cascades.marks)
    if until is None:
        # A recovery counts as the last event only for the likelihood that scores it.
        ends = last_stamps(cascades) if model.scores_recoveries else cascades.durations
        # A cascade may have only history.
        ends = np.maximum(ends, 0.0) if cascades.started else ends
    else:
        ends = _ends(cascades, until)
        cascades = cascades.until(ends)
    return Observation(model, cascades, ends, model.log_marks(cascades))


def _ends(cascades: Cascades, until: Until) -> Floats:
    ends = times_on(cascades, until)
    if not (ends >= 0).all():
        raise InputError(f"`until` must be a time from 0 on, not {ends.min():g}")
    firsts = cascades.times[cascades.offsets[:-1]]
    empty = np.flatnonzero(firsts > ends)
    if len(empty):
        others = f" (nor have {len(empty) - 1:,} more)" if len(empty) > 1 else ""
        raise InputError(
            f"cascade {cascades.names[empty[0]]} has no event by {ends[empty[0]]:g}{others}: "
            f"`until` counts from `start`, and its first event comes at {firsts[empty[0]]:g}"
        )
    return ends


def gaps_before(cascades: Cascades) -> Floats:
    """The time since the event before; 0 at the start of a cascade."""
    gaps = np.empty(len(cascades.times))
    np.subtract(cascades.times[1:], cascades.times[:-1], out=gaps[1:])
    gaps[cascades.offsets[:-1]] = 0
    return gaps


def finer_than(cascades: Cascades, resolution: float) -> NDArray[np.bool_]:
    """Which cascades have times less than a bin apart, and so were not rounded to it."""
    gaps = gaps_before(cascades)
    close = (gaps > 0) & (gaps < (1 - UNEVEN_BINS) * resolution)
    return np.logical_or.reduceat(close, cascades.offsets[:-1])


def last_stamps(cascades: Cascades) -> Floats:
    """The time of each cascade's last event or recovery."""
    if cascades.recoveries is None:
        return cascades.durations
    latest = np.where(np.isfinite(cascades.recoveries), cascades.recoveries, cascades.times)
    return np.maximum.reduceat(latest, cascades.offsets[:-1])


def pinned_times(observation: Observation, resolution: float) -> Floats:
    """The exact time of each initial event, which is not drawn; NaN for the others.

    If a bin holds no other event, the model takes over where it ends. Otherwise they open it.
    """
    cascades = observation.cascades
    pinned = np.full(len(cascades.times), np.nan)
    if cascades.initial is None:
        return pinned
    starts = cascades.offsets[:-1]
    others = np.where(cascades.initial, np.inf, cascades.times)
    following = np.minimum(np.minimum.reduceat(others, starts), observation.ends)
    # Recoveries that were observed may lie in the same bin, but those of a count come after it.
    may_recover = observation.model.scores_recoveries and not has_counted_recoveries(cascades)
    width = 0.0 if may_recover else resolution
    latest = np.maximum(np.repeat(following, cascades.sizes), cascades.times)
    return np.where(cascades.initial, np.minimum(cascades.times + width, latest), pinned)
