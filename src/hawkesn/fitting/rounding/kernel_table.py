"""Any kernel as a table that compiled code can look up, and can sample from in bands."""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# The table has four nodes in each doubling of 1 + _FINE * lag / tick. A float's exponent and its
# two leading bits then name the cell of a lag, at no cost.
_FINE, _SPARE_BITS, _CELL_OF_ONE = 8.0, 50, 1023 * 4
# Over a band of lags the kernel varies by at most this much, in logarithms, unless it is one cell.
_BAND = 1.0


class Bands(NamedTuple):
    """The kernel over runs of lags, as shares of its peak."""

    ends: Floats
    top: Floats
    mean: Floats
    top_beyond: Floats  # the highest from this band on


def table_lags(ticks: float) -> Floats:
    """The lags, in ticks, at which a kernel is tabulated to cover `ticks` of them."""
    cells = np.arange(4 * math.ceil(math.log2(1 + _FINE * ticks)) + 2)
    return (2.0 ** (cells // 4) * (1 + cells % 4 / 4) - 1) / _FINE


@compiled_inner
def prepare(row: Floats, lags: Floats, table: Floats, bands: Bands) -> float:
    """Fill `table` with the log kernel less its peak, cut it into bands, and return the peak."""
    nodes, peak = len(row), -math.inf
    for value in row:
        peak = value if peak < value < math.inf else peak
    if peak == -math.inf:
        return 0.0
    for k in range(nodes):
        # Past the end of its support a kernel falls steeply, so that the last cell stays open.
        table[k] = row[k] - peak if abs(row[k]) < math.inf else table[k - 1] - 4 if k else -700.0
    band = k = 0
    while k < nodes - 1:
        start, low, high, area = k, table[k], table[k], 0.0
        while k < nodes - 1:
            wider_low, wider_high = min(low, table[k + 1]), max(high, table[k + 1])
            if k > start and wider_high - wider_low > _BAND and wider_high > -700:
                break
            low, high = wider_low, wider_high
            area += math.exp((table[k] + table[k + 1]) / 2) * (lags[k + 1] - lags[k])
            k += 1
        bands.ends[band], bands.top[band] = lags[k], math.exp(high)
        bands.mean[band] = area / (lags[k] - lags[start])
        band += 1
    bands.ends[band - 1], bands.top_beyond[band] = math.inf, 0.0
    for k in range(band - 1, -1, -1):
        bands.top_beyond[k] = max(bands.top[k], bands.top_beyond[k + 1])
    return math.exp(peak)


@compiled_inner
def look_up(table: Floats, ticks: float) -> float:
    """The table at a lag in ticks, by straight lines between its nodes."""
    bits = np.float64(1 + _FINE * max(ticks, 0.0)).view(np.int64)
    cell = np.uint64(min(int(bits >> _SPARE_BITS) - _CELL_OF_ONE, len(table) - 2))
    share = (bits & ((1 << _SPARE_BITS) - 1)) * 2.0**-_SPARE_BITS
    return table[cell] + share * (table[cell + np.uint64(1)] - table[cell])
