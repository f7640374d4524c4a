"""The compiled Gibbs sampler of SIR's exact infections and recoveries, given their ticks.

A sweep gives each case a parent among those infectious. It then moves the case's infection and
its recovery, within what the parent and the children allow. An unseen recovery is one whose
range has no end.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.sir.recovery_table import CERTAIN, RecoveryTable, hazard_by, locate
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_in_order as compiled

# The rows of the state, which has a column for each case in the order of the infections.
TIME, EARLIEST, LATEST, RECOVERY, SOONEST, LAST, WEIGHT = range(7)
# The rows of uniform numbers that a sweep takes.
_PARENT, _NEW_TIME, _KEEP_TIME, _NEW_RECOVERY, _KEEP_RECOVERY = range(DICE := 5)


class Epidemic(NamedTuple):
    beta: float
    inverse_size: float
    mu: float
    scores_first: bool  # whether the window opens before the first case
    law: RecoveryTable


@compiled
def background_weight(epidemic: Epidemic) -> float:
    """The weight of a case that would infect at the background rate."""
    return epidemic.mu / epidemic.beta if epidemic.mu > 0 else 0.0


@compiled
def adopt(state: Floats, offsets: Ints, dice: Floats, background: float) -> tuple[Ints, Floats]:
    """Each case's parent, drawn by weight or else -1, and the weight of those infectious then.

    A first guess can leave a case with nobody infectious. Someone then recovers later.
    """
    times, recoveries, weights, lasts = state[TIME], state[RECOVERY], state[WEIGHT], state[LAST]
    size = len(times)
    parents, pressures = np.empty(size, np.int64), np.zeros(size)
    # The cases that have recovered by each infection, as linked lists.
    leaving, following = np.empty(size + 1, np.int64), np.empty(size, np.int64)
    sums = np.zeros(size + 1)
    for outbreak in range(len(offsets) - 1):
        first, last = offsets[outbreak], offsets[outbreak + 1]
        for i in range(first, last + 1):
            leaving[i], sums[i] = -1, 0.0
        tree, pressure, longest = sums[first : last + 1], 0.0, first
        for i in range(first, last):
            j = leaving[i]
            while j >= 0:
                _add(tree, j - first, -weights[j])
                pressure, j = pressure - weights[j], following[j]
            parent = first + _find(tree, dice[_PARENT, i] * (pressure + background))
            if background > 0 and (parent >= i or recoveries[parent] < times[i]):
                parent = -1
            elif i > first and (parent >= i or recoveries[parent] < times[i]):
                parent = longest
                if recoveries[parent] < times[i]:
                    room = lasts[parent] - times[i] if lasts[parent] < math.inf else 0.0
                    recoveries[parent] = times[i] + dice[_PARENT, i] * max(room, 0.0)
            parents[i], pressures[i] = parent if i > first else -1, pressure
            _add(tree, i - first, weights[i])
            pressure += weights[i]
            gone = _count_up_to(times, i, last, recoveries[i])
            following[i], leaving[gone] = leaving[gone], i
            longest = i if lasts[i] >= lasts[longest] else longest
    return parents, pressures


@compiled
def move(
    state: Floats,
    offsets: Ints,
    ends: Floats,
    parents: Ints,
    pressures: Floats,
    epidemic: Epidemic,
    dice: Floats,
) -> None:
    """A Metropolis step for each time, against the others' exposure as the sweep found it."""
    times, recoveries, weights = state[TIME], state[RECOVERY], state[WEIGHT]
    beta, inverse_size, mu, scores_first, law = epidemic
    size = len(times)
    before, exposures = np.empty(size), np.zeros(size)
    first_child, last_child = np.empty(size), np.empty(size)
    for outbreak in range(len(ends)):
        first, last, end = offsets[outbreak], offsets[outbreak + 1], ends[outbreak]
        for i in range(first, last):
            before[i], first_child[i], last_child[i] = times[i], math.inf, 0.0
            if i > first:
                share = 1 - (i - first) * inverse_size
                exposures[i] = exposures[i - 1] + share * (times[i] - times[i - 1])
                # A case with no parent must still come after the first.
                earlier = max(parents[i], first)
                first_child[earlier] = min(first_child[earlier], times[i])
            if parents[i] >= 0:
                last_child[parents[i]] = times[i]
        for i in range(first, last):
            old, low = times[i], state[EARLIEST, i]
            high = min(state[LATEST, i], first_child[i], recoveries[i])
            if i > first:
                low = max(low, times[max(parents[i], first)])
            if parents[i] >= 0:
                high = min(high, recoveries[parents[i]])
            new = low + dice[_NEW_TIME, i] * (high - low)
            # A later case has less time to infect, and is susceptible for longer.
            share = 1 - (i - first + 1) * inverse_size
            gain = beta * (new - old) * (weights[i] * share - pressures[i] * inverse_size)
            gain += mu * (new - old) * (-inverse_size if i > first or scores_first else share)
            gain += _log_chance(law, new, recoveries[i], end)
            if dice[_KEEP_TIME, i] < math.exp(gain - _log_chance(law, old, recoveries[i], end)):
                times[i] = new

            low, high = max(state[SOONEST, i], last_child[i], times[i]), state[LAST, i]
            new = times[i] + _period(law, low - times[i], high - times[i], dice[_NEW_RECOVERY, i])
            gain = 0.0
            for sign, recovery in ((1.0, recoveries[i]), (-1.0, new)):
                stop = min(recovery, end)
                j = _count_up_to(before, i, last, stop) - 1
                share = 1 - (j - first + 1) * inverse_size
                gain += sign * beta * weights[i] * (exposures[j] + share * (stop - before[j]))
            if low <= new <= high and dice[_KEEP_RECOVERY, i] < math.exp(gain):
                recoveries[i] = new


