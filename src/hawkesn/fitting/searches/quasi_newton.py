"""The two pieces of a quasi-Newton method for three numbers in a box."""

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled


@compiled
def boxed_step(
    curvature: Floats, gradient: Floats, low: Floats, high: Floats, step: Floats
) -> None:
    """Maximise gradient.step - step.curvature.step / 2 within low <= step <= high.

    Each number is free, at its low end or at its high end. The problem is convex, so the first
    of the 27 cases to meet the optimality conditions is the answer.
    """
    for case in range(27):
        sides = (case % 3, case // 3 % 3, case // 9)
        possible = True
        for j in range(3):
            possible = possible and (sides[j] == 1 or low[j] < high[j])
            step[j] = 0.0 if sides[j] == 0 else low[j] if sides[j] == 1 else high[j]
        if not possible:
            continue
        _solve_free(curvature, gradient, step, sides[0] == 0, sides[1] == 0, sides[2] == 0)
        for j in range(3):
            if sides[j] == 0:
                possible = possible and low[j] <= step[j] <= high[j]
            elif low[j] < high[j]:
                pull = gradient[j] - _row_times(curvature, j, step)
                possible = possible and (pull <= 0 if sides[j] == 1 else pull >= 0)
        if possible:
            return
    # Only rounding can lead here; a step along each axis by itself still climbs.
    for j in range(3):
        step[j] = min(max(gradient[j] / curvature[j, j], low[j]), high[j])


@compiled
def _row_times(matrix: Floats, row: int, vector: Floats) -> float:
    return matrix[row, 0] * vector[0] + matrix[row, 1] * vector[1] + matrix[row, 2] * vector[2]


@compiled
def _solve_free(m: Floats, gradient: Floats, step: Floats, x: bool, y: bool, z: bool) -> None:
    """Newton's step in the free numbers, by Cramer's rule, with the others held."""
    xx, yy, zz = m[0, 0] if x else 1.0, m[1, 1] if y else 1.0, m[2, 2] if z else 1.0
    xy, xz, yz = m[0, 1] * (x and y), m[0, 2] * (x and z), m[1, 2] * (y and z)
    gx = (gradient[0] - _row_times(m, 0, step)) * x
    gy = (gradient[1] - _row_times(m, 1, step)) * y
    gz = (gradient[2] - _row_times(m, 2, step)) * z
    cxx, cxy, cxz = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    cyy, cyz, czz = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    inverse = 1 / (xx * cxx + xy * cxy + xz * cxz)
    step[0] += (cxx * gx + cxy * gy + cxz * gz) * inverse
    step[1] += (cxy * gx + cyy * gy + cyz * gz) * inverse
    step[2] += (cxz * gx + cyz * gy + czz * gz) * inverse


@compiled
def update_curvature(curvature: Floats, step: Floats, fall: Floats) -> None:
    """The BFGS update, given the gradient's fall over the step; damped to stay positive."""
    expected = (
        _row_times(curvature, 0, step),
        _row_times(curvature, 1, step),
        _row_times(curvature, 2, step),
    )
    assumed = expected[0] * step[0] + expected[1] * step[1] + expected[2] * step[2]
    found = fall[0] * step[0] + fall[1] * step[1] + fall[2] * step[2]
    if not assumed > 0:
        return
    if found < 0.2 * assumed:
        trust = 0.8 * assumed / (assumed - found)
        for j in range(3):
            fall[j] = trust * fall[j] + (1 - trust) * expected[j]
        found = 0.2 * assumed
    for i in range(3):
        for j in range(3):
            curvature[i, j] += fall[i] * fall[j] / found - expected[i] * expected[j] / assumed
