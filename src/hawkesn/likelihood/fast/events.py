"""Events laid out for the compiled likelihood, and the sums that it takes over them.

Events with one time stamp do not excite each other, so they are merged into one step. The
recursions run over the steps, and a step's weight is the sum of m^rho over its events.
"""

from typing import NamedTuple

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_inner

# The three numbers of a shape, and so the rows of `Sums.derivatives`.
EXPONENT, RATE, RHO = range(3)
# The entries of `Sums.whole` and `Sums.spare`: the value, then the derivative in each of those.
VALUE, D_EXPONENT, D_RATE, D_RHO = range(4)
# The entries of `Sums.memory`: the rho of the weights, and the last solutions of the profile's two
# searches, from which the next ones start.
LAST_RHO, LAST_LOG_EXCESS, LAST_BACKGROUND = range(3)


class Events(NamedTuple):
    """Cascades end to end, as steps."""

    gap: Floats  # since the step before; 0 at the start of a cascade
    counts: Floats  # events at the step; 0 at the start of a cascade, which nothing excites
    later: Floats  # events from this step to the cascade's end; 0 at its start; one extra 0
    remaining: Floats  # time from the step to the end of the observation window
    shortfall: Floats  # `size` less the size of the step's cascade
    step: Ints  # for each event, its step
    log_marks: Floats  # for each event
    depletion: Floats  # at l, how many of the events in `counts` had l events before them
    opening: Floats  # the same for those that open a cascade, unless they are given
    size: float  # of the largest cascade, and so the least N
    scored: float  # the sum of `counts`
    openers: float  # the sum of `opening`: only a background rate can score these
    span: float  # of the longest cascade
    smallest_gap: float
    background_whole: float  # the two parts of the exposure (see `Sums`) to a background rate
    background_spare: float


class Sums(NamedTuple):
    """All that the likelihood needs to know of a shape.

    The compensator is beta times the exposure, (1 - size/N) * whole + spare/N. `whole` is the
    integral of the excitation over the observation window. `spare` is that integral weighted by
    the number still susceptible if N were `size`. Both are sums of positive terms, so nothing
    cancels as N nears the size.
    """

    log_excitation: Floats  # at each step, the log of the sum of m^rho * decay(lag)
    derivatives: Floats  # of `log_excitation`, a row for each number of the shape
    whole: Floats  # its value, then its derivatives
    spare: Floats  # likewise
    weight: Floats  # at each step, the sum of m^rho
    weight_by_rho: Floats
    share: Floats  # at each step, the events due to excitation and not to the background
    scratch: Floats  # one number an event
    memory: Floats  # what one evaluation leaves for the next


@compiled_inner
def weigh(events: Events, sums: Sums, rho: float) -> None:
    """Add up m^rho, and its derivative, within each step."""
    if sums.memory[LAST_RHO] == rho:
        return
    sums.memory[LAST_RHO] = rho
    log_marks = events.log_marks
    step = events.step
    each = sums.scratch
    weight = sums.weight
    by_rho = sums.weight_by_rho
    for i in range(len(each)):
        each[i] = vector_math.exp(rho * log_marks[i])
    for g in range(len(weight)):
        weight[g] = by_rho[g] = 0.0
    for i in range(len(each)):
        # An unsigned index spares the check for a negative one.
        weight[np.uint64(step[i])] += each[i]
        by_rho[np.uint64(step[i])] += each[i] * log_marks[i]
