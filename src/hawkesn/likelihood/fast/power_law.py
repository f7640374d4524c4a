"""The sums of a power-law decay in linear time.

The decay is a `mixture` of exponentials, and each of those has its own recursion over the steps.
The excitation is their weighted sum. The area up to the end of the window has a closed form.
"""

import math
from typing import NamedTuple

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
from hawkesn.likelihood.fast.mixture import (
    BY_EXPONENT,
    BY_RATE,
    DECAYS_WIDTH,
    GAP_POINTS,
    LATTICE,
    MARKED_STATE,
    MARKED_TOTAL,
    RATES,
    ROWS_END,
    SLOW,
    STATE,
    STRIDES,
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

# The rows of `Mixture.gaps`: each gap's lattice point, and by how much that exceeds the gap.
_POINT, _ROUNDING = range(2)
# Below this z the derivative of (e^z - 1)/z cancels badly, and a short series takes its place.
_SMALL_Z = 1e-4


class Mixture(NamedTuple):
    decays: Floats  # the `decay_table`
    rows: Floats
    gaps: Floats


def blank_mixture(events: int) -> Mixture:
    return Mixture(decay_table(), rows=np.zeros(ROWS_END), gaps=np.zeros((2, events + MARGIN)))


@compiled_inner
def round_gaps(events: Events, mixture: Mixture) -> None:
    gap = events.gap
    unit = SLOW / events.span
    points = mixture.gaps[_POINT]
    roundings = mixture.gaps[_ROUNDING]
    for g in range(len(gap)):
        # A cascade's first gap is 0, which has no logarithm.
        point = np.rint(vector_math.log(max(gap[g] * unit, 1e-300)) / LATTICE)
        point = max(point, -float(GAP_POINTS))
        rounding = vector_math.exp(point * LATTICE) / unit - gap[g]
        points[g] = point + GAP_POINTS
        roundings[g] = rounding


@compiled_inner
def power_law_sums(
    events: Events, sums: Sums, mixture: Mixture, a: float, rate: float, marked: bool, finite: bool
) -> None:
    _exposure_to_end(events, sums, a, rate)
    rows = mixture.rows
    grid = grid_for(a, rate, events.span)
    if grid < 0:
        steep_sums(events, sums, a, rate)
        return
    # Rates that die out within the smallest gap excite nothing, but they add to the exposure.
    active = rates_needed(grid, a, 1 / rate + events.smallest_gap, events.span)
    count = rates_needed(grid, a, 1 / rate, events.span)
    fill_weights(rows, grid, a, rate, events.span, count)
    pairs, marked_pairs = _recur(events, sums, mixture, grid, active, count, marked, finite)
    if finite:
        # Over one pair of events, the area of exp(-s t) is (1 - exp(-s * lag)) / s.
        spare = by_exponent = by_rate = by_rho = 0.0
        for k in range(count):
            mean_lag = 1 / rows[RATES + k]
            area = (pairs - rows[TOTAL + k]) * mean_lag
            spare += rows[WEIGHT + k] * area
            by_exponent += rows[BY_EXPONENT + k] * area
            by_rate += rows[BY_RATE + k] * area
            by_rho += rows[WEIGHT + k] * (marked_pairs - rows[MARKED_TOTAL + k]) * mean_lag
        sums.spare[VALUE] += spare
        sums.spare[D_EXPONENT] += by_exponent
        sums.spare[D_RATE] += by_rate
        sums.spare[D_RHO] += by_rho


@compiled_inner
def _recur(
    events: Events,
    sums: Sums,
    mixture: Mixture,
    grid: int,
    active: int,
    count: int,
    marked: bool,
    finite: bool,
) -> tuple[float, float]:
    """Fill in the excitation. Give the sum of m^rho over all pairs of events, and its derivative.

    A rate's STATE is its excitation at the present step, and its TOTAL the sum of that over the
    events. The MARKED rows are their derivatives in rho.
    """
    points = mixture.gaps[_POINT]
    roundings = mixture.gaps[_ROUNDING]
    decays = mixture.decays[grid]
    rows = mixture.rows
    counts = events.counts
    stride = STRIDES[grid]
    excitations = sums.log_excitation
    derivatives = sums.derivatives
    zero = repeat(0.0)
    per_stride = 1 / stride
    for k in range(0, count, WIDTH):
        store(rows, TOTAL + k, zero)
        store(rows, MARKED_TOTAL + k, zero)
    pairs = marked_pairs = 0.0
    for g in range(len(counts)):
        excited = counts[g]
        if excited == 0:
            excitations[g] = 1.0
            derivatives[EXPONENT, g] = derivatives[RATE, g] = derivatives[RHO, g] = 0.0
            for k in range(0, active, WIDTH):
                store(rows, STATE + k, zero)
                store(rows, MARKED_STATE + k, zero)
            continue
        weight = sums.weight[g - 1]
        weight_by_rho = sums.weight_by_rho[g - 1]
        rounding = roundings[g]
        pairs += weight * events.later[g]
        marked_pairs += weight_by_rho * events.later[g]
        # The point's quotient and remainder by the stride, without a slow division.
        column = int((points[g] + 0.5) * per_stride)
        start = (int(points[g]) - column * stride) * DECAYS_WIDTH + column
        excitation = by_exponent = by_rate = by_rho = zero
        for k in range(0, active, WIDTH):
            # The table's decay is that of the rounded gap, which the series of exp(x) puts right.
            x = load(rows, RATES + k) * rounding
            series = 1.0 + x * (1.0 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
            decay = load(decays, start + k) * series
            weights = load(rows, WEIGHT + k)
            state = (load(rows, STATE + k) + weight) * decay
            store(rows, STATE + k, state)
            excitation += weights * state
            by_exponent += load(rows, BY_EXPONENT + k) * state
            by_rate += load(rows, BY_RATE + k) * state
            if finite:
                store(rows, TOTAL + k, load(rows, TOTAL + k) + excited * state)
            if marked:
                state = (load(rows, MARKED_STATE + k) + weight_by_rho) * decay
                store(rows, MARKED_STATE + k, state)
                store(rows, MARKED_TOTAL + k, load(rows, MARKED_TOTAL + k) + excited * state)
                by_rho += weights * state
        excitations[g] = total(excitation)
        derivatives[EXPONENT, g] = total(by_exponent)
        derivatives[RATE, g] = total(by_rate)
        derivatives[RHO, g] = total(by_rho)
    # Logarithms have a loop of their own, which vectorises.
    by_exponents = derivatives[EXPONENT]
    by_rates = derivatives[RATE]
    by_rhos = derivatives[RHO]
    for g in range(len(excitations)):
        value = excitations[g] if excitations[g] > 0 else 1.0
        inverse = 1 / value
        excitations[g] = vector_math.log(value)
        by_exponents[g] *= inverse
        by_rates[g] *= inverse
        by_rhos[g] *= inverse
    return pairs, marked_pairs


@compiled_inner
def _exposure_to_end(events: Events, sums: Sums, a: float, rate: float) -> None:
    """The part of the exposure that has a closed form: each step's area up to the end."""
    remaining = events.remaining
    shortfall = events.shortfall
    c = 1 / rate
    endless_area = c / (a - 1) if a > 1 else math.inf
    whole = whole_by_exponent = whole_by_rate = whole_by_rho = 0.0
    spare = spare_by_exponent = spare_by_rate = spare_by_rho = 0.0
    for g in range(len(remaining)):
        x = rate * remaining[g]
        log_lag = vector_math.log1p(x)
        z = (1 - a) * log_lag
        rise = vector_math.expm1(z)
        # (e^z - 1)/z and its derivative, which stay smooth through a = 1.
        small = abs(z) < _SMALL_Z
        inverse = 1 / z
        ratio = 1 + z * (0.5 + z * (1 / 6)) if small else rise * inverse
        ratio_by_z = 0.5 + z * (1 / 3) if small else (1 + rise - ratio) * inverse
        ends = x < math.inf
        area = c * log_lag * ratio if ends else endless_area
        by_exponent = -c * log_lag * log_lag * ratio_by_z if ends else -rate * endless_area**2
        by_rate = (remaining[g] * (1 + rise) / (1 + x) if ends else 0.0) - area
        weight = sums.weight[g]
        weight_by_rho = sums.weight_by_rho[g]
        # The area may be infinite, and a shortfall of 0 must still add nothing.
        short = shortfall[g] > 0
        whole += weight * area
        whole_by_exponent += weight * by_exponent
        whole_by_rate += weight * by_rate
        whole_by_rho += weight_by_rho * area
        spare += shortfall[g] * weight * area if short else 0.0
        spare_by_exponent += shortfall[g] * weight * by_exponent if short else 0.0
        spare_by_rate += shortfall[g] * weight * by_rate if short else 0.0
        spare_by_rho += shortfall[g] * weight_by_rho * area if short else 0.0
    sums.whole[VALUE] = whole
    sums.whole[D_EXPONENT] = whole_by_exponent
    sums.whole[D_RATE] = whole_by_rate
    sums.whole[D_RHO] = whole_by_rho
    sums.spare[VALUE] = spare
    sums.spare[D_EXPONENT] = spare_by_exponent
    sums.spare[D_RATE] = spare_by_rate
    sums.spare[D_RHO] = spare_by_rho
