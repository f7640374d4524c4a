"""Power laws that no shared grid of rates serves.

Each gets a `mixture` on a grid of its own. No table holds its decays, so it costs an exponential
for each rate and gap. Each step's sum is divided by the decay over the gap before it, so that
nothing underflows however steep the kernel.
"""

import math

import numpy as np

from hawkesn.likelihood.fast.events import (
    D_EXPONENT,
    D_RATE,
    D_RHO,
    EXPONENT,
    RATE,
    RHO,
    VALUE,
    Events,
    Sums,
)
from hawkesn.likelihood.fast.mixture import digamma
from hawkesn.likelihood.fast.workspace import MARGIN
from hawkesn.numerics import vector_math
from hawkesn.numerics.compiled import compiled_allocating, compiled_inner
from hawkesn.numerics.lanes import WIDTH, load, repeat, store, total

# The rows of `steep_sums`, which have an entry for each rate.
_RATES, _LOG_WEIGHTS, _BY_EXPONENT, _AREAS, _STATES, _MARKED, _TERMS, _DECAYED, _ROWS = range(9)


@compiled_inner
def own_grid(a: float, rate: float, span: float) -> tuple[float, float, int]:
    """The first log(s/r), its step, and how many rates there are: a multiple of WIDTH."""
    # For a large a, log s is nearly normal with variance 1/a, and the rule's error is about
    # exp(-(2 pi / step)^2 / 2a), here e^-24. The 20 keeps it as small for a small a.
    step = 2 * math.pi / (math.sqrt(48 * a) + 20)
    # The grid ends where that normal density has fallen by e^-26. The lower tail is the longer, as
    # s^a, and gets a further e^-26.
    width = math.sqrt(52 / a)
    lowest = math.log(a / (1 + rate * span)) - width - 26 / a
    return lowest, step, WIDTH * math.ceil(((math.log(a) + width - lowest) / step + 1) / WIDTH)


@compiled_allocating
def steep_sums(events: Events, sums: Sums, a: float, rate: float) -> None:
    """Fill in the excitation, and add the sum over pairs of events to `sums.spare`."""
    lowest, step, count = own_grid(a, rate, events.span)
    rows = np.empty((_ROWS, count + MARGIN))
    rates = rows[_RATES]
    log_weights = rows[_LOG_WEIGHTS]
    by_exponents = rows[_BY_EXPONENT]
    areas = rows[_AREAS]
    states = rows[_STATES]
    marked = rows[_MARKED]
    terms = rows[_TERMS]
    decayed = rows[_DECAYED]
    psi = digamma(a)
    log_norm = math.log(step) - math.lgamma(a)
    zero = repeat(0.0)
    for k in range(count):
        log_x = lowest + k * step
        x = math.exp(log_x)
        rates[k] = x * rate
        log_weights[k] = a * log_x - x + log_norm
        by_exponents[k] = log_x - psi
        areas[k] = math.exp(log_weights[k]) / rates[k]
        states[k] = marked[k] = 0.0
    spare = spare_by_exponent = spare_by_rate = spare_by_rho = zero
    for g in range(len(events.gap)):
        gap = events.gap[g]
        later = events.later[g]
        # 0 at the start of a cascade, which clears the states; otherwise 1.
        kept = min(events.counts[g], 1.0)
        log_decay = -a * math.log1p(rate * gap)
        for k in range(count):
            terms[k] = vector_math.exp(log_weights[k] - rates[k] * gap - log_decay)
            decayed[k] = -vector_math.expm1(-rates[k] * gap)
        excitation = by_exponent = by_rate = by_rho = zero
        for k in range(0, count, WIDTH):
            state = load(states, k)
            marked_state = load(marked, k)
            term = load(terms, k)
            log_weight_by_exponent = load(by_exponents, k)
            log_weight_by_rate = load(rates, k) * (1 / rate) - a
            excitation += term * state
            by_exponent += term * state * log_weight_by_exponent
            by_rate += term * state * log_weight_by_rate
            by_rho += term * marked_state
            area = later * load(areas, k) * load(decayed, k)
            decay = kept * (1.0 - load(decayed, k))
            spare += area * state
            spare_by_exponent += area * state * log_weight_by_exponent
            spare_by_rate += area * state * log_weight_by_rate
            spare_by_rho += area * marked_state
            store(states, k, decay * state + sums.weight[g])
            store(marked, k, decay * marked_state + sums.weight_by_rho[g])
        value = total(excitation) if kept else 1.0
        sums.log_excitation[g] = math.log(value) + log_decay
        sums.derivatives[EXPONENT, g] = total(by_exponent) / value
        sums.derivatives[RATE, g] = total(by_rate) / value
        sums.derivatives[RHO, g] = total(by_rho) / value
    sums.spare[VALUE] += total(spare)
    sums.spare[D_EXPONENT] += total(spare_by_exponent)
    sums.spare[D_RATE] += total(spare_by_rate)
    sums.spare[D_RHO] += total(spare_by_rho)
