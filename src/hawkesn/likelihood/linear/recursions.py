"""The excitation at each time, and its integral over the gap before, for a kernel with a form.

Unlike those in `fast/`, these take times of no weight, and give each gap's own integral. A negative
gap opens a cascade.
"""

import math

import numpy as np

from hawkesn.likelihood.fast.mixture import (
    RATES,
    ROWS_END,
    WEIGHT,
    fill_weights,
    grid_for,
    rates_needed,
)
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled

# Below this x, four terms of its series give 1 - exp(-x) to 1e-13, as subtraction does above it.
_SMALL = 2e-3


@compiled
def exponential_sums(
    gaps: Floats, weights: Floats, rate: float, log_heights: Floats, areas: Floats
) -> None:
    """The decay since the last event is added in the log domain, so no silence underflows."""
    lags = np.empty(len(gaps))
    for g in range(len(gaps)):
        areas[g] = -vector_math.expm1(-rate * max(gaps[g], 0.0))
    total = lag = 0.0
    for g in range(len(gaps)):
        if gaps[g] < 0:
            total = 0.0
        decayed = areas[g]
        before = total * math.exp(-rate * lag) if lag > 0 else total
        areas[g] = before * (decayed / rate if rate > 0 else gaps[g])
        lag += max(gaps[g], 0.0)
        lags[g] = lag
        log_heights[g] = total
        if weights[g] > 0:
            total = before * (1 - decayed) + weights[g]
            lag = 0.0
    for g in range(len(gaps)):
        own = log_heights[g]
        log_heights[g] = vector_math.log(own) - rate * lags[g] if own > 0 else -math.inf


@compiled
def power_law_sums(
    gaps: Floats,
    weights: Floats,
    exponent: float,
    rate: float,
    span: float,
    log_heights: Floats,
    areas: Floats,
) -> bool:
    """As a mixture of exponentials. False if the power law is too steep for any grid of those."""
    grid = grid_for(exponent, rate, span)
    if grid < 0:
        return False
    count = rates_needed(grid, exponent, 1 / rate, span)
    rows = np.empty(ROWS_END)
    fill_weights(rows, grid, exponent, rate, span, count)
    rates = rows[RATES : RATES + count]
    shares = rows[WEIGHT : WEIGHT + count]
    states = np.empty(count)
    for g in range(len(gaps)):
        gap = max(gaps[g], 0.0)
        weight = weights[g]
        if gaps[g] < 0:
            for k in range(count):
                states[k] = 0.0
        height = area = 0.0
        for k in range(count):
            x = rates[k] * gap
            kept = vector_math.exp(-x)
            mean = (1 - kept) / x if x > _SMALL else 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24)))
            term = shares[k] * states[k]
            height += term * kept
            area += term * mean
            states[k] = states[k] * kept + weight
        log_heights[g] = math.log(height) if height > 0 else -math.inf
        areas[g] = area * gap
    return True
