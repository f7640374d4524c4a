"""The compiled Gibbs sampler of exact times, given their bins and a kernel as a table.

A sweep gives each event a parent, in proportion to the parents' excitation, and then moves each
event within its bin, between its parent and its children. Both take a constant time an event.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting.rounding.chain import Chain, Draws, Words, record, sort, spread_one, uniform
from hawkesn.fitting.rounding.kernel_table import Bands, blank_bands, look_up, prepare
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inner

# The parent of an event that the background rate caused.
_BACKGROUND = -1
# That of an event that is given.
_NONE = -2
# So many changes of a varying kappa after an event enter the compensator's derivative. Tuned.
_MOST_CHANGES = 32
# An edge this far through a bin is at its end, but for floating point.
_WHOLE_BIN = 1 - 1e-6
# Stands in for a rate of zero, which may be a divisor.
_NOT_ZERO = 1e-100
# Proposals of a parent, after which it is the background or the event before. Tuned.
_MOST_TRIES = 30
# Older events share one last band once their envelope is below this share of the rest. Tuned: it
# trades rejections against bands.
_LITTLE = 0.3
# A kernel below e to this power of its maximum adds nothing to the compensator's derivative.
_LOG_NEGLIGIBLE = -20
# Unsigned indices spare compiled code its check for negative ones.
_ZERO = np.uint64(0)
_ONE = np.uint64(1)


class Course(NamedTuple):
    """From `edges[k]` on, kappa is `scales[k]` times its mean, and mu is `backgrounds[k]`.

    Cascade c has the edges `offsets[c]:offsets[c + 1]`, and its first is minus infinity.
    """

    edges: Floats
    offsets: Ints
    scales: Floats
    backgrounds: Floats


class Models(NamedTuple):
    """The model of each group. A row of `tables` is its log kernel at `lags`."""

    tables: Floats
    lags: Floats
    population: Floats
    course: Course
    # For each recorded event.
    weights: Floats
    is_given: NDArray[np.bool_]
    is_local: NDArray[np.bool_]


class Work(NamedTuple):
    """Scratch arrays, for the events of one cascade and for the bands."""

    weight_before: Floats
    derivative: Floats  # of the compensator, in the event's time
    onward: Floats  # the differences of the kernel's sum over each event's successors
    strength: Floats  # the offspring rate of each event, where the table and kappa are 1
    parent: Ints
    child: Ints  # the first, and `sibling` leads to the others
    sibling: Ints
    # Band b holds the events from `edge[b + 1]` up to `edge[b]`; its mass ends at `mass[b + 1]`.
    edge: Words
    mass: Floats
    table: Floats  # one group's log kernel, over its maximum
    bands: Bands


def blank_work(events: int, nodes: int) -> Work:
    """For cascades of up to so many events, and a table of so many nodes."""
    return Work(
        weight_before=np.empty(events + 1),
        derivative=np.empty(events),
        onward=np.empty(events),
        strength=np.empty(events),
        parent=np.empty(events, np.int64),
        child=np.empty(events, np.int64),
        sibling=np.empty(events, np.int64),
        edge=np.empty(nodes + 1, np.uint64),
        mass=np.empty(nodes + 1),
        table=np.empty(nodes),
        bands=blank_bands(nodes),
    )


@compiled
def redraw(
    chain: Chain, groups: Ints, models: Models, count: int, work: Work, draws: Draws
) -> None:
    """Draw each group `count` times. One whose kernel is zero or unknown is drawn uniformly."""
    offsets = chain.offsets
    lags = models.lags
    copy = np.int64(0)
    for group in range(len(groups) - 1):
        # Only the group's own span sets its table's length, so that other groups change nothing.
        nodes = 2
        for cascade in range(groups[group], groups[group + 1]):
            longest = chain.stamps[offsets[cascade + 1] - 1] + 2 * chain.resolution
            longest -= min(chain.stamps[offsets[cascade]], 0.0)
            while nodes < len(lags) and lags[nodes - 1] < longest:
                nodes += 1
        table = work.table[:nodes]
        population = models.population[group]
        maximum = prepare(models.tables[group, :nodes], lags, table, work.bands)
        for _ in range(count):
            for cascade in range(groups[group], groups[group + 1]):
                if maximum > 0:
                    _choose_parents(chain, cascade, work, models, table, maximum)
                    _fill_derivatives(chain, cascade, work, models, table, maximum, population)
                    _move(chain, cascade, work, models.course, table)
                    sort(chain, offsets[cascade], offsets[cascade + 1])
                else:
                    spread_one(chain, cascade)
                record(chain, cascade, draws, copy)
                copy += 1


@compiled_inner
def _edge_before(course: Course, cascade: int, time: float) -> int:
    edge = course.offsets[cascade]
    span = course.offsets[cascade + 1] - edge
    while span > 1:
        half = span >> 1
        edge += half if course.edges[edge + half] <= time else 0
        span -= half
    return edge


@compiled_inner
def _choose_parents(
    chain: Chain, cascade: int, work: Work, models: Models, table: Floats, maximum: float
) -> None:
    """Draw each parent by rejection, under each band's highest value.

    It also leaves each event's intensity in `derivative`, and fills in `onward`; both by the bands'
    means.
    """
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    state = chain.states[cascade]
    times = chain.times[first:last]
    source = chain.source[first:last]
    per_bin = 1 / chain.resolution
    course = models.course
    weights = models.weights
    before = work.weight_before
    rates = work.derivative
    onward = work.onward
    parents = work.parent
    child = work.child
    sibling = work.sibling
    edge = work.edge
    mass = work.mass
    ends, tops, means, tops_beyond = work.bands
    before[0] = 0.0
    for i in range(len(times)):
        before[i + 1] = before[i] + weights[source[i]]
        child[i] = -1
        onward[i] = 0.0
    for k in range(len(table) + 1):
        edge[k] = 0
    is_scored = chain.started and not models.is_given[source[0]]
    parents[0] = _BACKGROUND if is_scored else _NONE
    opening = course.backgrounds[_edge_before(course, cascade, times[0])]
    rates[0] = opening / maximum if is_scored else 0.0
    for i in range(1, len(times)):
        now = _edge_before(course, cascade, times[i])
        scale = max(course.scales[now], _NOT_ZERO)
        mu = mass[0] = course.backgrounds[now] / maximum / scale
        # Only a member of the population lowers the rate of the others.
        depleting = scale if models.is_local[source[i]] else 0.0
        newest = np.uint64(i)
        used = _ZERO
        total = mu
        rate = mu
        edge[0] = newest
        # Once all the older events together matter little, they share one last band.
        while tops_beyond[used] * before[newest] > _LITTLE * total:
            j = edge[used + _ONE]
            limit = times[i] - ends[used]
            # An edge moves one event on average, and these steps need no guess at a branch.
            j += np.uint64(times[j] < limit)
            j += np.uint64(times[j] < limit)
            while times[j] < limit:
                j += _ONE
            weight = before[newest] - before[j]
            total += tops[used] * weight
            rate += means[used] * weight
            onward[j] += depleting * means[used]
            onward[newest] -= depleting * means[used]
            used += _ONE
            edge[used] = j
            mass[used] = total
            newest = j
        whole = total + tops_beyond[used] * before[newest]

        parent = _BACKGROUND if mu > 0 else i - 1
        if models.is_given[source[i]]:
            parent = _NONE
        for _ in range(_MOST_TRIES if whole > 0 and parent != _NONE else 0):
            share, state = uniform(state)
            target = share * whole
            if target < mu:
                parent = _BACKGROUND
                break
            band = _ZERO
            while band < used and mass[band + _ONE] <= target:
                band += _ONE
            top = tops[band] if band < used else tops_beyond[band]
            low = edge[band + _ONE] if band < used else _ZERO
            wanted = before[low] + (target - mass[band]) / top
            span = edge[band] - low
            # The event at which the running weight passes `wanted`, by bisection.
            while span > _ONE:
                half = span >> _ONE
                low += half if before[low + half] <= wanted else _ZERO
                span -= half
            share, state = uniform(state)
            if share * top < math.exp(look_up(table, (times[i] - times[low]) * per_bin)):
                parent = int(np.int64(low))
                break
        parents[i] = parent
        rates[i] = depleting * rate
        if parent >= 0:
            sibling[i] = child[parent]
            child[parent] = i
    chain.states[cascade] = state


@compiled_inner
def _fill_derivatives(
    chain: Chain,
    cascade: int,
    work: Work,
    models: Models,
    table: Floats,
    maximum: float,
    population: float,
) -> None:
    """The compensator's derivative in each time. `_move` takes it as constant over the bin.

    A later event leaves a susceptible for longer, and has less time to excite.
    """
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    end = chain.ends[cascade]
    stamps = chain.stamps[first:last]
    widths = chain.widths[first:last]
    source = chain.source[first:last]
    derivative = work.derivative
    onward = work.onward
    per_member = 1 / population
    course = models.course
    last_edge = course.offsets[cascade + 1] - 1
    members = 0
    for event in source:
        members += models.is_local[event]
    left = max(1 - members * per_member, 0.0) * course.scales[last_edge]
    susceptible = 1.0
    successors = 0.0
    to_end = 0.0
    for i in range(len(stamps)):
        if i == 0 or stamps[i] > stamps[i - 1]:
            to_end = 0.0
            if end < math.inf:
                log_height = look_up(table, (end - stamps[i] - widths[i] / 2) / chain.resolution)
                to_end = left * math.exp(log_height) if log_height > _LOG_NEGLIGIBLE else 0.0
            # A fall of kappa acts as an end does, in part. `_move` sees to those within the bin.
            middle = stamps[i] + widths[i] / 2
            now = _edge_before(course, cascade, stamps[i] + _WHOLE_BIN * widths[i])
            for k in range(now + 1, min(now + _MOST_CHANGES, last_edge) + 1):
                if course.edges[k] <= stamps[-1] + chain.resolution:
                    height = math.exp(look_up(table, (course.edges[k] - middle) / chain.resolution))
                    to_end += susceptible * (course.scales[k - 1] - course.scales[k]) * height
        susceptible -= per_member * models.is_local[source[i]]
        work.strength[i] = maximum * models.weights[source[i]] * susceptible
        successors += onward[i]
        own = models.weights[source[i]] * (successors * per_member + to_end)
        derivative[i] = maximum * (derivative[i] * per_member - own)


@compiled_inner
def _area_to(table: Floats, lag: float, per_bin: float) -> float:
    """The kernel's integral up to a lag of under a bin, by the midpoint rule."""
    return lag * math.exp(look_up(table, lag * per_bin / 2)) if lag > 0 else 0.0


