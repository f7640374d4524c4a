"""The ways in from Python to the compiled sums.

Each takes a workspace and calls the recursion of its kernel. Some loop over many cascades, so that
Python is entered once.
"""

import math

import numpy as np

from hawkesn.likelihood.fast.events import EXPONENT, LAST_RHO, RATE, RHO, VALUE, Events, Sums, weigh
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
from hawkesn.likelihood.fast.shapes import Family, MixtureOrNone
from hawkesn.likelihood.fast.steep import own_grid
from hawkesn.likelihood.fast.workspace import MARGIN, Workspace, compiled_views, lay_out
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_allocating, compiled_borrowing

# The last axis of the totals of `total_each`.
LOG_EXCITATION, WHOLE, SPARE, TOTALS = range(4)
# The rows of `_power_law_areas`. The last is a shared grid's flat array.
_RATES, _AREAS, _STATES, _SHARED, _ROWS = range(5)


@compiled_borrowing
def weigh_marks(work: Workspace, rho: float) -> None:
    events, sums = compiled_views(work)
    weigh(events, sums, rho)


@compiled_borrowing
def best_profile(work: Workspace, limits: Limits) -> Profile:
    events, sums = compiled_views(work)
    return profile(events, sums, limits)


@compiled_borrowing
def fill_sums(
    work: Workspace, mixture: MixtureOrNone, family: Family, a: float, rate: float, rho: float
) -> None:
    events, sums = compiled_views(work)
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
        events, sums = compiled_views(work)
        if len(mixture) != 0:
            round_gaps(events, mixture)
        for j in range(shapes.shape[1]):
            a = shapes[cascade, j, EXPONENT]
            rate = shapes[cascade, j, RATE]
            weigh(events, sums, shapes[cascade, j, RHO])
            if len(mixture) != 0:
                power_law_sums(events, sums, mixture, a, rate, family.marked, family.finite)
            else:
                exponential_sums(events, sums, rate, family.finite)
            total = 0.0
            for g in range(len(events.counts)):
                total += events.counts[g] * sums.log_excitation[g]
            row = totals[cascade, j]
            row[LOG_EXCITATION] = total
            row[WHOLE] = sums.whole[VALUE]
            row[SPARE] = sums.spare[VALUE]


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
        events, sums = compiled_views(work)
        a = shapes[cascade, EXPONENT]
        rate = shapes[cascade, RATE]
        # Only the profile needs the shares, so their row is free.
        areas = sums.share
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
    rows = np.empty((_ROWS, max(count + MARGIN, ROWS_END)))
    rates = rows[_RATES]
    whole_areas = rows[_AREAS]
    states = rows[_STATES]
    shared = rows[_SHARED]
    if grid >= 0:
        fill_weights(shared, grid, a, rate, events.span, count)
    log_norm = math.log(step) - math.lgamma(a)
    for k in range(count):
        if grid >= 0:
            weight = shared[WEIGHT + k]
            rates[k] = shared[RATES + k]
        else:
            x = math.exp(lowest + k * step)
            weight = math.exp(a * (lowest + k * step) - x + log_norm)
            rates[k] = x * rate
        whole_areas[k] = weight / rates[k]
        states[k] = 0.0
    for g in range(len(areas)):
        area = 0.0
        gap = events.gap[g]
        weight = sums.weight[g]
        for k in range(count):
            decayed = -vector_math.expm1(-rates[k] * gap) * states[k]
            area += whole_areas[k] * decayed
            states[k] += weight - decayed
        areas[g] = area