@compiled
def swap_first_two(
    state: Floats, offsets: Ints, ends: Floats, epidemic: Epidemic, dice: Floats
) -> None:
    """Any case of the first tick may have been the first, which `move` alone never changes."""
    times, recoveries, weights = state[TIME], state[RECOVERY], state[WEIGHT]
    beta, inverse_size, _, _, law = epidemic
    background = background_weight(epidemic)
    for outbreak in range(len(ends)):
        i, j, end = offsets[outbreak], offsets[outbreak] + 1, ends[outbreak]
        if j == offsets[outbreak + 1] or times[j] >= min(state[LATEST, i], recoveries[i]):
            continue
        gain = beta * (weights[i] - weights[j]) * (1 - inverse_size) * (times[j] - times[i])
        for own, other in ((i, j), (j, i)):
            gain += _log_chance(law, times[other], recoveries[own], end)
            gain -= _log_chance(law, times[own], recoveries[own], end)
        ratio = (background + weights[j]) / (background + weights[i])
        # Half the offers are passed over, or two cases that are alike would only take turns.
        if dice[outbreak] < 0.5 * min(math.exp(gain) * ratio, 1.0):
            times[i], times[j] = times[j], times[i]


@compiled
def _log_chance(law: RecoveryTable, infection: float, recovery: float, end: float) -> float:
    """The log density of a recovery; or the log chance of none, if it comes after the watch."""
    age = min(recovery, end) - infection
    if recovery >= end:
        return -hazard_by(law, age)
    ages, hazards = law.ages, law.hazards
    cell, share = locate(age, law.per_finest, law.inverse_support, len(ages))
    rise, width = hazards[int(cell) + 1] - hazards[cell], ages[int(cell) + 1] - ages[cell]
    return math.log(rise / width + 1e-300) - hazards[cell] - share * rise


@compiled
def _period(law: RecoveryTable, low: float, high: float, share: float) -> float:
    """A draw from the law between two ages: infinite past the table, and NaN past the support."""
    ages, hazards, least = law.ages, law.hazards, hazard_by(law, low)
    if least >= CERTAIN:
        return math.nan
    most = hazard_by(law, high) if high < math.inf else math.inf
    wanted = least - math.log1p(share * math.expm1(least - most))
    k = _count_up_to(hazards, 0, len(hazards), wanted)
    if k == len(hazards):
        return math.inf
    return ages[k] - (hazards[k] - wanted) / (hazards[k] - hazards[k - 1]) * (ages[k] - ages[k - 1])


@compiled
def _count_up_to(values: Floats, low: int, high: int, limit: float) -> int:
    """The first position after `low` whose value exceeds `limit`, or `high`."""
    span = high - low
    while span > 1:
        half = span >> 1
        low += half * (values[low + half] <= limit)
        span -= half
    return low + 1


@compiled
def _add(tree: Floats, case: int, weight: float) -> None:
    """`tree` is Fenwick's, of the weights of those infectious."""
    node = case + 1
    while node < len(tree):
        tree[node] += weight
        node += node & -node


@compiled
def _find(tree: Floats, weight: float) -> int:
    """The case at which the running sum of weights passes `weight`."""
    node, step = 0, 1
    while 2 * step < len(tree):
        step *= 2
    while step:
        if node + step < len(tree) and tree[node + step] <= weight:
            node, weight = node + step, weight - tree[node + step]
        step >>= 1
    return node
