"""The slopes of the profile log-likelihood, from the sums of a shape and its best profile."""

from hawkesn.likelihood.fast.events import Sums
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure, profile
from hawkesn.likelihood.fast.workspace import Workspace, parts
from hawkesn.likelihood.search.climb import Climb, advance
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner


@compiled_inner
def fill_gradient(sums: Sums, size: float, best: Profile, gradient: Floats) -> float:
    """The slopes with beta, N and mu held, which add nothing at their optimum.

    Give the slope in log beta, for when beta is held at a limit that moves with the shape.
    """
    share, whole, spare = sums.share, sums.whole, sums.spare
    excited = 0.0
    for g in range(len(share)):
        excited += share[g]
    for j in range(len(gradient)):
        pull, slopes = 0.0, sums.slopes[j]
        for g in range(len(share)):
            pull += share[g] * slopes[g]
        gradient[j] = pull - best.beta * exposure(whole[j + 1], spare[j + 1], size, best.population)
    return excited - best.beta * exposure(whole[0], spare[0], size, best.population)


@compiled_inner
def fill_information(sums: Sums, matrix: Floats) -> None:
    """The covariance of the events' slopes, which is nearly the curvature."""
    share = sums.share
    for i in range(len(matrix)):
        for j in range(i + 1):
            xs, ys = sums.slopes[i], sums.slopes[j]
            count, x, y, product = 1e-300, 0.0, 0.0, 0.0
            for g in range(len(share)):
                count += share[g]
                x += share[g] * xs[g]
                y += share[g] * ys[g]
                product += share[g] * xs[g] * ys[g]
            matrix[i, j] = matrix[j, i] = product - x * y / count


@compiled_inner
def make_positive(matrix: Floats) -> None:
    for j in range(len(matrix)):
        matrix[j, j] = 1.001 * abs(matrix[j, j]) + 0.1


@compiled_borrowing
def step(
    work: Workspace, limits: Limits, is_critical: bool, drift: Floats, climb: Climb, peaks: Floats
) -> int:
    """`advance` a climb from Python, at the shape whose sums are in `work`.

    If the most beta `is_critical`, its logarithm has the slopes `drift`. A climb with a curvature
    of zero gets a first guess at it.
    """
    events, sums = parts(work)
    best = profile(events, sums, limits)
    slack = fill_gradient(sums, events.size, best, climb.gradient)
    if is_critical and best.beta == limits.beta_high:
        for j in range(len(drift)):
            climb.gradient[j] += slack * drift[j]
    if climb.curvature[0, 0] == 0:
        fill_information(sums, climb.curvature)
        make_positive(climb.curvature)
    return advance(climb, best.loglik, peaks)
