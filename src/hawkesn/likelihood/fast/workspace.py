"""One block of memory for the events and the sums of a likelihood, used again for each cascade.

Each array of `Events` and `Sums` is a row of the block. Python allocates it, so the compiled code
counts no references, and compiles much sooner for that.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.fast.events import LAST_BACKGROUND, LAST_LOG_EXCESS, LAST_RHO, Events, Sums
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inner

# The rows of the block. The derivatives take all from theirs on.
_GAP, _COUNTS, _LATER, _REMAINING, _SHORTFALL, _LOG_MARKS, _DEPLETION, _OPENING = range(8)
_EXCITATION, _WEIGHT, _WEIGHT_BY_RHO, _SHARE, _SCRATCH, _WHOLE, _SPARE, _MEMORY = range(8, 16)
_SCALARS, _DERIVATIVES = range(16, 18)
# The entries of the row of scalars: how much of the other rows is in use, then those of `Events`.
_STEP_COUNT, _EVENT_COUNT, _OPENING_LENGTH = range(3)
_SIZE, _SCORED, _OPENERS, _SPAN, _SMALLEST_GAP, _BACKGROUND_WHOLE, _BACKGROUND_SPARE = range(3, 10)

# A vectorised loop falls back on scalar code if two of its arrays lie close together. That rounds
# differently, so without a margin a small cascade's fit would depend on the others in its batch.
MARGIN = 72
# Where the profile's searches first start. These are only guesses: both searches are bracketed.
_FIRST_LOG_EXCESS = 3.0
_FIRST_BACKGROUND_SHARE = 0.1


class Workspace(NamedTuple):
    rows: Floats
    step: Ints


def blank_workspace(events: int, derivatives: int = 3) -> Workspace:
    """Memory for so many events, and for the derivatives in so many numbers of a shape."""
    # Rows a multiple of 4 kB apart would compete for the same lines of the cache. This width is an
    # odd multiple of 64 bytes.
    width = 16 * (int(events) // 16 + 1) + MARGIN
    return Workspace(np.zeros((_DERIVATIVES + derivatives, width)), np.empty(events, np.int64))


@compiled_borrowing
def lay_out(
    times: Floats, log_marks: Floats, offsets: Ints, ends: Floats, started: bool, work: Workspace
) -> None:
    """The cascades that `offsets` cuts from the flat arrays, each observed until its end.

    If the windows were `started` apart from the events, one at time 0 is like any other that opens
    a cascade. Otherwise it is given.
    """
    rows = work.rows
    first = offsets[0]
    size = 0
    for cascade in range(len(ends)):
        size = max(size, offsets[cascade + 1] - offsets[cascade])
    for before in range(size):
        rows[_DEPLETION, before] = 0.0
    g = -1
    opening_length = 0
    scored = openers = span = background_whole = background_spare = 0.0
    smallest_gap = math.inf
    for cascade in range(len(ends)):
        start = offsets[cascade]
        stop = offsets[cascade + 1]
        end = ends[cascade]
        for i in range(start, stop):
            time = times[i]
            before = i - start
            if before == 0 or time > times[i - 1]:
                g += 1
                gap = time - times[i - 1] if before else 0.0
                rows[_REMAINING, g] = end - time
                rows[_SHORTFALL, g] = size - (stop - start)
                rows[_GAP, g] = gap
                rows[_LATER, g] = stop - i if before else 0
                rows[_COUNTS, g] = 0
                if before:
                    smallest_gap = min(smallest_gap, gap)
            work.step[i - first] = g
            rows[_LOG_MARKS, i - first] = log_marks[i]
            background_spare += time
            if time > times[start]:
                rows[_COUNTS, g] += 1
                rows[_DEPLETION, before] += 1
                scored += 1
            elif started or time > 0:
                if before < opening_length:
                    rows[_OPENING, before] += 1
                else:
                    rows[_OPENING, before] = 1.0
                    opening_length = before + 1
                openers += 1
        span = max(span, times[stop - 1] - times[start])
        background_whole += end
        if stop - start < size:
            background_spare += (size - (stop - start)) * end
    rows[_LATER, g + 1] = 0.0

    scalars = rows[_SCALARS]
    scalars[_STEP_COUNT] = g + 1
    scalars[_EVENT_COUNT] = offsets[-1] - first
    scalars[_OPENING_LENGTH] = opening_length
    scalars[_SIZE] = size
    scalars[_SCORED] = scored
    scalars[_OPENERS] = openers
    scalars[_BACKGROUND_WHOLE] = background_whole
    scalars[_BACKGROUND_SPARE] = background_spare
    # With no gap at all, any positive time scale will do.
    scalars[_SPAN] = span if scored else 1.0
    scalars[_SMALLEST_GAP] = smallest_gap if scored else 1.0

    memory = rows[_MEMORY]
    memory[LAST_RHO] = math.nan
    memory[LAST_LOG_EXCESS] = _FIRST_LOG_EXCESS
    memory[LAST_BACKGROUND] = _FIRST_BACKGROUND_SHARE


def views(work: Workspace) -> tuple[Events, Sums]:
    """What was last laid out, as views of the workspace."""
    rows = work.rows
    scalars = rows[_SCALARS]
    steps = int(scalars[_STEP_COUNT])
    count = int(scalars[_EVENT_COUNT])
    events = Events(
        gap=rows[_GAP, :steps],
        counts=rows[_COUNTS, :steps],
        later=rows[_LATER, : steps + 1],
        remaining=rows[_REMAINING, :steps],
        shortfall=rows[_SHORTFALL, :steps],
        step=work.step[:count],
        log_marks=rows[_LOG_MARKS, :count],
        depletion=rows[_DEPLETION, : int(scalars[_SIZE])],
        opening=rows[_OPENING, : int(scalars[_OPENING_LENGTH])],
        size=scalars[_SIZE],
        scored=scalars[_SCORED],
        openers=scalars[_OPENERS],
        span=scalars[_SPAN],
        smallest_gap=scalars[_SMALLEST_GAP],
        background_whole=scalars[_BACKGROUND_WHOLE],
        background_spare=scalars[_BACKGROUND_SPARE],
    )
    sums = Sums(
        log_excitation=rows[_EXCITATION, :steps],
        derivatives=rows[_DERIVATIVES:],
        whole=rows[_WHOLE],
        spare=rows[_SPARE],
        weight=rows[_WEIGHT, :steps],
        weight_by_rho=rows[_WEIGHT_BY_RHO, :steps],
        share=rows[_SHARE, :steps],
        scratch=rows[_SCRATCH, :count],
        memory=rows[_MEMORY],
    )
    return events, sums


compiled_views = compiled_inner(views)
