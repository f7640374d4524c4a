"""Events as they were observed: the count so far, and bars. Those that are given stand apart."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import tick_whole_numbers
from hawkesn.plots.periods import Periods
from hawkesn.plots.style import INK, PALETTE
from hawkesn.plots.timeline import Timeline

BAR_COLOUR, GIVEN_COLOUR = "#BBBBBB", PALETTE[2]
# More bars than this are too narrow for a gap between them.
_SEPARATE_BARS = 120


class Events(NamedTuple):
    """The times of events, which of them are given, and what a legend calls those."""

    times: Floats
    is_given: np.ndarray
    given_label: str

    @staticmethod
    def of(observation: Observation) -> "Events":
        cascades, declared = observation.cascades, observation.is_declared
        kinds = {
            "before the start": cascades.times < 0,
            "imported": cascades.imported,
            "initial": cascades.initial,
        }
        present = [kind for kind, flags in kinds.items() if flags is not None and flags.any()]
        is_given = np.zeros(len(cascades.times), dtype=bool) if declared is None else declared
        return Events(cascades.times, is_given, f"given ({', '.join(present)})")

    @property
    def given_times(self) -> Floats:
        return self.times[self.is_given]


def draw_count(axes: Axes, timeline: Timeline, events: Events, periods: Periods | None) -> None:
    def draw(times: Floats, hue: str, label: str) -> None:
        if periods is None:
            counts = np.append(np.arange(1, len(times) + 1), len(times))
            places = timeline.at(np.append(np.sort(times), timeline.end))
            axes.step(places, counts, where="post", color=hue, label=label)
        else:
            is_all = times is events.times and periods.is_spread
            totals = periods.totals if is_all else np.append(0, periods.counts_of(times).cumsum())
            axes.plot(timeline.at(periods.edges), totals, color=hue, label=label)

    draw(events.times, INK, "all events")
    if events.is_given.any():
        draw(events.given_times, GIVEN_COLOUR, events.given_label)
        axes.legend(loc="upper left")
    axes.set(ylabel="Events so far", ylim=(0, 1.05 * len(events.times)))
    tick_whole_numbers(axes)


def draw_bars(axes: Axes, timeline: Timeline, events: Events, periods: Periods) -> None:
    """Given events lie on top, so that the rest can be read against what a fit expects."""
    edges = timeline.at(periods.edges)
    given = periods.counts_of(events.given_times)
    others = periods.counts - given

    def draw(counts: np.ndarray, bottom: np.ndarray | int, hue: str, label: str) -> None:
        axes.bar(
            edges[:-1],
            counts,
            np.diff(edges),
            bottom,
            align="edge",
            color=hue,
            edgecolor="white",
            linewidth=0.4 if len(counts) <= _SEPARATE_BARS else 0,
            label=label,
        )

    draw(others, 0, BAR_COLOUR, "not given" if given.any() else "observed")
    if given.any():
        draw(given, others, GIVEN_COLOUR, events.given_label)
    spread = "\n(even between totals)" if periods.is_spread else ""
    axes.set_ylabel(f"Events per {periods.name(timeline.unit)}{spread}")
    tick_whole_numbers(axes)
