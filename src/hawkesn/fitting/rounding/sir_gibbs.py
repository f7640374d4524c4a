"""The compiled Gibbs sampler of SIR's exact infections and recoveries, given their bins.

A sweep gives each case a parent among those infectious. It then moves the case's infection and
its recovery, within what the parent and the children allow. An unobserved recovery is one whose
range has no end. A given case has no parent.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.sir.recovery_table import CERTAIN, RecoveryTable, hazard_by, locate
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled_in_order as compiled
from hawkesn.numerics.compiled import compiled_inline

# The rows of the state, which has a column for each case in the order of the infections: each
# of its two times with the range that the data allow, its weight m^rho, and two flags.
TIME, TIME_LOW, TIME_HIGH, RECOVERY, RECOVERY_LOW, RECOVERY_HIGH = range(6)
WEIGHT, IS_GIVEN, IS_LOCAL, STATE_ROWS = range(6, 10)
# The columns of `Epidemic.pieces`: a time from which both rates are constant, those rates, and
# their integrals up to that time.
EDGE, BETA, MU, BETA_SUM, MU_SUM = range(5)
# The rows of uniform numbers that a sweep takes.
_PARENT, _NEW_TIME, _KEEP_TIME, _NEW_RECOVERY, _KEEP_RECOVERY, UNIFORMS_A_CASE = range(6)
# Added to a rate that may be zero: two logarithms of zero would make a ratio NaN.
_NOT_ZERO = 1e-300


class Epidemic(NamedTuple):
    pieces: Floats
    piece_offsets: Ints  # of each outbreak
    inverse_size: float
    scores_first: bool  # whether the window opens before the first case
    table: RecoveryTable


@compiled
def background_weights(state: Floats, offsets: Ints, epidemic: Epidemic) -> Floats:
    """At each infection, the weight of a case that would infect at the background rate."""
    weights = np.empty(state.shape[1])
    for outbreak in range(len(offsets) - 1):
        pieces = _pieces_of(epidemic, outbreak)
        for i in range(offsets[outbreak], offsets[outbreak + 1]):
            beta, mu, _, _ = _rates_at(pieces, state[TIME, i])
            weights[i] = mu / beta if mu > 0 else 0.0
    return weights


@compiled
def share_out_recoveries(state: Floats, offsets: Ints, uniforms: Floats) -> None:
    """Where counts do not say whose each was: give it, with its bin, to anyone then infectious.

    Under exponential recovery all such ways are equally likely.
    """
    for outbreak in range(len(offsets) - 1):
        first, last = offsets[outbreak], offsets[outbreak + 1]
        old = state[RECOVERY : RECOVERY_HIGH + 1, first:last].copy()
        infectious = np.empty(last - first, np.int64)
        count, entered = 0, first
        for own in np.argsort(old[0]):
            while entered < last and (state[TIME, entered] <= old[0, own] or not count):
                infectious[count] = entered
                count, entered = count + 1, entered + 1
            place = int(uniforms[first + own] * count)
            for row in range(3):
                state[RECOVERY + row, infectious[place]] = old[row, own]
            count -= 1
            infectious[place] = infectious[count]


@compiled
def choose_parents(
    state: Floats, offsets: Ints, uniforms: Floats, backgrounds: Floats
) -> tuple[Ints, Floats]:
    """Each case's parent, drawn by weight or else -1, and the weight of those infectious then.

    A first guess can leave a case with nobody infectious. Someone then recovers later.
    """
    times = state[TIME]
    recoveries = state[RECOVERY]
    weights = state[WEIGHT]
    recovery_highs = state[RECOVERY_HIGH]
    size = len(times)
    parents = np.empty(size, np.int64)
    pressures = np.zeros(size)
    # The cases that have recovered by each infection, as linked lists.
    leaving = np.empty(size + 1, np.int64)
    following = np.empty(size, np.int64)
    sums = np.zeros(size + 1)
    for outbreak in range(len(offsets) - 1):
        first = offsets[outbreak]
        last = offsets[outbreak + 1]
        for i in range(first, last + 1):
            leaving[i] = -1
            sums[i] = 0.0
        tree = sums[first : last + 1]
        pressure = 0.0
        # The case so far that may recover last.
        longest = first
        for i in range(first, last):
            j = leaving[i]
            while j >= 0:
                _add(tree, j - first, -weights[j])
                pressure -= weights[j]
                j = following[j]
            parent = first + _find(tree, uniforms[_PARENT, i] * (pressure + backgrounds[i]))
            is_nobody = parent >= i or recoveries[parent] < times[i]
            if state[IS_GIVEN, i] or (is_nobody and backgrounds[i] > 0):
                parent = -1
            elif is_nobody and i > first:
                parent = longest
                if recoveries[parent] < times[i]:
                    latest = recovery_highs[parent]
                    width = latest - times[i] if latest < math.inf else 0.0
                    recoveries[parent] = times[i] + uniforms[_PARENT, i] * max(width, 0.0)
            parents[i] = parent if i > first else -1
            pressures[i] = pressure
            _add(tree, i - first, weights[i])
            pressure += weights[i]
            recovered_by = last_at_most(times, i, last, recoveries[i]) + 1
            following[i] = leaving[recovered_by]
            leaving[recovered_by] = i
            if recovery_highs[i] >= recovery_highs[longest]:
                longest = i
    return parents, pressures


@compiled
def move(
    state: Floats,
    offsets: Ints,
    ends: Floats,
    parents: Ints,
    pressures: Floats,
    epidemic: Epidemic,
    uniforms: Floats,
) -> None:
    """A Metropolis step for each time, against the others' exposure as the sweep found it."""
    times = state[TIME]
    recoveries = state[RECOVERY]
    weights = state[WEIGHT]
    _, _, inverse_size, scores_first, table = epidemic
    size = len(times)
    before = np.empty(size)
    # At each infection: the integrals of beta and of beta S/N so far, and the S/N that it leaves.
    contacts = np.empty(size)
    exposures = np.zeros(size)
    shares = np.empty(size)
    first_child = np.empty(size)
    last_child = np.empty(size)
    for outbreak in range(len(ends)):
        first = offsets[outbreak]
        last = offsets[outbreak + 1]
        end = ends[outbreak]
        pieces = _pieces_of(epidemic, outbreak)
        infected = 0.0
        for i in range(first, last):
            before[i] = times[i]
            contacts[i] = _rates_at(pieces, times[i])[2]
            infected += state[IS_LOCAL, i]
            shares[i] = 1 - infected * inverse_size
            first_child[i] = math.inf
            last_child[i] = -math.inf
            if i > first:
                exposures[i] = exposures[i - 1] + shares[i - 1] * (contacts[i] - contacts[i - 1])
                # A case with no parent must still come after the first.
                earlier = max(parents[i], first)
                first_child[earlier] = min(first_child[earlier], times[i])
            if parents[i] >= 0:
                last_child[parents[i]] = times[i]
        for i in range(first, last):
            old = times[i]
            low = state[TIME_LOW, i]
            high = min(state[TIME_HIGH, i], first_child[i], recoveries[i])
            if i > first:
                low = max(low, times[max(parents[i], first)])
            if parents[i] >= 0:
                high = min(high, recoveries[parents[i]])
            new = low + uniforms[_NEW_TIME, i] * (high - low)
            old_beta, old_mu, old_beta_sum, old_mu_sum = _rates_at(pieces, old)
            beta, mu, beta_sum, mu_sum = _rates_at(pieces, new)
            # A later case has less time to infect, and is susceptible for longer.
            own_share = state[IS_LOCAL, i] * inverse_size
            is_inside = i > first or scores_first
            spared = weights[i] * shares[i] - pressures[i] * own_share
            log_ratio = (beta_sum - old_beta_sum) * spared
            log_ratio += (mu_sum - old_mu_sum) * (-own_share if is_inside else shares[i])
            rate, old_rate = (beta, old_beta) if parents[i] >= 0 else (mu, old_mu)
            if rate != old_rate and is_inside and not state[IS_GIVEN, i]:
                log_ratio += math.log(rate + _NOT_ZERO) - math.log(old_rate + _NOT_ZERO)
            log_ratio += _log_chance(table, new, recoveries[i], end)
            log_ratio -= _log_chance(table, old, recoveries[i], end)
            if uniforms[_KEEP_TIME, i] < math.exp(log_ratio):
                times[i] = new

            low = max(state[RECOVERY_LOW, i], last_child[i], times[i])
            high = state[RECOVERY_HIGH, i]
            # The proposal is the recovery's own distribution, so only the exposure is left.
            period = _period(table, low - times[i], high - times[i], uniforms[_NEW_RECOVERY, i])
            new = times[i] + period
            log_ratio = 0.0
            for sign, recovery in ((1.0, recoveries[i]), (-1.0, new)):
                stop = min(recovery, end)
                j = last_at_most(before, i, last, stop)
                exposure = exposures[j] + shares[j] * (_rates_at(pieces, stop)[2] - contacts[j])
                log_ratio += sign * weights[i] * exposure
            if low <= new <= high and uniforms[_KEEP_RECOVERY, i] < math.exp(log_ratio):
                recoveries[i] = new


