"""One block of memory for the events and the sums of a likelihood, used again for each cascade.

Python makes it, so the compiled code counts no references, and compiles much sooner for that.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.fast.events import LAST_BACKGROUND, LAST_RHO, LAST_ROOM, Events, Sums
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner

_GAP, _COUNTS, _LATER, _REMAINING, _SHORTFALL, _LOG_MARKS, _DEPLETION, _OPENING = range(8)
_EXCITATION, _WEIGHT, _WEIGHT_SLOPE, _SHARE, _SCRATCH, _WHOLE, _SPARE, _MEMORY = range(8, 16)
# The slopes take the last rows.
_FACTS, _SLOPES = 16, 17
# A vectorised loop falls back on scalar code if two of its arrays lie close together. That rounds
# differently, so without a margin a small cascade's fit would depend on the others in its batch.
MARGIN = 72


class Workspace(NamedTuple):
    rows: Floats
    step: Ints


def blank_workspace(events: int, numbers: int = 3) -> Workspace:
    """Room for so many events, and for the slopes in so many numbers of a shape."""
    # Rows a multiple of 4 kB apart would compete for the same lines of the cache.
    width = 16 * (int(events) // 16 + 1) + MARGIN
    return Workspace(np.zeros((_SLOPES + numbers, width)), np.empty(events, np.int64))


@compiled_borrowing
def lay_out(
    times: Floats, log_marks: Floats, offsets: Ints, ends: Floats, started: bool, work: Workspace
) -> None:
    """The cascades that `offsets` cuts from the flat arrays, each watched until its end.

    If the watch was `started` by itself, an event at time 0 is like any other that opens a cascade.
    """
    rows, first, size = work.rows, offsets[0], 0
    for cascade in range(len(ends)):
        size = max(size, offsets[cascade + 1] - offsets[cascade])
    for before in range(size):
        rows[_DEPLETION, before] = 0.0
    g, widest, scored, openers = -1, 0, 0.0, 0.0
    span, resolution, watched, watched_spare = 0.0, math.inf, 0.0, 0.0
    for cascade in range(len(ends)):
        start, stop, end = offsets[cascade], offsets[cascade + 1], ends[cascade]
        for i in range(start, stop):
            time, before = times[i], i - start
            if before == 0 or time > times[i - 1]:
                g += 1
                rows[_REMAINING, g], rows[_SHORTFALL, g] = end - time, size - (stop - start)
                gap = time - times[i - 1] if before else 0.0
                rows[_GAP, g], rows[_LATER, g], rows[_COUNTS, g] = gap, stop - i if before else 0, 0
                resolution = min(resolution, gap) if before else resolution
            work.step[i - first], rows[_LOG_MARKS, i - first] = g, log_marks[i]
            watched_spare += time
            if time > times[start]:
                rows[_COUNTS, g] += 1
                rows[_DEPLETION, before] += 1
                scored += 1
            elif started or time > 0:
                rows[_OPENING, before] = rows[_OPENING, before] + 1 if before < widest else 1.0
                widest, openers = max(widest, before + 1), openers + 1
        span, watched = max(span, times[stop - 1] - times[start]), watched + end
        if stop - start < size:
            watched_spare += (size - (stop - start)) * end
    rows[_LATER, g + 1] = 0.0
    facts, memory = rows[_FACTS], rows[_MEMORY]
    facts[0], facts[1], facts[2], facts[3] = g + 1, offsets[-1] - first, widest, size
    facts[4], facts[5], facts[8], facts[9] = scored, openers, watched, watched_spare
    facts[6], facts[7] = span if scored else 1.0, resolution if scored else 1.0
    memory[LAST_RHO], memory[LAST_ROOM], memory[LAST_BACKGROUND] = math.nan, 3.0, 0.1


def _parts(work: Workspace) -> tuple[Events, Sums]:
    """What was last laid out, as views of the workspace."""
    rows, facts = work.rows, work.rows[_FACTS]
    steps, count, widest, size = int(facts[0]), int(facts[1]), int(facts[2]), int(facts[3])
    events = Events(
        rows[_GAP, :steps],
        rows[_COUNTS, :steps],
        rows[_LATER, : steps + 1],
        rows[_REMAINING, :steps],
        rows[_SHORTFALL, :steps],
        work.step[:count],
        rows[_LOG_MARKS, :count],
        rows[_DEPLETION, :size],
        rows[_OPENING, :widest],
        facts[3],
        facts[4],
        facts[5],
        facts[6],
        facts[7],
        facts[8],
        facts[9],
    )
    sums = Sums(
        rows[_EXCITATION, :steps],
        rows[_SLOPES:],
        rows[_WHOLE],
        rows[_SPARE],
        rows[_WEIGHT, :steps],
        rows[_WEIGHT_SLOPE, :steps],
        rows[_SHARE, :steps],
        rows[_SCRATCH, :count],
        rows[_MEMORY],
    )
    return events, sums


# The same views, for Python and for compiled code.
views, parts = _parts, compiled_inner(_parts)
