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


def _panel_areas(function: Function, log_edges: Floats) -> Floats:
    half = np.diff(log_edges)[:, None] / 2
    t = np.exp(log_edges[:-1, None] + half * (1 + _NODES))
    return (function(t.ravel()).reshape(t.shape) * t * half) @ _WEIGHTS


def _interpolated_integral(function: Function, log_ends: Floats) -> Floats:
    last = log_ends.max()
    panels = int((last - log_ends.min()) / _FINE_STEP) + 1
    edges = last - _FINE_STEP * np.arange(panels, -1, -1)
    head = _panel_areas(function, np.linspace(edges[0] - 45, edges[0], 301)).sum()
    areas = _panel_areas(function, edges)
    totals = head + np.concatenate(([0], np.cumsum(areas)))
    slopes = function(np.exp(edges)) * np.exp(edges) * _FINE_STEP
    # Cubic Hermite interpolation. The even grid saves the search that SciPy's spline would do.
    position = (log_ends - edges[0]) / _FINE_STEP
    panel = np.minimum(position.astype(np.int64), panels - 1)
    x = position - panel
    square = 3 * areas - 2 * slopes[:-1] - slopes[1:]
    cube = slopes[:-1] + slopes[1:] - 2 * areas
    return totals[panel] + x * (slopes[panel] + x * (square[panel] + x * cube[panel]))


def _whole_integral(function: Function) -> float:
    areas = _panel_areas(function, np.linspace(_EARLIEST, _LATEST, 3201))
    if not areas[-1] > 0:
        return float(np.nansum(areas))
    # What is left after e^100 is a power law, whose panels form a geometric series.
    ratio = areas[-1] / areas[-2]
    return float(areas.sum() + areas[-1] * ratio / (1 - ratio)) if ratio < 1 - 1e-9 else math.inf
