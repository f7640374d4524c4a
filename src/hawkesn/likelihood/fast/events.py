"""Events laid out for the compiled likelihood, and the arrays that it works in."""

from typing import NamedTuple

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_inner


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
    opening: Floats  # the same for those that open a cascade, unless they are given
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
    whole: Floats  # its value, then its slopes
    spare: Floats  # likewise
    weight: Floats  # at each step, the sum of m^rho
    weight_slope: Floats
    share: Floats  # at each step, the events due to excitation and not to the background
    scratch: Floats  # one number an event
    memory: Floats  # what one evaluation leaves for the next, at the places named below


LAST_RHO, LAST_ROOM, LAST_BACKGROUND = range(3)


@compiled_inner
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
