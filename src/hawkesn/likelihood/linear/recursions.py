"""The compiled passes that give the excitation, and its integral from one time to the next.

Unlike those in `fast/`, these take times of no weight, and types. The first two are for one source,
on distinct times, where a negative gap opens a cascade.
"""

import math
from typing import NamedTuple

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
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inline

# Below this x, four terms of its series give 1 - exp(-x) to 1e-13, as subtraction does above it.
_SMALL = 2e-3
# A smaller sum is zero, so that no product turns denormal.
_NEGLIGIBLE = 1e-140


@compiled_inline
def _mean_decay(x: float, kept: float) -> float:
    """The mean of exp(-y) for y from 0 to x, where `kept` is exp(-x)."""
    return (1 - kept) / x if x > _SMALL else 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24)))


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
            term = shares[k] * states[k]
            height += term * kept
            area += term * _mean_decay(x, kept)
            states[k] = states[k] * kept + weight
        log_heights[g] = math.log(height) if height > 0 else -math.inf
        areas[g] = area * gap
    return True


class Path(NamedTuple):
    """For each moment of a timeline: its event's type, and its row and its span's run, or -1."""

    times: Floats
    offsets: Ints
    types: Ints
    rows: Ints
    runs: Ints


@compiled
def exponential_columns(
    path: Path, weights: Floats, rate: float, heights: Floats, log_factors: Floats, areas: Floats
) -> None:
    """The sums of every type at once. If there are `log_factors`, they take the last decay."""
    times, offsets, types, rows, runs = path
    sources = areas.shape[1]
    decays = np.empty(len(times))
    integrals = np.empty(len(times))
    for m in range(1, len(times)):
        gap = max(times[m] - times[m - 1], 0.0)
        x = rate * gap
        decays[m] = vector_math.exp(-x)
        integrals[m] = gap * _mean_decay(x, decays[m])
    states = np.empty(sources)
    for cascade in range(len(offsets) - 1):
        states[:] = 0.0
        # The states are those of the last event, and have since decayed by `kept`.
        kept = 1.0
        since = times[offsets[cascade]]
        waiting = offsets[cascade]
        for m in range(offsets[cascade], offsets[cascade + 1]):
            if times[m] > times[waiting]:
                for j in range(waiting, m):
                    if weights[j] > 0:
                        for a in range(sources):
                            state = states[a] * kept
                            states[a] = state if state > _NEGLIGIBLE else 0.0
                        states[types[j]] += weights[j]
                        kept = 1.0
                        since = times[j]
                waiting = m
                run = runs[m - 1]
                if run >= 0:
                    integral = kept * integrals[m]
                    for a in range(sources):
                        areas[run, a] += states[a] * integral
                kept *= decays[m]
            row = rows[m]
            if row >= 0:
                factor = kept
                if len(log_factors):
                    log_factors[row] = -rate * (times[m] - since)
                    factor = 1.0
                for a in range(sources):
                    heights[row, a] = states[a] * factor


@compiled
def step_columns(
    path: Path, weights: Floats, edges: Floats, heights: Floats, areas: Floats
) -> None:
    """The weight of each type's events in each bin of lags. A pointer follows each edge."""
    times, offsets, types, rows, runs = path
    bins = len(edges) - 1
    sources = areas.shape[1]
    states = np.empty(sources)
    counts = np.empty(sources, np.int64)
    reached = np.empty(len(edges), np.int64)
    for cascade in range(len(offsets) - 1):
        states[:] = 0.0
        counts[:] = 0
        reached[:] = offsets[cascade]
        for m in range(offsets[cascade], offsets[cascade + 1]):
            if m > offsets[cascade] and times[m] > times[m - 1]:
                run = runs[m - 1]
                for f in range(sources if run >= 0 else 0):
                    areas[run, f] += states[f] * (times[m] - times[m - 1])
                for k in range(len(edges)):
                    j = reached[k]
                    while j < m and times[m] - times[j] >= edges[k]:
                        # It leaves the bin below the edge, and enters the one above.
                        area = weights[j] * (times[m] - times[j] - edges[k])
                        for side in range(max(k - 1, 0), min(k + 1, bins) if weights[j] > 0 else 0):
                            f = types[j] * bins + side
                            sign = 1 if side == k else -1
                            counts[f] += sign
                            # An empty bin is exactly zero, whatever rounding has left.
                            states[f] = states[f] + sign * weights[j] if counts[f] else 0.0
                            if run >= 0:
                                areas[run, f] += sign * area
                        j += 1
                    reached[k] = j
            row = rows[m]
            if row >= 0:
                for f in range(sources):
                    heights[row, f] = states[f]
