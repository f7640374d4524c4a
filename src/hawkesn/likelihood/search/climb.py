"""A climb to a peak within a box, a step at a time.

The caller owns the loop: it evaluates `climb.trial`, and asks `advance` for the next. So compiled
code and Python, which must call a user's kernel, share one method.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.search.quasi_newton import boxed_step, update_curvature
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# How `advance` leaves a climb. JOINED is one that was heading for a known peak.
GOING, ARRIVED, JOINED, STUCK = range(4)
# The rows of `Climb.vectors`. REACH is the longest step in each number.
LOW, HIGH, REACH, POINT, _GRADIENT, _STEP, _DOWN, _UP = range(8)
# The places in `Climb.state`. Zero STEPS start a climb from `trial`. It ends when the next step
# promises less than TOLERANCE.
VALUE, STEPS, TOLERANCE, PROMISE, _LENGTH = range(5)

_MOST_STEPS = 200
# How near a known peak a climb may give up, as a share of the reach.
_NEAR = 0.08


class Climb(NamedTuple):
    trial: Floats
    gradient: Floats  # at `trial`
    curvature: Floats  # a positive guess at the start, which the climb refines
    vectors: Floats
    state: Floats
    work: Floats


def blank_climb(reach: Floats) -> Climb:
    size = len(reach)
    vectors = np.zeros((8, size))
    vectors[REACH] = reach
    square, work = np.zeros((size, size)), np.zeros((size + 2, size + 2))
    return Climb(np.zeros(size), np.zeros(size), square, vectors, np.zeros(5), work)


@compiled_inner
def advance(climb: Climb, value: float, peaks: Floats) -> int:
    """Take the value at `trial`. Each row of `peaks` is a point and then its value."""
    trial, vectors, state, size = climb.trial, climb.vectors, climb.state, len(climb.trial)
    low, high, reach, point = vectors[LOW], vectors[HIGH], vectors[REACH], vectors[POINT]
    gradient, step, down, up = vectors[_GRADIENT], vectors[_STEP], vectors[_DOWN], vectors[_UP]
    gain, hoped = value - state[VALUE], state[_LENGTH] * state[PROMISE]
    if state[STEPS] and not gain >= 1e-4 * hoped:
        if hoped < state[TOLERANCE]:
            return ARRIVED if state[PROMISE] < 1e4 * state[TOLERANCE] else STUCK
        state[_LENGTH] *= max(0.1, 0.5 * hoped / (hoped - gain))
    else:
        for j in range(size):
            step[j] = trial[j] - point[j]
            down[j] = gradient[j] - climb.gradient[j] if low[j] < high[j] else 0.0
            point[j], gradient[j] = trial[j], climb.gradient[j] if low[j] < high[j] else 0.0
        if state[STEPS]:
            update_curvature(climb.curvature, step, down, up)
        state[VALUE], state[STEPS], state[_LENGTH] = value, state[STEPS] + 1, 1.0
        if value == -math.inf or state[STEPS] > _MOST_STEPS:
            return STUCK
        for j in range(size):
            down[j], up[j] = max(low[j] - point[j], -reach[j]), min(high[j] - point[j], reach[j])
        boxed_step(climb.curvature, gradient, down, up, step, climb.work)
        state[PROMISE] = 0.0
        for j in range(size):
            state[PROMISE] += gradient[j] * step[j]
        if not state[PROMISE] > state[TOLERANCE]:
            return ARRIVED if state[PROMISE] <= state[TOLERANCE] else STUCK
        for peak in range(len(peaks)):
            near = value <= peaks[peak, size]
            for j in range(size):
                near = near and abs(point[j] + step[j] - peaks[peak, j]) < _NEAR * reach[j]
            if near:
                return JOINED
    for j in range(size):
        move = state[_LENGTH] * step[j]
        at_low, at_high = move <= low[j] - point[j], move >= high[j] - point[j]
        trial[j] = low[j] if at_low else high[j] if at_high else point[j] + move
    return GOING
