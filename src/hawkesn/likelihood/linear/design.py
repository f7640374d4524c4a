"""X, the columns at the scored events, with the derivatives of sum log(X w)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing

DENSE = np.zeros((0, 0), np.int32)
# A dense design is taken so many rows at a time, which stay in the cache.
_CHUNK = 256
# From this width on, BLAS multiplies faster than a plain loop. Tuned.
_WIDE = 20
# A smaller score is zero, so that no product turns denormal, which is slow.
_NEGLIGIBLE = 1e-140


class Design(NamedTuple):
    """The first `width` columns of `values`, at these `positions`, or in order if it is `DENSE`."""

    positions: NDArray[np.int32]
    values: Floats
    width: int

    def rates(self, weights: Floats) -> Floats:
        rates = np.empty(len(self.values))
        _fill_rates(self, weights, rates)
        return rates

    def derivatives(self, weights: Floats) -> tuple[float, Floats, Floats]:
        """sum log(X w), its gradient, and minus its Hessian."""
        gradient = np.zeros(len(weights))
        information = np.zeros((len(weights), len(weights)))
        width = self.width
        if len(self.positions):
            rates = self.rates(weights)
            _add_sparse(self, rates, gradient, information)
            return _sum_of_logs(rates), gradient, information
        if width < _WIDE:
            scratch = np.empty((width + 1, _CHUNK))
            return _add_narrow(self, weights, scratch, gradient, information), gradient, information
        scores = np.empty((min(8 * _CHUNK, len(self.values)), width))
        value = 0.0
        for first in range(0, len(self.values), 8 * _CHUNK):
            rows = self.values[first : first + 8 * _CHUNK]
            own = scores[: len(rows)]
            value += _fill_scores(rows, weights, own, gradient)
            information[:width, :width] += own.T @ own
        return value, gradient, information


@compiled_borrowing
def _sum_of_logs(rates: Floats) -> float:
    total = 0.0
    for i in range(len(rates)):
        total += vector_math.log(rates[i]) if rates[i] > 0 else -math.inf
    return total


@compiled_borrowing
def _fill_rates(design: Design, weights: Floats, rates: Floats) -> None:
    positions, values, width = design
    for i in range(len(rates)):
        rate = 0.0
        if len(positions):
            for a in range(width):
                rate += values[i, a] * weights[np.uint32(positions[i, a])]
        else:
            for a in range(width):
                rate += values[i, a] * weights[a]
        rates[i] = rate


@compiled_borrowing
def _add_sparse(design: Design, rates: Floats, gradient: Floats, information: Floats) -> None:
    positions, values, width = design
    for i in range(len(rates)):
        inverse = 1 / rates[i]
        for a in range(width):
            row = np.uint32(positions[i, a])
            score = values[i, a] * inverse
            gradient[row] += score
            for b in range(width):
                information[row, np.uint32(positions[i, b])] += score * values[i, b] * inverse


@compiled_borrowing
def _add_narrow(
    design: Design, weights: Floats, scratch: Floats, gradient: Floats, information: Floats
) -> float:
    """Each chunk is transposed into `scratch`, so that the long loops run over its rows."""
    _, values, width = design
    value = 0.0
    for first in range(0, len(values), _CHUNK):
        count = min(_CHUNK, len(values) - first)
        rates = scratch[width, :count]
        for i in range(count):
            rates[i] = 0.0
        for a in range(width):
            for i in range(count):
                scratch[a, i] = values[np.uint64(first + i), a]
            for i in range(count):
                rates[i] += weights[a] * scratch[a, i]
        value += _sum_of_logs(rates)
        for i in range(count):
            rates[i] = 1 / rates[i]
        for a in range(width):
            total = 0.0
            for i in range(count):
                score = scratch[a, i] * rates[i]
                scratch[a, i] = 0.0 if score < _NEGLIGIBLE else score
                total += score
            gradient[a] += total
            for b in range(a + 1):
                product = 0.0
                for i in range(count):
                    product += scratch[a, i] * scratch[b, i]
                information[a, b] += product
                information[b, a] = information[a, b]
    return value


@compiled_borrowing
def _fill_scores(values: Floats, weights: Floats, scores: Floats, gradient: Floats) -> float:
    value = 0.0
    for i in range(len(scores)):
        rate = 0.0
        for a in range(scores.shape[1]):
            rate += values[i, a] * weights[a]
        value += math.log(rate) if rate > 0 else -math.inf
        inverse = 1 / rate
        for a in range(scores.shape[1]):
            score = values[i, a] * inverse
            scores[i, a] = 0.0 if score < _NEGLIGIBLE else score
            gradient[a] += score
    return value
