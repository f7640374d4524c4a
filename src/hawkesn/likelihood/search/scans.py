"""Scans along the axes through a local maximum, for others that no local search would reach.

A scan evaluates the likelihood on a grid in one coordinate, with the others held. A grid point that
is higher than both its neighbours becomes a new start.
"""

from collections.abc import Mapping

import numpy as np

from hawkesn.likelihood.search.surface import LocalMaximum, Surface, Variant
from hawkesn.likelihood.tree.table import EXACT, Accuracy, TooRough
from hawkesn.numerics.arrays import Floats

# Both are tuned. A grid may miss the top of a narrow maximum by this much log-likelihood.
_MISSED = 2.0
# The grid point nearest the known maximum is a start only if it is higher by this much.
_NOISE = 2e-3


def scan_for_starts(
    surface: Surface,
    centre: LocalMaximum,
    variant: Variant,
    grids: Mapping[int, Floats],
    accuracy: Accuracy,
    most_drop: float = np.inf,
) -> list[Floats]:
    """The local maxima of a grid for each of some axes, the highest first.

    Each is scanned outwards from `centre`, until the log-likelihood is `most_drop` below it.
    """
    found: list[tuple[float, Floats]] = []
    for axis, grid in grids.items():
        grid = np.unique(np.clip(grid, surface.low[axis], surface.high[axis]))
        points = np.tile(centre.point, (len(grid), 1))
        points[:, axis] = grid
        padded = np.full(len(grid) + 2, -np.inf)
        values = padded[1:-1]
        nearest = int(np.abs(grid - centre.point[axis]).argmin())
        for side in (range(nearest, len(grid)), range(nearest - 1, -1, -1)):
            for i in side:
                surface.move_to(points[i], accuracy)
                values[i] = surface.loglik(variant)
                if values[i] < centre.value - most_drop:
                    break
        is_start = (values > padded[:-2]) & (values >= padded[2:])
        is_start &= values > centre.value - _MISSED
        is_start[nearest] &= values[nearest] > centre.value + _NOISE
        found += zip(values[is_start], points[is_start], strict=True)
    return [point for _, point in sorted(found, key=lambda start: -start[0])]


def kinked_axes(surface: Surface, maximum: LocalMaximum) -> list[int]:
    """Those that move a kink of the kernel. Each lag that it passes may give a local maximum."""
    axes = range(len(surface.axes))
    if not axes or maximum.value == -np.inf:
        return []
    if surface.kernel.support(**surface.shape_at(maximum.point)) == np.inf:
        try:
            surface.move_to(maximum.point, EXACT)
        except TooRough:
            return []
        if not surface.tree.last.has_kink:
            return []
    return [j for j in axes if surface.axes[j].parameter.unit] or list(axes)
