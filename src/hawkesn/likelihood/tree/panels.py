"""A kernel as polynomials on panels of the lag, made from its logarithm at each panel's nodes.

The kernel is divided by its maximum, and its integral by about its area. A panel holds the kernel
itself where a polynomial follows that closely, and its logarithm where it is steep.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.tree.nodes import TO_INTEGRALS, TO_POWERS, roughness
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inline, compiled_inner
from hawkesn.numerics.lanes import WIDTH, Lanes, leading, load, polynomial, repeat, store, total

# The lanes: the kernel and then so many of its derivatives, and from INTEGRAL on their integrals.
DERIVATIVES_A_PASS = 3
INTEGRAL = 1 + DERIVATIVES_A_PASS
KERNEL_LANES = np.repeat([1.0, 0.0], INTEGRAL)

# The columns of a panel. First come the coefficients of all lanes, then those of the logarithm,
# and the kernel at the nodes over its highest there.
_LOG_POWERS = WIDTH * WIDTH
_VALUES = _LOG_POWERS + WIDTH
# Then single numbers. _SCALE is 2 over the width. TOP and _BOTTOM are the highest and the lowest
# logarithm on the panel, and CEILING the highest from it on.
_SCALE, FORM, TOP, CEILING, ROUGH, _BOTTOM, _AREA, _ERROR, COLUMNS = range(80, 89)
# The forms. A logarithm that a polynomial misses by more than _MOST_LOG_ERROR (tuned) becomes a
# straight line, which cannot overshoot.
_PLAIN = 0.0
_LOG_CURVED = 1.0
_LOG_STRAIGHT = 2.0
_MOST_LOG_ERROR = 0.05

# A cell is a quarter of an octave, and so is named by a float's exponent and its next two bits.
CELL_SHIFT = 50
# The columns of `Table.cells`.
FIRST_PANEL, LAST_PANEL = range(2)

# Sums below e to this power of the maximum are taken again in the log domain. It is well above the
# -300 at which `vector_math.exp` gives zero, so the terms that are lost there do not count.
LOG_TINY = -250.0
# The logarithm of zero, where a difference of two infinities would be NaN.
LOG_ZERO = -1e300
# The same at the end of a straight line, whose other end must keep its digits. Its exp is 0.
_LOG_ZERO_AT_END = -800.0

# A kernel without a `log_shape` of its own loses digits as it underflows. Floats are then spaced
# by 5e-324 = e^-744.4, so a logarithm y is out by up to e^(-744.4 - y). This allows ten times that.
_LOG_SUBNORMAL_ERROR = -742
# Above this, that error is under 1e-18.
_LOG_NEAR_UNDERFLOW = -700
# No float is this small, so such a logarithm came from a `log_shape`, and has all its digits.
_LOG_PAST_UNDERFLOW = -746
# The relative rounding of a lag, and of a logarithm: some multiples of a float's 2e-16.
_LAG_ROUNDING = 1e-15
_LOG_ROUNDING = 1e-14
# A panel this much narrower than its lag has closed in on a jump, which rounding does not excuse.
_NARROWEST = 1e12
# Marks run to about ten million, e^16, so one event's weight may be that far below another's.
_LOG_WEIGHT_RANGE = 16
# The next three are tuned. A logarithm's tolerance grows by this share for each unit of its size.
_TOLERANCE_GROWTH = 0.1
# A panel's integral may be out by this many tolerances of the area up to it, where that area
# counts as at least one part in so many of the area over the data's span.
_AREA_TOLERANCES = 10
AREA_PARTS = 100
# Below this change in the logarithm, the derivative is taken from it, so that nothing cancels.
_SMALL_CHANGE = 1e-3

_TO_COEFFICIENTS = np.repeat(np.stack((TO_POWERS, TO_POWERS @ TO_INTEGRALS), -1), INTEGRAL, axis=-1)
_QUADRATURE = TO_INTEGRALS[-1].copy()


class Table(NamedTuple):
    edges: Floats
    cells: Ints  # the first and last panel that meet each cell
    panels: Floats


class Lags(NamedTuple):
    """Those between events: the shortest gap, the longest gap, and the longest of all."""

    least: float
    silence: float
    span: float


class Scales(NamedTuple):
    """The logs of what a table's kernel and integral are divided by, and the longest lag."""

    log_max: float
    log_area: float
    span: float


