"""The Hawkes likelihood at given shapes, as a closed form in a common factor s and in N.

Write the intensity as s (1 - C/N) (ratio + excitation). With k events scored,

    loglik = k log s + log_rates + log_depletion(N) - s exposure(N)

so s is conjugate to a gamma distribution, and N touches no event.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from hawkesn.likelihood.fast.events import VALUE
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.model import Columns, Model
from hawkesn.numerics.arrays import Floats

# Knots this far apart in log(N - size + 1) give a spline of the depletion to 1e-9 an event.
_KNOT_SPACING = 0.02


class Terms(NamedTuple):
    """Columns with a row for each shape."""

    log_rates: Floats
    whole: Floats  # the two parts of the exposure, as in `Sums`
    spare: Floats
    scale: Floats  # the model's kappa or beta at s = 1
    ratio: Floats  # its mu at s = 1


class LinearForm:
    def __init__(self, model: Model, sums: ShapeSums) -> None:
        self._model = model
        self._sums = sums
        events = sums.events
        self.size = float(events.size)
        self.scored = float(events.scored + (events.openers if model.background else 0))
        # At l, how many scored events had l events before them.
        self._depletion = events.depletion.copy()
        if model.background:
            self._depletion[: len(events.opening)] += events.opening

    def terms(self, shapes: Columns, odds: Floats) -> Terms:
        """`odds` is the background's exposure over the kernel's, for each of the model's shapes."""
        model = self._model
        sums = self._sums
        events = self._sums.events
        unit = {**shapes, model.scale: np.ones(len(odds))}
        renamed = {name: unit[model.own_name(name)] for name in model.kernel.parameters}
        renamed |= {"kappa": np.ones(len(odds)), "rho": np.full(len(odds), model.mark_power(unit))}
        log_rates, whole, spare, log_heights, ratio = np.zeros((5, len(odds)))
        excited = np.flatnonzero(events.counts)
        counts = events.counts[excited]
        with np.errstate(all="ignore"):
            for row in sums.set_each_shape(renamed):
                logs = sums.sums.log_excitation[excited]
                whole[row] = sums.sums.whole[VALUE]
                spare[row] = sums.sums.spare[VALUE]
                log_heights[row] = sums.log_height
                if model.background:
                    ratio[row] = odds[row] * whole[row] / events.background_whole
                    logs = np.logaddexp(logs, np.log(ratio[row]))
                log_rates[row] = counts @ logs
            if model.background:
                log_rates += events.openers * np.log(ratio)
                whole += ratio * events.background_whole
                spare += ratio * events.background_spare
            scale = np.exp(-log_heights - model.log_kappas(unit))
        return Terms(*(column[:, None] for column in (log_rates, whole, spare, scale, ratio)))

    def exposure(self, terms: Terms, population: Floats) -> Floats:
        return (1 - self.size / population) * terms.whole + terms.spare / population

    def depletion_curve(self, low: float, high: float) -> "DepletionCurve":
        """The sum of log(1 - l/N) over the scored events, for log(N - size + 1) in a range."""
        from scipy.interpolate import CubicSpline

        knots = np.arange(low, high + 4 * _KNOT_SPACING, _KNOT_SPACING)
        populations = self.size + np.expm1(knots)
        # A run of l with one count sums to a difference of two log-gammas.
        jumps = np.diff(self._depletion, prepend=0, append=0)
        logs = -self._depletion.sum() * np.log(populations)
        for before in np.flatnonzero(jumps):
            logs += jumps[before] * gammaln(populations - before + 1)
        return DepletionCurve(knots[0], CubicSpline(knots, logs).c)


class DepletionCurve(NamedTuple):
    """A cubic spline on even knots, which need no search."""

    start: float
    coefficients: Floats

    def __call__(self, positions: Floats) -> Floats:
        cells = ((positions - self.start) / _KNOT_SPACING).astype(np.int64)
        offsets = positions - self.start - cells * _KNOT_SPACING
        cubic, square, linear, constant = (row.take(cells) for row in self.coefficients)
        return ((cubic * offsets + square) * offsets + linear) * offsets + constant
