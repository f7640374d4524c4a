"""The sums of an exponential decay, by the usual recursion, in the log domain."""

import math

from hawkesn.likelihood.fast.events import Events, Sums
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner


@compiled_inner
def _area(rate: float, t: float) -> tuple[float, float]:
    """The integral of exp(-rate * lag) up to t, and its slope in log rate."""
    fallen = -vector_math.expm1(-rate * t)
    area = fallen * (1 / rate) if rate > 0 else t
    return area, (t * (1 - fallen) if t < math.inf else 0.0) - area


@compiled_inner
def _recur(events: Events, sums: Sums, rate: float) -> None:
    """Leave in `sums` the excitation just after the step before each, and its two moments.

    That excitation is at least 1, so its logarithm is safe however long the silence after it.
    """
    gap, count, decay = events.gap, events.counts, sums.scratch
    weight, weight_slope = sums.weight, sums.weight_slope
    level, lagged, marked = sums.log_excitation, sums.slopes[1], sums.slopes[2]
    for g in range(len(gap)):
        decay[g] = vector_math.exp(-rate * gap[g]) if count[g] > 0 else 0.0
    total, by_lag, by_mark = 1.0, 0.0, 0.0
    for g in range(len(gap)):
        level[g], lagged[g], marked[g] = total, by_lag, by_mark
        by_lag = decay[g] * by_lag + decay[g] * gap[g] * total
        total = decay[g] * total + weight[g]
        by_mark = decay[g] * by_mark + weight_slope[g]


@compiled_inner
def exponential_sums(events: Events, sums: Sums, rate: float, finite: bool) -> None:
    _recur(events, sums, rate)
    gap, later, remaining, shortfall = events.gap, events.later, events.remaining, events.shortfall
    weight, weight_slope = sums.weight, sums.weight_slope
    level, lagged, marked = sums.log_excitation, sums.slopes[1], sums.slopes[2]
    spare = spare_rate = spare_rho = whole = whole_rate = whole_rho = 0.0
    if finite:
        for g in range(len(gap)):
            area, slope = _area(rate, gap[g])
            spare += later[g] * level[g] * area
            spare_rate += later[g] * (level[g] * slope - rate * lagged[g] * area)
            spare_rho += later[g] * marked[g] * area
    for g in range(len(gap)):
        area, slope = _area(rate, remaining[g])
        whole += weight[g] * area
        whole_rate += weight[g] * slope
        whole_rho += weight_slope[g] * area
        short = shortfall[g] > 0
        spare += shortfall[g] * weight[g] * area if short else 0.0
        spare_rate += shortfall[g] * weight[g] * slope if short else 0.0
        spare_rho += shortfall[g] * weight_slope[g] * area if short else 0.0
    for g in range(len(gap)):
        inverse = 1 / level[g]
        lagged[g] = -rate * (lagged[g] * inverse + gap[g])
        marked[g] *= inverse
        level[g] = vector_math.log(level[g]) - rate * gap[g]
    sums.whole[0], sums.whole[2], sums.whole[3] = whole, whole_rate, whole_rho
    sums.spare[0], sums.spare[2], sums.spare[3] = spare, spare_rate, spare_rho


@compiled_inner
def exponential_areas(events: Events, sums: Sums, rate: float, areas: Floats) -> None:
    """The integral of the excitation over the gap before each step."""
    _recur(events, sums, rate)
    for g in range(len(areas)):
        areas[g] = sums.log_excitation[g] * _area(rate, events.gap[g])[0]
