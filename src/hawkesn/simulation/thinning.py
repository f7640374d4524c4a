"""The next contact of a source whose rate also follows a schedule of levels.

A candidate is drawn at the peak level, and kept with the chance of the level at its time. If it is
not kept, the rest of its cell is drawn exactly, at that cell's level. So no cell is visited twice,
however far below the peak it lies, and the cells between two candidates are not visited at all.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled, compiled_inner
from hawkesn.simulation.clocks import area_at, just_after, lag_at

# Past so many cycles floats begin to blur the cells of a rhythm, and its mean stands in.
_MOST_CYCLES = 1e9


class Schedule(NamedTuple):
    """From `edges[i]` on, a rate is `levels[row, cells[i]]` times its peak.

    With a `period` above 0, the cycle before the last edge repeats, and the last level is its mean.
    """

    edges: Floats
    cells: Ints
    period: float
    levels: Floats


class Varying(NamedTuple):
    """The schedules of kappa or beta and of mu, and the clock of a rate of 1."""

    scale: Schedule
    background: Schedule
    steady: Floats


@compiled
def next_contact(
    rng: np.random.Generator,
    schedule: Schedule,
    row: int,
    clock: Floats,
    born: float,
    weight: float,
    spent: float,
    until: float,
) -> tuple[float, float]:
    """The contact after the area `spent` of the source's clock, and the area at that contact.

    It is infinite if there is none by `until`.
    """
    reached = born
    while True:
        spent += rng.standard_exponential() / weight
        contact = max(born + lag_at(clock, spent), reached)
        if not (contact <= until and contact < math.inf):
            return math.inf, spent
        cell, end = _cell_at(schedule, contact)
        level = schedule.levels[row, cell]
        if rng.random() < level:
            return contact, spent
        spent += rng.standard_exponential() / (weight * level)
        contact = born + lag_at(clock, spent)
        if contact < end or end == math.inf:
            return contact, spent
        reached, spent = end, area_at(clock, end - born)


@compiled_inner
def _cell_at(schedule: Schedule, time: float) -> tuple[int, float]:
    """The cell that holds `time`, and when it ends."""
    edges, period = schedule.edges, schedule.period
    shift = 0.0
    if time >= edges[-1]:
        if period == 0:
            return schedule.cells[-1], math.inf
        cycles = (time - edges[-1]) / period
        if cycles > _MOST_CYCLES:
            return schedule.levels.shape[1] - 1, math.inf
        shift = period * (math.floor(cycles) + 1)
    edge = last_at_most(edges, 0, len(edges) - 1, time - shift)
    return schedule.cells[edge], max(edges[edge + 1] + shift, just_after(time))
