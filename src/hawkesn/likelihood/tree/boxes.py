"""Time halved again and again into boxes, and the passes up and down their tree.

A box's width is a power of two, and its start a multiple of that. So the lags between the nodes
of two boxes of one width depend only on that width and on how many boxes apart they are.
"""

from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.tree.nodes import TO_HALVES, TO_POWERS
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inline, compiled_inner
from hawkesn.numerics.lanes import WIDTH, Lanes, aligned, load, polynomial, repeat, store

# A box with no more steps than it has nodes is not halved.
_LEAF = WIDTH
# The columns of `links`: the box's steps, and its two halves; 0 for none.
FIRST, STOP, EARLY, LATE, _LINK_COLUMNS = range(5)
# The columns of `rows`. First, at the nodes: the weights that stand in for the box's events, their
# derivatives in rho, and the far field, which is the lanes that distant boxes send.
WEIGHTS = 0
WEIGHTS_BY_RHO = WIDTH
FIELD = 2 * WIDTH
# Then single numbers. LOWER_BOUND is on the excitation of each of the box's steps so far, and
# PENDING is the part of that which is not yet passed to its halves. The rest of a lane is padding.
START, SIZE, LOWER_BOUND, PENDING, HAS_FIELD = range(80, 85)
_COLUMNS = START + WIDTH


class Boxes(NamedTuple):
    """Parents come before their halves, and first of all a root for each cascade."""

    times: Floats  # of the steps
    links: Ints
    rows: Floats
    roots: int


def build_boxes(times: Floats, offsets: Ints) -> Boxes:
    """The boxes of cascades that `offsets` cuts from the times of their steps."""
    roots = len(offsets) - 1
    # Only a guess: it is doubled until the boxes fit.
    capacity = len(offsets) + len(times) // 2 + 32
    firsts = times[offsets[:-1]]
    # The least power of two above each cascade's times. History gets as much again, before 0.
    reach = np.ldexp(1.0, np.frexp(np.maximum(times[offsets[1:] - 1], -firsts))[1])
    count = 0
    while not count:
        links = np.zeros((capacity, _LINK_COLUMNS), np.int64)
        links[:roots, FIRST] = offsets[:-1]
        links[:roots, STOP] = offsets[1:]
        starts = np.zeros(capacity)
        sizes = np.zeros(capacity)
        starts[:roots] = np.where(firsts < 0, -reach, 0.0)
        sizes[:roots] = reach - starts[:roots]
        count = _halve(times, links, starts, sizes, roots)
        capacity *= 2
    rows = aligned(count, _COLUMNS)
    rows[:, START] = starts[:count]
    rows[:, SIZE] = sizes[:count]
    return Boxes(times, links[:count], rows, roots)


@compiled_borrowing
def _halve(times: Floats, links: Ints, starts: Floats, sizes: Floats, count: int) -> int:
    """Add the halves of every box that is no leaf. Give the count, or 0 if they do not fit."""
    for box in range(len(links)):
        first = links[box, FIRST]
        stop = links[box, STOP]
        if stop - first <= _LEAF:
            continue
        if count + 2 > len(links):
            return 0
        half = sizes[box] / 2
        # The first step of the late half, by bisection.
        cut = first
        last = stop
        while cut < last:
            middle = (cut + last) // 2
            if times[middle] < starts[box] + half:
                cut = middle + 1
            else:
                last = middle
        for side in range(2):
            begin = cut if side else first
            end = stop if side else cut
            if begin < end:
                links[box, EARLY + side] = count
                links[count, FIRST] = begin
                links[count, STOP] = end
                starts[count] = starts[box] + side * half
                sizes[count] = half
                count += 1
    return count


@compiled_inner
def is_leaf(links: Ints, box: int) -> bool:
    return links[box, STOP] - links[box, FIRST] <= _LEAF


@compiled_inline
def _shares(row: Floats, time: float) -> Lanes:
    """What each node of a box takes of an event there."""
    return polynomial(TO_POWERS, 0, 2 * (time - row[START]) / row[SIZE] - 1)


@compiled_borrowing
def gather(boxes: Boxes, weights: Floats, weights_by_rho: Floats) -> None:
    """Move the steps' weights to the nodes of every box."""
    times, links, rows, _ = boxes
    for box in range(len(links) - 1, -1, -1):
        row = rows[box]
        moved = repeat(0.0)
        by_rho = repeat(0.0)
        for g in range(links[box, FIRST], links[box, STOP] if is_leaf(links, box) else 0):
            shares = _shares(row, times[g])
            moved += shares * weights[g]
            by_rho += shares * weights_by_rho[g]
        for side in range(2):
            half = links[box, EARLY + side]
            for node in range(WIDTH if half else 0):
                shares = load(TO_HALVES, (side * WIDTH + node) * WIDTH)
                moved += shares * rows[half, WEIGHTS + node]
                by_rho += shares * rows[half, WEIGHTS_BY_RHO + node]
        store(row, WEIGHTS, moved)
        store(row, WEIGHTS_BY_RHO, by_rho)


@compiled_inline
def add_to_field(row: Floats, node: int, lanes: Lanes) -> None:
    """Set HAS_FIELD after the last node: until then, the field holds an earlier sweep's."""
    place = FIELD + node * WIDTH
    store(row, place, lanes + load(row, place) if row[HAS_FIELD] else lanes)


@compiled_borrowing
def scatter(boxes: Boxes, sums: Floats, scratch: Floats) -> None:
    """Hand each box's field down to its steps, and add it to their lanes of `sums`."""
    times, links, rows, _ = boxes
    for box in range(len(links)):
        row = rows[box]
        if not row[HAS_FIELD]:
            continue
        for g in range(links[box, FIRST], links[box, STOP] if is_leaf(links, box) else 0):
            store(scratch, 0, _shares(row, times[g]))
            lanes = load(sums, g * WIDTH)
            for node in range(WIDTH):
                lanes += load(row, FIELD + node * WIDTH) * scratch[node]
            store(sums, g * WIDTH, lanes)
        for side in range(2):
            half = links[box, EARLY + side]
            if half:
                for own in range(WIDTH):
                    lanes = repeat(0.0)
                    for node in range(WIDTH):
                        lanes += load(row, FIELD + node * WIDTH) * TO_HALVES[side, own, node]
                    add_to_field(rows[half], own, lanes)
                rows[half, HAS_FIELD] = 1.0
