"""The traversal of pairs of boxes: far ones through their nodes, near ones event by event.

How near depends on the kernel. A pair is halved for as long as polynomials would miss the kernel
by more than a small share, both of the kernel itself and of what its targets are known to receive.
Nearer sources come first, so that this is known in time.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.tree.boxes import (
    EARLY,
    FIRST,
    HAS_FIELD,
    LATE,
    LOWER_BOUND,
    PENDING,
    SIZE,
    START,
    STOP,
    WEIGHTS,
    WEIGHTS_BY_RHO,
    Boxes,
    add_to_field,
    is_leaf,
)
from hawkesn.likelihood.tree.nodes import NODES, roughness
from hawkesn.likelihood.tree.panels import (
    AREA_PARTS,
    DERIVATIVES_A_PASS,
    INTEGRAL,
    LOG_TINY,
    TOP,
    Scales,
    Table,
    lanes_at,
    locate,
)
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inline, compiled_inner
from hawkesn.numerics.lanes import WIDTH, aligned, leading, load, repeat, store, total

# The distinct lags between the nodes of two boxes, in boxes, and each pair of nodes' place there.
# They are rounded so that those which symmetry makes equal are found equal.
_SHIFTS, _PLACES = np.unique(np.round((NODES[:, None] - NODES) / 2, 14), return_inverse=True)
_PLACES = WIDTH * _PLACES.reshape(WIDTH, WIDTH)
# A transfer is the lanes at those lags, for one size of box and one distance. A direct-mapped cache
# keeps those of so many sizes and distances.
_SIZES = 16
_DISTANCES = 64
# The columns of a transfer's tag: what it is for, its error, and the kernel's least value on it.
_SIZE, _DISTANCE, _ERROR, _LEAST, _TAG_COLUMNS = range(5)
# The columns of the stack. A source of _MERGE asks for the target's bound from those of its halves.
_SOURCE, _TARGET = range(2)
_MERGE = -1
# Halving a pair of boxes adds at most this many entries: four pairs and a merge.
_ENTRIES_A_LEVEL = 5
# The bits below a float's exponent, which is a box's level.
_MANTISSA_BITS = 52
# The next three are tuned. So few pairs of events cost less than a transfer.
_FEW_PAIRS = 8
# A panel this many times narrower than a box may hold detail that lies between the nodes.
_FINE_PANELS = 16
# A transfer may put the integral out by this many tolerances.
_AREA_TOLERANCES = 8
# A row of lanes for each place of rho among a pass's derivatives, and a row of zeros for none.
_RHO_LANES = np.tile(np.eye(INTEGRAL + 1)[1:, :INTEGRAL], 2)


class Scratch(NamedTuple):
    transfers: Floats
    tags: Floats
    stack: Ints
    numbers: Floats


def blank_scratch(boxes: Boxes) -> Scratch:
    sizes = boxes.rows[:, SIZE]
    slots = _SIZES * _DISTANCES
    depth = int(math.log2(sizes.max()) - math.log2(sizes.min())) + 2
    return Scratch(
        transfers=aligned(slots, WIDTH * len(_SHIFTS)),
        tags=np.empty((slots, _TAG_COLUMNS)),
        stack=np.empty((boxes.roots + _ENTRIES_A_LEVEL * depth, 2), np.int64),
        numbers=aligned(WIDTH, WIDTH).ravel(),
    )


@compiled_inner
def rho_lanes(place: int) -> Floats:
    """1 in the lanes of the derivative in rho, which take the weights' derivatives; else 0."""
    return load(_RHO_LANES, min(place, DERIVATIVES_A_PASS) * WIDTH)


