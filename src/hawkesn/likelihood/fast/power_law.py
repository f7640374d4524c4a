"""The sums of a power-law decay in linear time: one recursion for each rate of its mixture."""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.fast.events import Events, Sums
from hawkesn.likelihood.fast.mixture import (
    BY_EXPONENT,
    BY_RATE,
    DECAYS_WIDTH,
    GAP_TICKS,
    MARKED_STATE,
    MARKED_TOTAL,
    RATES,
    ROWS_END,
    SLOW,
    STATE,
    STRIDES,
    TICK,
    TOTAL,
    WEIGHT,
    decay_table,
    fill_weights,
    grid_for,
    rates_needed,
)
from hawkesn.likelihood.fast.steep import steep_sums
from hawkesn.likelihood.fast.workspace import MARGIN
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner
from hawkesn.numerics.lanes import WIDTH, load, repeat, store, total


class Mixture(NamedTuple):
    decays: Floats  # the `decay_table`
    rows: Floats
    gaps: Floats  # two rows: each gap's tick in the table, and by how much that exceeds the gap


def blank_mixture(events: int) -> Mixture:
    return Mixture(decay_table(), np.zeros(ROWS_END), np.zeros((2, events + MARGIN)))


@compiled_inner
def round_gaps(events: Events, mixture: Mixture) -> None:
    gap, unit, ticks, rests = events.gap, SLOW / events.span, mixture.gaps[0], mixture.gaps[1]
    for g in range(len(gap)):
        tick = np.rint(vector_math.log(max(gap[g] * unit, 1e-300)) / TICK)
        tick = max(tick, -float(GAP_TICKS))
        ticks[g], rests[g] = tick + GAP_TICKS, vector_math.exp(tick * TICK) / unit - gap[g]


@compiled_inner
def power_law_sums(
    events: Events, sums: Sums, mixture: Mixture, a: float, rate: float, marked: bool, finite: bool
) -> None:
    _exposure_to_end(events, sums, a, rate)
    rows, grid = mixture.rows, grid_for(a, rate, events.span)
    if grid < 0:
        steep_sums(events, sums, a, rate)
        return
    # Rates that die out within the smallest gap excite nothing, but they add to the exposure.
    active = rates_needed(grid, a, 1 / rate + events.resolution, events.span)
    count = rates_needed(grid, a, 1 / rate, events.span)
    fill_weights(rows, grid, a, rate, events.span, count)
    pairs, marked_pairs = _sweep(events, sums, mixture, grid, active, count, marked, finite)
    if finite:
        whole = by_exponent = by_rate = by_rho = 0.0
        for k in range(count):
            life = 1 / rows[RATES + k]
            area = (pairs - rows[TOTAL + k]) * life
            whole += rows[WEIGHT + k] * area
            by_exponent += rows[BY_EXPONENT + k] * area
            by_rate += rows[BY_RATE + k] * area
            by_rho += rows[WEIGHT + k] * (marked_pairs - rows[MARKED_TOTAL + k]) * life
        sums.spare[0] += whole
        sums.spare[1] += by_exponent
        sums.spare[2] += by_rate
        sums.spare[3] += by_rho


@compiled_inner
def _sweep(
    events: Events,
    sums: Sums,
    mixture: Mixture,
    grid: int,
    active: int,
    count: int,
    marked: bool,
    finite: bool,
) -> tuple[float, float]:
    """Fill in the excitation. Give the sum of m^rho over all pairs of events, and its slope."""
    ticks, rests = mixture.gaps[0], mixture.gaps[1]
    decays, rows, counts, stride = mixture.decays[grid], mixture.rows, events.counts, STRIDES[grid]
    level, slopes, zero, per_stride = sums.log_excitation, sums.slopes, repeat(0.0), 1 / stride
    for k in range(0, count, WIDTH):
        store(rows, TOTAL + k, zero)
        store(rows, MARKED_TOTAL + k, zero)
    pairs = marked_pairs = 0.0
    for g in range(len(counts)):
        excited = counts[g]
        if excited == 0:
            level[g], slopes[0, g], slopes[1, g], slopes[2, g] = 1.0, 0.0, 0.0, 0.0
            for k in range(0, active, WIDTH):
                store(rows, STATE + k, zero)
                store(rows, MARKED_STATE + k, zero)
            continue
        weight, weight_slope, rest = sums.weight[g - 1], sums.weight_slope[g - 1], rests[g]
        pairs += weight * events.later[g]
        marked_pairs += weight_slope * events.later[g]
        column = int((ticks[g] + 0.5) * per_stride)
        start = (int(ticks[g]) - column * stride) * DECAYS_WIDTH + column
        excitation = by_exponent = by_rate = by_rho = zero
        for k in range(0, active, WIDTH):
            # The table's decay is that of the rounded gap, which a short series puts right.
            x = load(rows, RATES + k) * rest
            series = 1.0 + x * (1.0 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
            decay, weights = load(decays, start + k) * series, load(rows, WEIGHT + k)
            state = (load(rows, STATE + k) + weight) * decay
            store(rows, STATE + k, state)
            excitation += weights * state
            by_exponent += load(rows, BY_EXPONENT + k) * state
            by_rate += load(rows, BY_RATE + k) * state
            if finite:
                store(rows, TOTAL + k, load(rows, TOTAL + k) + excited * state)
            if marked:
                state = (load(rows, MARKED_STATE + k) + weight_slope) * decay
                store(rows, MARKED_STATE + k, state)
                store(rows, MARKED_TOTAL + k, load(rows, MARKED_TOTAL + k) + excited * state)
                by_rho += weights * state
        level[g], slopes[0, g] = total(excitation), total(by_exponent)
        slopes[1, g], slopes[2, g] = total(by_rate), total(by_rho)
    by_exponents, by_rates, by_rhos = slopes[0], slopes[1], slopes[2]
    for g in range(len(level)):
        height = level[g] if level[g] > 0 else 1.0
        inverse = 1 / height
        level[g] = vector_math.log(height)
        by_exponents[g] *= inverse
        by_rates[g] *= inverse
        by_rhos[g] *= inverse
    return pairs, marked_pairs


@compiled_inner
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
