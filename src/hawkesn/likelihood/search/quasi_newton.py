"""The two pieces of a quasi-Newton method for a few numbers in a box."""

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner


@compiled_inner
def boxed_step(
    curvature: Floats, gradient: Floats, low: Floats, high: Floats, step: Floats, work: Floats
) -> None:
    """Maximise gradient.step - step.curvature.step / 2 within low <= step <= high.

    Go towards the peak in the free numbers, and hold the first that meets its end. At the peak,
    free a held number that pulls inwards. `work` is square, with two rows and columns to spare.
    """
    size = len(step)
    held, move = work[size], work[size + 1]
    for j in range(size):
        step[j], held[j] = 0.0, low[j] == high[j]
    for _ in range(6 * size):
        for i in range(size):
            pull = gradient[i]
            for j in range(size):
                pull -= curvature[i, j] * step[j]
                work[i, j] = (1.0 if i == j else 0.0) if held[i] or held[j] else curvature[i, j]
            move[i], work[i, size] = 0.0 if held[i] else pull, pull
        _solve(work, move, size)
        share, blocked = 1.0, -1
        for j in range(size):
            room = (high[j] if move[j] > 0 else low[j]) - step[j]
            if move[j] != 0 and room / move[j] < share:
                share, blocked = room / move[j], j
        strongest, freed = 0.0, -1
        for i in range(size):
            step[i] += share * move[i]
            pull = work[i, size]
            for j in range(size):
                pull -= curvature[i, j] * move[j]
            inwards = step[i] < high[i] if pull > 0 else step[i] > low[i]
            if held[i] and inwards and pull * pull > strongest * curvature[i, i]:
                strongest, freed = pull * pull / curvature[i, i], i
        if blocked >= 0:
            step[blocked], held[blocked] = high[blocked] if move[blocked] > 0 else low[blocked], 1.0
        elif freed >= 0:
            held[freed] = 0.0
        else:
            return


@compiled_inner
def _solve(matrix: Floats, vector: Floats, size: int) -> None:
    """Gauss and Jordan's elimination, in place. A positive matrix needs no pivoting."""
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
def update_curvature(curvature: Floats, step: Floats, fall: Floats, expected: Floats) -> None:
    """The BFGS update, given the gradient's fall over the step; damped to stay positive."""
    assumed = found = 0.0
    for i in range(len(step)):
        expected[i] = 0.0
        for j in range(len(step)):
            expected[i] += curvature[i, j] * step[j]
        assumed += expected[i] * step[i]
        found += fall[i] * step[i]
    if not assumed > 0:
        return
    trust = 0.8 * assumed / (assumed - found) if found < 0.2 * assumed else 1.0
    found = max(found, 0.2 * assumed)
    for i in range(len(step)):
        fall[i] = trust * fall[i] + (1 - trust) * expected[i]
        for j in range(i + 1):
            curvature[i, j] += fall[i] * fall[j] / found - expected[i] * expected[j] / assumed
            curvature[j, i] = curvature[i, j]
