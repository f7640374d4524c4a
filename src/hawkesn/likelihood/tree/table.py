"""Calling a kernel's own function for a table, whose panels are split until they follow it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Kernel
from hawkesn.likelihood.tree.nodes import NODES
from hawkesn.likelihood.tree.panels import CELL_SHIFT, COLUMNS, ROUGH, Lags, Table, judge
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.lanes import aligned

# A table that grows past this many panels is chasing its function's rounding errors, or a great
# many kinks. Its tolerance then grows as the cube of its size, up to a thousandfold.
_MANY_PANELS, _MOST_PANELS = 2_000, 20_000


class Accuracy(NamedTuple):
    panels_an_octave: int
    octaves_below: int  # the shortest lag, for the sake of the integral
    tolerance: float  # relative, on a panel
    box_tolerance: float  # relative, between two boxes
    strict: bool  # whether the faintest parts of the kernel are followed as closely as the rest
    splits: int  # how often at most
    pieces: int  # into how many
    most_terms: int  # of a sum in the log domain


EXACT = Accuracy(4, 48, 1e-9, 2e-8, True, 24, 8, 2**62)
# Enough to tell a search where the peaks are, at a third of the cost.
SKETCH = Accuracy(1, 13, 1e-4, 1e-3, False, 2, 4, 32)


class TooRough(Exception):
    """No table of any sensible size follows this kernel."""


class Tabulated(NamedTuple):
    table: Table
    logs: Floats  # at each panel's nodes, a row for each set of values
    peak: float
    log_area: float
    leeway: float  # by which the tolerance has grown

    @property
    def jumps(self) -> bool:
        """Whether the kernel is discontinuous, which leaves the likelihood no useful slope."""
        with np.errstate(over="ignore", invalid="ignore"):
            heights = np.exp(self.logs[0] - self.peak).reshape(-1, len(NODES))
            changes = np.abs(heights[1:, 0] - heights[:-1, -1])
            return bool((changes > 1e-4 * np.maximum(heights[1:, 0], 1)).any())

    @property
    def has_kink(self) -> bool:
        """Whether the kernel ends or bends sharply, where it is not yet faint."""
        edges, tops = self.table.edges, self.logs[0].reshape(-1, len(NODES)).max(axis=1)
        narrow = np.diff(edges) < 1e-4 * edges[1:]
        return bool((narrow & (tops > self.peak - 100)).any())


class Tabulator:
    """Tables of one kernel, over lags from `shortest` to `longest`."""

    def __init__(
        self, kernel: Kernel, lags: Lags, shortest: float, longest: float, accuracy: Accuracy
    ) -> None:
        self.kernel, self.lags, self.accuracy = kernel, lags, accuracy
        first, last = math.frexp(shortest)[1] - 1, math.frexp(longest)[1]
        parts = 1 + np.arange(accuracy.panels_an_octave) / accuracy.panels_an_octave
        head = 2.0 ** np.arange(max(first - accuracy.octaves_below, -1000), first - 4)
        edges = np.append(head, np.outer(2.0 ** np.arange(first - 4, last), parts))
        edges = np.append(edges[edges <= longest], np.nextafter(longest, math.inf))
        cells = edges[[0, -1]].view(np.int64) >> CELL_SHIFT
        self._cell_edges = (np.arange(cells[0], cells[1] + 2) << CELL_SHIFT).view(np.float64)
        self._plain = self._blank(edges)

    def tabulate(self, values: Sequence[Mapping[str, float]]) -> Tabulated:
        """The table for the first set of values. The others differ from it by a nudge."""
        accuracy, (table, points) = self.accuracy, self._plain
        support = self.kernel.support(**values[0])
        if table.edges[1] < support < table.edges[-1]:
            table, points = self._blank(np.union1d(table.edges, support))
        for splits in range(accuracy.splits + 1):
            logs = np.empty((len(values), len(points)))
            logs[0] = self.kernel.log_shape(points, **values[0])
            leeway = max(len(table.panels) / _MANY_PANELS, 1.0) ** 3
            tolerance = leeway * accuracy.tolerance
            peak, area, rough = judge(table, logs, self.lags, tolerance, accuracy.strict)
            if not rough or splits == accuracy.splits:
                break
            room = (_MOST_PANELS - len(table.panels)) // (accuracy.pieces - 1)
            if not room:
                raise TooRough
            split = np.flatnonzero(table.panels[:, ROUGH])[:room, None]
            left, right = table.edges[split], table.edges[split + 1]
            cuts = left + (right - left) * np.arange(1, accuracy.pieces) / accuracy.pieces
            table, points = self._blank(np.union1d(table.edges, cuts))
        for row in range(1, len(values)):
            logs[row] = self.kernel.log_shape(points, **values[row])
        return Tabulated(table, logs, peak, area, leeway)

    def _blank(self, edges: Floats) -> tuple[Table, Floats]:
        """A table to fill, and its nodes. A panel holds its left edge, but not its right."""
        left, right = edges[:-1, None], edges[1:, None]
        points = np.minimum(left + (right - left) * ((1 + NODES) / 2), np.nextafter(right, 0))
        cells = np.empty((len(self._cell_edges) - 1, 2), np.int64)
        cells[:, 0] = edges[1:-1].searchsorted(self._cell_edges[:-1], "right")
        cells[:, 1] = edges[1:-1].searchsorted(self._cell_edges[1:], "left")
        return Table(edges, cells, aligned(len(left), COLUMNS)), points.ravel()
