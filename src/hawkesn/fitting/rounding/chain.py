"""The compiled state of the hidden times: their ticks, their random numbers, and even draws."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import (
    compiled_allocating,
    compiled_borrowing,
    compiled_inner,
)

Words = NDArray[np.uint64]


class Chain(NamedTuple):
    """Cascades end to end. Events move within their ticks, and stay sorted by `times`."""

    stamps: Floats
    widths: Floats  # of each event's tick
    times: Floats
    source: Ints  # the recorded event at each place
    offsets: Ints
    ends: Floats
    states: Words  # of each cascade's random numbers
    tick: float
    started: bool


class Draws(NamedTuple):
    """Several draws of each group in a row. A cascade's clock is shifted by its first time."""

    times: Floats
    source: Ints
    offsets: Ints
    shifts: Floats
    copied: Ints  # the recorded cascade behind each


@compiled_inner
def _mixed(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@compiled_inner
def uniform(state: np.uint64) -> tuple[float, np.uint64]:
    """A number strictly between 0 and 1, and the next state."""
    state += np.uint64(0x9E3779B97F4A7C15)
    return (np.int64(_mixed(state) >> np.uint64(12)) + 0.5) * 2.0**-52, state


@compiled_borrowing
def start_chain(chain: Chain, groups: Ints, key: np.uint64) -> None:
    """Fill in the widths, and seed each cascade by its own ticks and its place in its group."""
    stamps, tick = chain.stamps, chain.tick
    for group in range(len(groups) - 1):
        for cascade in range(groups[group], groups[group + 1]):
            state = _mixed(key + np.uint64(cascade - groups[group]))
            following, width = math.inf, 0.0
            for i in range(chain.offsets[cascade + 1] - 1, chain.offsets[cascade] - 1, -1):
                if stamps[i] < following:
                    # Months, and days when the clocks change, are not all of one length.
                    width = following - stamps[i] if following - stamps[i] < 1.1 * tick else tick
                    width, following = min(width, chain.ends[cascade] - stamps[i]), stamps[i]
                chain.widths[i] = width
                state = _mixed(state + np.uint64(stamps[i] / tick + 0.25))
            chain.states[cascade] = state


@compiled_borrowing
def spread(chain: Chain, groups: Ints, count: int, draws: Draws) -> None:
    copy = np.int64(0)
    for group in range(len(groups) - 1):
        for _ in range(count):
            for cascade in range(groups[group], groups[group + 1]):
                spread_one(chain, cascade)
                record(chain, cascade, draws, copy)
                copy += 1


@compiled_inner
def record(chain: Chain, cascade: int, draws: Draws, copy: np.int64) -> None:
    first, last, place = chain.offsets[cascade], chain.offsets[cascade + 1], draws.offsets[copy]
    shift = 0.0 if chain.started else chain.times[first]
    draws.shifts[copy], draws.copied[copy] = shift, cascade
    draws.offsets[copy + 1] = place + last - first
    for i in range(last - first):
        draws.times[place + i] = chain.times[first + i] - shift
        draws.source[place + i] = chain.source[first + i]


@compiled_inner
def spread_one(chain: Chain, cascade: int) -> None:
    """Even times. The first event is the source of the others, so it keeps its place."""
    first, last, state = chain.offsets[cascade], chain.offsets[cascade + 1], chain.states[cascade]
    times, earliest = chain.times, first
    for i in range(first, last):
        share, state = uniform(state)
        times[i] = chain.stamps[i] + share * chain.widths[i]
        earliest = i if times[i] < times[earliest] else earliest
    times[first], times[earliest] = times[earliest], times[first]
    chain.states[cascade] = state
    sort(chain, first, last)


@compiled_allocating
def sort(chain: Chain, first: int, last: int) -> None:
    """Insertion sort, after crowded ticks are put nearly in order by counting."""
    stamps, times, source = chain.stamps, chain.times, chain.source
    start = first + 1
    while start + 12 < last:
        if stamps[start + 12] > stamps[start]:
            start += 1
            continue
        stop = start + 12
        while stop < last and stamps[stop] == stamps[start]:
            stop += 1
        size, scale = stop - start, (stop - start) / chain.widths[start]
        places, bins = np.zeros(size + 1, np.int64), np.empty(size, np.int64)
        old_times, old_source = times[start:stop].copy(), source[start:stop].copy()
        for k in range(size):
            bins[k] = max(min(int((times[start + k] - stamps[start]) * scale), size - 1), 0)
            places[bins[k] + 1] += 1
        for k in range(size):
            places[k + 1] += places[k]
        for k in range(size):
            to = start + places[bins[k]]
            times[to], source[to] = old_times[k], old_source[k]
            places[bins[k]] += 1
        start = stop
    for i in range(first + 2, last):
        time, event, j = times[i], source[i], i
        while j > first + 1 and times[j - 1] > time:
            times[j], source[j] = times[j - 1], source[j - 1]
            j -= 1
        times[j], source[j] = time, event
