"""The compiled Gibbs sampler of exact times, given their bins and the kernels as a table.

A sweep gives each event a parent, and then moves each event within its bin, between its parent and
its children. Both take a constant time for each event and type.
"""

import math

import numpy as np

from hawkesn.fitting.rounding.chain import Chain, Draws, record, sort, spread_one, uniform
from hawkesn.fitting.rounding.kernel_table import Table, look_up, prepare, row_of
from hawkesn.fitting.rounding.parents import choose_parents
from hawkesn.fitting.rounding.state import BACKGROUND, Course, Models, Work, edge_before
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_inline, compiled_inner

# So many changes of a varying kappa after an event enter the compensator's derivative. Tuned.
_MOST_CHANGES = 32
# An edge this far through a bin is at its end, but for floating point.
_WHOLE_BIN = 1 - 1e-6
# Stands in for a rate of zero, which may be a divisor.
_NOT_ZERO = 1e-100
# A kernel below e to this power of its maximum adds nothing to the compensator's derivative.
_LOG_NEGLIGIBLE = -20


@compiled
def redraw(
    chain: Chain, groups: Ints, models: Models, count: int, work: Work, draws: Draws
) -> None:
    """Draw each group `count` times. One whose kernel is zero or unknown is drawn uniformly."""
    offsets = chain.offsets
    lags = models.lags
    stride = len(work.left) if len(work.logs) > 1 else 0
    copy = np.int64(0)
    for group in range(len(groups) - 1):
        # Only the group's own span sets its table's length, so that other groups change nothing.
        nodes = len(lags) if models.is_step else 2
        for cascade in range(groups[group], groups[group + 1]):
            last = offsets[cascade + 1] - 1
            longest = chain.stamps[last] + max(chain.widths[last], 2 * chain.resolution)
            longest -= min(chain.stamps[offsets[cascade]], 0.0)
            while nodes < len(lags) and lags[nodes - 1] < longest:
                nodes += 1
        table = Table(work.logs, nodes, lags, 1 / chain.resolution, models.is_step, stride)
        per_member = models.per_member[group]
        maximum = prepare(models.tables[group], table, work.bands)
        for _ in range(count):
            for cascade in range(groups[group], groups[group + 1]):
                if maximum > 0:
                    choose_parents(chain, cascade, work, models, table, maximum, per_member)
                    _fill_derivatives(chain, cascade, work, models, table, maximum, per_member)
                    _move(chain, cascade, work, models, table, maximum, per_member)
                    if chain.chances[chain.source[offsets[cascade]]]:
                        _swap_first_two(chain, cascade, work, models, table, maximum)
                    sort(chain, offsets[cascade], offsets[cascade + 1])
                else:
                    spread_one(chain, cascade)
                record(chain, cascade, draws, copy)
                copy += 1


@compiled_inner
def _fill_derivatives(
    chain: Chain,
    cascade: int,
    work: Work,
    models: Models,
    table: Table,
    maximum: float,
    per_member: Floats,
) -> None:
    """The compensator's derivative in each time. `_move` takes it as constant over the bin.

    A later event leaves a susceptible of its type for longer, and has less time to excite any type.
    """
    first = chain.offsets[cascade]
    source = chain.source[first : chain.offsets[cascade + 1]]
    runs = work.runs
    derivative = work.derivative
    for own in range(len(per_member)):
        members = 0
        successors = 0.0
        for place in range(runs.starts[own], runs.stops[own]):
            i = runs.events[place]
            members += models.is_local[source[i]]
            successors += runs.onward[place]
            derivative[i] -= models.weights[source[i]] * successors
        work.left[own] = max(1 - members * per_member[own], 0.0)
        work.susceptible[own] = 1.0
        work.to_end_stamp[own] = -math.inf
    for i in range(len(source)):
        own = work.types[i]
        if chain.stamps[first + i] > work.to_end_stamp[own]:
            work.to_end_stamp[own] = chain.stamps[first + i]
            work.to_end[own] = _to_end(chain, cascade, first + i, own, work, models.course, table)
        work.susceptible[own] -= per_member[own] * models.is_local[source[i]]
        derivative[i] = maximum * (derivative[i] - models.weights[source[i]] * work.to_end[own])


@compiled_inline
def _to_end(
    chain: Chain, cascade: int, event: int, own: int, work: Work, course: Course, table: Table
) -> float:
    """The rate of offspring that the window's end cuts off, from the middle of an event's bin."""
    middle = chain.stamps[event] + chain.widths[event] / 2
    last_stamp = chain.stamps[chain.offsets[cascade + 1] - 1]
    last_edge = course.offsets[cascade + 1] - 1
    now = edge_before(course, cascade, chain.stamps[event] + _WHOLE_BIN * chain.widths[event])
    rate = 0.0
    for other in range(len(work.left)):
        row = row_of(table, own, other)
        cut_off = 0.0
        if chain.ends[cascade] < math.inf:
            log_height = look_up(table, row, chain.ends[cascade] - middle)
            if log_height > _LOG_NEGLIGIBLE:
                scale = course.scales[course.scale_rows[last_edge], own, other]
                cut_off = work.left[other] * scale * math.exp(log_height)
        # A fall of kappa acts as an end does, in part. `_move` sees to those within the bin.
        for k in range(now + 1, min(now + _MOST_CHANGES, last_edge) + 1):
            fall = _fall(course, k, own, other)
            if fall and course.edges[k] <= last_stamp + chain.resolution:
                height = math.exp(look_up(table, row, course.edges[k] - middle))
                cut_off += work.susceptible[other] * fall * height
        rate += work.bands.maximum[row] * cut_off
    return rate


