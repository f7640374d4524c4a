"""The sums of an exponential decay, by the usual recursion.

The excitation just after a step is that just after the step before, times exp(-r gap), plus the
step's own weight. It is at least 1, so its logarithm is safe. The decay over the next gap is then
added in the log domain, and no silence is long enough to underflow.
"""

import math

from hawkesn.likelihood.fast.events import D_RATE, D_RHO, RATE, RHO, VALUE, Events, Sums
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner


@compiled_inner
def _area(rate: float, t: float) -> tuple[float, float]:
    """The integral of exp(-rate * lag) up to t, and its derivative in log rate."""
    decayed = -vector_math.expm1(-rate * t)
    area = decayed * (1 / rate) if rate > 0 else t
    at_end = t * (1 - decayed) if t < math.inf else 0.0
    return area, at_end - area


@compiled_inner
def _recur(events: Events, sums: Sums, rate: float) -> None:
    """Leave in `sums` the excitation just after the step before each, not yet as a logarithm.

    In the place of its derivatives go the same sum times each term's lag, and times its log mark.
    """
    gap = events.gap
    counts = events.counts
    decay = sums.scratch
    weight = sums.weight
    weight_by_rho = sums.weight_by_rho
    excitation = sums.log_excitation
    lagged = sums.derivatives[RATE]
    marked = sums.derivatives[RHO]
    for g in range(len(gap)):
        decay[g] = vector_math.exp(-rate * gap[g]) if counts[g] > 0 else 0.0
    total = 1.0
    times_lag = times_mark = 0.0
    for g in range(len(gap)):
        excitation[g] = total
        lagged[g] = times_lag
        marked[g] = times_mark
        times_lag = decay[g] * times_lag + decay[g] * gap[g] * total
        total = decay[g] * total + weight[g]
        times_mark = decay[g] * times_mark + weight_by_rho[g]


@compiled_inner
def exponential_sums(events: Events, sums: Sums, rate: float, finite: bool) -> None:
    _recur(events, sums, rate)
    gap = events.gap
    later = events.later
    remaining = events.remaining
    shortfall = events.shortfall
    weight = sums.weight
    weight_by_rho = sums.weight_by_rho
    excitation = sums.log_excitation
    lagged = sums.derivatives[RATE]
    marked = sums.derivatives[RHO]
    spare = spare_by_rate = spare_by_rho = whole = whole_by_rate = whole_by_rho = 0.0
    if finite:
        for g in range(len(gap)):
            area, by_rate = _area(rate, gap[g])
            spare += later[g] * excitation[g] * area
            spare_by_rate += later[g] * (excitation[g] * by_rate - rate * lagged[g] * area)
            spare_by_rho += later[g] * marked[g] * area
    for g in range(len(gap)):
        area, by_rate = _area(rate, remaining[g])
        whole += weight[g] * area
        whole_by_rate += weight[g] * by_rate
        whole_by_rho += weight_by_rho[g] * area
        # The area may be infinite, and a shortfall of 0 must still add nothing.
        short = shortfall[g] > 0
        spare += shortfall[g] * weight[g] * area if short else 0.0
        spare_by_rate += shortfall[g] * weight[g] * by_rate if short else 0.0
        spare_by_rho += shortfall[g] * weight_by_rho[g] * area if short else 0.0
    # From the three sums of `_recur` to the log excitation at each step, and its derivatives.
    for g in range(len(gap)):
        inverse = 1 / excitation[g]
        lagged[g] = -rate * (lagged[g] * inverse + gap[g])
        marked[g] *= inverse
        excitation[g] = vector_math.log(excitation[g]) - rate * gap[g]
    sums.whole[VALUE] = whole
    sums.whole[D_RATE] = whole_by_rate
    sums.whole[D_RHO] = whole_by_rho
    sums.spare[VALUE] = spare
    sums.spare[D_RATE] = spare_by_rate
    sums.spare[D_RHO] = spare_by_rho


@compiled_inner
def exponential_areas(events: Events, sums: Sums, rate: float, areas: Floats) -> None:
    """The integral of the excitation over the gap before each step."""
    _recur(events, sums, rate)
    excitation = sums.log_excitation
    for g in range(len(areas)):
        areas[g] = excitation[g] * _area(rate, events.gap[g])[0]
