"""The time axis of one cascade: calendar dates, or the time since its origin."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade
from hawkesn.clock.zones import UTC, rules_of
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.subjects import with_unit
from hawkesn.time_axis import dates_at, moved_origins
from hawkesn.units import seconds_in

# Matplotlib's calendar ends with the year 9999, and its ticks may lie well past the data.
_LONGEST_CALENDAR = 2000 * seconds_in("y")
# The place of days in the formatter's lists, after years and months.
_DAYS = 2
# If the axis is this many times the median time, half the events are a sliver on a linear one.
_BUNCHED = 20


def log_start(times: Floats, end: float) -> float | None:
    """The first time after 0, if the events bunch there so that they need a logarithmic axis."""
    later = times[times > 0]
    return float(later.min()) if len(later) and end > _BUNCHED * np.median(later) else None


@dataclass(frozen=True)
class Timeline:
    """An axis from 0 to `end`. With `log_from`, it is logarithmic from about that time on.

    Dates cannot be spaced logarithmically, so such an axis names the date of its origin instead.
    """

    cascade: Cascade
    end: float
    unit: str | None
    log_from: float | None = None

    @property
    def dated(self) -> bool:
        if self.cascade.origin is None or self.log_from is not None:
            return False
        return self.end * seconds_in(self.cascade.unit or "s") < _LONGEST_CALENDAR

    def at(self, times: ArrayLike) -> Floats:
        """Where times lie on the axis."""
        numbers = np.asarray(times, dtype=float)
        if not self.dated:
            return numbers
        # In UTC, as a line on the wall clock would run backwards when summer time ends.
        moments = moved_origins(self.cascade, np.array([self.cascade.origin]), numbers.ravel())
        return np.reshape(dates.date2num(moments), numbers.shape)

    def mark(self, axes: Axes) -> None:
        """Set the scale, the ticks and the label."""
        if self.dated:
            self._mark_dates(axes)
            return
        axes.set_xlabel(with_unit(f"Time since {self._origin()}", self.unit))
        if self.log_from is not None:
            lowest = math.floor(math.log10(self.log_from))
            axes.set_xscale("symlog", linthresh=10.0**lowest, linscale=0.5)

    def _mark_dates(self, axes: Axes) -> None:
        zone = self.cascade.zone
        rules = rules_of(zone or UTC)
        # Beside another panel there is room for half as many dates.
        fewest, most = (2, 4) if axes.get_position().width < 0.5 else (3, 8)
        locator = dates.AutoDateLocator(tz=rules, minticks=fewest, maxticks=most)
        axes.xaxis_date(rules)
        axes.xaxis.set_major_locator(locator)
        formatter = dates.ConciseDateFormatter(locator, tz=rules)
        # A bare day would be read as one of the month in the corner, which is the last tick's.
        formatter.formats[_DAYS] = formatter.zero_formats[_DAYS] = "%b-%d"
        formatter.offset_formats[_DAYS] = "%Y"
        axes.xaxis.set_major_formatter(formatter)
        axes.xaxis.get_offset_text().set_fontsize(axes.xaxis.label.get_fontsize())
        axes.set_xlabel(with_unit("Date", zone))

    def _origin(self) -> str:
        cascade = self.cascade
        origin = "the start" if cascade.started else "the first event"
        if cascade.origin is None:
            return origin
        date = np.datetime_as_string(dates_at(cascade, 0.0), unit="s")
        shown = str(date).removesuffix("T00:00:00").replace("T", " ")
        return f"{origin}, {shown} {cascade.zone or ''}".rstrip()
