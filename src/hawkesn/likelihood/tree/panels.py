"""A kernel as polynomials on panels of the lag, made from its logarithm at each panel's nodes.

The kernel is divided by its peak, and its integral by about its area. A panel holds the kernel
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

# The columns of a panel: coefficients for all lanes and for the logarithm, then single facts.
# TOP is the highest logarithm on the panel, and CEILING the highest from it on.
_LOG_POWERS, _HEIGHTS = 64, 72
_SCALE, IS_LOG, TOP, CEILING, ROUGH, _BOTTOM, _AREA, _ERROR, COLUMNS = range(80, 89)
# A cell is a quarter of an octave, and so is named by the top bits of a float.
CELL_SHIFT = 50
# Sums below e to this power of the peak are taken again in the log domain.
LOG_FAINT = -250.0
# A logarithm that a polynomial misses by more than _BENT becomes a line, which cannot overshoot.
_CURVED, _STRAIGHT, _BENT = 1.0, 2.0, 0.05
KERNEL_LANES = np.repeat([1.0, 0.0], WIDTH // 2)
_TO_COEFFICIENTS = np.repeat(np.stack((TO_POWERS, TO_POWERS @ TO_INTEGRALS), -1), 4, axis=-1)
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


@compiled_borrowing
def judge(
    table: Table, logs: Floats, lags: Lags, tolerance: float, strict: bool
) -> tuple[float, float, int]:
    """Choose each panel's form, and mark as ROUGH those that need splitting.

    Give the logs of the peak and of the area, and how many are rough; NaN for no proper kernel.
    Unless `strict`, only an error in the integral counts.
    """
    edges, _, panels = table
    peak = log_area = -1e300
    faintest = math.inf
    for k in range(len(panels)):
        top, bottom, row = -math.inf, math.inf, panels[k]
        for node in range(k * WIDTH, (k + 1) * WIDTH):
            if not logs[0, node] < math.inf:
                if edges[k + 1] > lags.least:
                    return math.nan, math.nan, 0
                logs[0, node] = -math.inf
            top, bottom = max(top, logs[0, node]), min(bottom, logs[0, node])
        row[TOP], row[_BOTTOM], row[_SCALE] = top, bottom, 2 / (edges[k + 1] - edges[k])
        log_area = max(log_area, top + vector_math.log(edges[k + 1]))
        if edges[k + 1] > lags.least and edges[k] <= lags.span:
            peak = max(peak, top)
            faintest = min(faintest, bottom) if edges[k] <= lags.silence else faintest
    spanned = 0.0
    for k in range(len(panels)):
        row = panels[k]
        for node in range(WIDTH):
            row[_HEIGHTS + node] = vector_math.exp(logs[0, k * WIDTH + node] - row[TOP])
        unit, heights = vector_math.exp(row[TOP] - log_area) / row[_SCALE], load(row, _HEIGHTS)
        row[_AREA], row[_ERROR] = unit * total(heights * load(_QUADRATURE, 0)), roughness(heights)
        spanned += row[_AREA] if edges[k] <= lags.span else 0.0
    rough, area = 0, 0.0
    for k in range(len(panels)):
        row = panels[k]
        top, bottom, error = row[TOP], row[_BOTTOM], row[_ERROR]
        lowest, narrowness = vector_math.exp(bottom - top), edges[k + 1] * row[_SCALE]
        # Beside a zero, the rounding of the lag itself bounds what a polynomial can do.
        noise = 1e-15 * narrowness * (1 - lowest) if narrowness < 1e12 else 0.0
        plain = top == -math.inf or (error <= tolerance * lowest + noise and top > peak + LOG_FAINT)
        log_error = roughness(load(logs, k * WIDTH) - top) if not plain else 0.0
        # A shape that is about to underflow has lost most of its digits.
        lost = vector_math.exp(-742 - bottom) if -746 < bottom < -700 else 0.0
        sound = log_error <= tolerance * (1 + 0.1 * min(abs(peak - top), abs(top))) + lost
        sound = sound or log_error <= 1e-14 * abs(top)
        # Every event is excited at least as much as over the longest gap, by a weight that may be
        # e^16 below that of the others.
        wrong = log_error if log_error < _BENT else 1.0
        felt = wrong > tolerance * vector_math.exp(faintest - 16 - top)
        felt = felt and edges[k + 1] > lags.least and edges[k] <= lags.span
        area += row[_AREA]
        area_error = error * vector_math.exp(top - log_area) / row[_SCALE]
        is_rough = area_error > 10 * tolerance * max(area, spanned / 100)
        row[ROUGH] = is_rough or (strict and felt and not sound)
        rough += int(row[ROUGH])
        row[IS_LOG] = 0.0 if plain else _CURVED if sound or log_error < _BENT else _STRAIGHT
    return peak, log_area, rough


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
    nudges: Floats,
    first: int,
    peak: float,
    log_area: float,
    scratch: Floats,
) -> None:
    """The polynomials of the kernel and of its slopes in the three numbers from `first` on.

    Each further row of `logs` is the kernel with one number moved by its entry of `nudges`. The
    lanes past the last of them repeat the kernel.
    """
    edges, _, panels = table
    front, moved = load(KERNEL_LANES, 0), min(len(nudges) - first, 3)
    head = math.exp(_log_head(edges, logs[0]) - log_area)
    store(scratch, 0, repeat(head))
    for c in range(moved):
        other = math.exp(_log_head(edges, logs[first + c + 1]) - log_area)
        scratch[5 + c] = (other - head) / nudges[first + c]
    areas = load(scratch, 0) * (1.0 - front) if head < math.inf else repeat(math.nan)
    for k in range(len(panels)):
        row, start = panels[k], k * WIDTH
        top, is_log = row[TOP], row[IS_LOG]
        for node in range(WIDTH):
            height = row[_HEIGHTS + node]
            store(
                scratch, node * WIDTH, height * (1.0 - front) + front * (1.0 if is_log else height)
            )
            for c in range(moved):
                other = logs[first + c + 1, start + node]
                change = other - logs[0, start + node]
                if abs(change) < 1e-3:
                    slope = change / nudges[first + c]
                    rise = height * slope
                else:
                    slope = change / nudges[first + c] if abs(change) < math.inf else 0.0
                    rise = (vector_math.exp(other - top) - height) / nudges[first + c]
                    rise = rise if top > -math.inf else 0.0
                scratch[node * WIDTH + 1 + c] = slope if is_log else rise
                scratch[node * WIDTH + 5 + c] = rise
        scale = front * (1.0 if is_log else vector_math.exp(min(top - peak, 0.0)))
        scale += (1.0 - front) * (vector_math.exp(top - log_area) / row[_SCALE])
        ends = repeat(0.0)
        for power in range(WIDTH):
            lanes = repeat(0.0)
            for node in range(WIDTH):
                factor = load(_TO_COEFFICIENTS, (power * WIDTH + node) * WIDTH)
                lanes += factor * load(scratch, node * WIDTH)
            store(row, power * WIDTH, lanes * scale + (0.0 if power else 1.0) * areas)
            ends += lanes * scale
        areas += ends * (1.0 - front)
        if is_log:
            _fill_logarithm(row, load(logs, start) - top, scratch)
            row[_LOG_POWERS] += top - peak
    ceiling = -math.inf
    for k in range(len(panels) - 1, -1, -1):
        panels[k, CEILING] = ceiling = max(ceiling, panels[k, TOP])


@compiled_inner
def _fill_logarithm(row: Floats, logs: Lanes, scratch: Floats) -> None:
    if row[IS_LOG] == _CURVED:
        for power in range(WIDTH):
            row[_LOG_POWERS + power] = total(load(TO_POWERS, power * WIDTH) * logs)
        return
    store(scratch, 0, logs)
    left, right = (scratch[0], scratch[WIDTH - 1])
    left, right = left if left > -math.inf else -800.0, right if right > -math.inf else -800.0
    store(row, _LOG_POWERS, repeat(0.0))
    row[_LOG_POWERS], row[_LOG_POWERS + 1] = (left + right) / 2, (right - left) / 2


@compiled_inline
def locate(table: Table, lag: float) -> tuple[int, float]:
    """The panel that holds a lag, and the lag's place there, from -1 to 1."""
    edges, cells, panels = table
    lowest = np.float64(edges[0]).view(np.int64) >> CELL_SHIFT
    cell = np.uint64((np.float64(lag).view(np.int64) >> CELL_SHIFT) - lowest)
    k, last = cells[cell, 0], cells[cell, 1]
    while k < last:
        middle = (k + last + 1) >> 1
        k, last = (middle, last) if edges[middle] <= lag else (k, middle - 1)
    return k, (lag - edges[np.uint64(k)]) * panels[np.uint64(k), _SCALE] - 1


@compiled_inline
def log_on(panels: Floats, k: int, x: float) -> float:
    """The kernel's logarithm at a place of a panel that IS_LOG."""
    value = 0.0
    for power in range(WIDTH - 1, -1, -1):
        value = value * x + panels[np.uint64(k), _LOG_POWERS + power]
    return value


@compiled_inline
def lanes_at(table: Table, lag: float) -> Lanes:
    k, x = locate(table, lag)
    lanes = polynomial(table.panels, k * COLUMNS, x)
    if table.panels[np.uint64(k), IS_LOG]:
        front = load(KERNEL_LANES, 0)
        return lanes * (front * vector_math.exp(log_on(table.panels, k, x)) + (1.0 - front))
    return lanes


@compiled_inner
def log_lanes_at(table: Table, lag: float) -> tuple[float, Lanes]:
    """The kernel's logarithm, however faint, and its lanes divided by the kernel."""
    k, x = locate(table, lag)
    lanes = polynomial(table.panels, k * COLUMNS, x) * load(KERNEL_LANES, 0)
    if table.panels[k, IS_LOG]:
        return log_on(table.panels, k, x), lanes
    height = leading(lanes)
    return (math.log(height), lanes * (1 / height)) if height > 0 else (-math.inf, lanes)
