"""Local maximisation within a box: a quasi-Newton method with a backtracking line search.

The caller owns the loop: it evaluates the function at `search.trial`, and asks `advance` for the
next trial. So compiled code and Python, which must call a user's kernel, share one method.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.search.quasi_newton import boxed_step, update_curvature
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# How `advance` leaves a search. A DUPLICATE was heading for a local maximum that is known.
RUNNING, CONVERGED, DUPLICATE, FAILED = range(4)
# The rows of `LocalSearch.vectors`. POINT is the last that was accepted.
LOW, HIGH, MAX_STEP, POINT, _GRADIENT, _STEP, _DOWN, _UP, _VECTORS = range(9)
# The entries of `LocalSearch.state`. Zero ITERATIONS start a search from `trial`. It ends when the
# gain that the gradient predicts for the next step is below TOLERANCE.
OBJECTIVE, ITERATIONS, TOLERANCE, _PREDICTED_GAIN, _STEP_LENGTH, _STATES = range(6)

# The usual values: Armijo's share of the predicted gain that a step must reach, and the least
# factor by which one backtrack shortens it.
_SUFFICIENT_GAIN = 1e-4
_LEAST_BACKTRACK = 0.1
# The next three are tuned. A line search that fails has met rounding error, and counts as
# converged, if the full step predicted less than this many tolerances.
_ROUNDING_TOLERANCES = 1e4
_MOST_ITERATIONS = 200
# How near a known maximum a search may stop, as a share of the longest step.
_NEAR = 0.08


class LocalSearch(NamedTuple):
    trial: Floats
    gradient: Floats  # at `trial`
    curvature: Floats  # minus the Hessian: a positive definite guess, which the search refines
    vectors: Floats
    state: Floats
    work: Floats


def blank_search(max_step: Floats) -> LocalSearch:
    size = len(max_step)
    vectors = np.zeros((_VECTORS, size))
    vectors[MAX_STEP] = max_step
    return LocalSearch(
        trial=np.zeros(size),
        gradient=np.zeros(size),
        curvature=np.zeros((size, size)),
        vectors=vectors,
        state=np.zeros(_STATES),
        work=np.zeros((size + 2, size + 2)),
    )


@compiled_inner
def advance(search: LocalSearch, value: float, maxima: Floats) -> int:
    """Take the value at `trial`. Each row of the known `maxima` is a point and then its value."""
    trial = search.trial
    vectors = search.vectors
    state = search.state
    size = len(trial)
    low = vectors[LOW]
    high = vectors[HIGH]
    max_step = vectors[MAX_STEP]
    point = vectors[POINT]
    gradient = vectors[_GRADIENT]
    step = vectors[_STEP]
    down = vectors[_DOWN]
    up = vectors[_UP]
    gain = value - state[OBJECTIVE]
    predicted = state[_STEP_LENGTH] * state[_PREDICTED_GAIN]
    if state[ITERATIONS] and not gain >= _SUFFICIENT_GAIN * predicted:
        if predicted < state[TOLERANCE]:
            is_rounding = state[_PREDICTED_GAIN] < _ROUNDING_TOLERANCES * state[TOLERANCE]
            return CONVERGED if is_rounding else FAILED
        # Go back to the vertex of the parabola along the step.
        state[_STEP_LENGTH] *= max(_LEAST_BACKTRACK, 0.5 * predicted / (predicted - gain))
    else:
        # The update of the curvature borrows the rows of the step's limits.
        decrease = down
        for j in range(size):
            step[j] = trial[j] - point[j]
            decrease[j] = gradient[j] - search.gradient[j] if low[j] < high[j] else 0.0
            point[j] = trial[j]
            gradient[j] = search.gradient[j] if low[j] < high[j] else 0.0
        if state[ITERATIONS]:
            update_curvature(search.curvature, step, decrease, up)
        state[OBJECTIVE] = value
        state[ITERATIONS] += 1
        state[_STEP_LENGTH] = 1.0
        if value == -math.inf or state[ITERATIONS] > _MOST_ITERATIONS:
            return FAILED
        for j in range(size):
            down[j] = max(low[j] - point[j], -max_step[j])
            up[j] = min(high[j] - point[j], max_step[j])
        boxed_step(search.curvature, gradient, down, up, step, search.work)
        state[_PREDICTED_GAIN] = 0.0
        for j in range(size):
            state[_PREDICTED_GAIN] += gradient[j] * step[j]
        if not state[_PREDICTED_GAIN] > state[TOLERANCE]:
            # A NaN passes neither comparison.
            return CONVERGED if state[_PREDICTED_GAIN] <= state[TOLERANCE] else FAILED
        for known in range(len(maxima)):
            near = value <= maxima[known, size]
            for j in range(size):
                near = near and abs(point[j] + step[j] - maxima[known, j]) < _NEAR * max_step[j]
            if near:
                return DUPLICATE
    for j in range(size):
        move = state[_STEP_LENGTH] * step[j]
        # A step to a bound must end exactly on it, whatever the rounding.
        if move <= low[j] - point[j]:
            trial[j] = low[j]
        elif move >= high[j] - point[j]:
            trial[j] = high[j]
        else:
            trial[j] = point[j] + move
    return RUNNING
