"""The sums of any kernel over some cascades, for one shape after another.

The boxes are built once. For each shape the kernel is tabulated, and one pass through the tree
then gives the sums with three of their derivatives. More derivatives take more passes.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hawkesn.kernels import Curve, Kernel
from hawkesn.likelihood.fast.batch import weigh_marks
from hawkesn.likelihood.fast.events import LAST_RHO
from hawkesn.likelihood.fast.workspace import Workspace, blank_workspace, lay_out, views
from hawkesn.likelihood.tree.boxes import build_boxes, gather, scatter
from hawkesn.likelihood.tree.finish import finish
from hawkesn.likelihood.tree.panels import (
    DERIVATIVES_A_PASS,
    INTEGRAL,
    LOG_ZERO,
    Lags,
    Scales,
    fill_panels,
)
from hawkesn.likelihood.tree.sweep import blank_scratch, sweep
from hawkesn.likelihood.tree.table import EXACT, Accuracy, Tabulated, Tabulator
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.lanes import WIDTH, aligned

_NO_DELTAS = np.zeros(0)
# Its exp is 0. Minus infinity would make the derivative in rho NaN.
_LOG_NO_WEIGHT = -1e3


class TreeSums:
    """Fills the sums of a workspace, in which the cascades at `times` are laid out."""

    def __init__(self, kernel: Kernel, work: Workspace, times: Floats, offsets: Ints) -> None:
        self.kernel = kernel
        self.work = work
        events, self._sums = views(work)
        steps = np.empty(len(events.gap))
        steps[events.step] = times
        self._boxes = build_boxes(steps, np.append(events.step[offsets[:-1]], len(steps)))
        self._scratch = blank_scratch(self._boxes)
        self._lanes = aligned(len(steps), WIDTH)
        least = events.smallest_gap
        self.lags = Lags(least, silence=max(events.gap.max(), least), span=events.span)
        self.is_endless = bool(np.isinf(events.remaining).any())
        to_end = events.remaining[(events.remaining > 0) & (events.remaining < math.inf)]
        self._range = to_end.min(initial=least), to_end.max(initial=events.span)
        self._tabulators: dict[Accuracy, Tabulator] = {}
        self._rho = math.nan
        self._endless = np.zeros(WIDTH)
        self.last: Tabulated

    def fill(
        self,
        shapes: Sequence[Mapping[str, float]],
        rho: float,
        accuracy: Accuracy = EXACT,
        deltas: Floats = _NO_DELTAS,
        derivatives: int = 0,
        total_areas: Sequence[float] = (),
    ) -> float:
        """Sum the kernel at kappa = 1, divided by e to the power that is returned.

        The sums are those of the first of `shapes`. Each other moves one coordinate by its entry of
        `deltas`, for the derivative in it. If there are to be more `derivatives`, the last is in
        rho. An endless window needs the `total_areas` of the shapes, and works out any not given.
        """
        if accuracy not in self._tabulators:
            self._tabulators[accuracy] = Tabulator(self.kernel, self.lags, *self._range, accuracy)
        with np.errstate(all="ignore"):
            self.last = self._tabulators[accuracy].tabulate(shapes)
        table, logs, log_max, log_area, loosening = self.last
        sums = self._sums
        boxes = self._boxes
        lanes = self._lanes
        numbers = self._scratch.numbers
        if math.isnan(log_max):
            sums.log_excitation[:] = sums.whole[:] = sums.spare[:] = lanes[:] = math.nan
            return 0.0
        weights = sums.weight, sums.weight_by_rho
        if rho != self._rho:
            weigh_marks(self.work, rho)
            gather(boxes, *weights)
            self._rho = rho
        if self.is_endless and not total_areas:
            total_areas = [Curve(self.kernel, {**each, "kappa": 1.0}).total for each in shapes]
        scales = Scales(log_max, log_area, self.lags.span)
        tolerance = loosening * accuracy.box_tolerance
        for first in range(0, max(derivatives, 1), DERIVATIVES_A_PASS):
            if self.is_endless:
                self._set_endless(total_areas, deltas, first, log_area)
            rho_place = len(deltas) - first
            fill_panels(table, logs, deltas, first, log_max, log_area, numbers)
            sweep(boxes, table, *weights, rho_place, scales, tolerance, self._scratch, lanes)
            scatter(boxes, lanes, numbers)
            finish(
                self.work,
                boxes.times,
                lanes,
                table,
                scales,
                self._endless,
                first,
                rho_place,
                accuracy.most_terms,
                numbers,
            )
        return log_area if log_area > LOG_ZERO else 0.0

    @property
    def areas(self) -> Floats:
        """At each step, the integral of the excitation so far, on the scale of the last sums."""
        return self._lanes[:, INTEGRAL]

    def _set_endless(
        self, total_areas: Sequence[float], deltas: Floats, first: int, log_area: float
    ) -> None:
        with np.errstate(all="ignore"):
            scaled = np.exp(np.log(total_areas) - log_area)
            derivatives = ((scaled[1:] - scaled[0]) / deltas)[first : first + DERIVATIVES_A_PASS]
        self._endless[INTEGRAL:] = scaled[0]
        self._endless[INTEGRAL + 1 : INTEGRAL + 1 + len(derivatives)] = derivatives


class WeightedTree(TreeSums):
    """For rising times of any weight, or of none, which may lie long after the last event."""

    def __init__(self, kernel: Kernel, times: Floats, offsets: Ints) -> None:
        work = blank_workspace(len(times), derivatives=0)
        lay_out(times, np.zeros(len(times)), offsets, times[offsets[1:] - 1], False, work)
        super().__init__(kernel, work, times, offsets)
        self.lags = self.lags._replace(silence=self.lags.span)

    def sums(self, shape: Mapping[str, float], log_weights: Floats) -> tuple[Floats, Floats, float]:
        """At each time the log excitation and its integral so far; and the log of their unit."""
        events, sums = views(self.work)
        log_weights = np.maximum(log_weights, _LOG_NO_WEIGHT)
        if not np.array_equal(events.log_marks, log_weights):
            events.log_marks[:] = log_weights
            sums.memory[LAST_RHO] = self._rho = math.nan
        log_unit = self.fill([shape], rho=1.0)
        log_excitation = np.where(events.counts > 0, sums.log_excitation, -math.inf)
        return log_excitation[events.step], self.areas[events.step], log_unit
