"""Any kernel as a table that compiled code can look up, and can sample from in bands.

The table holds the log kernel at lags that are nearly even in the logarithm. A band is a run of
lags over which the kernel changes little, so its highest value there is a tight envelope for
rejection sampling. A step function is held exactly instead: its edges are the nodes, and its bins
the bands.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.bisection import last_at_most
from hawkesn.numerics.compiled import compiled_inline, compiled_inner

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


class Table(NamedTuple):
    """One group's kernels, with a row for each link; or one row, if the links share a shape."""

    logs: Floats  # over the row's maximum
    nodes: int  # how many are in use
    lags: Floats
    per_bin: float
    is_step: bool
    stride: int  # the rows from one parent's type to the next


class Bands(NamedTuple):
    """For each row of a table, the kernel over runs of lags, as shares of its maximum."""

    ends: Floats
    top: Floats
    mean: Floats
    top_beyond: Floats  # the highest from this band on
    maximum: Floats  # as a share of the highest of all the rows


def blank_bands(rows: int, nodes: int) -> Bands:
    return Bands(
        ends=np.empty((rows, nodes + 1)),
        top=np.empty((rows, nodes + 1)),
        mean=np.empty((rows, nodes + 1)),
        top_beyond=np.empty((rows, nodes + 1)),
        maximum=np.empty(rows),
    )


def table_lags(bins: float) -> Floats:
    """The lags, in bins, at which a kernel is tabulated to cover so many of them."""
    cells = np.arange(_NODES * math.ceil(math.log2(1 + _FINE * bins)) + 2)
    return (2.0 ** (cells // _NODES) * (1 + cells % _NODES / _NODES) - 1) / _FINE


@compiled_inner
def prepare(log_kernels: Floats, table: Table, bands: Bands) -> float:
    """Fill in the table, cut it into bands, and give the highest value of any kernel."""
    highest = 0.0
    for row in range(len(log_kernels)):
        bands.maximum[row] = _fill(log_kernels[row, : table.nodes], table.logs[row], table.is_step)
        highest = max(highest, bands.maximum[row])
        count = _cut_at_steps(table, row, bands) if table.is_step else _cut(table, row, bands)
        bands.ends[row, count - 1] = math.inf
        bands.top_beyond[row, count] = 0.0
        for k in range(count - 1, -1, -1):
            bands.top_beyond[row, k] = max(bands.top[row, k], bands.top_beyond[row, k + 1])
    for row in range(len(log_kernels)):
        bands.maximum[row] /= highest
    return highest


@compiled_inner
def _fill(log_kernel: Floats, logs: Floats, is_step: bool) -> float:
    log_max = -math.inf
    for value in log_kernel:
        if log_max < value < math.inf:
            log_max = value
    for k in range(len(log_kernel)):
        if abs(log_kernel[k]) < math.inf:
            logs[k] = log_kernel[k] - log_max
        else:
            logs[k] = logs[k - 1] - _FALL_PAST_SUPPORT if k and not is_step else _LOG_ZERO
    return math.exp(log_max)


@compiled_inner
def _cut(table: Table, row: int, bands: Bands) -> int:
    logs = table.logs[row]
    lags = table.lags
    band = k = 0
    while k < table.nodes - 1:
        start = k
        low = high = logs[k]
        area = 0.0
        while k < table.nodes - 1:
            wider_low = min(low, logs[k + 1])
            wider_high = max(high, logs[k + 1])
            if k > start and wider_high - wider_low > _BAND and wider_high > _LOG_ZERO:
                break
            low = wider_low
            high = wider_high
            area += math.exp((logs[k] + logs[k + 1]) / 2) * (lags[k + 1] - lags[k])
            k += 1
        bands.ends[row, band] = lags[k]
        bands.top[row, band] = math.exp(high)
        bands.mean[row, band] = area / (lags[k] - lags[start])
        band += 1
    return band


@compiled_inner
def _cut_at_steps(table: Table, row: int, bands: Bands) -> int:
    for k in range(table.nodes):
        log_height = table.logs[row, k]
        bands.ends[row, k] = table.lags[min(k + 1, table.nodes - 1)]
        bands.top[row, k] = math.exp(log_height) if log_height > _LOG_ZERO else 0.0
        bands.mean[row, k] = bands.top[row, k]
    return table.nodes


@compiled_inline
def row_of(table: Table, parent_type: int, child_type: int) -> np.uint64:
    return np.uint64(parent_type * table.stride + child_type if table.stride else 0)


@compiled_inline
def look_up(table: Table, row: np.uint64, lag: float) -> float:
    """A row at a lag: by straight lines between its nodes, unless it is a step function."""
    logs = table.logs
    if table.is_step:
        return logs[row, last_at_most(table.lags, 0, table.nodes, lag)]
    bits = np.float64(1 + _FINE * max(lag * table.per_bin, 0.0)).view(np.int64)
    cell = np.uint64(min(int(bits >> _SPARE_BITS) - _CELL_OF_ONE, table.nodes - 2))
    share = (bits & ((1 << _SPARE_BITS) - 1)) * 2.0**-_SPARE_BITS
    return logs[row, cell] + share * (logs[row, cell + np.uint64(1)] - logs[row, cell])
