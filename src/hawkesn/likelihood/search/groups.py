"""The compiled search over many groups of cascades, so that Python is entered once.

Numba optimises a function again inside each of its callers, so the calls here are kept shallow.
"""

import math

from hawkesn.likelihood.fast.events import weigh
from hawkesn.likelihood.fast.exponential import exponential_sums
from hawkesn.likelihood.fast.power_law import power_law_sums, round_gaps
from hawkesn.likelihood.fast.profile import Limits, profile
from hawkesn.likelihood.fast.shapes import EXPONENT, RATE, RHO, Family, MixtureOrNone
from hawkesn.likelihood.fast.workspace import Workspace, lay_out, parts
from hawkesn.likelihood.search.climb import (
    ARRIVED,
    GOING,
    HIGH,
    LOW,
    POINT,
    STEPS,
    TOLERANCE,
    VALUE,
    Climb,
    advance,
)
from hawkesn.likelihood.search.objective import fill_gradient, fill_information, make_positive
from hawkesn.likelihood.search.points import shape_at, to_point, to_point_curvature, to_point_slopes
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing

# The columns of bounds and estimates, after those of the shape. Only estimates have the last two.
KAPPA, POPULATION, MU, LOGLIK, CONVERGED = range(3, 8)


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
    climb: Climb,
    peaks: Floats,
    estimates: Floats,
) -> None:
    """Fit each group of cascades jointly; `groups` cuts cascades as `offsets` cuts events.

    `starts` holds shapes for each group, and `peaks` has a row of four for each start.
    """
    trial, gradient, curvature, vectors, state, _ = climb
    for group in range(len(estimates)):
        first, last, row = groups[group], groups[group + 1], estimates[group]
        lay_out(times, log_marks, offsets[first : last + 1], ends[first:last], started, work)
        events, sums = parts(work)
        least, most, span = low[group], high[group], events.span
        if len(mixture) != 0:
            round_gaps(events, mixture)
        to_point(family, span, least, vectors[LOW])
        to_point(family, span, most, vectors[HIGH])
        # Rounding in the log-likelihood grows with the number of events.
        state[TOLERANCE], found = 1e-8 + 1e-11 * events.scored, 0
        for start in range(starts.shape[1]):
            to_point(family, span, starts[group, start], trial)
            for j in range(3):
                trial[j] = min(max(trial[j], vectors[LOW, j]), vectors[HIGH, j])
            state[STEPS], outcome, kept = 0.0, GOING, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            while outcome == GOING:
                a, rate, rho = shape_at(family, span, trial)
                weigh(events, sums, rho)
                if len(mixture) != 0:
                    power_law_sums(events, sums, mixture, a, rate, family.marked, family.finite)
                else:
                    exponential_sums(events, sums, rate, family.finite)
                power = (a if family.power_law else 1.0) if family.scaled else 0.0
                height, critical = rate**power, math.inf
                if family.subcritical:
                    critical = rate * (a - 1 if family.power_law else 1.0)
                    critical *= 1 - rho / family.critical_rho
                lowest = least[KAPPA] * height if least[KAPPA] > 0 else 0.0
                highest = most[KAPPA] * height if most[KAPPA] < math.inf else math.inf
                capped = min(highest, critical)
                limits = Limits(
                    lowest, capped, least[POPULATION], most[POPULATION], least[MU], most[MU]
                )
                best = profile(events, sums, limits)

                slack = fill_gradient(sums, events.size, best, gradient)
                if best.beta == critical:
                    gradient[EXPONENT] += slack / (a - 1)
                    gradient[RATE] += slack
                    gradient[RHO] -= slack / (family.critical_rho - rho)
                elif family.scaled and not lowest < best.beta < highest:
                    gradient[EXPONENT] += slack * math.log(rate)
                    gradient[RATE] += slack * power
                to_point_slopes(family, span, a, rate, gradient)
                steps = state[STEPS]
                if steps == 0:
                    fill_information(sums, curvature)
                    to_point_curvature(family, span, a, rate, curvature)
                    make_positive(curvature)
                outcome = advance(climb, best.loglik, peaks[:found])
                if state[STEPS] > steps:
                    kept = a, rate, rho, best.beta / height, best.population, best.mu
            # Of two climbs to the same height, the one that converged tells more.
            arrived = 1.0 if outcome == ARRIVED else 0.0
            if start == 0 or state[VALUE] > row[LOGLIK] + 1e-6 * (row[CONVERGED] - arrived):
                row[EXPONENT], row[RATE], row[RHO], row[KAPPA], row[POPULATION], row[MU] = kept
                row[LOGLIK], row[CONVERGED] = state[VALUE], arrived
            if arrived:
                for j in range(4):
                    peaks[found, j] = vectors[POINT, j] if j < 3 else state[VALUE]
                found += 1
