"""The filter's compiled pass through the cases (assumed-density filtering).

Each case has a chance `ill` of being still infectious and a chance `gone` of having recovered,
and the cases are taken as independent. A silence keeps them so, and its update is exact: it
discounts `ill` by the infections that did not come. An infection makes them dependent, as one of
them must have caused it. The filter keeps each one's new chance and forgets the dependence.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner
from hawkesn.sir.recovery_table import CERTAIN, RecoveryTable, hazard_by, locate

# The oldest cases are dropped once they are this unlikely to be infectious.
_NEGLIGIBLE = 1e-12
# A silence whose log chance may be below minus this is worked in logarithms.
_LONG = 200.0


class Cases(NamedTuple):
    """An entry for each case that may be infectious."""

    times: Floats
    weights: Floats
    ill: Floats
    gone: Floats
    hazards: Floats  # cumulative, at the case's present age
    scratch: Floats


@compiled
def filter_loglik(
    times: Floats,
    weights: Floats,
    offsets: Ints,
    ends: Floats,
    beta: float,
    inverse_size: float,
    table: RecoveryTable,
    steps: Floats,
) -> float:
    """`ends` are finite. A silence is cut at each of `steps` after its start, the last infinite."""
    size, total = len(times), 0.0
    work = vector_math.zeros(4 * (size + 64))
    ill, gone = work[:size], work[size + 64 : 2 * size + 64]
    hazards, scratch = work[2 * size + 128 : 3 * size + 128], work[3 * size + 192 :]
    for outbreak in range(len(ends)):
        first, last = offsets[outbreak], offsets[outbreak + 1]
        oldest, joined, pressure, heaviest = first, first, 0.0, 0.0
        while joined < last:
            now = times[joined]
            while joined < last and times[joined] == now:
                ill[joined], pressure = 1.0, pressure + weights[joined]
                heaviest, joined = max(heaviest, weights[joined]), joined + 1
            while ill[oldest] * max(weights[oldest], 1.0) < _NEGLIGIBLE:
                oldest += 1
            own = slice(oldest, joined)
            cases = Cases(times[own], weights[own], ill[own], gone[own], hazards[own], scratch[own])
            end = times[joined] if joined < last else ends[outbreak]
            rate = beta * max(1 - (joined - first) * inverse_size, 0.0)
            if rate * (end - now) * (pressure + heaviest) + hazard_by(table, end - now) < _LONG:
                _wait(cases, now, end, rate, table, steps, False)
                silence, pressure = _normalise(cases)
                log_scale = 0.0
            else:
                silence, pressure, log_scale = _wait_long(cases, now, end, rate, table, steps)
            total += silence
            # Tied cases cannot infect each other, so all are scored before any joins.
            case = joined
            while case < last and times[case] == end:
                if not (log_scale > -CERTAIN / 2 and pressure > 0):
                    return -math.inf
                total += math.log(beta * (1 - (case - first) * inverse_size) * pressure) + log_scale
                pressure = _infect(cases, pressure, math.exp(log_scale))
                case, log_scale = case + 1, 0.0
    return total


@compiled_inner
def _wait(
    cases: Cases,
    start: float,
    end: float,
    rate: float,
    table: RecoveryTable,
    steps: Floats,
    may_stop: bool,
) -> None:
    """Carry `ill` and `gone` through a silence, jointly with it. A step's hazard is constant."""
    times, weights, ill, gone, hazards, rises = cases
    nodes, finest, inverse_support = table.hazards, table.finest, table.inverse_support
    now, step = start, 0
    while now < end:
        until = min(start + steps[step], end)
        contacts, now, step = rate * (until - now), until, step + 1
        # Each loop touches few arrays, or the compiler would not vectorise it.
        for j in range(len(times)):
            cell, share = locate(until - times[j], finest, inverse_support, len(nodes))
            rises[j] = nodes[cell] + share * (nodes[cell + np.uint64(1)] - nodes[cell])
        for j in range(len(times)):
            rise = max(rises[j] - hazards[j], 0.0)
            fall = rise + contacts * weights[j] + 1e-100
            stays = ill[j] * vector_math.exp(-fall)
            gone[j] += (ill[j] - stays) * rise / fall
            ill[j], hazards[j] = stays, rises[j]
        if may_stop:
            undecided = 0
            for j in range(len(times)):
                undecided += ill[j] > _NEGLIGIBLE * gone[j]
            if not undecided:
                return


@compiled_inner
def _normalise(cases: Cases) -> tuple[float, float]:
    """Condition on the silence. Gives its log chance, and the expected weight of the infectious."""
    weights, ill, gone = cases.weights, cases.ill, cases.gone
    chance, pressure = 1.0, 0.0
    for j in range(len(ill)):
        silent = ill[j] + gone[j]
        chance *= silent
        share = ill[j] / silent
        ill[j], gone[j] = share, 1 - share
        pressure += weights[j] * share
    return math.log(chance), pressure


@compiled
def _wait_long(
    cases: Cases, start: float, end: float, rate: float, table: RecoveryTable, steps: Floats
) -> tuple[float, float, float]:
    """`_wait` and `_normalise`, with `ill` left in units of the exponential of a third result."""
    times, weights, ill, gone, hazards, _ = cases
    logs = np.empty(len(times))
    for j in range(len(times)):
        rise = hazard_by(table, end - times[j]) - hazards[j]
        logs[j] = math.log(ill[j]) - rise - rate * weights[j] * (end - start)
    _wait(cases, start, end, rate, table, steps, True)
    silence, log_scale, pressure = 0.0, -math.inf, 0.0
    for j in range(len(times)):
        log_gone = math.log(gone[j])
        silent = max(log_gone, logs[j]) + math.log1p(math.exp(-abs(log_gone - logs[j])))
        silence, gone[j], logs[j] = silence + silent, math.exp(log_gone - silent), logs[j] - silent
        hazards[j], log_scale = hazard_by(table, end - times[j]), max(log_scale, logs[j])
    for j in range(len(times)):
        ill[j] = vector_math.exp(logs[j] - log_scale)
        pressure += weights[j] * ill[j]
    return silence, pressure, log_scale


@compiled_inner
def _infect(cases: Cases, pressure: float, scale: float) -> float:
    """Whoever caused an infection was infectious. Gives the new expected weight."""
    weights, ill, gone = cases.weights, cases.ill, cases.gone
    inverse, after = 1 / pressure, 0.0
    for j in range(len(ill)):
        blamed = gone[j] * min(ill[j] * weights[j] * inverse, 1.0)
        ill[j], gone[j] = ill[j] * scale + blamed, gone[j] - blamed
        after += weights[j] * ill[j]
    return after
