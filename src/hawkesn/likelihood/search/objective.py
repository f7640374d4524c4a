"""The gradient of the profile log-likelihood, and a first guess at its curvature.

beta, N and mu are at their optimum, so by the envelope theorem the gradient is the one with them
held. The exception is a beta on a limit that moves with the shape.
"""

from hawkesn.likelihood.fast.events import VALUE, Sums
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure, profile
from hawkesn.likelihood.fast.workspace import Workspace, compiled_views
from hawkesn.likelihood.search.local import LocalSearch, advance
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner

# A covariance may be singular. These tuned values inflate its diagonal, and add a ridge.
_INFLATION = 1.001
_RIDGE = 0.1


@compiled_inner
def fill_gradient(sums: Sums, size: float, best: Profile, gradient: Floats) -> float:
    """Fill in the gradient with beta, N and mu held, and give the derivative in log beta."""
    share = sums.share
    whole = sums.whole
    spare = sums.spare
    excited = 0.0
    for g in range(len(share)):
        excited += share[g]
    for j in range(len(gradient)):
        of_events = 0.0
        derivatives = sums.derivatives[j]
        for g in range(len(share)):
            of_events += share[g] * derivatives[g]
        of_exposure = exposure(whole[j + 1], spare[j + 1], size, best.population)
        gradient[j] = of_events - best.beta * of_exposure
    return excited - best.beta * exposure(whole[VALUE], spare[VALUE], size, best.population)


@compiled_inner
def fill_information(sums: Sums, matrix: Floats) -> None:
    """The centred outer product of the events' scores, which is nearly the curvature."""
    share = sums.share
    for i in range(len(matrix)):
        for j in range(i + 1):
            xs = sums.derivatives[i]
            ys = sums.derivatives[j]
            # Not 0, since the background may explain every event.
            count = 1e-300
            x = y = product = 0.0
            for g in range(len(share)):
                count += share[g]
                x += share[g] * xs[g]
                y += share[g] * ys[g]
                product += share[g] * xs[g] * ys[g]
            matrix[i, j] = matrix[j, i] = product - x * y / count


@compiled_inner
def make_positive(matrix: Floats) -> None:
    for j in range(len(matrix)):
        matrix[j, j] = _INFLATION * abs(matrix[j, j]) + _RIDGE


@compiled_borrowing
def iterate(
    work: Workspace,
    limits: Limits,
    is_critical: bool,
    limit_gradient: Floats,
    search: LocalSearch,
    maxima: Floats,
) -> int:
    """`advance` a search from Python, at the shape whose sums are in `work`.

    If beta's upper limit `is_critical`, its logarithm has `limit_gradient`. A search with a
    curvature of zero gets a first guess at it.
    """
    events, sums = compiled_views(work)
    best = profile(events, sums, limits)
    by_log_beta = fill_gradient(sums, events.size, best, search.gradient)
    if is_critical and best.beta == limits.beta_high:
        for j in range(len(limit_gradient)):
            search.gradient[j] += by_log_beta * limit_gradient[j]
    if search.curvature[0, 0] == 0:
        fill_information(sums, search.curvature)
        make_positive(search.curvature)
    return advance(search, best.loglik, maxima)
