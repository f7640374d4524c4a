"""The compiled search over many groups of cascades, so that Python is entered once.

For each group, a `local` search of the profile likelihood runs from each start, and the highest
result is kept. Numba optimises a function again inside each of its callers, so the calls here are
kept shallow, at the price of one long function.
"""

import math

from hawkesn.likelihood.fast.events import EXPONENT, RATE, RHO, weigh
from hawkesn.likelihood.fast.exponential import exponential_sums
from hawkesn.likelihood.fast.power_law import power_law_sums, round_gaps
from hawkesn.likelihood.fast.profile import Limits, profile
from hawkesn.likelihood.fast.shapes import Family, MixtureOrNone
from hawkesn.likelihood.fast.workspace import Workspace, compiled_views, lay_out
from hawkesn.likelihood.search.local import (
    CONVERGED,
    HIGH,
    ITERATIONS,
    LOW,
    OBJECTIVE,
    POINT,
    RUNNING,
    TOLERANCE,
    LocalSearch,
    advance,
)
from hawkesn.likelihood.search.objective import fill_gradient, fill_information, make_positive
from hawkesn.likelihood.search.points import (
    shape_at,
    to_point,
    to_point_curvature,
    to_point_gradient,
)
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing

# The columns of bounds and of estimates start with the three of the shape. Then come these.
SHAPE_COLUMNS = 3
KAPPA, POPULATION, MU, BOUND_COLUMNS = range(SHAPE_COLUMNS, 7)
# Estimates have two more.
LOGLIK, HAS_CONVERGED, ESTIMATE_COLUMNS = range(BOUND_COLUMNS, 9)

# In the log-likelihood, whose rounding error grows with the number of events.
_TOLERANCE = 1e-8
_TOLERANCE_AN_EVENT = 1e-11
# Of two searches that end within this of each other, one that converged is preferred.
CONVERGENCE_BONUS = 1e-6


@compiled_borrowing
def fit_groups(
    times: Floats,
    log_marks: Floats,
    offsets: Ints,
    ends: Floats,
    started: bool,
    groups: Ints,
    family: Family,
    work: Workspace,
    mixture: MixtureOrNone,
    low: Floats,
    high: Floats,
    starts: Floats,
    search: LocalSearch,
    maxima: Floats,
    estimates: Floats,
) -> None:
    """Fit each group of cascades jointly; `groups` cuts cascades as `offsets` cuts events.

    `starts` holds shapes for each group. `maxima` has a row for each start: a point and its value.
    """
    trial, gradient, curvature, vectors, state, _ = search
    for group in range(len(estimates)):
        first = groups[group]
        last = groups[group + 1]
        row = estimates[group]
        lay_out(times, log_marks, offsets[first : last + 1], ends[first:last], started, work)
        events, sums = compiled_views(work)
        least = low[group]
        most = high[group]
        span = events.span
        if len(mixture) != 0:
            round_gaps(events, mixture)
        to_point(family, span, least, vectors[LOW])
        to_point(family, span, most, vectors[HIGH])
        state[TOLERANCE] = _TOLERANCE + _TOLERANCE_AN_EVENT * events.scored
        found = 0
        for start in range(starts.shape[1]):
            to_point(family, span, starts[group, start], trial)
            for j in range(SHAPE_COLUMNS):
                trial[j] = min(max(trial[j], vectors[LOW, j]), vectors[HIGH, j])
            state[ITERATIONS] = 0.0
            outcome = RUNNING
            # The parameters at the last trial that the search accepted.
            shape = (0.0, 0.0, 0.0)
            kappa = population = mu = 0.0
            while outcome == RUNNING:
                a, rate, rho = shape_at(family, span, trial)
                weigh(events, sums, rho)
                if len(mixture) != 0:
                    power_law_sums(events, sums, mixture, a, rate, family.marked, family.finite)
                else:
                    exponential_sums(events, sums, rate, family.finite)

                # beta is kappa * rate^power, so its limits move with the shape.
                power = 0.0
                if family.scaled:
                    power = a if family.power_law else 1.0
                height = rate**power
                # The beta at which the branching factor is 1.
                critical = math.inf
                if family.subcritical:
                    critical = rate * (a - 1 if family.power_law else 1.0)
                    critical *= 1 - rho / family.critical_rho
                lowest = least[KAPPA] * height if least[KAPPA] > 0 else 0.0
                highest = most[KAPPA] * height if most[KAPPA] < math.inf else math.inf
                limits = Limits(
                    beta_low=lowest,
                    beta_high=min(highest, critical),
                    population_low=least[POPULATION],
                    population_high=most[POPULATION],
                    mu_low=least[MU],
                    mu_high=most[MU],
                )
                best = profile(events, sums, limits)

                by_log_beta = fill_gradient(sums, events.size, best, gradient)
                # The chain rule, for a beta on one of those limits.
                if best.beta == critical:
                    gradient[EXPONENT] += by_log_beta / (a - 1)
                    gradient[RATE] += by_log_beta
                    gradient[RHO] -= by_log_beta / (family.critical_rho - rho)
                elif family.scaled and not lowest < best.beta < highest:
                    gradient[EXPONENT] += by_log_beta * math.log(rate)
                    gradient[RATE] += by_log_beta * power
                to_point_gradient(family, span, a, rate, gradient)
                iterations = state[ITERATIONS]
                if iterations == 0:
                    fill_information(sums, curvature)
                    to_point_curvature(family, span, a, rate, curvature)
                    make_positive(curvature)
                outcome = advance(search, best.loglik, maxima[:found])
                if state[ITERATIONS] > iterations:
                    shape = (a, rate, rho)
                    kappa = best.beta / height
                    population = best.population
                    mu = best.mu

            converged = 1.0 if outcome == CONVERGED else 0.0
            to_beat = row[LOGLIK] + CONVERGENCE_BONUS * (row[HAS_CONVERGED] - converged)
            if start == 0 or state[OBJECTIVE] > to_beat:
                row[EXPONENT], row[RATE], row[RHO] = shape
                row[KAPPA] = kappa
                row[POPULATION] = population
                row[MU] = mu
                row[LOGLIK] = state[OBJECTIVE]
                row[HAS_CONVERGED] = converged
            if converged:
                for j in range(SHAPE_COLUMNS):
                    maxima[found, j] = vectors[POINT, j]
                maxima[found, SHAPE_COLUMNS] = state[OBJECTIVE]
                found += 1