@compiled_borrowing
def assess(
    table: Table, logs: Floats, lags: Lags, tolerance: float, strict: bool
) -> tuple[float, float, int]:
    """Choose each panel's form, and mark as ROUGH those that need splitting.

    Give the logs of the maximum and of the area, and how many are rough; NaN for no proper kernel.
    Unless `strict`, only an error in the integral counts.
    """
    edges, _, panels = table
    log_max = log_area = LOG_ZERO
    # The kernel's least value at a lag that is no longer than the longest gap.
    log_least = math.inf
    for k in range(len(panels)):
        row = panels[k]
        top = -math.inf
        bottom = math.inf
        for node in range(k * WIDTH, (k + 1) * WIDTH):
            if not logs[0, node] < math.inf:
                if edges[k + 1] > lags.least:
                    return math.nan, math.nan, 0
                logs[0, node] = -math.inf
            top = max(top, logs[0, node])
            bottom = min(bottom, logs[0, node])
        row[TOP] = top
        row[_BOTTOM] = bottom
        row[_SCALE] = 2 / (edges[k + 1] - edges[k])
        log_area = max(log_area, top + vector_math.log(edges[k + 1]))
        if edges[k + 1] > lags.least and edges[k] <= lags.span:
            log_max = max(log_max, top)
            if edges[k] <= lags.silence:
                log_least = min(log_least, bottom)

    area_in_span = 0.0
    for k in range(len(panels)):
        row = panels[k]
        for node in range(WIDTH):
            row[_VALUES + node] = vector_math.exp(logs[0, k * WIDTH + node] - row[TOP])
        unit = vector_math.exp(row[TOP] - log_area) / row[_SCALE]
        values = load(row, _VALUES)
        row[_AREA] = unit * total(values * load(_QUADRATURE, 0))
        row[_ERROR] = roughness(values)
        area_in_span += row[_AREA] if edges[k] <= lags.span else 0.0

    rough = 0
    area = 0.0
    for k in range(len(panels)):
        row = panels[k]
        top = row[TOP]
        bottom = row[_BOTTOM]
        error = row[_ERROR]
        lowest = vector_math.exp(bottom - top)
        narrowness = edges[k + 1] * row[_SCALE]
        # Beside a zero, the rounding of the lag itself bounds what a polynomial can do.
        noise = _LAG_ROUNDING * narrowness * (1 - lowest) if narrowness < _NARROWEST else 0.0
        is_plain = top == -math.inf or (
            error <= tolerance * lowest + noise and top > log_max + LOG_TINY
        )
        log_error = roughness(load(logs, k * WIDTH) - top) if not is_plain else 0.0

        underflow_error = 0.0
        if _LOG_PAST_UNDERFLOW < bottom < _LOG_NEAR_UNDERFLOW:
            underflow_error = vector_math.exp(_LOG_SUBNORMAL_ERROR - bottom)
        size = min(abs(log_max - top), abs(top))
        allowed = tolerance * (1 + _TOLERANCE_GROWTH * size) + underflow_error
        is_accurate = log_error <= allowed or log_error <= _LOG_ROUNDING * abs(top)

        # Every event is excited at least as much as over the longest gap, by the lightest weight.
        relative_error = log_error if log_error < _MOST_LOG_ERROR else 1.0
        matters = relative_error > tolerance * vector_math.exp(log_least - _LOG_WEIGHT_RANGE - top)
        matters = matters and edges[k + 1] > lags.least and edges[k] <= lags.span

        area += row[_AREA]
        area_error = error * vector_math.exp(top - log_area) / row[_SCALE]
        most_area_error = _AREA_TOLERANCES * tolerance * max(area, area_in_span / AREA_PARTS)
        row[ROUGH] = area_error > most_area_error or (strict and matters and not is_accurate)
        if row[ROUGH]:
            rough += 1
        if is_plain:
            row[FORM] = _PLAIN
        elif is_accurate or log_error < _MOST_LOG_ERROR:
            row[FORM] = _LOG_CURVED
        else:
            row[FORM] = _LOG_STRAIGHT
    return log_max, log_area, rough


@compiled_inner
def _log_head(edges: Floats, logs: Floats) -> float:
    """The log of the area below the table, where the kernel is taken for a power of the lag."""
    power = (logs[WIDTH - 1] - logs[0]) / math.log(edges[1] / edges[0])
    if not abs(power) < math.inf:
        return -math.inf
    return logs[0] + math.log(edges[0] / (1 + power)) if power > -1 else math.inf