@compiled
def swap_first_two(
    state: Floats, offsets: Ints, ends: Floats, epidemic: Epidemic, uniforms: Floats
) -> None:
    """Any case of the first bin may have been the first, which `move` alone never changes."""
    times = state[TIME]
    recoveries = state[RECOVERY]
    weights = state[WEIGHT]
    table = epidemic.table
    for outbreak in range(len(ends)):
        i = offsets[outbreak]
        j = offsets[outbreak] + 1
        end = ends[outbreak]
        if j == offsets[outbreak + 1] or times[j] >= min(state[TIME_HIGH, i], recoveries[i]):
            continue
        if state[IS_GIVEN, i] != state[IS_GIVEN, j] or state[IS_LOCAL, i] != state[IS_LOCAL, j]:
            continue
        pieces = _pieces_of(epidemic, outbreak)
        beta, mu, beta_sum, _ = _rates_at(pieces, times[j])
        share = 1 - state[IS_LOCAL, i] * epidemic.inverse_size
        log_ratio = (weights[i] - weights[j]) * share * (beta_sum - _rates_at(pieces, times[i])[2])
        for own, other in ((i, j), (j, i)):
            log_ratio += _log_chance(table, times[other], recoveries[own], end)
            log_ratio -= _log_chance(table, times[own], recoveries[own], end)
        ratio = 1.0 if state[IS_GIVEN, j] else (mu + beta * weights[j]) / (mu + beta * weights[i])
        # Half the proposals are passed over, or two cases that are alike would only take turns.
        if uniforms[outbreak] < 0.5 * min(math.exp(log_ratio) * ratio, 1.0):
            times[i], times[j] = times[j], times[i]


