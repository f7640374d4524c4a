"""The coordinates of the compiled search.

A point is (log a, log(r + floor), rho). Below the floor a rate hardly decays over the data; on a
purely logarithmic scale that would be an endless plateau.
"""

import math

from hawkesn.likelihood.fast.shapes import Family
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# The floor, over the span.
_FLOOR = 0.2


@compiled_inner
def to_point(family: Family, span: float, shape: Floats, point: Floats) -> None:
    point[0] = math.log(shape[0]) if family.power_law else 0.0
    point[1] = 0.0 if family.tied else math.log(shape[1] + _FLOOR / span)
    point[2] = shape[2]


@compiled_inner
def shape_at(family: Family, span: float, point: Floats) -> tuple[float, float, float]:
    a = math.exp(point[0]) if family.power_law else 0.0
    rate = 1 / a if family.tied else max(math.exp(point[1]) - _FLOOR / span, 0.0)
    return a, rate, point[2]


@compiled_inner
def to_point_slopes(family: Family, span: float, a: float, rate: float, slopes: Floats) -> None:
    """Turn slopes in a, log r and rho into slopes in the numbers of a point."""
    if family.tied:
        slopes[0], slopes[1] = a * slopes[0] - slopes[1], 0.0
    else:
        slopes[0] *= a
        slopes[1] *= 1 + _FLOOR / (span * rate) if rate > 0 else 0.0
    slopes[2] *= family.marked


@compiled_inner
def to_point_curvature(family: Family, span: float, a: float, rate: float, matrix: Floats) -> None:
    """The same for both sides of a symmetric matrix."""
    for _ in range(2):
        for i in range(3):
            to_point_slopes(family, span, a, rate, matrix[i])
            for j in range(i):
                matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]
