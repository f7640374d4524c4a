"""The next contact of a source that has a link to each type.

The links compete: each is a Poisson process, and the earliest contact wins. They have no memory,
so all are drawn again after it, and a source needs only one place in the heap.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_inner
from hawkesn.simulation.clocks import area_at, lag_at
from hawkesn.simulation.thinning import Schedule, next_contact


class Outgoing(NamedTuple):
    """`rates` has a row for each type of source and a column for each type of contact.

    The `schedule` has a row of levels for each link. `bounds` cuts `clocks` into one for each
    link; it is empty if they have one in common.
    """

    rates: Floats
    schedule: Schedule
    clocks: Floats
    bounds: Ints


class Links(NamedTuple):
    """A model with types, or STEP. The background is one more source, of one type."""

    offspring: Outgoing
    background: Outgoing
    # The background's clock, which has a rate of 1.
    steady: Floats
    populations: Floats
    # How many of each population the history has used up.
    used: Floats
    # For each type, where its marks begin and end in the pool.
    mark_spans: Ints
    # The types that a run may start with. Any `first_pool` has the mark of each.
    first_types: Ints


@compiled_inner
def next_link(
    rng: np.random.Generator,
    outgoing: Outgoing,
    common: Floats,
    parent: int,
    shares: Floats,
    born: float,
    weight: float,
    spent: float,
    until: float,
) -> tuple[float, int, float]:
    """The contact after the area `spent` of the `common` clock, its type, and the area at it.

    If each link has its own clock, the common one has a rate of 1, and so reads the lag.
    """
    rates, schedule, bounds = outgoing.rates[parent], outgoing.schedule, outgoing.bounds
    if not len(bounds) and len(schedule.edges) == 1:
        # Links in constant proportion are one process, whose contacts then draw their type.
        total = 0.0
        for child in range(len(rates)):
            total += rates[child] * shares[child]
        spent += rng.standard_exponential() / (weight * total)
        contact = born + lag_at(common, spent)
        if contact > until or contact == math.inf:
            return math.inf, 0, spent
        return contact, _weighted_choice(rates, shares, total * rng.random()), spent
    earliest, winner, reached = math.inf, 0, spent
    for child in range(len(rates)):
        rate = weight * rates[child] * shares[child]
        if rate > 0:
            link, last = parent * len(rates) + child, min(until, earliest)
            clock = outgoing.clocks[bounds[link] : bounds[link + 1]] if len(bounds) else common
            area = area_at(clock, spent) if len(bounds) else spent
            contact, area = next_contact(rng, schedule, link, clock, born, rate, area, last)
            if contact < earliest:
                earliest, winner = contact, child
                reached = lag_at(clock, area) if len(bounds) else area
    return earliest, winner, reached


@compiled_inner
def _weighted_choice(rates: Floats, shares: Floats, target: float) -> int:
    """Whatever the rounding, it is a type with a chance above 0."""
    chosen = 0
    for child in range(len(rates)):
        chance = rates[child] * shares[child]
        if chance > 0:
            chosen, target = child, target - chance
            if target < 0:
                break
    return chosen


@compiled_inner
def share_left(used: float, population: float) -> float:
    return 1 - used / population if used + 1 <= population else 0.0
