"""The sums of a power-law decay in linear time: one recursion for each rate of its mixture."""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.fast.events import TABLE_WIDTH, Events, Sums
from hawkesn.likelihood.fast.mixture import (
    BY_EXPONENT,
    BY_RATE,
    GRID,
    LANES_END,
    MARKED_STATE,
    MARKED_TOTAL,
    SLOW,
    STATE,
    STEEPEST,
    TOTAL,
    WEIGHT,
    digamma,
    fill_weights,
    on_shared_grid,
    own_grid,
    rates_needed,
)
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled


class Mixture(NamedTuple):
    decays: Floats  # exp(-s * gap): a row for each step, only as wide as has been needed
    lanes: Floats


@compiled
def blank_mixture(events: Events, needed: bool) -> Mixture:
    # Pages of the table that are never written take up no memory.
    width = rates_needed(STEEPEST, events.resolution, events.span) if needed else 0
    return Mixture(np.empty(len(events.gap) * width), np.zeros(LANES_END if needed else 0))


@compiled
def power_law_sums(
    events: Events, sums: Sums, mixture: Mixture, a: float, rate: float, marked: bool, finite: bool
) -> None:
    _exposure_to_end(events, sums, a, rate)
    if not on_shared_grid(a, rate, events.span):
        _steep_sums(events, sums, a, rate)
        return
    lanes, unit = mixture.lanes, SLOW / events.span
    # Rates that die out within the smallest gap excite nothing, but they add to the exposure.
    active = rates_needed(a, 1 / rate + events.resolution, events.span)
    count = rates_needed(a, 1 / rate, events.span)
    if active > sums.memory[TABLE_WIDTH]:
        width = min(active + 8, len(mixture.decays) // len(events.gap))
        _tabulate(events, mixture.decays, width)
        sums.memory[TABLE_WIDTH] = width
    fill_weights(lanes, a, rate, events.span, count)
    for k in range(count):
        lanes[STATE + k] = lanes[MARKED_STATE + k] = 0.0
        lanes[TOTAL + k] = lanes[MARKED_TOTAL + k] = 0.0
    if marked:
        _sweep_marked(events, sums, mixture, active)
    else:
        _sweep(events, sums, mixture, active)
    level, by_exponent, by_rate = sums.log_excitation, sums.slopes[0], sums.slopes[1]
    by_rho = sums.slopes[2]
    for g in range(len(level)):
        excitation = level[g] if level[g] > 0 else 1.0
        inverse = 1 / excitation
        level[g] = vector_math.log(excitation)
        by_exponent[g] *= inverse
        by_rate[g] *= inverse
        by_rho[g] *= inverse
    if finite:
        pairs, marked_pairs = _pairs(events, sums)
        spare = spare_exponent = spare_rate = spare_rho = 0.0
        for k in range(count):
            life = 1 / (unit * GRID[k])
            area = (pairs - lanes[TOTAL + k]) * life
            spare += lanes[WEIGHT + k] * area
            spare_exponent += lanes[BY_EXPONENT + k] * area
            spare_rate += lanes[BY_RATE + k] * area
            spare_rho += lanes[WEIGHT + k] * (marked_pairs - lanes[MARKED_TOTAL + k]) * life
        sums.spare[0] += spare
        sums.spare[1] += spare_exponent
        sums.spare[2] += spare_rate
        sums.spare[3] += spare_rho


@compiled
def _tabulate(events: Events, decays: Floats, width: int) -> None:
    unit = SLOW / events.span
    for g in range(len(events.gap)):
        # An endless gap before each cascade clears what the one before it left.
        gap = unit * events.gap[g] if events.counts[g] > 0 else math.inf
        for k in range(width):
            decays[np.uint64(g * width + k)] = vector_math.exp(-GRID[k] * gap)


@compiled
def _sweep(events: Events, sums: Sums, mixture: Mixture, active: int) -> None:
    decays, lanes, width = mixture.decays, mixture.lanes, int(sums.memory[TABLE_WIDTH])
    counts, weights, level, slopes = events.counts, sums.weight, sums.log_excitation, sums.slopes
    weight = 0.0
    for g in range(len(counts)):
        count, excitation, by_exponent, by_rate = counts[g], 0.0, 0.0, 0.0
        for k in range(active):
            state = (lanes[STATE + k] + weight) * decays[np.uint64(g * width + k)]
            lanes[STATE + k] = state
            lanes[TOTAL + k] += count * state
            excitation += lanes[WEIGHT + k] * state
            by_exponent += lanes[BY_EXPONENT + k] * state
            by_rate += lanes[BY_RATE + k] * state
        level[g], slopes[0, g], slopes[1, g] = excitation, by_exponent, by_rate
        weight = weights[g]


@compiled
def _sweep_marked(events: Events, sums: Sums, mixture: Mixture, active: int) -> None:
    """`_sweep`, with a second recursion for the slope in rho."""
    decays, lanes, width = mixture.decays, mixture.lanes, int(sums.memory[TABLE_WIDTH])
    counts, weights, level, slopes = events.counts, sums.weight, sums.log_excitation, sums.slopes
    weight = weight_slope = 0.0
    for g in range(len(counts)):
        count, excitation, by_exponent, by_rate, by_rho = counts[g], 0.0, 0.0, 0.0, 0.0
        for k in range(active):
            decay = decays[np.uint64(g * width + k)]
            state = (lanes[STATE + k] + weight) * decay
            marked = (lanes[MARKED_STATE + k] + weight_slope) * decay
            lanes[STATE + k], lanes[MARKED_STATE + k] = state, marked
            lanes[TOTAL + k] += count * state
            lanes[MARKED_TOTAL + k] += count * marked
            excitation += lanes[WEIGHT + k] * state
            by_exponent += lanes[BY_EXPONENT + k] * state
            by_rate += lanes[BY_RATE + k] * state
            by_rho += lanes[WEIGHT + k] * marked
        level[g], slopes[0, g], slopes[1, g] = excitation, by_exponent, by_rate
        slopes[2, g] = by_rho
        weight, weight_slope = weights[g], sums.weight_slope[g]


@compiled
def _pairs(events: Events, sums: Sums) -> tuple[float, float]:
    """The sum of m^rho over all pairs of an event and a later one, and its slope."""
    pairs = slope = 0.0
    for g in range(len(sums.weight)):
        pairs += sums.weight[g] * events.later[g + 1]
        slope += sums.weight_slope[g] * events.later[g + 1]
    return pairs, slope


@compiled
def _exposure_to_end(events: Events, sums: Sums, a: float, rate: float) -> None:
    """The part of the exposure that has a closed form: each step's area up to the end."""
    remaining, shortfall, c = events.remaining, events.shortfall, 1 / rate
    endless_area = c / (a - 1) if a > 1 else math.inf
    whole = whole_exponent = whole_rate = whole_rho = 0.0
    spare = spare_exponent = spare_rate = spare_rho = 0.0
    for g in range(len(remaining)):
        x = rate * remaining[g]
        log_lag = vector_math.log1p(x)
        z = (1 - a) * log_lag
        rise = vector_math.expm1(z)
        # (e^z - 1)/z and its slope, which stay smooth through a = 1.
        small, inverse = abs(z) < 1e-4, 1 / z
        ratio = 1 + z * (0.5 + z * (1 / 6)) if small else rise * inverse
        ratio_slope = 0.5 + z * (1 / 3) if small else (1 + rise - ratio) * inverse
        ends = x < math.inf
        area = c * log_lag * ratio if ends else endless_area
        by_exponent = -c * log_lag * log_lag * ratio_slope if ends else -rate * endless_area**2
        by_rate = (remaining[g] * (1 + rise) / (1 + x) if ends else 0.0) - area
        weight, weight_slope, short = sums.weight[g], sums.weight_slope[g], shortfall[g] > 0
        whole += weight * area
        whole_exponent += weight * by_exponent
        whole_rate += weight * by_rate
        whole_rho += weight_slope * area
        spare += shortfall[g] * weight * area if short else 0.0
        spare_exponent += shortfall[g] * weight * by_exponent if short else 0.0
        spare_rate += shortfall[g] * weight * by_rate if short else 0.0
        spare_rho += shortfall[g] * weight_slope * area if short else 0.0
    sums.whole[0], sums.whole[1] = whole, whole_exponent
    sums.whole[2], sums.whole[3] = whole_rate, whole_rho
    sums.spare[0], sums.spare[1] = spare, spare_exponent
    sums.spare[2], sums.spare[3] = spare_rate, spare_rho


@compiled
def _steep_sums(events: Events, sums: Sums, a: float, rate: float) -> None:
    """The same sums on a grid of their own, scaled by decay(gap) so that nothing underflows."""
    rates, log_weights = own_grid(a, rate, events.span)
    count, psi = len(rates), digamma(a)
    work = vector_math.zeros(6 * count).reshape(6, count)
    states, marked, terms = work[0], work[1], work[2]
    by_exponents, by_rates, areas = work[3], work[4], work[5]
    for k in range(count):
        by_exponents[k], by_rates[k] = math.log(rates[k] / rate) - psi, rates[k] / rate - a
        areas[k] = math.exp(log_weights[k]) / rates[k]
    spare = spare_exponent = spare_rate = spare_rho = 0.0
    for g in range(len(events.gap)):
        gap, later, kept = events.gap[g], events.later[g], min(events.counts[g], 1.0)
        log_decay = -a * math.log1p(rate * gap)
        for k in range(count):
            terms[k] = vector_math.exp(log_weights[k] - rates[k] * gap - log_decay)
        excitation = by_exponent = by_rate = by_rho = 0.0
        for k in range(count):
            excitation += terms[k] * states[k]
            by_exponent += terms[k] * states[k] * by_exponents[k]
            by_rate += terms[k] * states[k] * by_rates[k]
            by_rho += terms[k] * marked[k]
        if kept:
            sums.log_excitation[g] = math.log(excitation) + log_decay
            sums.slopes[0, g], sums.slopes[1, g] = by_exponent / excitation, by_rate / excitation
            sums.slopes[2, g] = by_rho / excitation
        weight, weight_slope = sums.weight[g], sums.weight_slope[g]
        for k in range(count):
            fallen = -vector_math.expm1(-rates[k] * gap)
            area = later * areas[k] * fallen
            spare += area * states[k]
            spare_exponent += area * states[k] * by_exponents[k]
            spare_rate += area * states[k] * by_rates[k]
            spare_rho += area * marked[k]
            states[k] = kept * (1 - fallen) * states[k] + weight
            marked[k] = kept * (1 - fallen) * marked[k] + weight_slope
    sums.spare[0] += spare
    sums.spare[1] += spare_exponent
    sums.spare[2] += spare_rate
    sums.spare[3] += spare_rho


@compiled
def power_law_areas(events: Events, sums: Sums, a: float, rate: float, areas: Floats) -> None:
    """The integral of the excitation over the gap before each step of one cascade."""
    if on_shared_grid(a, rate, events.span):
        count = rates_needed(a, 1 / rate, events.span)
        rates, weights = vector_math.zeros(count), vector_math.zeros(LANES_END)
        fill_weights(weights, a, rate, events.span, count)
        for k in range(count):
            rates[k] = GRID[k] * SLOW / events.span
            weights[k] /= rates[k]
    else:
        rates, weights = own_grid(a, rate, events.span)
        for k in range(len(rates)):
            weights[k] = math.exp(weights[k]) / rates[k]
    states = vector_math.zeros(len(rates))
    for g in range(len(areas)):
        area, gap, weight = 0.0, events.gap[g], sums.weight[g]
        for k in range(len(rates)):
            spent = -vector_math.expm1(-rates[k] * gap) * states[k]
            area += weights[k] * spent
            states[k] += weight - spent
        areas[g] = area
