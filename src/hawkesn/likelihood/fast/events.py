"""Events laid out for the compiled likelihood, and the arrays that it works in."""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled


class Events(NamedTuple):
    """Cascades end to end, as steps. A step is the events that share one time stamp."""

    gap: Floats  # since the step before; 0 at the start of a cascade
    counts: Floats  # events at the step; 0 at the start of a cascade, which nothing excites
    later: Floats  # events from this step to the cascade's end; 0 at its start; one extra 0
    remaining: Floats  # time from the step to the end of the observation
    shortfall: Floats  # `size` less the size of the step's cascade
    step: Ints  # for each event, its step
    log_marks: Floats  # for each event
    depletion: Floats  # at l, how many of the events in `counts` had l events before them
    opening: Floats  # the same for those that start a cascade after time 0
    size: float  # of the largest cascade, and so the least N
    scored: float  # the sum of `counts`
    openers: float  # the sum of `opening`: only a background rate can score these
    span: float  # of the longest cascade
    resolution: float  # the smallest gap
    watched: float  # the two parts of the exposure (see `Sums`) to a background rate
    watched_spare: float


class Sums(NamedTuple):
    """All that the likelihood needs to know of a shape.

    The compensator is beta times the exposure, (1 - size/N) * whole + spare/N. Both parts are
    sums of positive terms, so nothing cancels as N nears the size.
    """

    log_excitation: Floats  # at each step, the log of the sum of m^rho * decay(lag)
    slopes: Floats  # of `log_excitation`, a row for each number of the shape
    whole: Floats  # its value, then its three slopes
    spare: Floats  # likewise
    weight: Floats  # at each step, the sum of m^rho
    weight_slope: Floats
    share: Floats  # at each step, the events due to excitation and not to the background
    scratch: Floats  # one number an event
    memory: Floats  # what one evaluation leaves for the next, at the places named below


LAST_RHO, LAST_ROOM, LAST_BACKGROUND, TABLE_WIDTH = range(4)


@compiled
def lay_out(times: Floats, log_marks: Floats, offsets: Ints, ends: Floats) -> Events:
    """The cascades that `offsets` cuts from the flat arrays, each watched until its end."""
    first, events = offsets[0], offsets[-1] - offsets[0]
    size = 0
    for cascade in range(len(ends)):
        size = max(size, offsets[cascade + 1] - offsets[cascade])
    gap, count, later = np.zeros(events), np.zeros(events), np.zeros(events + 1)
    remaining, shortfall, depletion = np.zeros(events), np.zeros(events), np.zeros(size)
    step = np.empty(events, np.int64)
    opening, openers, widest = np.zeros(size), 0.0, 0
    steps, scored, span, resolution, watched, watched_spare = 0, 0.0, 0.0, math.inf, 0.0, 0.0
    for cascade in range(len(ends)):
        start, stop = offsets[cascade], offsets[cascade + 1]
        for i in range(start, stop):
            if i == start or times[i] > times[i - 1]:
                remaining[steps] = ends[cascade] - times[i]
                shortfall[steps] = size - (stop - start)
                if i > start:
                    gap[steps] = times[i] - times[i - 1]
                    later[steps] = stop - i
                    resolution = min(resolution, gap[steps])
                steps += 1
            step[i - first] = steps - 1
            watched_spare += times[i]
            if times[i] > times[start]:
                count[steps - 1] += 1
                depletion[i - start] += 1
                scored += 1
            elif times[i] > 0:
                opening[i - start] += 1
                openers += 1
                widest = max(widest, i - start + 1)
        span = max(span, times[stop - 1] - times[start])
        watched += ends[cascade]
        if stop - start < size:
            watched_spare += (size - (stop - start)) * ends[cascade]
    if scored == 0:
        span = resolution = 1.0
    return Events(
        gap[:steps],
        count[:steps],
        later[: steps + 1],
        remaining[:steps],
        shortfall[:steps],
        step,
        log_marks[first : first + events],
        depletion,
        opening[:widest],
        float(size),
        scored,
        openers,
        span,
        resolution,
        watched,
        watched_spare,
    )


@compiled
def blank_sums(events: Events) -> Sums:
    steps = len(events.gap)
    memory = np.zeros(4)
    memory[LAST_RHO], memory[LAST_ROOM], memory[LAST_BACKGROUND] = math.nan, 3.0, 0.1
    return Sums(
        vector_math.zeros(steps),
        vector_math.zeros(3 * steps).reshape(3, steps),
        np.zeros(4),
        np.zeros(4),
        vector_math.zeros(steps),
        vector_math.zeros(steps),
        vector_math.zeros(steps),
        vector_math.zeros(len(events.step)),
        memory,
    )


@compiled
def weigh(events: Events, sums: Sums, rho: float) -> None:
    """Add up m^rho, and its slope, within each step."""
    if sums.memory[LAST_RHO] == rho:
        return
    sums.memory[LAST_RHO] = rho
    log_marks, step = events.log_marks, events.step
    each, weight, slope = sums.scratch, sums.weight, sums.weight_slope
    for i in range(len(each)):
        each[i] = vector_math.exp(rho * log_marks[i])
    for g in range(len(weight)):
        weight[g] = slope[g] = 0.0
    for i in range(len(each)):
        weight[np.uint64(step[i])] += each[i]
        slope[np.uint64(step[i])] += each[i] * log_marks[i]
