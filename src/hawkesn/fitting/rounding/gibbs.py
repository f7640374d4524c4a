"""The compiled Gibbs sampler of exact times, given their ticks and a kernel as a table.

A sweep gives each event a parent, in proportion to the parents' excitation, and then moves each
event within its tick, between its parent and its children. Both take a constant time an event.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.fitting.rounding.chain import Chain, Draws, Words, record, sort, spread_one, uniform
from hawkesn.fitting.rounding.kernel_table import Bands, look_up, prepare
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner

_MOST_TRIES = 30
_BACKGROUND = -1
_LITTLE = 0.3
# Unsigned indices spare compiled code its check for negative ones.
_ZERO, _ONE = np.uint64(0), np.uint64(1)


class Laws(NamedTuple):
    """The model of each group. A row of `tables` is its log kernel at `lags`."""

    tables: Floats
    lags: Floats
    mu: Floats
    population: Floats
    weights: Floats  # for each recorded event


class Work(NamedTuple):
    """Scratch arrays, for the events of one cascade and for the bands."""

    weight_before: Floats
    pull: Floats  # the slope of the compensator in the event's time
    reach: Floats
    parent: Ints
    child: Ints  # the first, and `sibling` leads to the others
    sibling: Ints
    # Band b holds the events from `edge[b + 1]` up to `edge[b]`; its mass ends at `mass[b + 1]`.
    edge: Words
    mass: Floats


@compiled
def redraw(chain: Chain, groups: Ints, laws: Laws, count: int, draws: Draws) -> None:
    """Draw each group `count` times. One whose kernel is zero or unknown is spread evenly."""
    offsets, lags, weights, most = chain.offsets, laws.lags, laws.weights, 0
    for cascade in range(len(chain.ends)):
        most = max(most, offsets[cascade + 1] - offsets[cascade] + 1)
    floats, ints = np.empty((3, most)), np.empty((3, most), np.int64)
    room, edges = np.empty((6, len(lags) + 1)), np.empty(len(lags) + 1, np.uint64)
    work = Work(floats[0], floats[1], floats[2], ints[0], ints[1], ints[2], edges, room[5])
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


@compiled_inner
def _choose_parents(
    chain: Chain, cascade: int, work: Work, weights: Floats, table: Floats, bands: Bands, mu: float
) -> None:
    """Draw each parent by rejection, under each band's highest value.

    It also leaves each event's intensity in `pull`, and in `reach` the differences of the
    kernel's sum over each event's successors; both by the bands' means.
    """
    first, last, state = chain.offsets[cascade], chain.offsets[cascade + 1], chain.states[cascade]
    times, source, per_tick = chain.times[first:last], chain.source[first:last], 1 / chain.tick
    before, pull, reach, parents, child, sibling, edge, mass = work
    ends, tops, means, tops_beyond = bands
    before[0] = 0.0
    for i in range(len(times)):
        before[i + 1] = before[i] + weights[source[i]]
        child[i], reach[i] = -1, 0.0
    for k in range(len(table) + 1):
        edge[k] = 0
    mass[0] = mu
    parents[0], pull[0] = _BACKGROUND, mu if chain.started else 0.0
    for i in range(1, len(times)):
        newest, used, total, rate = np.uint64(i), _ZERO, mu, mu
        edge[0] = newest
        # Once all the older events together matter little, they share one last band.
        while tops_beyond[used] * before[newest] > _LITTLE * total:
            j, limit = edge[used + _ONE], times[i] - ends[used]
            # An edge moves one event on average, and these steps need no guess at a branch.
            j += np.uint64(times[j] < limit)
            j += np.uint64(times[j] < limit)
            while times[j] < limit:
                j += _ONE
            weight = before[newest] - before[j]
            total += tops[used] * weight
            rate += means[used] * weight
            reach[j] += means[used]
            reach[newest] -= means[used]
            used += _ONE
            edge[used], mass[used], newest = j, total, j
        whole = total + tops_beyond[used] * before[newest]

        parent = _BACKGROUND if mu > 0 else i - 1
        for _ in range(_MOST_TRIES if whole > 0 else 0):
            share, state = uniform(state)
            target = share * whole
            if target < mu:
                parent = _BACKGROUND
                break
            band = _ZERO
            while band < used and mass[band + _ONE] <= target:
                band += _ONE
            top = tops[band] if band < used else tops_beyond[band]
            low = edge[band + _ONE] if band < used else _ZERO
            wanted, span = before[low] + (target - mass[band]) / top, edge[band] - low
            while span > _ONE:
                half = span >> _ONE
                low += half if before[low + half] <= wanted else _ZERO
                span -= half
            share, state = uniform(state)
            if share * top < math.exp(look_up(table, (times[i] - times[low]) * per_tick)):
                parent = int(np.int64(low))
                break
        parents[i], pull[i] = parent, rate
        if parent != _BACKGROUND:
            sibling[i], child[parent] = child[parent], i
    chain.states[cascade] = state


@compiled_inner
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
    stamps, widths, source = (
        chain.stamps[first:last],
        chain.widths[first:last],
        chain.source[first:last],
    )
    pull, reach, per_member = work.pull, work.reach, 1 / population
    left, successors, to_end = max(1 - len(stamps) * per_member, 0.0), 0.0, 0.0
    for i in range(len(stamps)):
        if end < math.inf and (i == 0 or stamps[i] > stamps[i - 1]):
            log_height = look_up(table, (end - stamps[i] - widths[i] / 2) / chain.tick)
            to_end = left * math.exp(log_height) if log_height > -20 else 0.0
        successors += reach[i]
        own = weights[source[i]] * (successors * per_member + to_end)
        pull[i] = peak * (pull[i] * per_member - own)


@compiled_inner
def _move(chain: Chain, cascade: int, work: Work, table: Floats) -> None:
    """A Metropolis step for each time, from an even proposal over its tick."""
    first, last, state = chain.offsets[cascade], chain.offsets[cascade + 1], chain.states[cascade]
    times, stamps, widths = (
        chain.times[first:last],
        chain.stamps[first:last],
        chain.widths[first:last],
    )
    _, pull, _, parents, first_child, sibling, _, _ = work
    per_tick = 1 / chain.tick
    for i in range(len(times)):
        parent, now, low, high = parents[i], times[i], stamps[i], stamps[i] + widths[i]
        # An event stays after its parent, and the first stays first.
        if i:
            low = max(low, times[max(parent, 0)])
        elif len(times) > 1:
            high = min(high, times[1])
        share, state = uniform(state)
        new = low + share * (high - low)
        gain = pull[i] * (now - new)
        if parent != _BACKGROUND:
            gain += look_up(table, (new - times[parent]) * per_tick)
            gain -= look_up(table, (now - times[parent]) * per_tick)
        child = first_child[i]
        while child >= 0:
            gain += look_up(table, (times[child] - new) * per_tick)
            gain -= look_up(table, (times[child] - now) * per_tick)
            gain = gain if new < times[child] else -math.inf
            child = sibling[child]
        share, state = uniform(state)
        times[i] = new if share < math.exp(gain) else now
    chain.states[cascade] = state
