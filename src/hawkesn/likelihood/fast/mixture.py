"""A power law as a mixture of exponentials.

(1 + r t)^-a is the mean of exp(-s t) over a gamma distribution for s, and the trapezoid rule in
log s converges on it geometrically. (The PyPI package Hawkes uses such a quadrature too.) The rates
s depend on the data's span and on the rule's step; a and r set only their weights.

The logarithms of the rates lie on one lattice, and those of the gaps are rounded to it. So one
table of exp(-s * gap) serves all data.
"""

import math
from functools import cache

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner
from hawkesn.numerics.lanes import WIDTH, load, repeat, store

# The spacing of the lattice, in the logarithm.
LATTICE = 1 / 320
# Three grids of rates, each with its step in lattice points, and the exponent up to which its
# relative error stays below 2e-11. That must be so small because it has one sign for all lags well
# below 1/r, and so adds up over the events.
STRIDES = np.array([100, 80, 64])
STEEPEST = np.array([2.1, 5.5, 11.2])
# The endless run of rates below SLOW/span barely decays over the data. There exp(-s t) is as
# good as a polynomial in s, so the run's first WIDTH rates stand in for all of it.
SLOW = 0.3
# The grids serve a log(1 + r span) up to this. Their rates then reach e^51 times SLOW/span at most,
# for which MOST_RATES are enough even at the finest step.
_MOST_LOG_SPAN = 45.0
MOST_RATES = 272
# Products of smaller factors than e^-300 would turn denormal, which is slow, so those are zero. A
# grid serves a decay over the span down to e^-200, well clear of that.
_FLUSHED_LOG_DECAY = 300
_MOST_LOG_DECAY = 200
# Each grid's rates, in units of SLOW/span.
GRIDS = np.exp(np.outer(STRIDES * LATTICE, np.arange(MOST_RATES) - (WIDTH - 1)))
_FROM_MOMENTS = np.array([np.linalg.inv(np.vander(g[:WIDTH], increasing=True)) for g in GRIDS])
# Up to this x, so many terms of the series of exp(-x) are within 1e-15.
_SERIES_BELOW = 0.5
_SERIES_TERMS = 14

# One flat array holds a row of MOST_RATES numbers for each of these.
RATES, WEIGHT, BY_EXPONENT, BY_RATE, STATE, MARKED_STATE, TOTAL, MARKED_TOTAL, ROWS_END = range(
    0, 9 * MOST_RATES, MOST_RATES
)
# `fill_weights` borrows two rows that are free until the pass over the events.
_RATIO_POWERS = TOTAL
_GEOMETRIC_SUMS = MARKED_TOTAL
# The table starts this many lattice points below a gap of span/SLOW: at e^-58 of it, over which
# even the fastest rate hardly decays.
GAP_POINTS = 58 * 320
DECAYS_WIDTH = GAP_POINTS // int(STRIDES.min()) + MOST_RATES + 1


@cache
def decay_table() -> Floats:
    """exp(-s * gap) for each grid and each rounded gap, whatever the data.

    The gap at lattice point `stride * i + j` finds its decays, for all the rates, in row j from
    column i on.
    """
    table = np.zeros((len(STRIDES), STRIDES.max(), DECAYS_WIDTH))
    for rows, stride in zip(table, STRIDES, strict=True):
        points = np.arange(stride)[:, None] + stride * (np.arange(DECAYS_WIDTH) - (WIDTH - 1))
        exponents = np.exp(LATTICE * (points - GAP_POINTS))
        np.exp(-exponents, out=rows[:stride], where=exponents < _FLUSHED_LOG_DECAY)
    return table


@compiled_inner
def digamma(x: float) -> float:
    """By its recurrence up to 10, from where these terms of its asymptotic series give 1e-13."""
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
    if a > STEEPEST[-1] or math.log1p(rate * span) >= min(_MOST_LOG_SPAN, _MOST_LOG_DECAY / a):
        return -1
    if a <= STEEPEST[0]:
        return 0
    return 1 if a <= STEEPEST[1] else 2


@compiled_inner
def rates_needed(grid: int, exponent: float, lag: float, span: float) -> int:
    """How many rates matter when t + 1/r is at least `lag`: a multiple of WIDTH."""
    # A gamma distribution of a shape a up to STEEPEST has under 1e-11 of its mass past 25 + 2.6 a.
    fastest = (25 + 2.6 * exponent) / lag
    fast_rates = max(math.log(fastest * span / SLOW) / (STRIDES[grid] * LATTICE), 0.0)
    return min(WIDTH * (1 + math.ceil(fast_rates / WIDTH)), MOST_RATES)


@compiled_inner
def fill_weights(rows: Floats, grid: int, a: float, rate: float, span: float, count: int) -> None:
    """The grid's first `count` rates, their weights, and the weights' derivatives.

    With x = s/r, a rate's weight is step * x^a exp(-x) / Gamma(a).
    """
    step = STRIDES[grid] * LATTICE
    unit = SLOW / (span * rate)
    log_x = math.log(unit)
    log_norm = math.log(step) - math.lgamma(a)
    psi = digamma(a)
    for k in range(count):
        x = unit * GRIDS[grid, k]
        own_log = log_x + step * (k - WIDTH + 1)
        weight = vector_math.exp(a * own_log - x + log_norm)
        rows[RATES + k] = x * rate
        rows[WEIGHT + k] = weight
        rows[BY_EXPONENT + k] = weight * (own_log - psi)
        rows[BY_RATE + k] = weight * (x - a)

    # The first WIDTH rates get new weights, which match the first WIDTH moments of the whole slow
    # run. Those need ratio^j and 1 / (1 - ratio^(a + j)), for j below WIDTH + _SERIES_TERMS.
    ratio = math.exp(-step)
    complement = -math.expm1(-a * step)
    for j in range(3 * WIDTH):
        geometric_sum = 1 / complement
        ratio_power = ratio * rows[_RATIO_POWERS + j - 1] if j else 1
        rows[_GEOMETRIC_SUMS + j] = geometric_sum
        rows[_RATIO_POWERS + j] = ratio_power
        complement = complement * ratio + (1 - ratio)
    # Each moment, the sum of weight * rate^power, has a lane.
    powers = repeat(1.0)
    x = unit
    moments = by_exponent = by_rate = repeat(0.0)
    while x > _SERIES_BELOW:
        terms = powers * vector_math.exp(a * log_x - x + log_norm)
        moments += terms
        by_exponent += terms * (log_x - psi)
        by_rate += terms * (x - a)
        x = x * ratio
        log_x = log_x - step
        powers = powers * load(rows, _RATIO_POWERS)
    # From here on, expanding exp(-x) turns each order into a geometric series over the rates.
    scale = vector_math.exp(a * log_x + log_norm)
    for order in range(_SERIES_TERMS):
        series = load(rows, _GEOMETRIC_SUMS + order)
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
