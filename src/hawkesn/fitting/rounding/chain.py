"""The state of the Markov chain of exact times, and its uniform draws.

Each event lies somewhere in its time bin. Each cascade has a random number generator of its own,
seeded by its data, so its draws do not depend on what else is in the batch.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting.rounding.bins import LONGEST_BIN
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import (
    compiled_allocating,
    compiled_borrowing,
    compiled_inner,
)

Words = NDArray[np.uint64]

# A bin with more events than this is sorted by counting first. Tuned.
_CROWDED = 12


class Chain(NamedTuple):
    """Cascades end to end. Events move within their bins, and stay sorted by `times`."""

    stamps: Floats
    widths: Floats  # of each event's bin
    times: Floats
    source: Ints  # the recorded event at each place
    offsets: Ints
    ends: Floats
    states: Words  # of each cascade's random numbers
    resolution: float
    started: bool
    # How likely each recorded event is to be its cascade's first, before the model is heard. If
    # that is 0 for the one recorded first, it stays first.
    chances: Floats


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
    """A number strictly between 0 and 1, from 52 bits of SplitMix64, and the next state."""
    state += np.uint64(0x9E3779B97F4A7C15)
    return (np.int64(_mixed(state) >> np.uint64(12)) + 0.5) * 2.0**-52, state


@compiled_borrowing
def start_chain(chain: Chain, groups: Ints, key: np.uint64) -> None:
    """Fill in the widths, and seed each cascade by its own bins and its place in its group."""
    stamps = chain.stamps
    resolution = chain.resolution
    for group in range(len(groups) - 1):
        for cascade in range(groups[group], groups[group + 1]):
            state = _mixed(key + np.uint64(cascade - groups[group]))
            following = math.inf
            width = 0.0
            for i in range(chain.offsets[cascade + 1] - 1, chain.offsets[cascade] - 1, -1):
                if stamps[i] < following:
                    # Months, and days when the clocks change, are not all of one length.
                    gap = following - stamps[i]
                    width = gap if gap < LONGEST_BIN * resolution else resolution
                    width = min(width, chain.ends[cascade] - stamps[i])
                    # History ends where the window opens.
                    width = min(width, -stamps[i]) if stamps[i] < 0 else width
                    following = stamps[i]
                chain.widths[i] = width
                # The bin's number; the quarter keeps rounding from taking it to the one before.
                state = _mixed(state + np.uint64(abs(stamps[i]) / resolution + 0.25))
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
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    place = draws.offsets[copy]
    shift = 0.0 if chain.started else chain.times[first]
    draws.shifts[copy] = shift
    draws.copied[copy] = cascade
    draws.offsets[copy + 1] = place + last - first
    for i in range(last - first):
        draws.times[place + i] = chain.times[first + i] - shift
        draws.source[place + i] = chain.source[first + i]


@compiled_inner
def spread_one(chain: Chain, cascade: int) -> None:
    """Uniform times. The first event is the source of the others, so it takes the earliest."""
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    state = chain.states[cascade]
    times = chain.times
    source = chain.source
    if chain.chances[source[first]]:
        total = 0.0
        for i in range(first, last):
            if chain.stamps[i] > chain.stamps[first]:
                break
            share, state = uniform(state)
            total += chain.chances[source[i]]
            if share * total < chain.chances[source[i]]:
                source[first], source[i] = source[i], source[first]
    earliest = first
    for i in range(first, last):
        share, state = uniform(state)
        times[i] = chain.stamps[i] + share * chain.widths[i]
        if times[i] < times[earliest]:
            earliest = i
    times[first], times[earliest] = times[earliest], times[first]
    chain.states[cascade] = state
    sort(chain, first, last)


@compiled_allocating
def sort(chain: Chain, first: int, last: int) -> None:
    """Insertion sort, after crowded bins are put nearly in order by counting."""
    stamps = chain.stamps
    times = chain.times
    source = chain.source
    start = first + 1
    while start + _CROWDED < last:
        if stamps[start + _CROWDED] > stamps[start]:
            start += 1
            continue
        stop = start + _CROWDED
        while stop < last and stamps[stop] == stamps[start]:
            stop += 1
        size = stop - start
        # Initial events have no width, and come first in their bin.
        scale = (stop - start) / max(chain.widths[stop - 1], 1e-300)
        places = np.zeros(size + 1, np.int64)
        buckets = np.empty(size, np.int64)
        old_times = times[start:stop].copy()
        old_source = source[start:stop].copy()
        for k in range(size):
            buckets[k] = max(min(int((times[start + k] - stamps[start]) * scale), size - 1), 0)
            places[buckets[k] + 1] += 1
        for k in range(size):
            places[k + 1] += places[k]
        for k in range(size):
            to = start + places[buckets[k]]
            times[to] = old_times[k]
            source[to] = old_source[k]
            places[buckets[k]] += 1
        start = stop
    for i in range(first + 2, last):
        time = times[i]
        event = source[i]
        j = i
        while j > first + 1 and times[j - 1] > time:
            times[j] = times[j - 1]
            source[j] = source[j - 1]
            j -= 1
        times[j] = time
        source[j] = event
