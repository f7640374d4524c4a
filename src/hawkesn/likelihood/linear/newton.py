"""Newton's step within a box, for up to some hundreds of weights.

The quadratic model is maximised by block principal pivoting (Judice and Pires, 1994): solve with
some weights held on their bounds, and exchange at once all that are on the wrong side. Where that
makes no progress, one is exchanged at a time, which cannot cycle.
"""

import math

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner

# Columns that are the same at every event leave the information singular.
_RIDGE = 1e-10
# The exchanges in a block that may fail to lessen the number on the wrong side.
_CHANCES = 3
_AT_LOW, _FREE, _AT_HIGH, _IDLE = -1, 0, 1, 2


@compiled
def newton_step(
    weights: Floats, gradient: Floats, information: Floats, low: Floats, high: Floats
) -> Floats:
    size = len(weights)
    step = np.zeros(size)
    states = np.zeros(size, np.int64)
    for j in range(size):
        if information[j, j] == 0 or low[j] == high[j]:
            # A column that is zero at every event only costs.
            states[j] = _IDLE
            step[j] = low[j] - weights[j] if gradient[j] < 0 else 0.0
        elif weights[j] <= low[j] and gradient[j] <= 0:
            states[j] = _AT_LOW
        elif weights[j] >= high[j] and gradient[j] >= 0:
            states[j] = _AT_HIGH
    free = np.empty(size, np.int64)
    wanted = np.empty(size, np.int64)
    work = np.empty((size + 1, size))
    fewest = size + 1
    chances = _CHANCES
    for _ in range(10 * size):
        count = np.int64(0)
        for j in range(size):
            if states[j] == _FREE:
                free[count] = j
                count += 1
                step[j] = 0.0
            elif states[j] != _IDLE:
                step[j] = (low[j] if states[j] == _AT_LOW else high[j]) - weights[j]
        _solve(gradient, information, free[:count], work, step)
        wrong = last = 0
        for j in range(size):
            wanted[j] = states[j]
            if states[j] == _FREE and not low[j] - weights[j] <= step[j] <= high[j] - weights[j]:
                wanted[j] = _AT_LOW if step[j] < 0 else _AT_HIGH
            elif states[j] != _IDLE and states[j] * _derivative(gradient, information, step, j) < 0:
                wanted[j] = _FREE
            if wanted[j] != states[j]:
                wrong += 1
                last = j
        if not wrong:
            break
        chances = _CHANCES if wrong < fewest else chances - 1
        fewest = min(wrong, fewest)
        for j in range(size):
            states[j] = wanted[j] if chances >= 0 or j == last else states[j]
    return step


@compiled_inner
def _derivative(gradient: Floats, information: Floats, step: Floats, j: int) -> float:
    """Of the quadratic model, after the step."""
    derivative = gradient[j]
    for k in range(len(step)):
        derivative -= information[j, k] * step[k]
    return derivative


@compiled_inner
def _solve(gradient: Floats, information: Floats, free: Ints, work: Floats, step: Floats) -> None:
    """Fill in the `free` entries of `step`, which are zero, by Cholesky's method."""
    count = len(free)
    right = work[count]
    for i in range(count):
        for j in range(i + 1):
            entry = information[free[i], free[j]]
            for k in range(j):
                entry -= work[i, k] * work[j, k]
            if j < i:
                work[i, j] = entry / work[j, j]
            else:
                work[i, i] = math.sqrt(max(entry, 0.0) + _RIDGE * information[free[i], free[i]])
        entry = _derivative(gradient, information, step, free[i])
        for k in range(i):
            entry -= work[i, k] * right[k]
        right[i] = entry / work[i, i]
    for i in range(count - 1, -1, -1):
        right[i] /= work[i, i]
        step[free[i]] = right[i]
        for k in range(i):
            right[k] -= work[i, k] * right[i]
