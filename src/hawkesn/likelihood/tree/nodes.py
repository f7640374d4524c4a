"""Polynomials of degree 7 on [-1, 1], given by their values at Chebyshev's extreme points.

Those include both ends, so that no kink can hide beyond the outermost point.
"""

import numpy as np

from hawkesn.numerics.compiled import compiled_inner
from hawkesn.numerics.lanes import WIDTH, Lanes, load, total

NODES = -np.cos(np.pi * np.arange(WIDTH) / (WIDTH - 1))
# At [power, node]: from the values to the coefficients of the powers of x.
TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(NODES, increasing=True)))
_DEGREES = np.arange(1, WIDTH + 1)
# At [end, node]: from the values to the integral up to each node.
TO_INTEGRALS = (NODES[:, None] ** _DEGREES - (-1.0) ** _DEGREES) / _DEGREES @ TO_POWERS
# At [half, node of that half, node]: from the values to those at the nodes of each half.
TO_HALVES = (
    np.array([np.vander((NODES + side) / 2, increasing=True) for side in (-1, 1)]) @ TO_POWERS
)
_TO_CHEBYSHEV = np.ascontiguousarray(
    np.linalg.inv(np.polynomial.chebyshev.chebvander(NODES, WIDTH - 1))
)


@compiled_inner
def roughness(values: Lanes) -> float:
    """An estimate of the polynomial's error, from how fast its Chebyshev coefficients fall."""
    earlier = last = 0.0
    # Degrees 4 and 5 against 6 and 7: in pairs, as an even or odd function lacks every other one.
    for degree in range(4, 6):
        earlier += abs(total(load(_TO_CHEBYSHEV, degree * WIDTH) * values))
        last += abs(total(load(_TO_CHEBYSHEV, (degree + 2) * WIDTH) * values))
    return last * last / earlier if last < earlier else last
