"""A power law as a mixture of exponentials.

(1 + r t)^-a is the mean of exp(-s t) over a gamma law for s, and the trapezoid rule in log s
converges on it geometrically. (The PyPI package Hawkes uses such a quadrature too.) The rates s
depend on the data alone; a and r set only their weights.
"""

import math

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled

# At this step in log s, the relative error stays below 1e-11 up to this exponent. It must be so
# small because it has one sign for all lags well below 1/r, and so adds up over the events.
STEP, STEEPEST = 0.2, 11.2
# The endless run of rates below SLOW/span barely decays over the data. There exp(-s t) is as
# good as a polynomial in s, so a few Chebyshev points stand in for the whole run.
SLOW, SLOW_RATES = 0.7, 8
_SLOW_POINTS = (1 - np.cos(np.pi * (np.arange(SLOW_RATES) + 0.5) / SLOW_RATES)) / 2
_FROM_MOMENTS = np.linalg.inv(np.vander(_SLOW_POINTS, increasing=True).T)

MOST_RATES = 264
# The rates, in units of SLOW/span.
GRID = np.concatenate((_SLOW_POINTS, np.exp(STEP * np.arange(1, MOST_RATES - SLOW_RATES + 1))))

# One flat array holds a lane of MOST_RATES numbers for each of these. With fixed distances
# between the lanes, the compiler can see that they do not overlap, and vectorises.
WEIGHT, BY_EXPONENT, BY_RATE, STATE, MARKED_STATE, TOTAL, MARKED_TOTAL, LANES_END = range(
    0, 8 * MOST_RATES, MOST_RATES
)


@compiled
def digamma(x: float) -> float:
    shift = 0.0
    while x < 10:
        shift += 1 / x
        x += 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return math.log(x) - 0.5 / x - series - shift


@compiled
def rates_needed(exponent: float, lag: float, span: float) -> int:
    """How many rates of the grid matter when t + 1/r is at least `lag`: a multiple of four."""
    fastest = (25 + 2.6 * exponent) / lag
    fast_rates = max(math.log(fastest * span / SLOW) / STEP, 0.0)
    return min(4 * math.ceil((SLOW_RATES + fast_rates) / 4), MOST_RATES)


@compiled
def fill_weights(lanes: Floats, a: float, rate: float, span: float, count: int) -> None:
    """The weights of the grid's first `count` rates, and their slopes."""
    unit = SLOW / (span * rate)
    log_unit, log_norm, psi = math.log(unit), math.log(STEP) - math.lgamma(a), digamma(a)
    for k in range(SLOW_RATES, count):
        log_x = log_unit + STEP * (k - SLOW_RATES + 1)
        x = unit * GRID[np.uint64(k)]
        weight = vector_math.exp(a * log_x - x + log_norm)
        lanes[np.uint64(WEIGHT + k)] = weight
        lanes[np.uint64(BY_EXPONENT + k)] = weight * (log_x - psi)
        lanes[np.uint64(BY_RATE + k)] = weight * (x - a)
    # The state lanes are free until the sweep, and hold the slow run's moments meanwhile.
    _slow_moments(lanes, a, log_unit, log_norm, psi)
    for k in range(SLOW_RATES):
        weight = by_exponent = by_rate = 0.0
        for power in range(SLOW_RATES):
            weight += _FROM_MOMENTS[k, power] * lanes[STATE + power]
            by_exponent += _FROM_MOMENTS[k, power] * lanes[MARKED_STATE + power]
            by_rate += _FROM_MOMENTS[k, power] * lanes[TOTAL + power]
        lanes[WEIGHT + k], lanes[BY_EXPONENT + k], lanes[BY_RATE + k] = weight, by_exponent, by_rate


@compiled
def _slow_moments(lanes: Floats, a: float, log_x: float, log_norm: float, psi: float) -> None:
    """The sums of weight * GRID^power over the slow run, with their slopes; x is s/r."""
    for power in range(SLOW_RATES):
        lanes[STATE + power] = lanes[MARKED_STATE + power] = lanes[TOTAL + power] = 0.0
    x, point, ratio = math.exp(log_x), 1.0, math.exp(-STEP)
    while x > 0.5:
        term = vector_math.exp(a * log_x - x + log_norm)
        for power in range(SLOW_RATES):
            lanes[STATE + power] += term
            lanes[MARKED_STATE + power] += term * (log_x - psi)
            lanes[TOTAL + power] += term * (x - a)
            term *= point
        x, log_x, point = x * ratio, log_x - STEP, point * ratio
    # From here on, expanding exp(-x) turns each order into a geometric series over the rates.
    orders = 14 if x > 0.02 else 8
    unspent = -math.expm1(-a * STEP)
    for j in range(orders + SLOW_RATES):
        lanes[MARKED_TOTAL + j] = 1 / unspent
        unspent = unspent * ratio + (1 - ratio)
    scale = vector_math.exp(a * log_x + log_norm)
    for order in range(orders):
        term = scale
        for power in range(SLOW_RATES):
            series = lanes[MARKED_TOTAL + order + power]
            lanes[STATE + power] += term * series
            lanes[MARKED_STATE + power] += term * series * (log_x - psi - STEP * (series - 1))
            lanes[TOTAL + power] -= term * series * (a + order)
            term *= point
        scale *= -x / (order + 1)


@compiled
def own_grid(a: float, rate: float, span: float) -> tuple[Floats, Floats]:
    """Rates and log weights made for one power law, for those too steep for the shared grid."""
    step = 2 * math.pi / (math.sqrt(48 * a) + 20)
    width = math.sqrt(52 / a)
    lowest = math.log(a / (1 + rate * span)) - width - 26 / a
    count = int((math.log(a) + width - lowest) / step) + 2
    rates, log_weights = vector_math.zeros(count), vector_math.zeros(count)
    log_norm = math.log(step) - math.lgamma(a)
    for k in range(count):
        log_x = lowest + k * step
        x = math.exp(log_x)
        rates[k], log_weights[k] = x * rate, a * log_x - x + log_norm
    return rates, log_weights


@compiled
def on_shared_grid(a: float, rate: float, span: float) -> bool:
    """Whether the shared grid is fine and long enough, and no weight that matters underflows."""
    return a <= STEEPEST and math.log1p(rate * span) < min(45.0, 200 / a)
