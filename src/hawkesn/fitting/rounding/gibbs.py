"""The compiled Gibbs sampler of exact times, given their ticks and a kernel as a table.

A sweep gives each event a parent, in proportion to the parents' excitation, and then moves each
event within its tick, between its parent and its children. Both take a constant time an event.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.fitting.rounding.chain import Chain, Draws, record, sort, spread_one, uniform
from hawkesn.fitting.rounding.kernel_table import Bands, look_up, prepare
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_in_order as compiled

_MOST_TRIES = 30
_BACKGROUND = -1


class Laws(NamedTuple):
    """The model of each group. A row of `tables` is its log kernel at `lags`."""

    tables: Floats
    lags: Floats
    mu: Floats
    population: Floats
    weights: Floats  # for each recorded event


class Work(NamedTuple):
    """Scratch arrays, with an entry for each event of one cascade."""

    weight_before: Floats
    pull: Floats  # the slope of the compensator in the event's time
    reach: Floats
    parent: Ints
    child: Ints  # the first, and `sibling` leads to the others
    sibling: Ints


@compiled
def redraw(chain: Chain, groups: Ints, laws: Laws, count: int, draws: Draws) -> None:
    """Draw each group `count` times. One whose kernel is zero or unknown is spread evenly."""
    offsets, lags, weights, most = chain.offsets, laws.lags, laws.weights, 0
    for cascade in range(len(chain.ends)):
        most = max(most, offsets[cascade + 1] - offsets[cascade] + 1)
    floats, ints, room = (
        np.empty((3, most)),
        np.empty((3, most), np.int64),
        np.empty((5, len(lags))),
    )
    work = Work(floats[0], floats[1], floats[2], ints[0], ints[1], ints[2])
    bands, copy = Bands(room[0], room[1], room[2], room[3]), np.int64(0)
    for group in range(len(groups) - 1):
        # Only the group's own span sets its table's length, so that other groups change nothing.
        nodes = 2
        for cascade in range(groups[group], groups[group + 1]):
            longest = chain.stamps[offsets[cascade + 1] - 1] + 2 * chain.tick
            while nodes < len(lags) and lags[nodes - 1] < longest:
                nodes += 1
        table, population = room[4, :nodes], laws.population[group]
        peak = prepare(laws.tables[group, :nodes], lags, table, bands)
        for _ in range(count):
            for cascade in range(groups[group], groups[group + 1]):
                if peak > 0:
                    mu = laws.mu[group] / peak
                    _choose_parents(chain, cascade, work, weights, table, bands, mu)
                    _pulls(chain, cascade, work, weights, table, peak, population)
                    _move(chain, cascade, work, table)
                    sort(chain, offsets[cascade], offsets[cascade + 1])
                else:
                    spread_one(chain, cascade)
                record(chain, cascade, draws, copy)
                copy += 1


@compiled
def _choose_parents(
    chain: Chain, cascade: int, work: Work, weights: Floats, table: Floats, bands: Bands, mu: float
) -> None:
    """Draw each parent by rejection, under each band's highest value.

    It also leaves each event's intensity in `pull`, and in `reach` the differences of the
    kernel's sum over each event's successors; both by the bands' means.
    """
    first, last, state = chain.offsets[cascade], chain.offsets[cascade + 1], chain.states[cascade]
    times, before, size = chain.times[first:last], work.weight_before, last - first
    before[0] = 0.0
    for i in range(size):
        before[i + 1] = before[i] + weights[chain.source[first + i]]
        work.child[i], work.reach[i] = -1, 0.0
    # Band b holds the events from `oldest[b]` up to the oldest of the band before.
    oldest, mass = np.zeros(len(table) + 1, np.int64), np.empty(len(table) + 1)
    work.parent[0], work.pull[0], per_tick = (
        _BACKGROUND,
        mu if chain.started else 0.0,
        1 / chain.tick,
    )
    for i in range(1, size):
        newest, used, total, rate = i, 0, mu, mu
        # Once all the older events together matter little, they share one last band.
        while bands.top_beyond[used] * before[newest] > 0.3 * total:
            j, limit = oldest[used], times[i] - bands.ends[used]
            while j < newest and times[j] < limit:
                j += 1
            oldest[used] = j
            weight = before[newest] - before[j]
            total += bands.top[used] * weight
            rate += bands.mean[used] * weight
            work.reach[j] += bands.mean[used]
            work.reach[newest] -= bands.mean[used]
            mass[used], newest, used = total, j, used + 1
        mass[used] = total + bands.top_beyond[used] * before[newest]

        parent = _BACKGROUND if mu > 0 else i - 1
        for _ in range(_MOST_TRIES if mass[used] > 0 else 0):
            share, state = uniform(state)
            target = share * mass[used]
            if target < mu:
                parent = _BACKGROUND
                break
            band = 0
            for b in range(used):
                band += mass[b] <= target
            top = bands.top[band] if band < used else bands.top_beyond[band]
            low, high = oldest[band] if band < used else 0, oldest[band - 1] if band else i
            wanted = before[low] + (target - (mass[band - 1] if band else mu)) / top
            span = high - low
            while span > 1:
                half = span >> 1
                low += half * (before[low + half] <= wanted)
                span -= half
            share, state = uniform(state)
            if share * top < math.exp(look_up(table, (times[i] - times[low]) * per_tick)):
                parent = low
                break
        work.parent[i], work.pull[i] = parent, rate
        if parent != _BACKGROUND:
            work.sibling[i], work.child[parent] = work.child[parent], i
    chain.states[cascade] = state


@compiled
def _pulls(
    chain: Chain,
    cascade: int,
    work: Work,
    weights: Floats,
    table: Floats,
    peak: float,
    population: float,
) -> None:
    """A later event leaves a susceptible for longer, and has less time to excite."""
    first, last, end = chain.offsets[cascade], chain.offsets[cascade + 1], chain.ends[cascade]
    left, reach = max(1 - (last - first) / population, 0.0), 0.0
    for i in range(last - first):
        reach += work.reach[i]
        own = reach / population
        if end < math.inf:
            middle = chain.stamps[first + i] + chain.widths[first + i] / 2
            log_height = look_up(table, (end - middle) / chain.tick)
            if log_height > -20:
                own += left * math.exp(log_height)
        work.pull[i] = peak * (work.pull[i] / population - weights[chain.source[first + i]] * own)


@compiled
def _move(chain: Chain, cascade: int, work: Work, table: Floats) -> None:
    """A Metropolis step for each time, from an even proposal over the times that it may take."""
    first, last, state = chain.offsets[cascade], chain.offsets[cascade + 1], chain.states[cascade]
    times, per_tick = chain.times[first:last], 1 / chain.tick
    for i in range(last - first):
        parent, now, low = work.parent[i], times[i], chain.stamps[first + i]
        high = low + chain.widths[first + i]
        if i:
            low = max(low, times[max(parent, 0)])
        elif last - first > 1:
            high = min(high, times[1])
        child = work.child[i]
        while child >= 0:
            high, child = min(high, times[child]), work.sibling[child]
        share, state = uniform(state)
        new = low + share * (high - low)
        gain = work.pull[i] * (now - new)
        if parent != _BACKGROUND:
            gain += look_up(table, (new - times[parent]) * per_tick)
            gain -= look_up(table, (now - times[parent]) * per_tick)
        child = work.child[i]
        while child >= 0:
            gain += look_up(table, (times[child] - new) * per_tick)
            gain -= look_up(table, (times[child] - now) * per_tick)
            child = work.sibling[child]
        share, state = uniform(state)
        if share < 1 + gain or share < math.exp(gain):
            times[i] = new
    chain.states[cascade] = state
