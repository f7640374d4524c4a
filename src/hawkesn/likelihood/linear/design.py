"""X, the columns at the scored events, with the derivatives of sum log(X w)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing


class Design(NamedTuple):
    """The first `width` columns of `values`. If it is sparse, those are at these `positions`."""

    positions: NDArray[np.int32] | None
    values: Floats
    width: int

    def rates(self, weights: Floats) -> Floats:
        if self.positions is None:
            return self.values[:, : self.width] @ weights[: self.width]
        rates = np.empty(len(self.values))
        _fill_rates(self.positions, self.values, self.width, weights, rates)
        return rates

    def derivatives(self, weights: Floats) -> tuple[float, Floats, Floats]:
        """sum log(X w), its gradient, and minus its Hessian."""
        gradient = np.zeros(len(weights))
        information = np.zeros((len(weights), len(weights)))
        rates = self.rates(weights)
        width = self.width
        if self.positions is None:
            scores = np.empty((len(rates), width))
            _fill_scores(self.values, rates, scores, gradient)
            information[:width, :width] = scores.T @ scores
        else:
            _add_derivatives(self.positions, self.values, width, rates, gradient, information)
        return _sum_of_logs(rates), gradient, information


@compiled_borrowing
def _sum_of_logs(rates: Floats) -> float:
    total = 0.0
    for i in range(len(rates)):
        total += vector_math.log(rates[i]) if rates[i] > 0 else -math.inf
    return total


@compiled_borrowing
def _fill_scores(values: Floats, rates: Floats, scores: Floats, gradient: Floats) -> None:
    for i in range(len(rates)):
        inverse = 1 / rates[i]
        for a in range(scores.shape[1]):
            score = values[i, a] * inverse
            # A square must not turn denormal, which is slow.
            scores[i, a] = 0.0 if score < 1e-140 else score
            gradient[a] += score


@compiled_borrowing
def _fill_rates(
    positions: NDArray[np.int32], values: Floats, width: int, weights: Floats, rates: Floats
) -> None:
    for i in range(len(rates)):
        rate = 0.0
        for a in range(width):
            rate += values[i, a] * weights[np.uint32(positions[i, a])]
        rates[i] = rate


@compiled_borrowing
def _add_derivatives(
    positions: NDArray[np.int32],
    values: Floats,
    width: int,
    rates: Floats,
    gradient: Floats,
    information: Floats,
) -> None:
    for i in range(len(rates)):
        inverse = 1 / rates[i]
        for a in range(width):
            row = np.uint32(positions[i, a])
            score = values[i, a] * inverse
            gradient[row] += score
            for b in range(width):
                information[row, np.uint32(positions[i, b])] += score * values[i, b] * inverse