@compiled_inline
def _fall(course: Course, edge: int, parent_type: int, child_type: int) -> float:
    before = course.scales[course.scale_rows[edge - 1], parent_type, child_type]
    return before - course.scales[course.scale_rows[edge], parent_type, child_type]


@compiled_inline
def _area_to(table: Table, row: np.uint64, lag: float) -> float:
    """The kernel's integral up to a lag of under a bin, by the midpoint rule."""
    return lag * math.exp(look_up(table, row, lag / 2)) if lag > 0 else 0.0


@compiled_inline
def _level(course: Course, cascade: int, parent_type: int, own: int, time: float) -> float:
    """A link's factor at a time; or mu, if `BACKGROUND` stands for the parent's type."""
    edge = edge_before(course, cascade, time)
    if parent_type == BACKGROUND:
        return course.backgrounds[course.background_rows[edge], own] + _NOT_ZERO
    return course.scales[course.scale_rows[edge], parent_type, own] + _NOT_ZERO


@compiled_inner
def _move(
    chain: Chain,
    cascade: int,
    work: Work,
    models: Models,
    table: Table,
    maximum: float,
    per_member: Floats,
) -> None:
    """A Metropolis step for each time, from a uniform proposal over its bin."""
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    state = chain.states[cascade]
    times = chain.times[first:last]
    stamps = chain.stamps[first:last]
    widths = chain.widths[first:last]
    course = models.course
    types = work.types
    varies = course.offsets[cascade + 1] - course.offsets[cascade] > 1
    for own in range(len(per_member)):
        work.susceptible[own] = 1.0
    for i in range(len(times)):
        parent = work.parent[i]
        own = types[i]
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
        log_ratio = work.derivative[i] * (now - new)
        if varies:
            event = chain.source[first + i]
            work.susceptible[own] -= per_member[own] * models.is_local[event]
            edge = edge_before(course, cascade, stamps[i] + _WHOLE_BIN * widths[i])
            while course.edges[edge] > stamps[i]:
                lost = _lost_at(course, edge, work, table, own, now, new)
                log_ratio += maximum * models.weights[event] * lost
                edge -= 1
        if varies and parent >= BACKGROUND:
            cause = BACKGROUND if parent == BACKGROUND else types[parent]
            after = _level(course, cascade, cause, own, new)
            log_ratio += math.log(after / _level(course, cascade, cause, own, now))
        if parent >= 0:
            row = row_of(table, types[parent], own)
            log_ratio += look_up(table, row, new - times[parent])
            log_ratio -= look_up(table, row, now - times[parent])
        log_ratio += _for_children(work, table, times, i, new, -1)
        share, state = uniform(state)
        times[i] = new if share < math.exp(log_ratio) else now
    chain.states[cascade] = state


@compiled_inner
def _lost_at(
    course: Course, edge: int, work: Work, table: Table, own: int, now: float, new: float
) -> float:
    """The offspring that a move costs an event, as kappa falls at an edge within its bin."""
    lost = 0.0
    for other in range(len(work.left)):
        fall = _fall(course, edge, own, other)
        if fall:
            row = row_of(table, own, other)
            area = _area_to(table, row, course.edges[edge] - now)
            area -= _area_to(table, row, course.edges[edge] - new)
            lost += work.susceptible[other] * work.bands.maximum[row] * fall * area
    return lost


@compiled_inline
def _for_children(
    work: Work, table: Table, times: Floats, event: int, new: float, but: int
) -> float:
    """What a new time for an event adds to the log-likelihood of its children, `but` for one."""
    log_ratio = 0.0
    child = work.child[event]
    while child >= 0:
        if child != but:
            row = row_of(table, work.types[event], work.types[child])
            log_ratio += look_up(table, row, times[child] - new)
            log_ratio -= look_up(table, row, times[child] - times[event])
            if not new < times[child]:
                log_ratio = -math.inf
        child = work.sibling[child]
    return log_ratio


@compiled_inner
def _swap_first_two(
    chain: Chain, cascade: int, work: Work, models: Models, table: Table, maximum: float
) -> None:
    """A Metropolis step in which the first two events trade times, and keep their later children.

    No other step can change which type comes first.
    """
    first = chain.offsets[cascade]
    last = chain.offsets[cascade + 1]
    times = chain.times[first:last]
    source = chain.source[first:last]
    second = 0
    for i in range(1, len(times)):
        if chain.stamps[first + i] > chain.stamps[first]:
            break
        if not second or times[i] < times[second]:
            second = i
    if not second:
        return
    early = times[0]
    late = times[second]
    log_ratio = (work.derivative[second] - work.derivative[0]) * (late - early)
    log_ratio += _for_children(work, table, times, 0, late, second)
    log_ratio += _for_children(work, table, times, second, early, -1)
    for opener, follower, sign in ((second, 0, 1.0), (0, second, -1.0)):
        one = work.types[opener]
        other = work.types[follower]
        chance = chain.chances[source[opener]]
        if models.scores_first:
            chance *= _level(models.course, cascade, BACKGROUND, one, early)
        row = row_of(table, one, other)
        rate = maximum * work.bands.maximum[row] * math.exp(look_up(table, row, late - early))
        rate *= models.weights[source[opener]] * _level(models.course, cascade, one, other, late)
        rate += _level(models.course, cascade, BACKGROUND, other, late)
        log_ratio += sign * math.log(chance * rate)
    share, chain.states[cascade] = uniform(chain.states[cascade])
    if share < math.exp(log_ratio):
        source[0], source[second] = source[second], source[0]
