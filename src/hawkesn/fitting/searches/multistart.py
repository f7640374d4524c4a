"""The multi-start search over the shape."""

import math

import numpy as np

from hawkesn.fitting.searches.objective import Problem, evaluate, information
from hawkesn.fitting.searches.quasi_newton import boxed_step, update_curvature
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled

_MOST_ITERATIONS = 200
# A climb ends when its next step promises less than this much log-likelihood.
_TOLERANCE = 1e-8
# The longest step in each number of a point, and how near a known peak a climb may give up.
_REACH = np.array([1.0, 2.0, 0.4])
_NEAR = 0.08


@compiled
def search(problem: Problem, low: Floats, high: Floats, starts: Floats, best: Floats) -> bool:
    """Climb from each start. Leave the highest point in `best`, and say if that climb converged."""
    peaks, work = np.empty((len(starts), 4)), np.zeros((10, 3))
    found, top, converged = 0, -math.inf, False
    for start in range(len(starts)):
        point = peaks[found]
        for j in range(3):
            point[j] = min(max(starts[start, j], low[j]), high[j])
        value, arrived = _climb(problem, low, high, point, peaks[:found], work)
        point[3] = value
        # Of two climbs to the same height, the one that converged tells more.
        if start == 0 or value > top + 1e-6 * (int(converged) - int(arrived)):
            top, converged = value, arrived
            best[0], best[1], best[2] = point[0], point[1], point[2]
        found += arrived
    return converged


@compiled
def _climb(
    problem: Problem, low: Floats, high: Floats, point: Floats, peaks: Floats, work: Floats
) -> tuple[float, bool]:
    gradient, trial, trial_gradient, step = work[0], work[1], work[2], work[3]
    down, up, fall, curvature = work[4], work[5], work[6], work[7:]
    value = evaluate(problem, point, gradient).loglik
    if value == -math.inf:
        return value, False
    information(problem, point, curvature)
    # Rounding in the log-likelihood grows with the number of events.
    tolerance = _TOLERANCE + 1e-11 * problem.events.scored
    for _ in range(_MOST_ITERATIONS):
        for j in range(3):
            down[j], up[j] = max(low[j] - point[j], -_REACH[j]), min(high[j] - point[j], _REACH[j])
        boxed_step(curvature, gradient, down, up, step)
        promise = gradient[0] * step[0] + gradient[1] * step[1] + gradient[2] * step[2]
        if not promise > tolerance:
            return value, promise <= tolerance
        if _heads_for_a_peak(point, step, value, peaks):
            return value, False
        length = 1.0
        while True:
            for j in range(3):
                move = length * step[j]
                at_low, at_high = move <= low[j] - point[j], move >= high[j] - point[j]
                trial[j] = low[j] if at_low else high[j] if at_high else point[j] + move
            gain = evaluate(problem, trial, trial_gradient).loglik - value
            if gain >= 1e-4 * length * promise:
                break
            if length * promise < tolerance:
                return value, promise < 1e4 * tolerance
            length *= max(0.1, 0.5 * length * promise / (length * promise - gain))
        for j in range(3):
            step[j] = trial[j] - point[j]
            fall[j] = gradient[j] - trial_gradient[j] if low[j] < high[j] else 0.0
            point[j], gradient[j] = trial[j], trial_gradient[j]
        value += gain
        update_curvature(curvature, step, fall)
    return value, False


@compiled
def _heads_for_a_peak(point: Floats, step: Floats, value: float, peaks: Floats) -> bool:
    for peak in range(len(peaks)):
        near = value <= peaks[peak, 3]
        for j in range(3):
            near = near and abs(point[j] + step[j] - peaks[peak, j]) < _NEAR * _REACH[j]
        if near:
            return True
    return False
