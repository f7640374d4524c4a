"""The ways in from Python. Each loops over many cascades, so that Python is entered once."""

import numpy as np

from hawkesn.likelihood.fast.events import blank_sums, lay_out, weigh
from hawkesn.likelihood.fast.exponential import exponential_areas
from hawkesn.likelihood.fast.power_law import blank_mixture, power_law_areas
from hawkesn.likelihood.fast.problem import EXPONENT, RATE, RHO, Family, Problem, fill_sums
from hawkesn.likelihood.fast.profile import Limits
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled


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