@compiled
def _pieces_of(epidemic: Epidemic, outbreak: int) -> Floats:
    return epidemic.pieces[epidemic.piece_offsets[outbreak] : epidemic.piece_offsets[outbreak + 1]]


@compiled_inline
def _rates_at(pieces: Floats, time: float) -> tuple[float, float, float, float]:
    """beta and mu, and then their integrals so far."""
    piece = last_at_most(pieces[:, EDGE], 0, len(pieces), time) if len(pieces) > 1 else 0
    lag = time - pieces[piece, EDGE]
    beta = pieces[piece, BETA]
    mu = pieces[piece, MU]
    return beta, mu, pieces[piece, BETA_SUM] + beta * lag, pieces[piece, MU_SUM] + mu * lag


@compiled
def _log_chance(table: RecoveryTable, infection: float, recovery: float, end: float) -> float:
    """The log density of a recovery; or the log chance of none, if it comes past the window."""
    age = min(recovery, end) - infection
    if recovery >= end:
        return -hazard_by(table, age)
    ages = table.ages
    hazards = table.hazards
    cell, share = locate(age, table.per_finest, table.inverse_support, len(ages))
    rise = hazards[int(cell) + 1] - hazards[cell]
    width = ages[int(cell) + 1] - ages[cell]
    return math.log(rise / width + _NOT_ZERO) - hazards[cell] - share * rise


@compiled
def _period(table: RecoveryTable, low: float, high: float, share: float) -> float:
    """A time to recovery between two ages: infinite past the table, and NaN past the support."""
    ages = table.ages
    hazards = table.hazards
    least = hazard_by(table, low)
    if least >= CERTAIN:
        return math.nan
    most = hazard_by(table, high) if high < math.inf else math.inf
    wanted = least - math.log1p(share * math.expm1(least - most))
    k = last_at_most(hazards, 0, len(hazards), wanted) + 1
    if k == len(hazards):
        return math.inf
    return ages[k] - (hazards[k] - wanted) / (hazards[k] - hazards[k - 1]) * (ages[k] - ages[k - 1])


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
    node = 0
    step = 1
    while 2 * step < len(tree):
        step *= 2
    while step:
        if node + step < len(tree) and tree[node + step] <= weight:
            node += step
            weight -= tree[node]
        step >>= 1
    return node
