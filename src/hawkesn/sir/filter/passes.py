"""The filter's compiled pass through the cases (assumed-density filtering).

Each case has a chance `ill` of being still infectious and a chance `gone` of having recovered,
and the cases are taken as independent. A silence keeps them so, and its update is exact: it
discounts `ill` by the infections that did not come. An infection makes them dependent, as one of
them must have caused it. The filter keeps each one's new chance and forgets the dependence.
"""

import math

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner
from hawkesn.sir.filter.cohorts import Cohorts, join, pad, pool
from hawkesn.sir.recovery_table import CERTAIN, RecoveryTable, hazard_by, locate

# A silence whose log chance may be below minus this is worked in logarithms.
_LONG = 200.0
# A smaller chance is zero, so that no product turns denormal.
_LEAST = 1e-150
# The cases that join between two poolings, besides an eighth as many as there are cohorts.
_POOL_AFTER = 8


@compiled
def filter_loglik(
    times: Floats,
    weights: Floats,
    kinds: Ints,
    offsets: Ints,
    ends: Floats,
    beta: float,
    inverse_size: float,
    table: RecoveryTable,
    steps: Floats,
    cohorts: Cohorts,
    newest: Ints,
) -> float:
    """`ends` are finite. A silence is cut at each of `steps` after its start, the last infinite."""
    total = 0.0
    for outbreak in range(len(ends)):
        own = slice(offsets[outbreak], offsets[outbreak + 1])
        cases = (times[own], weights[own], kinds[own])
        total += _follow(cases, ends[outbreak], beta, inverse_size, table, steps, cohorts, newest)
    return total


@compiled_inner
def _follow(
    cases: tuple[Floats, Floats, Ints],
    watched: float,
    beta: float,
    inverse_size: float,
    table: RecoveryTable,
    steps: Floats,
    cohorts: Cohorts,
    newest: Ints,
) -> float:
    times, weights, kinds = cases
    total = pressure = heaviest = 0.0
    # A literal 0 would compile each callee a second time.
    joined = used = pooled = int(np.int64(0))
    while joined < len(times):
        now = times[joined]
        while joined < len(times) and times[joined] == now:
            join(cohorts, used, now, weights[joined], kinds[joined])
            pressure, heaviest = pressure + weights[joined], max(heaviest, weights[joined])
            joined, used = joined + 1, used + 1
        if used >= pooled + pooled // 8 + _POOL_AFTER:
            used = pooled = pool(cohorts, used, now, table, newest)
        slots = pad(cohorts, used)
        end = times[joined] if joined < len(times) else watched
        rate = beta * max(1 - joined * inverse_size, 0.0)
        if rate * (end - now) * (pressure + heaviest) + hazard_by(table, end - now) < _LONG:
            _wait(cohorts, slots, now, end, rate, table, steps, 0.0)
            silence, pressure = _normalise(cohorts, slots)
            log_scale = 0.0
        else:
            silence, pressure, log_scale = _wait_long(cohorts, slots, now, end, rate, table, steps)
        total += silence
        # Tied cases cannot infect each other, so all are scored before any joins.
        case = joined
        while case < len(times) and times[case] == end:
            if not (log_scale > -CERTAIN / 2 and pressure > 0):
                return -math.inf
            total += math.log(beta * (1 - case * inverse_size) * pressure) + log_scale
            pressure = _infect(cohorts, slots, pressure, math.exp(log_scale) if log_scale else 1.0)
            case, log_scale = case + 1, 0.0
    return total