@compiled_inner
def _move(chain: Chain, cascade: int, work: Work, course: Course, table: Floats) -> None:
    """A Metropolis step for each time, from a uniform proposal over its bin."""
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    state = chain.states[cascade]
    times = chain.times[first:last]
    stamps = chain.stamps[first:last]
    widths = chain.widths[first:last]
    derivative = work.derivative
    parents = work.parent
    first_child = work.child
    sibling = work.sibling
    per_bin = 1 / chain.resolution
    varies = course.offsets[cascade + 1] - course.offsets[cascade] > 1
    for i in range(len(times)):
        parent = parents[i]
        now = times[i]
        low = stamps[i]
        high = stamps[i] + widths[i]
        # An event stays after its parent, and the first stays first.
        if i:
            low = max(low, times[max(parent, 0)])
        elif len(times) > 1:
            high = min(high, times[1])
        share, state = uniform(state)
        new = low + share * (high - low)
        log_ratio = derivative[i] * (now - new)
        if varies:
            edge = _edge_before(course, cascade, stamps[i] + _WHOLE_BIN * widths[i])
            while course.edges[edge] > stamps[i]:
                fall = course.scales[edge - 1] - course.scales[edge]
                lost = _area_to(table, course.edges[edge] - now, per_bin)
                lost -= _area_to(table, course.edges[edge] - new, per_bin)
                log_ratio += work.strength[i] * fall * lost
                edge -= 1
        if varies and parent != _NONE:
            levels = course.backgrounds if parent == _BACKGROUND else course.scales
            after = levels[_edge_before(course, cascade, new)] + _NOT_ZERO
            log_ratio += math.log(after / (levels[_edge_before(course, cascade, now)] + _NOT_ZERO))
        if parent >= 0:
            log_ratio += look_up(table, (new - times[parent]) * per_bin)
            log_ratio -= look_up(table, (now - times[parent]) * per_bin)
        child = first_child[i]
        while child >= 0:
            log_ratio += look_up(table, (times[child] - new) * per_bin)
            log_ratio -= look_up(table, (times[child] - now) * per_bin)
            if not new < times[child]:
                log_ratio = -math.inf
            child = sibling[child]
        share, state = uniform(state)
        times[i] = new if share < math.exp(log_ratio) else now
    chain.states[cascade] = state
