"""The first half of a Gibbs sweep: each event's parent, in proportion to its excitation.

It is drawn by rejection, under each band's highest value. Each link has bands of its own, so a
proposal is accepted as often however the links differ in strength and shape.
"""

import math

import numpy as np

from hawkesn.fitting.rounding.chain import Chain, uniform
from hawkesn.fitting.rounding.kernel_table import Table, look_up, row_of
from hawkesn.fitting.rounding.state import BACKGROUND, NO_PARENT, Models, Work, edge_before
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.bisection import last_at_most_unsigned
from hawkesn.numerics.compiled import compiled_inline, compiled_inner

# Proposals of a parent, after which it is the background or the event before. Tuned.
_MOST_TRIES = 30
# Older events share one last band once their envelope is below this share of the rest. Tuned: it
# trades rejections against bands.
_LITTLE = 0.3
# Unsigned indices spare compiled code its check for negative ones.
_ZERO = np.uint64(0)
_ONE = np.uint64(1)


@compiled_inner
def choose_parents(
    chain: Chain,
    cascade: int,
    work: Work,
    models: Models,
    table: Table,
    maximum: float,
    per_member: Floats,
) -> None:
    """It also leaves each event's intensity over N in `derivative`, and fills in `onward`.

    Both are by the bands' means, and in units of the kernels' `maximum`.
    """
    source = chain.source[chain.offsets[cascade] : chain.offsets[cascade + 1]]
    times = chain.times[chain.offsets[cascade] : chain.offsets[cascade + 1]]
    state = chain.states[cascade]
    course = models.course
    runs = work.runs
    count = len(per_member)
    # An event that no link reaches must be free to move to where one does.
    is_sparse = count > 1 or table.is_step
    _sort_by_type(times, source, work, models, count)
    for own in range(count):
        if runs.starts[own] < runs.stops[own]:
            _rewind(work, table.nodes, count)
        for place in range(runs.starts[own], runs.stops[own]):
            i = runs.events[place]
            now = edge_before(course, cascade, times[i])
            mu = course.backgrounds[course.background_rows[now], own] / maximum
            scales = course.scales[course.scale_rows[now]]
            # Only a member of the population lowers the rate of the others.
            depleting = per_member[own] if models.is_local[source[i]] else 0.0
            whole, rate = _cover(work, table, scales, i, own, times[i], mu, depleting, count)
            parent = BACKGROUND if mu > 0 or i == 0 else i - 1
            if models.is_given[source[i]] or (i == 0 and not chain.started):
                parent = NO_PARENT
                rate = rate if i else 0.0
            elif i and whole > 0:
                parent, state = _draw(work, table, own, times[i], mu, whole, parent, state, count)
            elif is_sparse and whole == 0:
                parent = NO_PARENT
            work.parent[i] = parent
            work.derivative[i] = depleting * rate
            if parent >= 0:
                work.sibling[i] = work.child[parent]
                work.child[parent] = i
    chain.states[cascade] = state


@compiled_inline
def _sort_by_type(times: Floats, source: Ints, work: Work, models: Models, count: int) -> None:
    starts, stops, events, run_times, before, onward = work.runs
    for own in range(count):
        stops[own] = 0
    for i in range(len(times)):
        work.types[i] = models.types[source[i]]
        work.child[i] = -1
        stops[work.types[i]] += _ONE
    place = _ZERO
    for own in range(count):
        size = stops[own]
        starts[own] = stops[own] = place
        before[place] = 0.0
        events[place + size] = len(times)
        run_times[place + size] = math.inf
        onward[place + size] = 0.0
        place += size + _ONE
    for i in range(len(times)):
        place = stops[work.types[i]]
        stops[work.types[i]] = place + _ONE
        events[place] = i
        run_times[place] = times[i]
        before[place + _ONE] = before[place] + models.weights[source[i]]
        onward[place] = 0.0


@compiled_inline
def _rewind(work: Work, nodes: int, count: int) -> None:
    starts = work.runs.starts
    for other in range(count):
        for band in range(nodes + 1 if starts[other] < work.runs.stops[other] else 1):
            work.envelope.edge[other, band] = starts[other]


@compiled_inline
def _cover(
    work: Work,
    table: Table,
    scales: Floats,
    event: int,
    own: int,
    time: float,
    mu: float,
    depleting: float,
    count: int,
) -> tuple[float, float]:
    """Move the envelope on to an event of the type `own`. Give its whole mass, and the rate."""
    _, _, events, times, before, onward = work.runs
    edge, mass, bands_used, factors = work.envelope
    ends, tops, means, tops_beyond, maxima = work.bands
    total = rate = mu
    for other in range(count):
        row = row_of(table, other, own)
        factor = factors[other] = scales[other, own] * maxima[row]
        mass[other, 0] = total
        if factor == 0:
            continue
        newest = edge[other, 0]
        newest += np.uint64(events[newest] < event)
        while events[newest] < event:
            newest += _ONE
        edge[other, 0] = newest
        used = _ZERO
        # Each link may count only its share of the mass before it, or their last bands add up.
        not_its = total * (1 - 1 / count)
        while factor * tops_beyond[row, used] * before[newest] > _LITTLE * (total - not_its):
            j = edge[other, used + _ONE]
            limit = time - ends[row, used]
            # An edge moves one event on average, and these steps need no guess at a branch.
            j += np.uint64(times[j] < limit)
            j += np.uint64(times[j] < limit)
            while times[j] < limit:
                j += _ONE
            weight = factor * (before[newest] - before[j])
            total += tops[row, used] * weight
            if depleting:
                rate += means[row, used] * weight
                onward[j] += depleting * factor * means[row, used]
                onward[newest] -= depleting * factor * means[row, used]
            used += _ONE
            edge[other, used] = j
            mass[other, used] = total
            newest = j
        bands_used[other] = used
        total += factor * tops_beyond[row, used] * before[newest]
    return total, rate


@compiled_inline
def _draw(
    work: Work,
    table: Table,
    own: int,
    time: float,
    mu: float,
    whole: float,
    otherwise: int,
    state: np.uint64,
    count: int,
) -> tuple[int, np.uint64]:
    starts, _, events, times, before, _ = work.runs
    edge, mass, bands_used, factors = work.envelope
    for _ in range(_MOST_TRIES):
        share, state = uniform(state)
        target = share * whole
        if target < mu:
            return BACKGROUND, state
        other = 0
        while other + 1 < count and mass[other + 1, 0] <= target:
            other += 1
        if factors[other] == 0:
            continue
        row = row_of(table, other, own)
        used = bands_used[other]
        band = _ZERO
        while band < used and mass[other, band + _ONE] <= target:
            band += _ONE
        top = work.bands.top[row, band] if band < used else work.bands.top_beyond[row, band]
        low = edge[other, band + _ONE] if band < used else starts[other]
        wanted = before[low] + (target - mass[other, band]) / (top * factors[other])
        place = last_at_most_unsigned(before, low, edge[other, band], wanted)
        share, state = uniform(state)
        if place < edge[other, 0] and share * top < math.exp(
            look_up(table, row, time - times[place])
        ):
            return events[place], state
    return otherwise, state
