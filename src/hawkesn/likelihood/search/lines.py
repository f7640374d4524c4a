"""Looks along straight lines through a peak, for higher ground that no climb would reach."""

from collections.abc import Mapping

import numpy as np

from hawkesn.likelihood.search.surface import Peak, Surface, Variant
from hawkesn.likelihood.tree.table import EXACT, Accuracy, TooRough
from hawkesn.numerics.arrays import Floats

# A line's points may miss the top of a narrow peak by this much.
_DIP = 2.0
_NOISE = 2e-3


def other_tops(
    surface: Surface,
    peak: Peak,
    variant: Variant,
    lines: Mapping[int, Floats],
    accuracy: Accuracy,
    depth: float = np.inf,
) -> list[Floats]:
    """High points of the lines, the highest first. A line is some numbers for one axis.

    It is walked outwards from the peak, until it has fallen by `depth`.
    """
    found: list[tuple[float, Floats]] = []
    for axis, numbers in lines.items():
        numbers = np.unique(np.clip(numbers, surface.low[axis], surface.high[axis]))
        points, padded = np.tile(peak.point, (len(numbers), 1)), np.full(len(numbers) + 2, -np.inf)
        points[:, axis], heights = numbers, padded[1:-1]
        own = int(np.abs(numbers - peak.point[axis]).argmin())
        for side in (range(own, len(numbers)), range(own - 1, -1, -1)):
            for i in side:
                surface.visit(points[i], accuracy)
                heights[i] = surface.height(variant)
                if heights[i] < peak.value - depth:
                    break
        tops = (heights > padded[:-2]) & (heights >= padded[2:]) & (heights > peak.value - _DIP)
        tops[own] &= heights[own] > peak.value + _NOISE
        found += zip(heights[tops], points[tops], strict=True)
    return [point for _, point in sorted(found, key=lambda top: -top[0])]


def jagged_axes(surface: Surface, peak: Peak) -> list[int]:
    """Those that move a kink of the kernel. The likelihood has a tooth for each lag it passes."""
    axes = range(len(surface.axes))
    if not axes or peak.value == -np.inf:
        return []
    if surface.kernel.support(**surface.values(peak.point)) == np.inf:
        try:
            surface.visit(peak.point, EXACT)
        except TooRough:
            return []
        if not surface.tree.last.has_kink:
            return []
    return [j for j in axes if surface.axes[j].parameter.unit] or list(axes)
