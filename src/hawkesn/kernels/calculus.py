"""Calculus on whole arrays, for a kernel that gives only its shape.

The work is done in log time, because a kernel's time scale is not known in advance.
"""

import math
from collections.abc import Callable

import numpy as np

from hawkesn.numerics.arrays import Floats

Function = Callable[[Floats], Floats]

_EARLIEST, _LATEST = -60.0, 100.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# At this spacing, cubic interpolation of a smooth kernel's integral is good to about 1e-10.
_FINE_STEP = 0.01
# An edge's weight, in the rule of both edges and the two inner nodes that is exact on cubics.
_EDGE = (1 / 3 - _NODES[1] ** 2) / (1 - _NODES[1] ** 2)
# More rough panels than this are the function's own rounding errors.
_MOST_ROUGH = 1000
_COARSE_STEP = 0.25
_COARSE_TIMES = np.exp(np.arange(_EARLIEST, _LATEST + 0.1, _COARSE_STEP))


def integrate(function: Function, ends: Floats) -> Floats:
    """The integral of `function` from 0 to each of `ends`."""
    areas = np.zeros(np.shape(ends))
    endless = np.isinf(ends)
    finite = (ends > 0) & ~endless
    if endless.any():
        areas[endless] = _whole_integral(function)
    if finite.any():
        areas[finite] = _interpolated_integral(function, np.log(ends[finite]))
    return areas


def invert(rising: Function, targets: Floats) -> Floats:
    """The first time at which a non-decreasing function reaches each target; else infinity."""
    low = np.full(np.shape(targets), _EARLIEST)
    width = _LATEST - _EARLIEST
    for _ in range(54):
        width /= 2
        low += width * (rising(np.exp(low + width)) < targets)
    return np.where(low + 4 * width >= _LATEST, np.inf, np.exp(low + width))


def differentiate(function: Function, t: Floats) -> Floats:
    """The slope at each t >= 0, by central differences; from the right at 0."""
    before, after = t * (1 - 1e-5), np.where(t > 0, t * (1 + 1e-5), 1e-8)
    return (function(after) - function(before)) / (after - before)


def rough_total(function: Function) -> float:
    """The whole integral, sooner: by the trapezoid rule, which is close for a smooth function."""
    areas = function(_COARSE_TIMES) * _COARSE_TIMES * _COARSE_STEP
    areas[[0, -1]] /= 2
    return float(np.nansum(areas)) + _outside(function)


def _panels(function: Function, edges: Floats) -> tuple[Floats, Floats, Floats]:
    """Edges in log time, closer where the function is rough; its slopes there; areas between."""
    splits = 9
    while True:
        half = np.diff(edges)[:, None] / 2
        t, ends = np.exp(edges[:-1, None] + half * (1 + _NODES)), np.exp(edges)
        inner, slopes = function(t.ravel()).reshape(t.shape) * t * half, function(ends) * ends
        areas = inner @ _WEIGHTS
        # A lesser rule, which has the edges among its points, shows a kink wherever it lies.
        lesser = _EDGE * half[:, 0] * (slopes[:-1] + slopes[1:]) + (1 - _EDGE) * inner[:, 1:3].sum(
            1
        )
        so_far = np.nancumsum(areas)
        rough = np.flatnonzero(np.abs(areas - lesser) > 1e-9 * np.maximum(so_far, so_far[-1] / 1e6))
        if not splits or not 0 < len(rough) <= _MOST_ROUGH:
            return edges, slopes, areas
        cuts = edges[rough, None] + half[rough] * np.arange(1, 16) / 8
        edges, splits = np.union1d(edges, cuts), splits - 1


def _beyond(function: Function, log_end: float, outwards: float) -> float:
    """The area past an end, where the function is taken for a power of the time."""
    t = np.exp([log_end, log_end - outwards])
    last, before = function(t) * t
    if not (last > 0 and before > 0):
        return 0.0
    return float(last / math.log(before / last)) if last < before * (1 - 1e-9) else math.inf


def _outside(function: Function) -> float:
    return _beyond(function, _EARLIEST, -1) + _beyond(function, _LATEST, 1)


def _head(function: Function, log_end: float) -> float:
    areas = _panels(function, np.linspace(log_end - 45, log_end, 901))[2]
    return _beyond(function, log_end - 45, -1) + float(areas.sum())


def _interpolated_integral(function: Function, log_ends: Floats) -> Floats:
    last = log_ends.max()
    panels = int((last - log_ends.min()) / _FINE_STEP) + 1
    edges, slopes, areas = _panels(function, last - _FINE_STEP * np.arange(panels, -1, -1))
    totals = _head(function, edges[0]) + np.concatenate(([0], np.cumsum(areas)))
    # Cubic Hermite interpolation. An even grid saves the search that SciPy's spline would do.
    if len(areas) == panels:
        panel = ((log_ends - edges[0]) / _FINE_STEP).astype(np.int64)
    else:
        panel = edges.searchsorted(log_ends) - 1
    panel, widths = np.clip(panel, 0, len(areas) - 1), np.diff(edges)
    x = (log_ends - edges[panel]) / widths[panel]
    left, right = slopes[:-1] * widths, slopes[1:] * widths
    square, cube = 3 * areas - 2 * left - right, left + right - 2 * areas
    return totals[panel] + x * (left[panel] + x * (square[panel] + x * cube[panel]))


def _whole_integral(function: Function) -> float:
    areas = _panels(function, np.linspace(_EARLIEST, _LATEST, 3201))[2]
    return float(np.nansum(areas)) + _outside(function)
