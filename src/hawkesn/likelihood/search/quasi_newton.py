"""The two pieces of a quasi-Newton method for a few numbers in a box.

The step maximises a quadratic model within the box, by an active-set method. The model's curvature
is then updated by BFGS, with Powell's damping.
"""

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# A safeguard against cycling: the active set changes at most so often for each coordinate.
_MOST_CHANGES = 6
# Powell's value: an update leaves at least this share of the curvature along the step.
_LEAST_CURVATURE = 0.2


@compiled_inner
def boxed_step(
    curvature: Floats, gradient: Floats, low: Floats, high: Floats, step: Floats, work: Floats
) -> None:
    """Maximise gradient.step - step.curvature.step / 2 within low <= step <= high.

    Go towards the maximum in the free coordinates, and hold the first that meets its bound. At the
    maximum, free a held one whose derivative points inwards. `work` is square: the linear system,
    a column for the model's gradient, and two more rows.
    """
    size = len(step)
    held = work[size]
    move = work[size + 1]
    for j in range(size):
        step[j] = 0.0
        held[j] = low[j] == high[j]
    for _ in range(_MOST_CHANGES * size):
        for i in range(size):
            derivative = gradient[i]
            for j in range(size):
                derivative -= curvature[i, j] * step[j]
                if held[i] or held[j]:
                    work[i, j] = 1.0 if i == j else 0.0
                else:
                    work[i, j] = curvature[i, j]
            move[i] = 0.0 if held[i] else derivative
            work[i, size] = derivative
        _solve(work, move, size)
        share = 1.0
        blocked = -1
        for j in range(size):
            to_bound = (high[j] if move[j] > 0 else low[j]) - step[j]
            if move[j] != 0 and to_bound / move[j] < share:
                share = to_bound / move[j]
                blocked = j
        best_gain = 0.0
        freed = -1
        for i in range(size):
            step[i] += share * move[i]
            derivative = work[i, size]
            for j in range(size):
                derivative -= curvature[i, j] * move[j]
            inwards = step[i] < high[i] if derivative > 0 else step[i] > low[i]
            if held[i] and inwards and derivative * derivative > best_gain * curvature[i, i]:
                best_gain = derivative * derivative / curvature[i, i]
                freed = i
        if blocked >= 0:
            step[blocked] = high[blocked] if move[blocked] > 0 else low[blocked]
            held[blocked] = 1.0
        elif freed >= 0:
            held[freed] = 0.0
        else:
            return


@compiled_inner
def _solve(matrix: Floats, vector: Floats, size: int) -> None:
    """Gauss-Jordan elimination, in place. A positive definite matrix needs no pivoting."""
    for pivot in range(size):
        for i in range(size):
            if i != pivot:
                factor = matrix[i, pivot] / matrix[pivot, pivot]
                vector[i] -= factor * vector[pivot]
                for j in range(pivot, size):
                    matrix[i, j] -= factor * matrix[pivot, j]
    for i in range(size):
        vector[i] /= matrix[i, i]


@compiled_inner
def update_curvature(curvature: Floats, step: Floats, decrease: Floats, expected: Floats) -> None:
    """The damped BFGS update, given the gradient's `decrease`. `expected` is scratch space."""
    assumed = found = 0.0
    for i in range(len(step)):
        expected[i] = 0.0
        for j in range(len(step)):
            expected[i] += curvature[i, j] * step[j]
        assumed += expected[i] * step[i]
        found += decrease[i] * step[i]
    if not assumed > 0:
        return
    damping = 1.0
    if found < _LEAST_CURVATURE * assumed:
        damping = (1 - _LEAST_CURVATURE) * assumed / (assumed - found)
    found = max(found, _LEAST_CURVATURE * assumed)
    for i in range(len(step)):
        decrease[i] = damping * decrease[i] + (1 - damping) * expected[i]
        for j in range(i + 1):
            change = decrease[i] * decrease[j] / found - expected[i] * expected[j] / assumed
            curvature[i, j] += change
            curvature[j, i] = curvature[i, j]
