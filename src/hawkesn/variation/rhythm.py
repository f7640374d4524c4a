"""A rate that repeats each day or each week, in straight lines between evenly spaced knots.

Cascades with a calendar follow the wall clock of their time zone, summer time included. For others
a cycle begins at time 0.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hawkesn.clock.zones import to_local
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import moved_origins
from hawkesn.units import DAY, seconds_in
from hawkesn.variation.basis import Basis, Clock, Grid, Windows

_MONDAY = np.datetime64("1970-01-05", "us")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# An endless window follows the rhythm for so many cycles past the last event.
_FURTHER_CYCLES = 3
# Each edge costs as much as an event.
_MOST_EDGES = 20_000_000


class Cycle(NamedTuple):
    seconds: float
    cells: int
    # The numbers of knots to choose among. Each divides `cells`.
    knots: tuple[int, ...]


DAYS_OF_WEEK = 7
CYCLES = {
    "daily": Cycle(DAY, 48, (8, 12, 24, 48)),
    "weekly": Cycle(DAYS_OF_WEEK * DAY, 168, (DAYS_OF_WEEK, 28, 56, 84, 168)),
}


@dataclass(frozen=True)
class Rhythm(Basis):
    """A week with seven knots has one rate for each day. The last cell is the mean of a cycle."""

    kind = "rhythm"
    cycle: str
    knots: int
    dated: bool
    clock: Clock

    @property
    def period(self) -> float:  # type: ignore[override]
        return CYCLES[self.cycle].seconds / seconds_in(self.clock.unit or "s")

    @cached_property
    def labels(self) -> tuple[str, ...]:
        minutes = round(CYCLES[self.cycle].seconds / 60)
        return tuple(map(self._label, range(0, minutes, minutes // self.knots)))

    @cached_property
    def heights(self) -> Floats:
        places = np.arange(self._cells) * self.knots / self._cells
        knots = np.arange(self.knots)
        peaks = [np.interp(places, knots, peak, period=self.knots) for peak in np.eye(self.knots)]
        return np.vstack((np.column_stack(peaks), self.shares))

    @cached_property
    def shares(self) -> Floats:
        return np.full(self.knots, 1 / self.knots)

    def grid(self, windows: Windows) -> Grid:
        # Summer time moves a day's edges by an hour, so even whole days are laid out in hours.
        parts = CYCLES[self.cycle].cells
        width = self.period / parts
        endless = np.isinf(windows.ends)
        ends = np.where(endless, windows.lasts + _FURTHER_CYCLES * self.period, windows.ends)
        everyone = np.arange(len(ends))
        phases = self._phases(windows, everyone, np.zeros(len(ends))) % 1
        firsts = np.floor(windows.starts / width + phases)
        counts = np.floor(ends / width + phases) - firsts + 1
        if counts.sum() > _MOST_EDGES:
            raise InputError(
                f"{counts.sum() / parts:,.0f} cycles are too many for a {self.cycle} rhythm, "
                f"which takes {_MOST_EDGES // parts:,}: check `time_unit`, or set an "
                "earlier `until`"
            )
        sizes = counts.astype(np.int64)
        owners = np.repeat(everyone, sizes)
        openings = sizes.cumsum() - sizes
        numbers = np.arange(len(owners)) + (firsts - openings)[owners]
        edges = (numbers - phases[owners]) * self.period / parts
        cells = np.floor(self._phases(windows, owners, edges + width / 2)).astype(np.int64)
        cells = cells % parts * self._cells // parts
        edges[openings] = windows.starts
        cells[(openings + sizes - 1)[endless]] = self._cells
        changes = np.diff(cells, prepend=-1) != 0
        changes[openings] = True
        return Grid(owners[changes], edges[changes], cells[changes])

    @property
    def _cells(self) -> int:
        return DAYS_OF_WEEK if self.knots == DAYS_OF_WEEK else CYCLES[self.cycle].cells

    def _phases(self, windows: Windows, owners: Ints, times: Floats) -> Floats:
        """In the finest cells, since the start of some cycle."""
        cycle = CYCLES[self.cycle]
        if not self.dated:
            return times * (cycle.cells / self.period)
        moments = moved_origins(self.clock, windows.dates()[owners], times)
        seconds = (to_local(moments, self.clock.zone) - _MONDAY) / np.timedelta64(1, "s")
        return seconds * cycle.cells / cycle.seconds

    def _label(self, minutes: int) -> str:
        day, minutes = divmod(minutes, 24 * 60)
        weekday = WEEKDAYS[day] if self.dated else f"day{day}"
        time = f"{minutes // 60:02}:{minutes % 60:02}"
        if self.cycle == "daily":
            return time
        return weekday if self.knots == DAYS_OF_WEEK else f"{weekday}{time}"
