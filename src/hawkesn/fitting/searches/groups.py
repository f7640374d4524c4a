"""The compiled search over many groups of cascades, so that Python is entered once."""

import math

import numpy as np

from hawkesn.fitting.searches.multistart import search
from hawkesn.fitting.searches.objective import evaluate, height, rate_floor, shape_at
from hawkesn.likelihood.fast.events import blank_sums, lay_out
from hawkesn.likelihood.fast.power_law import blank_mixture
from hawkesn.likelihood.fast.problem import EXPONENT, RATE, RHO, Family, Problem
from hawkesn.likelihood.fast.profile import Limits
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled

# The columns of bounds and estimates, after those of the shape. Only estimates have the last two.
KAPPA, POPULATION, MU, LOGLIK, CONVERGED = range(3, 8)


@compiled
def fit_groups(
    times: Floats,
    log_marks: Floats,
    offsets: Ints,
    ends: Floats,
    groups: Ints,
    family: Family,
    low: Floats,
    high: Floats,
    starts: Floats,
) -> Floats:
    """Fit each group of cascades jointly; `groups` cuts cascades as `offsets` cuts events.

    A start is an exponent, a time scale from 0 (the mean gap) to 1 (the span), and rho.
    """
    estimates = np.empty((len(groups) - 1, 8))
    box, points = np.zeros((4, 3)), np.zeros((len(starts), 3))
    for group in range(len(estimates)):
        first, last = groups[group], groups[group + 1]
        events = lay_out(times, log_marks, offsets[first : last + 1], ends[first:last])
        least, most, span = low[group], high[group], events.span
        limits = Limits(
            least[KAPPA], most[KAPPA], least[POPULATION], most[POPULATION], least[MU], most[MU]
        )
        mixture = blank_mixture(events, family.power_law)
        problem = Problem(events, blank_sums(events), mixture, family, limits)
        _to_point(family, span, least[EXPONENT], least[RATE], least[RHO], box[0])
        _to_point(family, span, most[EXPONENT], most[RATE], most[RHO], box[1])
        for start in range(len(starts)):
            scale = span * events.size ** (starts[start, 1] - 1)
            _to_point(family, span, starts[start, 0], 1 / scale, starts[start, 2], points[start])
        converged = search(problem, box[0], box[1], points, box[2])
        best = evaluate(problem, box[2], box[3])
        a, rate, rho = shape_at(family, span, box[2])
        row = estimates[group]
        row[EXPONENT], row[RATE], row[RHO] = a, rate, rho
        row[KAPPA], row[POPULATION] = best.beta / height(family, a, rate), best.population
        row[MU], row[LOGLIK], row[CONVERGED] = best.mu, best.loglik, converged
    return estimates


@compiled
def _to_point(family: Family, span: float, a: float, rate: float, rho: float, to: Floats) -> None:
    to[0] = math.log(a) if family.power_law else 0.0
    to[1] = 0.0 if family.tied else math.log(rate + rate_floor(span))
    to[2] = rho
