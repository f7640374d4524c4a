"""The ways in from Python. Some loop over many cascades, so that Python is entered once."""

import math

import numpy as np

from hawkesn.likelihood.fast.events import LAST_RHO, Events, Sums, weigh
from hawkesn.likelihood.fast.exponential import exponential_areas, exponential_sums
from hawkesn.likelihood.fast.mixture import (
    RATES,
    ROWS_END,
    WEIGHT,
    fill_weights,
    grid_for,
    rates_needed,
)
from hawkesn.likelihood.fast.power_law import power_law_sums, round_gaps
from hawkesn.likelihood.fast.profile import Limits, Profile, profile
from hawkesn.likelihood.fast.shapes import EXPONENT, RATE, RHO, Family, MixtureOrNone
from hawkesn.likelihood.fast.steep import own_grid
from hawkesn.likelihood.fast.workspace import MARGIN, Workspace, lay_out, parts
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_allocating, compiled_borrowing


@compiled_borrowing
def weigh_marks(work: Workspace, rho: float) -> None:
    events, sums = parts(work)
    weigh(events, sums, rho)


@compiled_borrowing
def best_profile(work: Workspace, limits: Limits) -> Profile:
    events, sums = parts(work)
    return profile(events, sums, limits)


@compiled_borrowing
def fill_sums(
    work: Workspace, mixture: MixtureOrNone, family: Family, a: float, rate: float, rho: float
) -> None:
    events, sums = parts(work)
    # No weights yet means that the events are newly laid out.
    is_new = math.isnan(sums.memory[LAST_RHO])
    weigh(events, sums, rho)
    if len(mixture) != 0:
        if is_new:
            round_gaps(events, mixture)
        power_law_sums(events, sums, mixture, a, rate, family.marked, family.finite)
    else:
        exponential_sums(events, sums, rate, family.finite)


@compiled_borrowing
def total_each(
    times: Floats,
    log_marks: Floats,
    offsets: Ints,
    ends: Floats,
    started: bool,
    family: Family,
    work: Workspace,
    mixture: MixtureOrNone,
    shapes: Floats,
    totals: Floats,
) -> None:
    """For each cascade and each of its shapes: the summed log excitation, whole and spare."""
    for cascade in range(len(ends)):
        one = offsets[cascade : cascade + 2]
        lay_out(times, log_marks, one, ends[cascade : cascade + 1], started, work)
        events, sums = parts(work)
        if len(mixture) != 0:
            round_gaps(events, mixture)
        for j in range(shapes.shape[1]):
            a, rate, total = shapes[cascade, j, EXPONENT], shapes[cascade, j, RATE], 0.0
            weigh(events, sums, shapes[cascade, j, RHO])
            if len(mixture) != 0:
                power_law_sums(events, sums, mixture, a, rate, family.marked, family.finite)
            else:
                exponential_sums(events, sums, rate, family.finite)
            for g in range(len(events.counts)):
                total += events.counts[g] * sums.log_excitation[g]
            row = totals[cascade, j]
            row[0], row[1], row[2] = total, sums.whole[0], sums.spare[0]


@compiled_borrowing
def integrate_gaps(
    times: Floats,
    log_marks: Floats,
    offsets: Ints,
    ends: Floats,
    started: bool,
    work: Workspace,
    shapes: Floats,
    increments: Floats,
) -> None:
    """At each event, the integral of the excitation since the event before, at beta = 1."""
    for cascade in range(len(ends)):
        one = offsets[cascade : cascade + 2]
        lay_out(times, log_marks, one, ends[cascade : cascade + 1], started, work)
        events, sums = parts(work)
        a, rate, areas = shapes[cascade, EXPONENT], shapes[cascade, RATE], sums.share
        weigh(events, sums, shapes[cascade, RHO])
        if a > 0:
            _power_law_areas(events, sums, a, rate, areas)
        else:
            exponential_areas(events, sums, rate, areas)
        for i in range(1, len(events.step)):
            if events.step[i] > events.step[i - 1]:
                increments[offsets[cascade] + i] = areas[events.step[i]]


@compiled_allocating
def _power_law_areas(events: Events, sums: Sums, a: float, rate: float, areas: Floats) -> None:
    """The integral of the excitation over the gap before each step of one cascade."""
    grid = grid_for(a, rate, events.span)
    lowest, step, count = own_grid(a, rate, events.span)
    if grid >= 0:
        count = rates_needed(grid, a, 1 / rate, events.span)
    rows = np.empty((4, max(count + MARGIN, ROWS_END)))
    rates, lives, states, shared = rows[0], rows[1], rows[2], rows[3]
    if grid >= 0:
        fill_weights(shared, grid, a, rate, events.span, count)
    log_norm = math.log(step) - math.lgamma(a)
    for k in range(count):
        if grid >= 0:
            rates[k], weight = shared[RATES + k], shared[WEIGHT + k]
        else:
            x = math.exp(lowest + k * step)
            rates[k], weight = x * rate, math.exp(a * (lowest + k * step) - x + log_norm)
        lives[k], states[k] = weight / rates[k], 0.0
    for g in range(len(areas)):
        area, gap, weight = 0.0, events.gap[g], sums.weight[g]
        for k in range(count):
            spent = -vector_math.expm1(-rates[k] * gap) * states[k]
            area += lives[k] * spent
            states[k] += weight - spent
        areas[g] = area
