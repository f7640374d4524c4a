"""The walk over pairs of boxes: far ones through their nodes, near ones event by event.

How near depends on the kernel. A pair is halved for as long as polynomials would miss the kernel
by more than a small share, both of the kernel itself and of what its targets are known to receive.
Nearer sources come first, so that this is known in time.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.tree import panels
from hawkesn.likelihood.tree.boxes import (
    EARLY,
    FIRST,
    FLOOR,
    GAIN,
    HAS_FIELD,
    LATE,
    SIZE,
    START,
    STOP,
    WEIGHT_SLOPES,
    WEIGHTS,
    Boxes,
    add_to_field,
    is_leaf,
)
from hawkesn.likelihood.tree.nodes import NODES, roughness
from hawkesn.likelihood.tree.panels import LOG_FAINT, Table, lanes_at, locate
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inline, compiled_inner
from hawkesn.numerics.lanes import WIDTH, aligned, leading, load, repeat, store, total

# The distinct lags between the nodes of two boxes, in boxes, and each pair of nodes' place there.
_SHIFTS, _PLACES = np.unique(np.round((NODES[:, None] - NODES) / 2, 14), return_inverse=True)
_PLACES = WIDTH * _PLACES.reshape(WIDTH, WIDTH)
# A bridge is the lanes at those lags, for one size of box and one distance. These are kept.
_SIZES, _DISTANCES = 16, 64
_SIZE, _DISTANCE, _ERROR, _LEAST = range(4)
# So few pairs of events cost less than a pass between nodes.
_FEW_PAIRS = 8
# The lanes that take the weights' slopes in rho, if rho is the first, second or third slope.
_RHO_LANES = np.tile(np.eye(5)[1:, :4], 2)


class Scratch(NamedTuple):
    bridges: Floats
    facts: Floats  # of each bridge
    stack: Ints
    numbers: Floats


def blank_scratch(boxes: Boxes) -> Scratch:
    sizes, count = boxes.rows[:, SIZE], _SIZES * _DISTANCES
    depth = int(math.log2(sizes.max()) - math.log2(sizes.min())) + 2
    stack = np.empty((boxes.roots + 5 * depth, 2), np.int64)
    bridges = aligned(count, WIDTH * len(_SHIFTS))
    return Scratch(bridges, np.empty((count, 4)), stack, aligned(WIDTH, WIDTH).ravel())


@compiled_inner
def rho_lanes(slope: int) -> Floats:
    return load(_RHO_LANES, min(slope, 3) * WIDTH)


@compiled_borrowing
def sweep(
    boxes: Boxes,
    table: Table,
    weights: Floats,
    weight_slopes: Floats,
    rho_slope: int,
    scales: tuple[float, float, float],
    tolerance: float,
    scratch: Scratch,
    sums: Floats,
) -> None:
    """Put the near pairs into the lanes of `sums`, and the far ones into the boxes' fields.

    `scales` holds the logs of the table's peak and area, and the longest lag between events.
    """
    times, links, rows, roots = boxes
    bridges, facts, stack, numbers = scratch
    marked, faint = rho_lanes(rho_slope), math.exp(LOG_FAINT)
    for box in range(len(rows)):
        rows[box, FLOOR] = rows[box, GAIN] = rows[box, HAS_FIELD] = 0.0
    for slot in range(len(facts)):
        facts[slot, _SIZE] = 0.0
    for g in range(len(times)):
        store(sums, g * WIDTH, repeat(0.0))
    for root in range(roots):
        stack[root, 0] = stack[root, 1] = root
    depth = roots
    while depth:
        depth -= 1
        source, target = stack[depth, 0], stack[depth, 1]
        row = rows[target]
        if source < 0:
            early, late = links[target, EARLY] or links[target, LATE], links[target, LATE]
            row[FLOOR] = min(rows[early, FLOOR], rows[late or early, FLOOR])
            continue
        first, stop, size = links[source, FIRST], links[source, STOP], row[SIZE]
        pairs = (stop - first) * (links[target, STOP] - links[target, FIRST])
        distance = (row[START] - rows[source, START]) / size
        if distance > 1 and pairs > _FEW_PAIRS and (distance + 1) * size <= scales[2]:
            level = int(np.float64(size).view(np.int64) >> 52)
            slot = level % _SIZES * _DISTANCES + int(distance) % _DISTANCES
            bridge, known = bridges[slot], facts[slot]
            if known[_SIZE] != size or known[_DISTANCE] != distance:
                known[_SIZE], known[_DISTANCE] = size, distance
                _build_bridge(table, scales, tolerance, bridge, known, numbers)
            mass, error = total(load(rows[source], WEIGHTS)), known[_ERROR]
            if mass * error <= tolerance * max(mass * known[_LEAST], row[FLOOR], faint):
                _cross(bridge, rows[source], row, marked, numbers)
                row[GAIN] += mass * known[_LEAST]
                row[FLOOR] += mass * known[_LEAST]
                continue
        if is_leaf(links, source) or is_leaf(links, target):
            least = math.inf
            for g in range(links[target, FIRST], links[target, STOP]):
                plain, slopes, time = repeat(0.0), repeat(0.0), times[g]
                for j in range(first, min(stop, g)):
                    lanes = lanes_at(table, time - times[np.uint64(j)])
                    plain += lanes * weights[np.uint64(j)]
                    slopes += lanes * weight_slopes[np.uint64(j)]
                lanes = load(sums, g * WIDTH) + plain * (1.0 - marked) + slopes * marked
                store(sums, g * WIDTH, lanes)
                least = min(least, leading(lanes))
            row[FLOOR] = max(row[FLOOR], row[GAIN] + least)
            continue
        # Once the halves are done, a source of -1 brings their floors back up.
        stack[depth, 0], stack[depth, 1] = -1, target
        depth += 1
        for side in range(2):
            half = links[target, LATE - side]
            if half:
                rows[half, GAIN] += row[GAIN]
                rows[half, FLOOR] += row[GAIN]
                for other in range(1 if side and source == target else 2):
                    if links[source, EARLY + other]:
                        stack[depth, 0], stack[depth, 1] = links[source, EARLY + other], half
                        depth += 1
        row[GAIN] = 0.0


@compiled_inner
def _build_bridge(
    table: Table,
    scales: tuple[float, float, float],
    tolerance: float,
    bridge: Floats,
    known: Floats,
    numbers: Floats,
) -> None:
    """Fill in the lanes, the kernel's least value there, and the error of going through nodes."""
    (peak, log_area, span), size, distance = scales, known[_SIZE], known[_DISTANCE]
    least = math.inf
    for place in range(len(_SHIFTS)):
        lanes = lanes_at(table, size * (distance + _SHIFTS[place]))
        store(bridge, place * WIDTH, lanes)
        least = min(least, leading(lanes))
    store(numbers, 0, lanes_at(table, span))
    area, error = max(bridge[len(bridge) - WIDTH // 2], numbers[WIDTH // 2] / 100), 0.0
    for source in (0, WIDTH // 2, WIDTH - 1):
        for node in range(WIDTH):
            numbers[node] = bridge[_PLACES[node, source]]
        error = max(error, roughness(load(numbers, 0)))
    # The table has found any detail that is fine enough to lie between the nodes.
    first, last = locate(table, size * (distance - 1))[0], locate(table, size * (distance + 1))[0]
    for k in range(first + 1, last):
        if table.edges[k + 1] - table.edges[k] < size / 16:
            error = max(error, vector_math.exp(table.panels[k, panels.TOP] - peak))
    # An error that no event feels may still matter to the integral.
    spoils_area = size * error * math.exp(peak - log_area) > 8 * tolerance * area
    known[_ERROR], known[_LEAST] = math.inf if spoils_area else error, max(least, 0.0)


@compiled_inline
def _cross(bridge: Floats, source: Floats, target: Floats, marked: Floats, numbers: Floats) -> None:
    for node in range(WIDTH):
        weight = source[WEIGHTS + node] * (1.0 - marked) + source[WEIGHT_SLOPES + node] * marked
        store(numbers, node * WIDTH, weight)
    for own in range(WIDTH):
        lanes = repeat(0.0)
        for node in range(WIDTH):
            lanes += load(bridge, _PLACES[own, node]) * load(numbers, node * WIDTH)
        add_to_field(target, own, lanes)
    target[HAS_FIELD] = 1.0
