"""The profile log-likelihood and its gradient, at a point of the search.

A point is (log a, log(r + floor), rho). Below the floor a rate hardly decays over the data; on a
purely logarithmic scale that would be an endless plateau.
"""

import math

from hawkesn.likelihood.fast.problem import Family, Problem, fill_sums
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure, profile
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled


@compiled
def rate_floor(span: float) -> float:
    return 0.2 / span


@compiled
def shape_at(family: Family, span: float, point: Floats) -> tuple[float, float, float]:
    a = math.exp(point[0]) if family.power_law else 0.0
    rate = 1 / a if family.tied else max(math.exp(point[1]) - rate_floor(span), 0.0)
    return a, rate, point[2]


@compiled
def height(family: Family, a: float, rate: float) -> float:
    """beta / kappa."""
    return (rate**a if family.power_law else rate) if family.scaled else 1.0


@compiled
def to_point_slopes(
    family: Family, span: float, a: float, rate: float, by_exponent: float, by_rate: float
) -> tuple[float, float]:
    """Slopes in a and log r, as slopes in the first two numbers of a point."""
    if family.tied:
        return a * by_exponent - by_rate, 0.0
    return a * by_exponent, by_rate * (1 + rate_floor(span) / rate) if rate > 0 else 0.0


@compiled
def evaluate(problem: Problem, point: Floats, gradient: Floats) -> Profile:
    events, sums, family, limits = problem.events, problem.sums, problem.family, problem.limits
    a, rate, rho = shape_at(family, events.span, point)
    fill_sums(problem, a, rate, rho)
    scale, critical = height(family, a, rate), math.inf
    if family.subcritical:
        critical = rate * (a - 1 if family.power_law else 1.0) * (1 - rho / family.critical_rho)
    low = limits.beta_low * scale if limits.beta_low > 0 else 0.0
    high = limits.beta_high * scale if limits.beta_high < math.inf else math.inf
    best = profile(
        events,
        sums,
        Limits(
            low,
            min(high, critical),
            limits.population_low,
            limits.population_high,
            limits.mu_low,
            limits.mu_high,
        ),
    )
    # At their optimum, beta, N and mu add nothing to the gradient...
    excited = by_exponent = by_rate = by_rho = 0.0
    share, slopes = sums.share, sums.slopes
    for g in range(len(share)):
        excited += share[g]
        by_exponent += share[g] * slopes[0, g]
        by_rate += share[g] * slopes[1, g]
        by_rho += share[g] * slopes[2, g]
    whole, spare, size, beta = sums.whole, sums.spare, events.size, best.beta
    slack = excited - beta * exposure(whole[0], spare[0], size, best.population)
    by_exponent -= beta * exposure(whole[1], spare[1], size, best.population)
    by_rate -= beta * exposure(whole[2], spare[2], size, best.population)
    by_rho -= beta * exposure(whole[3], spare[3], size, best.population)
    # ...unless beta is held at a limit that moves with the shape.
    if beta == critical:
        by_exponent += slack / (a - 1)
        by_rate += slack
        by_rho -= slack / (family.critical_rho - rho)
    elif family.scaled and not low < beta < high:
        by_exponent += slack * math.log(rate)
        by_rate += slack * (a if family.power_law else 1.0)
    gradient[0], gradient[1] = to_point_slopes(family, events.span, a, rate, by_exponent, by_rate)
    gradient[2] = by_rho if family.marked else 0.0
    return best


@compiled
def information(problem: Problem, point: Floats, matrix: Floats) -> None:
    """The covariance of the events' slopes at the point last evaluated: nearly the curvature."""
    share, slopes, span = problem.sums.share, problem.sums.slopes, problem.events.span
    a, rate, _ = shape_at(problem.family, span, point)
    x_exponent, _ = to_point_slopes(problem.family, span, a, rate, 1.0, 0.0)
    x_rate, y_rate = to_point_slopes(problem.family, span, a, rate, 0.0, 1.0)
    total, sx, sy, sz = 1e-300, 0.0, 0.0, 0.0
    xx = xy = xz = yy = yz = zz = 0.0
    for g in range(len(share)):
        x = x_exponent * slopes[0, g] + x_rate * slopes[1, g]
        y, z, w = y_rate * slopes[1, g], slopes[2, g], share[g]
        total, sx, sy, sz = total + w, sx + w * x, sy + w * y, sz + w * z
        xx, xy, xz = xx + w * x * x, xy + w * x * y, xz + w * x * z
        yy, yz, zz = yy + w * y * y, yz + w * y * z, zz + w * z * z
    matrix[0, 0], matrix[1, 1] = xx - sx * sx / total, yy - sy * sy / total
    matrix[2, 2] = zz - sz * sz / total
    matrix[0, 1] = matrix[1, 0] = xy - sx * sy / total
    matrix[0, 2] = matrix[2, 0] = xz - sx * sz / total
    matrix[1, 2] = matrix[2, 1] = yz - sy * sz / total
    for j in range(3):
        matrix[j, j] = 1.001 * abs(matrix[j, j]) + 0.1
