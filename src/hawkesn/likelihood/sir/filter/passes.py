"""The filter's compiled pass through the cases (assumed-density filtering).

Each case has a chance of being still infectious and a chance of having recovered, and the cases are
taken as independent. A silence keeps them so, and its update is exact: it discounts the first
chance by the infections that did not come. An infection makes them dependent, as one of them must
have caused it. The filter keeps each one's new chance and forgets the dependence. A given
case says nothing of the others.

The `pressure` is the expected weight of those infectious, which beta S/N turns into a rate.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.sir.filter.cohorts import Cohorts, join, pad, pool
from hawkesn.likelihood.sir.moments import Moments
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


# The cases' weights m^rho, and the classes of their marks.
Cases = tuple[Floats, Ints]
# The cell of each moment and the level in each cell: of beta, and then of mu.
Rates = tuple[Ints, Floats, Ints, Floats]


class Epidemic(NamedTuple):
    inverse_size: float
    table: RecoveryTable
    steps: Floats  # the lags at which a silence is cut; the last is infinite


@compiled
def filter_loglik(
    moments: Moments,
    cases: Cases,
    rates: Rates,
    epidemic: Epidemic,
    cohorts: Cohorts,
    newest: Ints,
    trace: Floats,
) -> float:
    """The joint log-likelihood, for finite times. The rows of `trace` get those of a `Trace`."""
    times, offsets, is_case, is_scored, is_observed, infected = moments
    weights, classes = cases
    scale_cells, betas, background_cells, mus = rates
    inverse_size, table, steps = epidemic
    total = 0.0
    # A literal 0 would compile each callee a second time.
    joined = zero = int(np.int64(0))
    for outbreak in range(len(offsets) - 1):
        used = pooled = slots = waiting = zero
        # The chances of being infectious, and so the pressure, are in units of e to `log_scale`.
        pressure = log_scale = heaviest = 0.0
        # Since the latest case joined: its time, a bound on the pressure, and the integral of a.
        latest = most_pressure = contacts = 0.0
        last = offsets[outbreak + 1] - 1
        for i in range(offsets[outbreak], last + 1):
            now = times[i]
            beta = betas[scale_cells[i]] if is_observed[i] else 0.0
            mu = mus[background_cells[i]] if is_observed[i] else 0.0
            scale = math.exp(log_scale) if log_scale else 1.0
            trace[0, i] = 0.0
            trace[1, i] = pressure * scale
            if is_scored[i]:
                susceptible = 1 - (infected[i] - 1) * inverse_size
                if mu > 0:
                    total += math.log(susceptible * (mu + beta * pressure * scale))
                # A scale near -CERTAIN means that every case is past the end of its support.
                elif log_scale > -CERTAIN / 2 and pressure > 0:
                    total += math.log(beta * susceptible * pressure) + log_scale
                else:
                    total = -math.inf
                if pressure > 0:
                    background = mu / (beta * scale) if mu > 0 else 0.0
                    pressure = _infect(cohorts, slots, pressure, scale, background)
                    log_scale = 0.0
            # Tied cases cannot infect each other, so all are scored before any joins.
            waiting += is_case[i]
            if i == last or times[i + 1] == now:
                continue
            if waiting:
                if log_scale:
                    pressure *= scale
                    for j in range(slots):
                        cohorts.infectious[j] *= scale
                    log_scale = 0.0
                for case in range(joined, joined + waiting):
                    join(cohorts, used, now, weights[case], classes[case])
                    pressure += weights[case]
                    heaviest = max(heaviest, weights[case])
                    used += 1
                joined += waiting
                waiting = zero
                if used >= pooled + pooled // _COHORTS_A_CASE + _POOL_AFTER:
                    used = pooled = pool(cohorts, used, now, table, newest)
                slots = pad(cohorts, used)
                latest, most_pressure, contacts = now, pressure + heaviest, 0.0
            end = times[i + 1]
            susceptible = max(1 - infected[i] * inverse_size, 0.0)
            rate = beta * susceptible
            contacts += rate * (end - now)
            if not used:
                silence = 0.0
            elif contacts * most_pressure + hazard_by(table, end - latest) < _LONG:
                _wait(cohorts, slots, now, end, rate, table, steps, 0.0)
                silence, pressure = _normalise(cohorts, slots)
            else:
                silence, pressure, log_scale = _wait_long(
                    cohorts, slots, now, end, rate, table, steps, log_scale
                )
            silence -= mu * susceptible * (end - now)
            trace[0, i] = -silence
            total += silence
        joined += waiting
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
    log_scale: float,
) -> tuple[float, float, float]:
    """`_wait` and `_normalise`, with `infectious` in units of e to `log_scale`, given anew last."""
    members = cohorts.members
    times = cohorts.times
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    hazards = cohorts.hazards
    logs = cohorts.logs
    scale = math.exp(log_scale)
    for j in range(slots):
        rise = hazard_by(table, end - times[j]) - hazards[j]
        logs[j] = math.log(infectious[j]) + log_scale - rise - rate * weights[j] * (end - start)
        infectious[j] *= scale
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
    cohorts: Cohorts, slots: int, pressure: float, scale: float, background: float
) -> float:
    """Whoever caused an infection was infectious. Gives the new expected weight.

    `background` is the pressure that would infect at the background rate.
    """
    members = cohorts.members
    weights = cohorts.weights
    infectious = cohorts.infectious
    recovered = cohorts.recovered
    inverse = 1 / (pressure + background)
    after = 0.0
    for j in range(slots):
        attributed = recovered[j] * min(infectious[j] * weights[j] * inverse, 1.0)
        infectious[j] = infectious[j] * scale + attributed
        recovered[j] = recovered[j] - attributed
        after += members[j] * weights[j] * infectious[j]
    return after
