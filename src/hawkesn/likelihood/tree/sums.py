"""The sums of any kernel over some cascades, for one shape after another."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hawkesn.kernels import Curve, Kernel
from hawkesn.likelihood.fast.batch import weigh_marks
from hawkesn.likelihood.fast.workspace import Workspace, views
from hawkesn.likelihood.tree.boxes import gather, plant, scatter
from hawkesn.likelihood.tree.finish import finish
from hawkesn.likelihood.tree.panels import Lags, fill_panels
from hawkesn.likelihood.tree.sweep import blank_scratch, sweep
from hawkesn.likelihood.tree.table import EXACT, Accuracy, Tabulated, Tabulator
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.lanes import WIDTH, aligned

_NO_NUDGES = np.zeros(0)


class TreeSums:
    """Fills the sums of a workspace, in which the cascades at `times` are laid out."""

    def __init__(self, kernel: Kernel, work: Workspace, times: Floats, offsets: Ints) -> None:
        self.kernel, self.work = kernel, work
        events, self._sums = views(work)
        steps = np.empty(len(events.gap))
        steps[events.step] = times
        self._boxes = plant(steps, np.append(events.step[offsets[:-1]], len(steps)))
        self._scratch, self._lanes = blank_scratch(self._boxes), aligned(len(steps), WIDTH)
        self.lags = Lags(events.resolution, max(events.gap.max(), events.resolution), events.span)
        self.is_endless = bool(np.isinf(events.remaining).any())
        to_end = events.remaining[(events.remaining > 0) & (events.remaining < math.inf)]
        self._range = to_end.min(initial=events.resolution), to_end.max(initial=events.span)
        self._tabulators: dict[Accuracy, Tabulator] = {}
        self._rho, self._endless = math.nan, np.zeros(WIDTH)
        self.last: Tabulated

    def fill(
        self,
        values: Sequence[Mapping[str, float]],
        rho: float,
        accuracy: Accuracy = EXACT,
        nudges: Floats = _NO_NUDGES,
        slopes: int = 0,
        totals: Sequence[float] = (),
    ) -> float:
        """Sum the kernel at kappa = 1, divided by e to the power that is returned.

        The first of `values` is the shape. Each other moves one number by its entry of `nudges`,
        for the slope in that number. If there are to be more `slopes`, the last is in rho.
        An endless watch needs the `totals`, the whole area of each, and works out any not given.
        """
        if accuracy not in self._tabulators:
            self._tabulators[accuracy] = Tabulator(self.kernel, self.lags, *self._range, accuracy)
        with np.errstate(all="ignore"):
            self.last = self._tabulators[accuracy].tabulate(values)
        table, logs, peak, log_area, leeway = self.last
        sums, boxes, numbers = self._sums, self._boxes, self._scratch.numbers
        if math.isnan(peak):
            sums.log_excitation[:] = sums.whole[:] = sums.spare[:] = self._lanes[:] = math.nan
            return 0.0
        weights = sums.weight, sums.weight_slope
        if rho != self._rho:
            weigh_marks(self.work, rho)
            gather(boxes, *weights)
            self._rho = rho
        if self.is_endless and not totals:
            totals = [Curve(self.kernel, {**each, "kappa": 1.0}).total for each in values]
        scales, tolerance = (peak, log_area, self.lags.span), leeway * accuracy.box_tolerance
        for first in range(0, max(slopes, 1), 3):
            if self.is_endless:
                self._set_endless(totals, nudges, first, log_area)
            rho_slope = len(nudges) - first
            fill_panels(table, logs, nudges, first, peak, log_area, numbers)
            sweep(boxes, table, *weights, rho_slope, scales, tolerance, self._scratch, self._lanes)
            scatter(boxes, self._lanes, numbers)
            lanes = boxes.times, self._lanes, table, scales, self._endless
            finish(self.work, *lanes, first, rho_slope, accuracy.most_terms, numbers)
        return log_area if log_area > -1e300 else 0.0

    @property
    def areas(self) -> Floats:
        """At each step, the integral of the excitation so far, on the scale of the last sums."""
        return self._lanes[:, WIDTH // 2]

    def _set_endless(
        self, totals: Sequence[float], nudges: Floats, first: int, log_area: float
    ) -> None:
        with np.errstate(all="ignore"):
            scaled = np.exp(np.log(totals) - log_area)
            slopes = ((scaled[1:] - scaled[0]) / nudges)[first : first + 3]
        self._endless[4:] = scaled[0]
        self._endless[5 : 5 + len(slopes)] = slopes