@compiled_borrowing
def fill_panels(
    table: Table,
    logs: Floats,
    deltas: Floats,
    first: int,
    log_max: float,
    log_area: float,
    scratch: Floats,
) -> None:
    """The polynomials of the kernel and of its derivatives in the coordinates from `first` on.

    Each further row of `logs` is the kernel with one coordinate moved by its entry of `deltas`. The
    lanes past the last of them repeat the kernel. On a logarithmic panel, the kernel's lanes are
    divided by the kernel.
    """
    edges, _, panels = table
    front = load(KERNEL_LANES, 0)
    moved = min(len(deltas) - first, DERIVATIVES_A_PASS)
    head = math.exp(_log_head(edges, logs[0]) - log_area)
    store(scratch, 0, repeat(head))
    for c in range(moved):
        other = math.exp(_log_head(edges, logs[first + c + 1]) - log_area)
        scratch[INTEGRAL + 1 + c] = (other - head) / deltas[first + c]
    areas = load(scratch, 0) * (1.0 - front) if head < math.inf else repeat(math.nan)
    for k in range(len(panels)):
        row = panels[k]
        start = k * WIDTH
        top = row[TOP]
        is_log = row[FORM] != _PLAIN
        for node in range(WIDTH):
            value = row[_VALUES + node]
            store(scratch, node * WIDTH, value * (1.0 - front) + front * (1.0 if is_log else value))
            for c in range(moved):
                other = logs[first + c + 1, start + node]
                change = other - logs[0, start + node]
                if abs(change) < _SMALL_CHANGE:
                    of_log = change / deltas[first + c]
                    of_value = value * of_log
                else:
                    of_log = change / deltas[first + c] if abs(change) < math.inf else 0.0
                    of_value = (vector_math.exp(other - top) - value) / deltas[first + c]
                    of_value = of_value if top > -math.inf else 0.0
                scratch[node * WIDTH + 1 + c] = of_log if is_log else of_value
                scratch[node * WIDTH + INTEGRAL + 1 + c] = of_value
        scale = front * (1.0 if is_log else vector_math.exp(min(top - log_max, 0.0)))
        scale += (1.0 - front) * (vector_math.exp(top - log_area) / row[_SCALE])
        at_right_end = repeat(0.0)
        for power in range(WIDTH):
            lanes = repeat(0.0)
            for node in range(WIDTH):
                factor = load(_TO_COEFFICIENTS, (power * WIDTH + node) * WIDTH)
                lanes += factor * load(scratch, node * WIDTH)
            # The area of the earlier panels joins the constant term.
            store(row, power * WIDTH, lanes * scale + (0.0 if power else 1.0) * areas)
            at_right_end += lanes * scale
        areas += at_right_end * (1.0 - front)
        if is_log:
            _fill_logarithm(row, load(logs, start) - top, scratch)
            row[_LOG_POWERS] += top - log_max
    ceiling = -math.inf
    for k in range(len(panels) - 1, -1, -1):
        ceiling = max(ceiling, panels[k, TOP])
        panels[k, CEILING] = ceiling


@compiled_inner
def _fill_logarithm(row: Floats, logs: Lanes, scratch: Floats) -> None:
    if row[FORM] == _LOG_CURVED:
        for power in range(WIDTH):
            row[_LOG_POWERS + power] = total(load(TO_POWERS, power * WIDTH) * logs)
        return
    store(scratch, 0, logs)
    left = scratch[0] if scratch[0] > -math.inf else _LOG_ZERO_AT_END
    right = scratch[WIDTH - 1] if scratch[WIDTH - 1] > -math.inf else _LOG_ZERO_AT_END
    store(row, _LOG_POWERS, repeat(0.0))
    row[_LOG_POWERS] = (left + right) / 2
    row[_LOG_POWERS + 1] = (right - left) / 2


@compiled_inline
def locate(table: Table, lag: float) -> tuple[int, float]:
    """The panel that holds a lag, by bisection within its cell, and its place from -1 to 1."""
    edges, cells, panels = table
    lowest = np.float64(edges[0]).view(np.int64) >> CELL_SHIFT
    cell = np.uint64((np.float64(lag).view(np.int64) >> CELL_SHIFT) - lowest)
    k = cells[cell, FIRST_PANEL]
    last = cells[cell, LAST_PANEL]
    while k < last:
        middle = (k + last + 1) >> 1
        if edges[middle] <= lag:
            k = middle
        else:
            last = middle - 1
    return k, (lag - edges[np.uint64(k)]) * panels[np.uint64(k), _SCALE] - 1


@compiled_inline
def log_on(panels: Floats, k: int, x: float) -> float:
    """The kernel's logarithm at a place of a logarithmic panel."""
    value = 0.0
    for power in range(WIDTH - 1, -1, -1):
        value = value * x + panels[np.uint64(k), _LOG_POWERS + power]
    return value


@compiled_inline
def lanes_at(table: Table, lag: float) -> Lanes:
    k, x = locate(table, lag)
    lanes = polynomial(table.panels, k * COLUMNS, x)
    if table.panels[np.uint64(k), FORM] != _PLAIN:
        front = load(KERNEL_LANES, 0)
        return lanes * (front * vector_math.exp(log_on(table.panels, k, x)) + (1.0 - front))
    return lanes


@compiled_inner
def log_lanes_at(table: Table, lag: float) -> tuple[float, Lanes]:
    """The kernel's logarithm, however small, and its lanes divided by the kernel."""
    k, x = locate(table, lag)
    lanes = polynomial(table.panels, k * COLUMNS, x) * load(KERNEL_LANES, 0)
    if table.panels[k, FORM] != _PLAIN:
        return log_on(table.panels, k, x), lanes
    value = leading(lanes)
    if value > 0:
        return math.log(value), lanes * (1 / value)
    return -math.inf, lanes
