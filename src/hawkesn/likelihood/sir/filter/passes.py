"""The filter's compiled pass through the cases (assumed-density filtering).

Each case has a chance of being still infectious and a chance of having recovered, and the cases are
taken as independent. A silence keeps them so, and its update is exact: it discounts the first
chance by the infections that did not come. An infection makes them dependent, as one of them must
have caused it. The filter keeps each one's new chance and forgets the dependence.

The `pressure` is the expected weight of those infectious, which beta S/N turns into a rate.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.likelihood.sir.filter.cohorts import Cohorts, join, pad, pool
from hawkesn.likelihood.sir.recovery_table import CERTAIN, RecoveryTable, hazard_by, locate
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner

# A silence whose log chance may be below minus this is worked in logarithms. That is well short of
# the -300 at which `vector_math.exp` gives zero.
_LONG = 200.0
# A smaller chance is zero, so that no product turns denormal.
_LEAST = 1e-150
# Added to a rate that may be zero, before dividing by it.
_NOT_ZERO = 1e-100
# Once its odds of being infectious are below this, a case's chance of having recovered is final.
_DECIDED = 1e-13
# Between two poolings this many cases join, and one more for so many cohorts. Both are tuned.
_POOL_AFTER = 8
_COHORTS_A_CASE = 8


# The times of the infections, their weights m^rho, and the classes of their marks.
Cases = tuple[Floats, Floats, Ints]


class Epidemic(NamedTuple):
    beta: float
    inverse_size: float
    mu: float
    table: RecoveryTable
    steps: Floats  # the lags at which a silence is cut; the last is infinite


@compiled
def filter_loglik(
    cases: Cases, offsets: Ints, ends: Floats, epidemic: Epidemic, cohorts: Cohorts, newest: Ints
) -> float:
    """The joint log-likelihood of the outbreaks that `offsets` cuts. `ends` are finite."""
    times, weights, classes = cases
    total = 0.0
    for outbreak in range(len(ends)):
        own = slice(offsets[outbreak], offsets[outbreak + 1])
        own_cases = times[own], weights[own], classes[own]
        total += _follow(own_cases, ends[outbreak], epidemic, cohorts, newest)
    return total


@compiled_inner
def _follow(
    cases: Cases, until: float, epidemic: Epidemic, cohorts: Cohorts, newest: Ints
) -> float:
    times, weights, classes = cases
    beta, inverse_size, mu, table, _ = epidemic
    total = pressure = heaviest = 0.0
    # A literal 0 would compile each callee a second time.
    joined = used = pooled = int(np.int64(0))
    while joined < len(times):
        now = times[joined]
        while joined < len(times) and times[joined] == now:
            join(cohorts, used, now, weights[joined], classes[joined])
            pressure += weights[joined]
            heaviest = max(heaviest, weights[joined])
            joined += 1
            used += 1
        if _is_time_to_pool(used, pooled):
            used = pooled = pool(cohorts, used, now, table, newest)
        slots = pad(cohorts, used)
        end = times[joined] if joined < len(times) else until
        silence, pressure, log_scale = _pass_silence(
            cohorts, slots, now, end, epidemic, joined, pressure + heaviest
        )
        total += silence
        # Tied cases cannot infect each other, so all are scored before any joins.
        case = joined
        while case < len(times) and times[case] == end:
            susceptible = 1 - case * inverse_size
            scale = math.exp(log_scale) if log_scale else 1.0
            if mu > 0:
                total += math.log(susceptible * (mu + beta * pressure * scale))
            # A scale near -CERTAIN means that every case is past the end of its support.
            elif log_scale > -CERTAIN / 2 and pressure > 0:
                total += math.log(beta * susceptible * pressure) + log_scale
            else:
                return -math.inf
            pressure = _infect(cohorts, slots, pressure, scale, epidemic)
            log_scale = 0.0
            case += 1
    return total


@compiled
def trace_filter(
    cases: Cases,
    moments: Floats,
    is_case: NDArray[np.bool_],
    epidemic: Epidemic,
    cohorts: Cohorts,
    newest: Ints,
) -> tuple[Floats, Floats]:
    """At each moment: the integral of the intensity since the one before, and the intensity."""
    times, weights, classes = cases
    increments = np.zeros(len(moments))
    intensities = np.zeros(len(moments))
    infected = joined = used = pooled = slots = int(np.int64(0))
    pressure = 0.0
    heaviest = 0.0
    scale = 1.0
    for i in range(len(moments)):
        if i and moments[i] > moments[i - 1]:
            now = moments[i - 1]
            for j in range(slots):
                cohorts.infectious[j] *= scale
            pressure *= scale
            while joined < infected:
                join(cohorts, used, times[joined], weights[joined], classes[joined])
                pressure += weights[joined]
                heaviest = max(heaviest, weights[joined])
                joined += 1
                used += 1
            if _is_time_to_pool(used, pooled):
                used = pooled = pool(cohorts, used, now, epidemic.table, newest)
            slots = pad(cohorts, used)
            silence, pressure, log_scale = _pass_silence(
                cohorts, slots, now, moments[i], epidemic, joined, pressure + heaviest
            )
            increments[i] = -silence
            scale = math.exp(log_scale)
        susceptible = max(1 - infected * epidemic.inverse_size, 0.0)
        intensities[i] = susceptible * (epidemic.mu + epidemic.beta * pressure * scale)
        if is_case[i]:
            if pressure > 0:
                pressure = _infect(cohorts, slots, pressure, scale, epidemic)
                scale = 1.0
            infected += 1
    return increments, intensities


@compiled_inner
def _is_time_to_pool(used: int, pooled: int) -> bool:
    return used >= pooled + pooled // _COHORTS_A_CASE + _POOL_AFTER


@compiled_inner
def _pass_silence(
    cohorts: Cohorts,
    slots: int,
    start: float,
    end: float,
    epidemic: Epidemic,
    infected: int,
    most_pressure: float,
) -> tuple[float, float, float]:
    """Its log chance, the expected weight of the infectious after it, and the log of its unit."""
    beta, inverse_size, mu, table, steps = epidemic
    susceptible = max(1 - infected * inverse_size, 0.0)
    rate = beta * susceptible
    if rate * (end - start) * most_pressure + hazard_by(table, end - start) < _LONG:
        _wait(cohorts, slots, start, end, rate, table, steps, 0.0)
        silence, pressure = _normalise(cohorts, slots)
        log_scale = 0.0
    else:
        silence, pressure, log_scale = _wait_long(cohorts, slots, start, end, rate, table, steps)
    if mu > 0:
        silence -= mu * susceptible * (end - start)
    return silence, pressure, log_scale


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
    """Carry both chances through a silence, jointly with it. A step's hazard is constant.

    It stops early once the odds of being infectious are all below `decided`.
    """
    times = cohorts.times
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    hazards = cohorts.hazards
    ahead = cohorts.scratch
    cells = cohorts.cells
    nodes = table.hazards
    per_finest = table.per_finest
    inverse_support = table.inverse_support
    now = start
    step = 0
    while now < end:
        until = min(start + steps[step], end)
        contacts = rate * (until - now)
        now = until
        step += 1
        # The look-up cannot be vectorised, so it has a loop to itself.
        for j in range(slots):
            cells[j], ahead[j] = locate(until - times[j], per_finest, inverse_support, len(nodes))
        for j in range(slots):
            cell = np.uint64(cells[j])
            ahead[j] = nodes[cell] + ahead[j] * (nodes[cell + np.uint64(1)] - nodes[cell])
        if inverse_support:
            # The hazard is infinite at the end of a support, so the density is held constant.
            for j in range(slots):
                kept = infectious[j] * vector_math.exp(min(hazards[j] - ahead[j], 0.0))
                risk = contacts * weights[j] + _NOT_ZERO
                recovered[j] -= (infectious[j] - kept) * vector_math.expm1(-risk) / risk
                stays = kept * vector_math.exp(-risk)
                infectious[j] = stays if stays > _LEAST else 0.0
                hazards[j] = ahead[j]
        else:
            for j in range(slots):
                rise = max(ahead[j] - hazards[j], 0.0)
                fall = rise + contacts * weights[j] + _NOT_ZERO
                stays = infectious[j] * vector_math.exp(-fall)
                recovered[j] += (infectious[j] - stays) * rise / fall
                infectious[j] = stays if stays > _LEAST else 0.0
                hazards[j] = ahead[j]
        if decided:
            undecided = 0
            for j in range(slots):
                if infectious[j] > decided * recovered[j]:
                    undecided += 1
            if not undecided:
                return


@compiled_inner
def _normalise(cohorts: Cohorts, slots: int) -> tuple[float, float]:
    """Condition on the silence. Gives its log chance, and the expected weight of the infectious."""
    members = cohorts.members
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    silence = pressure = 0.0
    for j in range(slots):
        silent = infectious[j] + recovered[j]
        silence += members[j] * vector_math.log(silent)
        share = infectious[j] / silent
        infectious[j] = share
        recovered[j] = 1 - share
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
    """`_wait` and `_normalise`, with `infectious` left in units of e to the third result."""
    members = cohorts.members
    times = cohorts.times
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    hazards = cohorts.hazards
    logs = cohorts.logs
    for j in range(slots):
        rise = hazard_by(table, end - times[j]) - hazards[j]
        logs[j] = math.log(infectious[j]) - rise - rate * weights[j] * (end - start)
    _wait(cohorts, slots, start, end, rate, table, steps, _DECIDED)
    silence = 0.0
    log_scale = -math.inf
    pressure = 0.0
    for j in range(slots):
        log_recovered = math.log(recovered[j])
        # The log of the sum of both chances.
        silent = max(log_recovered, logs[j])
        silent += math.log1p(vector_math.exp(-abs(log_recovered - logs[j])))
        recovered[j] = vector_math.exp(log_recovered - silent)
        logs[j] = logs[j] - silent
        hazards[j] = hazard_by(table, end - times[j])
        log_scale = max(log_scale, logs[j])
        silence += members[j] * silent
    for j in range(slots):
        infectious[j] = vector_math.exp(logs[j] - log_scale)
        pressure += members[j] * weights[j] * infectious[j]
    return silence, pressure, log_scale


@compiled_inner
def _infect(
    cohorts: Cohorts, slots: int, pressure: float, scale: float, epidemic: Epidemic
) -> float:
    """Whoever caused an infection was infectious. Gives the new expected weight."""
    members = cohorts.members
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    background = epidemic.mu / (epidemic.beta * scale) if epidemic.mu > 0 else 0.0
    inverse = 1 / (pressure + background)
    after = 0.0
    for j in range(slots):
        attributed = recovered[j] * min(infectious[j] * weights[j] * inverse, 1.0)
        infectious[j] = infectious[j] * scale + attributed
        recovered[j] = recovered[j] - attributed
        after += members[j] * weights[j] * infectious[j]
    return after
