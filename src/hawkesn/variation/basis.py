"""What every way of varying a rate offers: basis functions, constant on the cells of a grid.

A rate is its weights times the functions' heights. The heights in a cell add up to 1, so equal
weights give a constant rate, and a weight is the rate where its function peaks.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from hawkesn.clock.zones import Dates
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats, Ints


class Windows(NamedTuple):
    """The time that a grid must cover, on each cascade's own clock.

    An end may be infinite. A rhythm is then followed somewhat past the one of `lasts`, and stays
    at its mean from there on.
    """

    starts: Floats
    ends: Floats
    lasts: Floats
    origins: Dates | None

    def dates(self) -> Dates:
        if self.origins is None:
            raise InputError(
                "the rates of this fit follow the calendar, so the cascades must be made from dates"
            )
        return self.origins


class Grid(NamedTuple):
    """From `edges[i]` on, cascade `owners[i]` is in `cells[i]`. Its first edge is its start."""

    owners: Ints
    edges: Floats
    cells: Ints

    def cells_at(self, owners: Ints, times: Floats) -> Ints:
        """A time on an edge is in the cell that begins there, and an early one in the first."""
        found = np.searchsorted(
            sort_keys(self.owners, self.edges), sort_keys(owners, times), "right"
        )
        return self.cells[np.maximum(found - 1, np.searchsorted(self.owners, owners))]


class Clock(NamedTuple):
    """What turns a time into a date, given an origin."""

    unit: str | None
    resolution: float | None
    zone: str | None


class Basis(ABC):
    """A subclass is a frozen dataclass of plain values, which a saved fit holds as they are."""

    kind: ClassVar[str]
    # The length of a rhythm's cycle. Any other rate keeps its last value for ever.
    period: float | None = None
    # Whether a weight is the rate from its label on, and not only at that time.
    is_stepwise = False

    @property
    @abstractmethod
    def labels(self) -> tuple[str, ...]:
        """A name for each weight: the time from which, or at which, it is the rate."""

    @property
    @abstractmethod
    def heights(self) -> Floats:
        """A row for each cell, and a column for each weight."""

    @property
    @abstractmethod
    def shares(self) -> Floats:
        """Those of the weights in the mean rate: over the fitted window, or over one cycle."""

    @abstractmethod
    def grid(self, windows: Windows) -> Grid: ...


def sort_keys(owners: Ints, times: Floats) -> np.ndarray:
    """Complex numbers sort by their real part first, so these sort by cascade and then by time."""
    keys = np.empty(len(times), dtype=complex)
    keys.real = owners
    keys.imag = times
    return keys


def grid_between(edges: Floats, windows: Windows) -> Grid:
    """Cell k + 1 begins at edge k. `edges` are one row for all the cascades, or a row for each."""
    starts = windows.starts[:, None]
    edges = np.broadcast_to(edges, (len(starts), edges.shape[-1]))
    cells = np.column_stack(((edges <= starts).sum(axis=1), 1 + np.indices(edges.shape)[1]))
    inside = (edges > starts) & (edges < windows.ends[:, None])
    kept = np.column_stack((np.ones(len(starts), dtype=bool), inside))
    return Grid(np.nonzero(kept)[0], np.column_stack((starts, edges))[kept], cells[kept])


def distinct_labels(times: Sequence[float]) -> tuple[str, ...]:
    """With the fewest digits, from four on, that keep them apart."""
    for digits in range(4, 18):
        labels = tuple(
            np.format_float_positional(time, digits, fractional=False, trim="-")
            if time % 1
            else f"{time:.0f}"
            for time in times
        )
        if len(set(labels)) == len(labels):
            break
    return labels
