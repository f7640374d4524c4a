"""Power laws that no shared grid of rates serves. Each gets a grid of its own, at more cost."""

import math

import numpy as np

from hawkesn.likelihood.fast.events import Events, Sums
from hawkesn.likelihood.fast.mixture import digamma
from hawkesn.likelihood.fast.workspace import MARGIN
from hawkesn.numerics import vector_math
from hawkesn.numerics.compiled import compiled_allocating, compiled_inner
from hawkesn.numerics.lanes import WIDTH, load, repeat, store, total


@compiled_inner
def own_grid(a: float, rate: float, span: float) -> tuple[float, float, int]:
    """The first log(s/r), its step, and how many rates there are: a multiple of WIDTH."""
    step = 2 * math.pi / (math.sqrt(48 * a) + 20)
    width = math.sqrt(52 / a)
    lowest = math.log(a / (1 + rate * span)) - width - 26 / a
    return lowest, step, WIDTH * math.ceil(((math.log(a) + width - lowest) / step + 1) / WIDTH)


@compiled_allocating
def steep_sums(events: Events, sums: Sums, a: float, rate: float) -> None:
    """The sums over pairs of events, scaled by decay(gap) so that nothing underflows."""
    lowest, step, count = own_grid(a, rate, events.span)
    rows = np.empty((8, count + MARGIN))
    rates, log_weights, by_exponents, areas = rows[0], rows[1], rows[2], rows[3]
    states, marked, terms, fallen = rows[4], rows[5], rows[6], rows[7]
    psi, log_norm, zero = digamma(a), math.log(step) - math.lgamma(a), repeat(0.0)
    for k in range(count):
        log_x = lowest + k * step
        x = math.exp(log_x)
        rates[k], log_weights[k], by_exponents[k] = x * rate, a * log_x - x + log_norm, log_x - psi
        areas[k], states[k], marked[k] = math.exp(log_weights[k]) / rates[k], 0.0, 0.0
    spare = spare_exponent = spare_rate = spare_rho = zero
    for g in range(len(events.gap)):
        gap, later, kept = events.gap[g], events.later[g], min(events.counts[g], 1.0)
        log_decay = -a * math.log1p(rate * gap)
        for k in range(count):
            terms[k] = vector_math.exp(log_weights[k] - rates[k] * gap - log_decay)
            fallen[k] = -vector_math.expm1(-rates[k] * gap)
        excitation = by_exponent = by_rate = by_rho = zero
        for k in range(0, count, WIDTH):
            state, marked_state, term = load(states, k), load(marked, k), load(terms, k)
            exponent_slope, rate_slope = load(by_exponents, k), load(rates, k) * (1 / rate) - a
            excitation += term * state
            by_exponent += term * state * exponent_slope
            by_rate += term * state * rate_slope
            by_rho += term * marked_state
            area, decay = later * load(areas, k) * load(fallen, k), kept * (1.0 - load(fallen, k))
            spare += area * state
            spare_exponent += area * state * exponent_slope
            spare_rate += area * state * rate_slope
            spare_rho += area * marked_state
            store(states, k, decay * state + sums.weight[g])
            store(marked, k, decay * marked_state + sums.weight_slope[g])
        height = total(excitation) if kept else 1.0
        sums.log_excitation[g] = math.log(height) + log_decay
        sums.slopes[0, g], sums.slopes[1, g] = total(by_exponent) / height, total(by_rate) / height
        sums.slopes[2, g] = total(by_rho) / height
    sums.spare[0] += total(spare)
    sums.spare[1] += total(spare_exponent)
    sums.spare[2] += total(spare_rate)
    sums.spare[3] += total(spare_rho)
