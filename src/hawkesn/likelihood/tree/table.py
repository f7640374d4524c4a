"""Calling a kernel's own function for a table.

The table starts with a few panels in each octave of the lag. Those that a polynomial does not
follow are split, again and again, which finds kinks and jumps without being told of them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Kernel
from hawkesn.likelihood.tree.nodes import NODES
from hawkesn.likelihood.tree.panels import (
    CELL_SHIFT,
    COLUMNS,
    FIRST_PANEL,
    LAST_PANEL,
    ROUGH,
    Lags,
    Table,
    assess,
)
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.lanes import aligned

# A table that grows past this many panels is following its function's rounding errors, or a great
# many kinks. Its tolerance then grows as the cube of its size, up to a thousandfold.
_MANY_PANELS = 2_000
_MOST_PANELS = 20_000
# Lags more than so many octaves below the shortest serve only the integral, and get one panel each.
_FINE_OCTAVES_BELOW = 4
# Floats turn subnormal at 2^-1022.
_LOWEST_OCTAVE = -1000
# The next three are tuned. Panels whose ends differ by this share of the maximum show a jump.
_JUMP = 1e-4
# A panel that was split to this share of its lag shows a kink, unless the kernel there is below e
# to this power of its maximum.
_KINK_WIDTH = 1e-4
_LOG_LEAST_AT_KINK = -100


class Accuracy(NamedTuple):
    panels_an_octave: int
    octaves_below: int  # the shortest lag, for the sake of the integral
    tolerance: float  # relative, on a panel
    box_tolerance: float  # relative, between two boxes
    strict: bool  # whether the smallest parts of the kernel are followed as closely as the rest
    splits: int  # how often at most
    pieces: int  # into how many
    most_terms: int  # of a sum in the log domain


# Both are tuned. The tests hold this one's log-likelihood within 1e-6 of the plain sum's.
EXACT = Accuracy(
    panels_an_octave=4,
    octaves_below=48,
    tolerance=1e-9,
    box_tolerance=2e-8,
    strict=True,
    splits=24,
    pieces=8,
    most_terms=2**62,
)
# Enough to tell a search where the local maxima are, at a third of the cost.
COARSE = Accuracy(
    panels_an_octave=1,
    octaves_below=13,
    tolerance=1e-4,
    box_tolerance=1e-3,
    strict=False,
    splits=2,
    pieces=4,
    most_terms=32,
)


class TooRough(Exception):
    """No table of any sensible size follows this kernel."""


class Tabulated(NamedTuple):
    table: Table
    logs: Floats  # at each panel's nodes, a row for each shape
    log_max: float
    log_area: float
    loosening: float  # the factor by which the tolerance has grown

    @property
    def jumps(self) -> bool:
        """Whether the kernel is discontinuous, which leaves the likelihood no useful gradient."""
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.exp(self.logs[0] - self.log_max).reshape(-1, len(NODES))
            before = values[:-1, -1]
            after = values[1:, 0]
            return bool((np.abs(after - before) > _JUMP * np.maximum(after, 1)).any())

    @property
    def has_kink(self) -> bool:
        """Whether the kernel ends or bends sharply, where it is not yet negligible."""
        edges = self.table.edges
        tops = self.logs[0].reshape(-1, len(NODES)).max(axis=1)
        narrow = np.diff(edges) < _KINK_WIDTH * edges[1:]
        return bool((narrow & (tops > self.log_max + _LOG_LEAST_AT_KINK)).any())


class Tabulator:
    """Tables of one kernel, over lags from `shortest` to `longest`."""

    def __init__(
        self, kernel: Kernel, lags: Lags, shortest: float, longest: float, accuracy: Accuracy
    ) -> None:
        self.kernel = kernel
        self.lags = lags
        self.accuracy = accuracy
        first = math.frexp(shortest)[1] - 1
        last = math.frexp(longest)[1]
        first_fine = first - _FINE_OCTAVES_BELOW
        head = 2.0 ** np.arange(max(first - accuracy.octaves_below, _LOWEST_OCTAVE), first_fine)
        parts = 1 + np.arange(accuracy.panels_an_octave) / accuracy.panels_an_octave
        edges = np.append(head, np.outer(2.0 ** np.arange(first_fine, last), parts))
        edges = np.append(edges[edges <= longest], np.nextafter(longest, math.inf))
        cells = edges[[0, -1]].view(np.int64) >> CELL_SHIFT
        self._cell_edges = (np.arange(cells[0], cells[1] + 2) << CELL_SHIFT).view(np.float64)
        self._unsplit = self._blank(edges)

    def tabulate(self, shapes: Sequence[Mapping[str, float]]) -> Tabulated:
        """The table for the first shape. The others are close to it, for finite differences."""
        accuracy = self.accuracy
        table, points = self._unsplit
        support = self.kernel.support(**shapes[0])
        if table.edges[1] < support < table.edges[-1]:
            table, points = self._blank(np.union1d(table.edges, support))
        for splits in range(accuracy.splits + 1):
            logs = np.empty((len(shapes), len(points)))
            logs[0] = self.kernel.log_shape(points, **shapes[0])
            loosening = max(len(table.panels) / _MANY_PANELS, 1.0) ** 3
            tolerance = loosening * accuracy.tolerance
            log_max, log_area, rough = assess(table, logs, self.lags, tolerance, accuracy.strict)
            if not rough or splits == accuracy.splits:
                break
            most_split = (_MOST_PANELS - len(table.panels)) // (accuracy.pieces - 1)
            if not most_split:
                raise TooRough
            split = np.flatnonzero(table.panels[:, ROUGH])[:most_split, None]
            left = table.edges[split]
            right = table.edges[split + 1]
            cuts = left + (right - left) * np.arange(1, accuracy.pieces) / accuracy.pieces
            table, points = self._blank(np.union1d(table.edges, cuts))
        for row in range(1, len(shapes)):
            logs[row] = self.kernel.log_shape(points, **shapes[row])
        return Tabulated(table, logs, log_max, log_area, loosening)

    def _blank(self, edges: Floats) -> tuple[Table, Floats]:
        """A table to fill, and its nodes. A panel holds its left edge, but not its right."""
        left = edges[:-1, None]
        right = edges[1:, None]
        points = np.minimum(left + (right - left) * ((1 + NODES) / 2), np.nextafter(right, 0))
        cells = np.empty((len(self._cell_edges) - 1, 2), np.int64)
        cells[:, FIRST_PANEL] = edges[1:-1].searchsorted(self._cell_edges[:-1], "right")
        cells[:, LAST_PANEL] = edges[1:-1].searchsorted(self._cell_edges[1:], "left")
        return Table(edges, cells, aligned(len(left), COLUMNS)), points.ravel()
