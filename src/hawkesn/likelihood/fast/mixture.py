"""A power law as a mixture of exponentials.

(1 + r t)^-a is the mean of exp(-s t) over a gamma law for s, and the trapezoid rule in log s
converges on it geometrically. (The PyPI package Hawkes uses such a quadrature too.) The rates s
depend on the data's span and on the step; a and r set only their weights.
"""

import math
from functools import cache

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner
from hawkesn.numerics.lanes import WIDTH, load, repeat, store

# Three grids, each with its step in log s, in ticks, and the exponent up to which its relative
# error stays below 2e-11. That must be so small because it has one sign for all lags well below
# 1/r, and so adds up over the events.
TICK = 1 / 320
STRIDES = np.array([100, 80, 64])
STEEPEST = np.array([2.1, 5.5, 11.2])
# The endless run of rates below SLOW/span barely decays over the data. There exp(-s t) is as
# good as a polynomial in s, so the run's first WIDTH rates stand in for all of it.
SLOW = 0.3
MOST_RATES = 272
# Each grid's rates, in units of SLOW/span.
GRIDS = np.exp(np.outer(STRIDES * TICK, np.arange(MOST_RATES) - (WIDTH - 1)))
_FROM_MOMENTS = np.array([np.linalg.inv(np.vander(g[:WIDTH], increasing=True)) for g in GRIDS])

# One flat array holds a row of MOST_RATES numbers for each of these.
RATES, WEIGHT, BY_EXPONENT, BY_RATE, STATE, MARKED_STATE, TOTAL, MARKED_TOTAL, ROWS_END = range(
    0, 9 * MOST_RATES, MOST_RATES
)
# Gaps are rounded to whole ticks in their logarithm, from this many below that of span/SLOW.
GAP_TICKS = 58 * 320
DECAYS_WIDTH = GAP_TICKS // int(STRIDES.min()) + MOST_RATES + 1


@cache
def decay_table() -> Floats:
    """exp(-s * gap) for each grid and each rounded gap, whatever the data.

    Rates and gaps are both spaced evenly in the logarithm. So the gap of tick `stride * i + j`
    finds its decays, for all the rates, in row j from column i on.
    """
    table = np.zeros((len(STRIDES), STRIDES.max(), DECAYS_WIDTH))
    for rows, stride in zip(table, STRIDES, strict=True):
        ticks = np.arange(stride)[:, None] + stride * (np.arange(DECAYS_WIDTH) - (WIDTH - 1))
        spent = np.exp(TICK * (ticks - GAP_TICKS))
        # Smaller values would turn denormal in products, which is slow.
        np.exp(-spent, out=rows[:stride], where=spent < 300)
    return table


@compiled_inner
def digamma(x: float) -> float:
    shift = 0.0
    while x < 10:
        shift += 1 / x
        x += 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return math.log(x) - 0.5 / x - series - shift


@compiled_inner
def grid_for(a: float, rate: float, span: float) -> int:
    """The coarsest grid that serves; -1 if none is fine and long enough, or weights underflow."""
    if a > STEEPEST[-1] or math.log1p(rate * span) >= min(45.0, 200 / a):
        return -1
    return 0 if a <= STEEPEST[0] else 1 if a <= STEEPEST[1] else 2


@compiled_inner
def rates_needed(grid: int, exponent: float, lag: float, span: float) -> int:
    """How many rates matter when t + 1/r is at least `lag`: a multiple of WIDTH."""
    fastest = (25 + 2.6 * exponent) / lag
    fast_rates = max(math.log(fastest * span / SLOW) / (STRIDES[grid] * TICK), 0.0)
    return min(WIDTH * (1 + math.ceil(fast_rates / WIDTH)), MOST_RATES)


@compiled_inner
def fill_weights(rows: Floats, grid: int, a: float, rate: float, span: float, count: int) -> None:
    """The grid's first `count` rates, their weights, and the weights' slopes."""
    step, unit = STRIDES[grid] * TICK, SLOW / (span * rate)
    log_x, log_norm, psi = math.log(unit), math.log(step) - math.lgamma(a), digamma(a)
    for k in range(count):
        x, own_log = unit * GRIDS[grid, k], log_x + step * (k - WIDTH + 1)
        weight = vector_math.exp(a * own_log - x + log_norm)
        rows[RATES + k], rows[WEIGHT + k] = x * rate, weight
        rows[BY_EXPONENT + k], rows[BY_RATE + k] = weight * (own_log - psi), weight * (x - a)
    # The slow run's moments, the sums of weight * point^power, have a lane for each power. The
    # state rows are free until the sweep, and hold them meanwhile.
    ratio, unspent = math.exp(-step), -math.expm1(-a * step)
    for j in range(3 * WIDTH):
        rows[MARKED_TOTAL + j], rows[TOTAL + j] = (
            1 / unspent,
            ratio * rows[TOTAL + j - 1] if j else 1,
        )
        unspent = unspent * ratio + (1 - ratio)
    x, powers = unit, repeat(1.0)
    moments = by_exponent = by_rate = repeat(0.0)
    while x > 0.5:
        terms = powers * vector_math.exp(a * log_x - x + log_norm)
        moments += terms
        by_exponent += terms * (log_x - psi)
        by_rate += terms * (x - a)
        x, log_x, powers = x * ratio, log_x - step, powers * load(rows, TOTAL)
    # From here on, expanding exp(-x) turns each order into a geometric series over the rates.
    scale = vector_math.exp(a * log_x + log_norm)
    for order in range(14):
        series = load(rows, MARKED_TOTAL + order)
        terms = powers * scale * series
        moments += terms
        by_exponent += terms * (log_x - psi - step * (series - 1.0))
        by_rate += terms * -(a + order)
        scale *= -x / (order + 1)
    store(rows, WEIGHT, moments)
    store(rows, BY_EXPONENT, by_exponent)
    store(rows, BY_RATE, by_rate)
    for row in range(WEIGHT, STATE, MOST_RATES):
        weights = repeat(0.0)
        for power in range(WIDTH):
            weights += rows[row + power] * load(_FROM_MOMENTS, (grid * WIDTH + power) * WIDTH)
        store(rows, row, weights)
