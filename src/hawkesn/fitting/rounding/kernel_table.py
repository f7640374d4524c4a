"""Any kernel as a table that compiled code can look up, and can sample from in bands.

The table holds the log kernel at lags that are nearly even in the logarithm. A band is a run of
lags over which the kernel changes little, so its highest value there is a tight envelope for
rejection sampling.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# The table has four nodes in each doubling of 1 + _FINE * lag / resolution. A float's exponent and
# its two leading bits then name the cell of a lag, at no cost.
_FINE = 8.0
_NODES = 4
_SPARE_BITS = 50
_CELL_OF_ONE = 1023 * _NODES  # 1023 is the bias of the exponent
# Over a band the log kernel varies by at most this, unless the band is one cell. So at least 1/e of
# the proposals are accepted.
_BAND = 1.0
# A log kernel that counts as zero: exp underflows a little below it.
_LOG_ZERO = -700.0
# Past the end of its support the log kernel falls by this much a node, and not to minus infinity,
# so that the lags in the support's last cell stay possible. Tuned.
_FALL_PAST_SUPPORT = 4


class Bands(NamedTuple):
    """The kernel over runs of lags, as shares of its maximum."""

    ends: Floats
    top: Floats
    mean: Floats
    top_beyond: Floats  # the highest from this band on


def blank_bands(nodes: int) -> Bands:
    return Bands(
        ends=np.empty(nodes + 1),
        top=np.empty(nodes + 1),
        mean=np.empty(nodes + 1),
        top_beyond=np.empty(nodes + 1),
    )


def table_lags(bins: float) -> Floats:
    """The lags, in bins, at which a kernel is tabulated to cover so many of them."""
    cells = np.arange(_NODES * math.ceil(math.log2(1 + _FINE * bins)) + 2)
    return (2.0 ** (cells // _NODES) * (1 + cells % _NODES / _NODES) - 1) / _FINE


@compiled_inner
def prepare(row: Floats, lags: Floats, table: Floats, bands: Bands) -> float:
    """Fill `table` with log(kernel / its maximum), cut it into bands, and give the maximum."""
    nodes = len(row)
    log_max = -math.inf
    for value in row:
        if log_max < value < math.inf:
            log_max = value
    if log_max == -math.inf:
        return 0.0
    for k in range(nodes):
        if abs(row[k]) < math.inf:
            table[k] = row[k] - log_max
        else:
            table[k] = table[k - 1] - _FALL_PAST_SUPPORT if k else _LOG_ZERO
    band = k = 0
    while k < nodes - 1:
        start = k
        low = high = table[k]
        area = 0.0
        while k < nodes - 1:
            wider_low = min(low, table[k + 1])
            wider_high = max(high, table[k + 1])
            if k > start and wider_high - wider_low > _BAND and wider_high > _LOG_ZERO:
                break
            low = wider_low
            high = wider_high
            area += math.exp((table[k] + table[k + 1]) / 2) * (lags[k + 1] - lags[k])
            k += 1
        bands.ends[band] = lags[k]
        bands.top[band] = math.exp(high)
        bands.mean[band] = area / (lags[k] - lags[start])
        band += 1
    bands.ends[band - 1] = math.inf
    bands.top_beyond[band] = 0.0
    for k in range(band - 1, -1, -1):
        bands.top_beyond[k] = max(bands.top[k], bands.top_beyond[k + 1])
    return math.exp(log_max)


@compiled_inner
def look_up(table: Floats, bins: float) -> float:
    """The table at a lag of so many bins, by straight lines between its nodes."""
    bits = np.float64(1 + _FINE * max(bins, 0.0)).view(np.int64)
    cell = np.uint64(min(int(bits >> _SPARE_BITS) - _CELL_OF_ONE, len(table) - 2))
    share = (bits & ((1 << _SPARE_BITS) - 1)) * 2.0**-_SPARE_BITS
    return table[cell] + share * (table[cell + np.uint64(1)] - table[cell])
