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

# A box with no more steps than this is not halved.
_LEAF = 8
# The columns of `links`: the box's steps, and its two halves; 0 for none.
FIRST, STOP, EARLY, LATE = range(4)
# The columns of `rows`. At the nodes: the weights that stand in for the box's events, their slopes
# in rho, and lanes of what far boxes send. FLOOR is a lower bound on the excitation of each of its
# steps so far, and GAIN the part of that which its halves do not know of.
WEIGHTS, WEIGHT_SLOPES, FIELD = 0, 8, 16
START, SIZE, FLOOR, GAIN, HAS_FIELD = range(80, 85)
_COLUMNS = 88


class Boxes(NamedTuple):
    """Parents come before their halves, and first of all a root for each cascade."""

    times: Floats  # of the steps
    links: Ints
    rows: Floats
    roots: int


def plant(times: Floats, offsets: Ints) -> Boxes:
    """The boxes of cascades that `offsets` cuts from the times of their steps."""
    roots, room, count = len(offsets) - 1, len(offsets) + len(times) // 2 + 32, 0
    while not count:
        links, places = np.zeros((room, 4), np.int64), np.zeros((room, 2))
        links[:roots, FIRST], links[:roots, STOP] = offsets[:-1], offsets[1:]
        places[:roots, 1] = np.ldexp(1.0, np.frexp(times[offsets[1:] - 1])[1])
        count, room = _halve(times, links, places, roots), 2 * room
    rows = aligned(count, _COLUMNS)
    rows[:, START], rows[:, SIZE] = places[:count].T
    return Boxes(times, links[:count], rows, roots)


@compiled_borrowing
def _halve(times: Floats, links: Ints, places: Floats, count: int) -> int:
    """Add the halves of every box that is no leaf. Give the count, or 0 if there is no room."""
    for box in range(len(links)):
        first, stop, half = links[box, FIRST], links[box, STOP], places[box, 1] / 2
        if stop - first <= _LEAF:
            continue
        if count + 2 > len(links):
            return 0
        cut, last = first, stop
        while cut < last:
            middle = (cut + last) // 2
            cut, last = (
                (middle + 1, last) if times[middle] < places[box, 0] + half else (cut, middle)
            )
        for side in range(2):
            begin, end = (cut, stop) if side else (first, cut)
            if begin < end:
                links[box, EARLY + side], links[count, FIRST], links[count, STOP] = (
                    count,
                    begin,
                    end,
                )
                places[count, 0], places[count, 1] = places[box, 0] + side * half, half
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
def gather(boxes: Boxes, weights: Floats, weight_slopes: Floats) -> None:
    """Move the steps' weights to the nodes of every box."""
    times, links, rows, _ = boxes
    for box in range(len(links) - 1, -1, -1):
        row, moved, slopes = rows[box], repeat(0.0), repeat(0.0)
        for g in range(links[box, FIRST], links[box, STOP] if is_leaf(links, box) else 0):
            shares = _shares(row, times[g])
            moved += shares * weights[g]
            slopes += shares * weight_slopes[g]
        for side in range(2):
            half = links[box, EARLY + side]
            for node in range(WIDTH if half else 0):
                shares = load(TO_HALVES, (side * WIDTH + node) * WIDTH)
                moved += shares * rows[half, WEIGHTS + node]
                slopes += shares * rows[half, WEIGHT_SLOPES + node]
        store(row, WEIGHTS, moved)
        store(row, WEIGHT_SLOPES, slopes)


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