@compiled_inner
def _wait(
    cohorts: Cohorts,
    slots: int,
    start: float,
    end: float,
    rate: float,
    table: RecoveryTable,
    steps: Floats,
    decided: float,
) -> None:
    """Carry `ill` and `gone` through a silence, jointly with it. A step's hazard is constant.

    It stops early once every `ill` is below the share `decided` of its `gone`.
    """
    _, times, weights, ill, gone, hazards, _, _, ahead, _, _, cells = cohorts
    nodes, per_finest, inverse_support = table.hazards, table.per_finest, table.inverse_support
    now, step = start, 0
    while now < end:
        until = min(start + steps[step], end)
        contacts, now, step = rate * (until - now), until, step + 1
        # The look-up cannot be vectorised, so it has a loop to itself.
        for j in range(slots):
            cells[j], ahead[j] = locate(until - times[j], per_finest, inverse_support, len(nodes))
        for j in range(slots):
            cell = np.uint64(cells[j])
            ahead[j] = nodes[cell] + ahead[j] * (nodes[cell + np.uint64(1)] - nodes[cell])
        if inverse_support:
            # The hazard soars at the end of a support, so it is the density that is held constant.
            for j in range(slots):
                kept = ill[j] * vector_math.exp(min(hazards[j] - ahead[j], 0.0))
                risk = contacts * weights[j] + 1e-100
                gone[j] -= (ill[j] - kept) * vector_math.expm1(-risk) / risk
                stays = kept * vector_math.exp(-risk)
                ill[j], hazards[j] = stays if stays > _LEAST else 0.0, ahead[j]
        else:
            for j in range(slots):
                rise = max(ahead[j] - hazards[j], 0.0)
                fall = rise + contacts * weights[j] + 1e-100
                stays = ill[j] * vector_math.exp(-fall)
                gone[j] += (ill[j] - stays) * rise / fall
                ill[j], hazards[j] = stays if stays > _LEAST else 0.0, ahead[j]
        if decided:
            undecided = 0
            for j in range(slots):
                undecided += ill[j] > decided * gone[j]
            if not undecided:
                return


@compiled_inner
def _normalise(cohorts: Cohorts, slots: int) -> tuple[float, float]:
    """Condition on the silence. Gives its log chance, and the expected weight of the infectious."""
    members, weights, ill, gone = cohorts.members, cohorts.weights, cohorts.ill, cohorts.gone
    silence = pressure = 0.0
    for j in range(slots):
        silent = ill[j] + gone[j]
        silence += members[j] * vector_math.log(silent)
        share = ill[j] / silent
        ill[j], gone[j] = share, 1 - share
        pressure += members[j] * weights[j] * share
    return silence, pressure


@compiled_inner
def _wait_long(
    cohorts: Cohorts,
    slots: int,
    start: float,
    end: float,
    rate: float,
    table: RecoveryTable,
    steps: Floats,
) -> tuple[float, float, float]:
    """`_wait` and `_normalise`, with `ill` left in units of the exponential of a third result."""
    members, times, weights, ill, gone, hazards, _, _, _, logs, _, _ = cohorts
    for j in range(slots):
        rise = hazard_by(table, end - times[j]) - hazards[j]
        logs[j] = math.log(ill[j]) - rise - rate * weights[j] * (end - start)
    _wait(cohorts, slots, start, end, rate, table, steps, 1e-13)
    silence, log_scale, pressure = 0.0, -math.inf, 0.0
    for j in range(slots):
        log_gone = math.log(gone[j])
        silent = max(log_gone, logs[j]) + math.log1p(vector_math.exp(-abs(log_gone - logs[j])))
        gone[j], logs[j] = vector_math.exp(log_gone - silent), logs[j] - silent
        hazards[j], log_scale = hazard_by(table, end - times[j]), max(log_scale, logs[j])
        silence += members[j] * silent
    for j in range(slots):
        ill[j] = vector_math.exp(logs[j] - log_scale)
        pressure += members[j] * weights[j] * ill[j]
    return silence, pressure, log_scale


@compiled_inner
def _infect(cohorts: Cohorts, slots: int, pressure: float, scale: float) -> float:
    """Whoever caused an infection was infectious. Gives the new expected weight."""
    members, weights, ill, gone = cohorts.members, cohorts.weights, cohorts.ill, cohorts.gone
    inverse, after = 1 / pressure, 0.0
    for j in range(slots):
        blamed = gone[j] * min(ill[j] * weights[j] * inverse, 1.0)
        ill[j], gone[j] = ill[j] * scale + blamed, gone[j] - blamed
        after += members[j] * weights[j] * ill[j]
    return after
