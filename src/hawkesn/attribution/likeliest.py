"""The largest term of each event's excitation, by branch and bound.

The search runs back in time, and skips a block of events if its largest weight, at the kernel's
largest value over its lags, cannot beat the best so far. It reads the kernel from a table.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Curve
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_in_order

# The table's error in log phi. Two parents that are closer than this may be taken for each other.
_TOLERANCE = 1e-6
# An interval this narrow beside its lag is halved further only at a jump, and not for rounding.
_NARROW = 1e-6
_JUMP = 1e-2
_FIRST_KNOTS = 1024
_MOST_HALVINGS = 60
# It stands for log 0, which could not be interpolated.
_LOG_ZERO = -1e300


class Table(NamedTuple):
    """log phi at some lags, with its maximum up to each of them and from each on."""

    lags: Floats
    logs: Floats
    up_to: Floats
    onward: Floats


def table_of(curve: Curve, shortest: float, longest: float) -> Table:
    """Intervals are halved until a straight line fits, so a jump ends between adjacent floats."""

    def logs_at(lags: Floats) -> Floats:
        return np.maximum(curve.log_phi(lags), _LOG_ZERO)

    knots = [np.geomspace(shortest / 2, 2 * longest, _FIRST_KNOTS)]
    lows, highs = knots[0][:-1], knots[0][1:]
    for _ in range(_MOST_HALVINGS):
        middles = (lows + highs) / 2
        low, middle, high = logs_at(np.stack((lows, middles, highs)))
        allowed = np.where(highs - lows > _NARROW * lows, _TOLERANCE, _JUMP)
        missed = np.abs(middle - (low + high) / 2) > allowed * np.maximum(1, -_TOLERANCE * middle)
        missed &= (lows < middles) & (middles < highs)
        if not missed.any():
            break
        knots.append(middles[missed])
        lows, highs = np.append(lows[missed], knots[-1]), np.append(knots[-1], highs[missed])
    lags = np.sort(np.concatenate(knots))
    logs = logs_at(lags)
    onward = np.maximum.accumulate(logs[::-1])[::-1].copy()
    return Table(lags, logs, np.maximum.accumulate(logs), onward)


@compiled_in_order
def _read(lags: Floats, values: Floats, lag: float) -> float:
    k = np.searchsorted(lags, lag, "right") - 1
    return values[k] + (values[k + 1] - values[k]) * ((lag - lags[k]) / (lags[k + 1] - lags[k]))


@compiled_in_order
def largest_terms(
    table: Table, sources: Floats, log_weights: Floats, targets: Floats, firsts: Ints, ends: Ints
) -> Ints:
    """For each target, the best of the sources `firsts:ends`, or -1. Of equals it is the latest."""
    lags, logs, up_to, onward = table
    count = len(sources)
    leaves = 1
    while leaves < count:
        leaves *= 2
    heaviest = np.full(2 * leaves, -math.inf)
    for j in range(count):
        heaviest[leaves + j] = log_weights[j]
    for node in range(leaves - 1, 0, -1):
        heaviest[node] = max(heaviest[2 * node], heaviest[2 * node + 1])
    mode = lags[np.argmax(logs)]
    found = np.full(len(targets), -1)
    for i in range(len(targets)):
        time = targets[i]
        first = firsts[i]
        end = ends[i]
        best = _LOG_ZERO / 2
        if first < end and time - sources[end - 1] < mode:
            # Up a rising kernel each source would beat the last, so start from one at the mode.
            j = first + max(np.searchsorted(sources[first:end], time - mode) - 1, 0)
            term = log_weights[j] + _read(lags, logs, time - sources[j])
            best = max(best, term - _TOLERANCE * (1 + abs(term)))
        level = 0
        while end > first:
            start = end - (1 << level)
            weight = heaviest[(leaves + start) >> level]
            nearest = time - sources[end - 1]
            height = _read(lags, onward, nearest)
            if heaviest[1] + height <= best:
                break
            if level == 0:
                height = _read(lags, logs, nearest)
            elif nearest < mode:
                height = min(height, _read(lags, up_to, time - sources[max(start, first)]))
            if weight + height > best:
                if level > 0:
                    level -= 1
                    continue
                best = weight + height
                found[i] = start
            end = start
            if (end >> level) % 2 == 0:
                level += 1
    return found
