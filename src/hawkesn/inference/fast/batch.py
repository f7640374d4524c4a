"""The ways in from Python. Each loops over many cascades, so that Python is entered once."""

import math

import numpy as np

from hawkesn import vector_math
from hawkesn.arrays import Floats, Ints
from hawkesn.compiled import compiled
from hawkesn.inference.fast.events import blank_sums, lay_out, weigh
from hawkesn.inference.fast.exponential import exponential_areas
from hawkesn.inference.fast.objective import (
    Family,
    Problem,
    evaluate,
    fill_sums,
    height,
    rate_floor,
    shape_at,
)
from hawkesn.inference.fast.power_law import blank_mixture, power_law_areas
from hawkesn.inference.fast.profile import Limits
from hawkesn.inference.fast.search import search

# The columns of bounds and estimates. Estimates add the log-likelihood and whether it converged.
EXPONENT, RATE, RHO, KAPPA, POPULATION, MU, LOGLIK, CONVERGED = range(8)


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


@compiled
def integrate_gaps(
    times: Floats, log_marks: Floats, offsets: Ints, ends: Floats, shapes: Floats
) -> Floats:
    """At each event, the integral of the excitation since the event before, at beta = 1."""
    increments = np.zeros(len(times))
    for cascade in range(len(ends)):
        events = lay_out(
            times, log_marks, offsets[cascade : cascade + 2], ends[cascade : cascade + 1]
        )
        sums, areas = blank_sums(events), vector_math.zeros(len(events.gap))
        a, rate = shapes[cascade, EXPONENT], shapes[cascade, RATE]
        weigh(events, sums, shapes[cascade, RHO])
        if a > 0:
            power_law_areas(events, sums, a, rate, areas)
        else:
            exponential_areas(events, sums, rate, areas)
        for i in range(1, len(events.step)):
            if events.step[i] > events.step[i - 1]:
                increments[offsets[cascade] + i] = areas[events.step[i]]
    return increments


@compiled
def total_each(
    times: Floats, log_marks: Floats, offsets: Ints, ends: Floats, family: Family, shapes: Floats
) -> Floats:
    """For each cascade and each of its shapes: the summed log excitation, whole and spare."""
    totals = np.zeros((len(ends), shapes.shape[1], 3))
    for cascade in range(len(ends)):
        events = lay_out(
            times, log_marks, offsets[cascade : cascade + 2], ends[cascade : cascade + 1]
        )
        sums, mixture = blank_sums(events), blank_mixture(events, family.power_law)
        problem = Problem(events, sums, mixture, family, Limits(0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
        for j in range(shapes.shape[1]):
            shape, total = shapes[cascade, j], 0.0
            fill_sums(problem, shape[EXPONENT], shape[RATE], shape[RHO])
            for g in range(len(events.counts)):
                total += events.counts[g] * sums.log_excitation[g]
            row = totals[cascade, j]
            row[0], row[1], row[2] = total, sums.whole[0], sums.spare[0]
    return totals
