"""The coordinates of the compiled search.

A point is (log a, log(r + floor), rho). Below the floor a rate hardly decays over the data; on a
purely logarithmic scale the likelihood would be flat there without end.
"""

import math

from hawkesn.likelihood.fast.events import EXPONENT, RATE, RHO
from hawkesn.likelihood.fast.shapes import Family
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# The floor, times the span. Tuned: it changes the search's path, and not the likelihood.
_FLOOR = 0.2


@compiled_inner
def to_point(family: Family, span: float, shape: Floats, point: Floats) -> None:
    point[EXPONENT] = math.log(shape[EXPONENT]) if family.power_law else 0.0
    point[RATE] = 0.0 if family.tied else math.log(shape[RATE] + _FLOOR / span)
    point[RHO] = shape[RHO]


@compiled_inner
def shape_at(family: Family, span: float, point: Floats) -> tuple[float, float, float]:
    a = math.exp(point[EXPONENT]) if family.power_law else 0.0
    rate = 1 / a if family.tied else max(math.exp(point[RATE]) - _FLOOR / span, 0.0)
    return a, rate, point[RHO]


@compiled_inner
def to_point_gradient(family: Family, span: float, a: float, rate: float, gradient: Floats) -> None:
    """Turn a gradient in a, log r and rho into one in the coordinates of a point."""
    if family.tied:
        gradient[EXPONENT] = a * gradient[EXPONENT] - gradient[RATE]
        gradient[RATE] = 0.0
    else:
        gradient[EXPONENT] *= a
        gradient[RATE] *= 1 + _FLOOR / (span * rate) if rate > 0 else 0.0
    gradient[RHO] *= 1.0 if family.marked else 0.0


@compiled_inner
def to_point_curvature(family: Family, span: float, a: float, rate: float, matrix: Floats) -> None:
    """The same for both sides of a symmetric matrix: turn its rows and transpose it, twice."""
    for _ in range(2):
        for i in range(3):
            to_point_gradient(family, span, a, rate, matrix[i])
            for j in range(i):
                matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]