@compiled_borrowing
def sweep(
    boxes: Boxes,
    table: Table,
    weights: Floats,
    weights_by_rho: Floats,
    rho_place: int,
    scales: Scales,
    tolerance: float,
    scratch: Scratch,
    sums: Floats,
) -> None:
    """Put the near pairs into the lanes of `sums`, and the far ones into the boxes' fields."""
    times, links, rows, roots = boxes
    transfers, tags, stack, numbers = scratch
    marked = rho_lanes(rho_place)
    tiny = math.exp(LOG_TINY)
    for box in range(len(rows)):
        rows[box, LOWER_BOUND] = rows[box, PENDING] = rows[box, HAS_FIELD] = 0.0
    for slot in range(len(tags)):
        tags[slot, _SIZE] = 0.0
    for g in range(len(times)):
        store(sums, g * WIDTH, repeat(0.0))
    for root in range(roots):
        stack[root, _SOURCE] = stack[root, _TARGET] = root
    depth = roots
    while depth:
        depth -= 1
        source = stack[depth, _SOURCE]
        target = stack[depth, _TARGET]
        row = rows[target]
        if source == _MERGE:
            # Either half may be missing.
            early = links[target, EARLY] or links[target, LATE]
            late = links[target, LATE] or early
            row[LOWER_BOUND] = min(rows[early, LOWER_BOUND], rows[late, LOWER_BOUND])
            continue
        first = links[source, FIRST]
        stop = links[source, STOP]
        size = row[SIZE]
        pairs = (stop - first) * (links[target, STOP] - links[target, FIRST])
        distance = (row[START] - rows[source, START]) / size
        if distance > 1 and pairs > _FEW_PAIRS and (distance + 1) * size <= scales.span:
            level = int(np.float64(size).view(np.int64) >> _MANTISSA_BITS)
            slot = level % _SIZES * _DISTANCES + int(distance) % _DISTANCES
            transfer = transfers[slot]
            tag = tags[slot]
            if tag[_SIZE] != size or tag[_DISTANCE] != distance:
                tag[_SIZE] = size
                tag[_DISTANCE] = distance
                _build_transfer(table, scales, tolerance, transfer, tag, numbers)
            mass = total(load(rows[source], WEIGHTS))
            if mass * tag[_ERROR] <= tolerance * max(mass * tag[_LEAST], row[LOWER_BOUND], tiny):
                _apply_transfer(transfer, rows[source], row, marked, numbers)
                row[PENDING] += mass * tag[_LEAST]
                row[LOWER_BOUND] += mass * tag[_LEAST]
                continue
        if is_leaf(links, source) or is_leaf(links, target):
            least = math.inf
            for g in range(links[target, FIRST], links[target, STOP]):
                plain = by_rho = repeat(0.0)
                time = times[g]
                for j in range(first, min(stop, g)):
                    lanes = lanes_at(table, time - times[np.uint64(j)])
                    plain += lanes * weights[np.uint64(j)]
                    by_rho += lanes * weights_by_rho[np.uint64(j)]
                lanes = load(sums, g * WIDTH) + plain * (1.0 - marked) + by_rho * marked
                store(sums, g * WIDTH, lanes)
                least = min(least, leading(lanes))
            row[LOWER_BOUND] = max(row[LOWER_BOUND], row[PENDING] + least)
            continue
        # The merge goes on the stack first, and so comes off once the halves are done.
        stack[depth, _SOURCE] = _MERGE
        stack[depth, _TARGET] = target
        depth += 1
        for side in range(2):
            half = links[target, LATE - side]
            if half:
                rows[half, PENDING] += row[PENDING]
                rows[half, LOWER_BOUND] += row[PENDING]
                # A box's late half does not excite its early half.
                for other in range(1 if side and source == target else 2):
                    if links[source, EARLY + other]:
                        stack[depth, _SOURCE] = links[source, EARLY + other]
                        stack[depth, _TARGET] = half
                        depth += 1
        row[PENDING] = 0.0


@compiled_inner
def _build_transfer(
    table: Table, scales: Scales, tolerance: float, transfer: Floats, tag: Floats, numbers: Floats
) -> None:
    """Fill in the lanes, the kernel's least value there, and the error of going through nodes."""
    log_max, log_area, span = scales
    size = tag[_SIZE]
    distance = tag[_DISTANCE]
    least = math.inf
    for place in range(len(_SHIFTS)):
        lanes = lanes_at(table, size * (distance + _SHIFTS[place]))
        store(transfer, place * WIDTH, lanes)
        least = min(least, leading(lanes))
    store(numbers, 0, lanes_at(table, span))
    area = max(transfer[len(transfer) - WIDTH + INTEGRAL], numbers[INTEGRAL] / AREA_PARTS)
    error = 0.0
    for source in (0, WIDTH // 2, WIDTH - 1):
        for node in range(WIDTH):
            numbers[node] = transfer[_PLACES[node, source]]
        error = max(error, roughness(load(numbers, 0)))
    # The table has found any detail that is fine enough to lie between the nodes.
    first = locate(table, size * (distance - 1))[0]
    last = locate(table, size * (distance + 1))[0]
    for k in range(first + 1, last):
        if table.edges[k + 1] - table.edges[k] < size / _FINE_PANELS:
            error = max(error, vector_math.exp(table.panels[k, TOP] - log_max))
    # An error that is negligible at every event may still matter to the integral.
    spoils_area = size * error * math.exp(log_max - log_area) > _AREA_TOLERANCES * tolerance * area
    tag[_ERROR] = math.inf if spoils_area else error
    tag[_LEAST] = max(least, 0.0)


@compiled_inline
def _apply_transfer(
    transfer: Floats, source: Floats, target: Floats, marked: Floats, numbers: Floats
) -> None:
    for node in range(WIDTH):
        weight = source[WEIGHTS + node] * (1.0 - marked) + source[WEIGHTS_BY_RHO + node] * marked
        store(numbers, node * WIDTH, weight)
    for own in range(WIDTH):
        lanes = repeat(0.0)
        for node in range(WIDTH):
            lanes += load(transfer, _PLACES[own, node]) * load(numbers, node * WIDTH)
        add_to_field(target, own, lanes)
    target[HAS_FIELD] = 1.0
