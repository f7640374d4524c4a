"""The exact likelihood of infection times when exponential recoveries are not observed.

Let P(z) be the generating function of the number infectious, weighted by the chance of the data so
far, and a = beta S/N. A silence of length d maps z to q + e z, with e = exp(-(a + gamma) d)
and q = gamma (1 - e)/(a + gamma). An infection maps P to a z^2 P', and a given case maps it to z P.
The likelihood is P(1).

A backward pass finds the point x at which P is needed at each moment. A forward pass then
carries the coefficients u_j of P(x (1 + w)) in w. A silence scales u_j by r^j, and an infection
mixes three neighbours with positive weights, so each costs O(n) and nothing cancels. The u_j span
far more than a float's range, so their ratios are stored.

The likelihood is thus a sum over paths of j, and its derivative in a silence's log r is the mean of
j there. One pass back through the ratios finds those means, however many rates there are.
"""

import math

import numpy as np

from hawkesn.likelihood.sir.moments import Moments
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_allocating, compiled_inline, compiled_inner

# The rows of the result for each level: the derivative in it, and the expected integral of I S/N
# under it, given all the data.
BY_LEVEL, EXPOSURE = range(2)
# The columns of `spans`, for each moment until the next: a, (a + gamma) d, e, 1 - e, the x at its
# start, and the last step before it, or -1 if that makes no difference.
_RATE, _DECAY, _STAYS, _LEFT, _POINT, _STEP, _SPAN_COLUMNS = range(7)
# The columns of `steps`. A step differentiates P (z d/dz) or joins a case (times z), or both, and
# keeps the u_j up to an order. The silence after it has r = shrink * exp(-fall).
_UP, _DOWN, _ORDER, _SHRINK, _FALL, _IS_BEFORE_INFECTION, _MEAN, _STEP_COLUMNS = range(8)
# The rows of `scratch`. _INDEX holds j itself: reading it is far cheaper than converting it.
_HEIGHTS, _WEIGHTS, _INDEX, _CHANCES, _TO_ABOVE, _TO_SAME, _TO_BELOW, _SCRATCH_ROWS = range(8)
# The loops look a few columns past the last coefficient.
_PADDING = 6
# The pass back needs each step's ratios. They are kept for a block of steps, and made again for
# the others from each block's first. A block holds this many ratios, or the root of the steps.
_RATIOS_KEPT = 8192

# A smaller ratio of neighbours changes no digit, and would turn products denormal.
_LEAST_RATIO = 1e-100
# For the same reason a longer decay counts as this in the ratios. In the value it counts in full.
_MOST_DECAY = 300.0
# Below this decay, 1 - exp(-decay) would lose digits.
_SMALL_DECAY = 0.5
# Factors are multiplied up to save logarithms, but only within this range, far from overflow.
_LEAST_FACTOR = 1e-50
_MOST_FACTOR = 1e50
# The pass back drops the values of j that are less likely than this.
_LEAST_CHANCE = 1e-14


@compiled
def latent_loglik(
    moments: Moments, cells: Ints, levels: Floats, gamma: float, inverse_size: float, gradient: bool
) -> tuple[float, Floats, float, float]:
    """The joint log-likelihood, where beta is `levels[cells]` at the observed moments.

    With `gradient` there follow the rows for the levels, and the derivatives in gamma and in 1/N.
    """
    offsets = moments[1]
    longest = 0
    for outbreak in range(len(offsets) - 1):
        longest = max(longest, offsets[outbreak + 1] - offsets[outbreak])
    spans = np.empty((longest, _SPAN_COLUMNS))
    steps = np.empty((2 * longest, _STEP_COLUMNS))
    by_cell = vector_math.zeros(2 * len(levels)).reshape(2, len(levels))
    total = by_gamma = by_size = 0.0
    for outbreak in range(len(offsets) - 1):
        own = slice(offsets[outbreak], offsets[outbreak + 1])
        times, _, is_case, is_scored, is_observed, infected = moments
        one = times[own], offsets, is_case[own], is_scored[own], is_observed[own], infected[own]
        total += _backward_pass(one, cells[own], levels, gamma, inverse_size, spans)
        count, order = _plan(one, spans, steps)
        if count:
            total += _forward_pass(steps[:count], order, gradient)
        if gradient:
            rates = levels, gamma, inverse_size
            of_gamma, of_size = _derivatives(one, cells[own], rates, spans, steps, by_cell)
            by_gamma += of_gamma
            by_size += of_size
    return total, by_cell, by_gamma, by_size


@compiled_inner
def _backward_pass(
    moments: Moments, cells: Ints, levels: Floats, gamma: float, inverse_size: float, spans: Floats
) -> float:
    """Fill in `spans`, and give the log of the product of each case's x and each infection's a."""
    times, _, is_case, is_scored, is_observed, infected = moments
    x = factor = 1.0
    total = 0.0
    spans[len(times) - 1, _POINT] = x
    for i in range(len(times) - 2, -1, -1):
        beta = levels[cells[i]] if is_observed[i] else 0.0
        a = beta * max(1 - infected[i] * inverse_size, 0.0)
        decay = (a + gamma) * (times[i + 1] - times[i])
        if decay < _SMALL_DECAY:
            left = -math.expm1(-decay)
            stays = 1 - left
        else:
            stays = math.exp(-decay)
            left = 1 - stays
        x = gamma / (a + gamma) * left + stays * x
        spans[i, _RATE] = a
        spans[i, _DECAY] = decay
        spans[i, _STAYS] = stays
        spans[i, _LEFT] = left
        spans[i, _POINT] = x
        spans[i, _STEP] = -1
        if is_case[i]:
            factor *= x
        if is_scored[i]:
            factor *= beta * (1 - (infected[i] - 1) * inverse_size)
        if not _LEAST_FACTOR < factor < _MOST_FACTOR:
            total += math.log(factor)
            factor = 1.0
    return total + math.log(factor)


@compiled_inner
def _plan(moments: Moments, spans: Floats, steps: Floats) -> tuple[int, int]:
    """Fill in `steps` up to the last infection. Gives their number, and their highest order.

    Tied cases cannot infect each other, so all of them differentiate before any joins.
    """
    times, _, is_case, is_scored, _, _ = moments
    to_come = 0
    for i in range(len(times)):
        to_come += is_scored[i]
    count = waiting = order = highest = i = 0
    while to_come:
        if is_scored[i]:
            if count:
                steps[count - 1, _IS_BEFORE_INFECTION] = steps[count - 1, _DOWN]
            to_come -= 1
            _begin_step(steps, count, 1.0, min(order, to_come))
            count += 1
        waiting += is_case[i]
        if to_come and times[i + 1] > times[i]:
            for _ in range(waiting):
                if not count or steps[count - 1, _DOWN]:
                    _begin_step(steps, count, 0.0, order)
                    count += 1
                # No coefficient beyond the number of derivatives still to come is ever needed.
                order = min(order + 1, to_come)
                highest = max(highest, order)
                steps[count - 1, _DOWN] = 1.0
                steps[count - 1, _ORDER] = order
            waiting = 0
            if count:
                steps[count - 1, _SHRINK] *= spans[i + 1, _POINT] / spans[i, _POINT]
                steps[count - 1, _FALL] += spans[i, _DECAY]
                spans[i, _STEP] = count - 1
        i += 1
    return count, highest


@compiled_inline
def _begin_step(steps: Floats, step: int, up: float, order: int) -> None:
    for column in range(_STEP_COLUMNS):
        steps[step, column] = 0.0
    steps[step, _UP] = up
    steps[step, _ORDER] = order
    steps[step, _SHRINK] = 1.0


@compiled_allocating
def _forward_pass(steps: Floats, order: int, gradient: bool) -> float:
    """The log of the last u_0. With `gradient`, it also fills in the mean of j after each step."""
    count = len(steps)
    columns = order + _PADDING
    length = count
    if gradient:
        length = min(max(_RATIOS_KEPT // columns, int(math.sqrt(count))), count)
    blocks = (count + length - 1) // length
    rows = _SCRATCH_ROWS + blocks + (length + 1) * gradient
    work = vector_math.zeros(rows * columns).reshape(rows, columns)
    scratch = work[:_SCRATCH_ROWS]
    firsts = work[_SCRATCH_ROWS : _SCRATCH_ROWS + blocks]
    kept = work[_SCRATCH_ROWS + blocks :]
    for j in range(columns):
        scratch[_INDEX, j] = j
    firsts[0, 0] = scratch[_CHANCES, 0] = 1.0
    if not gradient:
        return _advance(steps, firsts, scratch, gradient)
    total = 0.0
    for block in range(1, blocks):
        for j in range(columns):
            firsts[block, j] = firsts[block - 1, j]
        own = steps[(block - 1) * length : block * length]
        total += _advance(own, firsts[block:], scratch, not gradient)
    low = high = int(np.int64(0))
    for block in range(blocks - 1, -1, -1):
        own = steps[block * length : (block + 1) * length]
        for j in range(columns):
            kept[0, j] = firsts[block, j]
        # j moves by one at most, so higher coefficients cannot reach those that are likely.
        for step in range(len(own)):
            own[step, _ORDER] = min(own[step, _ORDER], high + len(own) - step)
        of_block = _advance(own, kept, scratch, gradient)
        total += of_block if block == blocks - 1 else 0.0
        low, high = _look_back(own, kept, scratch, low, high)
    return total


@compiled_inline
def _terms(
    j: float, ratio: float, next_ratio: float, up: float, down: float
) -> tuple[float, float, float]:
    """The parts of the new u_j that come from u_(j+1), u_j and u_(j-1), in units of the last."""
    above = up * (j + 1) * next_ratio * ratio
    below = down * (up * (j - 2) + 1) if j > 0 else 0.0
    return above, (up * (1 + down) * j + (1 - up)) * ratio, below


@compiled_inner
def _advance(steps: Floats, ratios: Floats, scratch: Floats, keeps: bool) -> float:
    """Take the first row of `ratios` through the steps, in place or else each into the next row.

    Column j + 1 of a row holds u_(j+1)/u_j. Gives the log of the factor by which u_0 grew.
    """
    index = scratch[_INDEX]
    heights = scratch[_HEIGHTS]
    weights = scratch[_WEIGHTS]
    total = 0.0
    factor = 1.0
    for step in range(len(steps)):
        old = ratios[step * keeps]
        new = ratios[(step + 1) * keeps]
        up = steps[step, _UP]
        down = steps[step, _DOWN]
        order = int(steps[step, _ORDER])
        # Each loop touches few arrays and has no branch, or the compiler would not vectorise it.
        for j in range(order + 1):
            above, same, below = _terms(index[j], old[j], old[j + 1], up, down)
            height = above + same + below
            heights[j] = height
            weights[j] = old[j] / height
        heights[order + 1] = 0.0
        r = steps[step, _SHRINK] * math.exp(-min(steps[step, _FALL], _MOST_DECAY))
        for j in range(order + 1):
            new[j + 1] = max(heights[j + 1] * weights[j] * r, _LEAST_RATIO)
        new[0] = 1.0
        new[order + 1] = 0.0
        if steps[step, _IS_BEFORE_INFECTION]:
            # The infection discards u_0, so u_1 stands in, in the log domain.
            factor *= heights[1] * steps[step, _SHRINK]
            total -= steps[step, _FALL]
            new[1] = 1.0
        else:
            factor *= heights[0]
        if not _LEAST_FACTOR < factor < _MOST_FACTOR:
            total += math.log(factor)
            factor = 1.0
    return total + math.log(factor)


@compiled_inner
def _look_back(
    steps: Floats, ratios: Floats, scratch: Floats, low: int, high: int
) -> tuple[int, int]:
    """Take the chances of j from `low` to `high` back through the steps, and give their range."""
    to_above = scratch[_TO_ABOVE]
    to_same = scratch[_TO_SAME]
    to_below = scratch[_TO_BELOW]
    for step in range(len(steps) - 1, -1, -1):
        up = steps[step, _UP]
        down = steps[step, _DOWN]
        # Slices let the loops count from zero, which they need to be vectorised.
        old = ratios[step][low:]
        index = scratch[_INDEX][low:]
        chances = scratch[_CHANCES][low:]
        width = high - low + 1
        mean = 0.0
        for k in range(width):
            above, same, below = _terms(index[k], old[k], old[k + 1], up, down)
            share = chances[k] / (above + same + below)
            to_above[k + 2] = share * above
            to_same[k + 1] = share * same
            to_below[k] = share * below
            mean += index[k] * chances[k]
        steps[step, _MEAN] = mean
        to_same[width + 1] = to_below[width] = to_below[width + 1] = 0.0
        for k in range(width + 1):
            chances[k] = to_above[k + 1] + to_same[k + 1] + to_below[k + 1]
        high += 1
        if low:
            low -= 1
            scratch[_CHANCES, low] = to_below[0]
        while low < high and scratch[_CHANCES, low] < _LEAST_CHANCE:
            low += 1
        while high > low and not scratch[_CHANCES, high] >= _LEAST_CHANCE:
            high -= 1
    return low, high


@compiled_inner
def _derivatives(
    moments: Moments,
    cells: Ints,
    rates: tuple[Floats, float, float],
    spans: Floats,
    steps: Floats,
    by_cell: Floats,
) -> tuple[float, float]:
    """Add to `by_cell`, and give the derivatives in gamma and 1/N: the chain rule through x."""
    times, _, is_case, is_scored, is_observed, infected = moments
    levels, gamma, inverse_size = rates
    by_gamma = by_size = by_point = earlier = 0.0
    for i in range(len(times) - 1):
        gap = times[i + 1] - times[i]
        mean = steps[int(spans[i, _STEP]), _MEAN] if spans[i, _STEP] >= 0 else 0.0
        by_point += (is_case[i] + earlier - mean) / spans[i, _POINT]
        earlier = mean
        rate = spans[i, _RATE] + gamma
        recovers = gamma / rate
        stays = spans[i, _STAYS]
        through_decay = stays * gap * (recovers - spans[i + 1, _POINT]) if stays > 0 else 0.0
        by_a = by_point * (through_decay - recovers * spans[i, _LEFT] / rate)
        by_a -= mean * gap if mean else 0.0
        by_gamma += by_a + by_point * spans[i, _LEFT] / rate
        if is_observed[i]:
            by_level = by_a * max(1 - infected[i] * inverse_size, 0.0)
            by_cell[BY_LEVEL, cells[i]] += by_level
            by_cell[EXPOSURE, cells[i]] -= by_level
            by_size -= by_a * levels[cells[i]] * infected[i]
        if is_scored[i]:
            by_cell[BY_LEVEL, cells[i]] += 1 / levels[cells[i]]
            by_size -= (infected[i] - 1) / (1 - (infected[i] - 1) * inverse_size)
        by_point *= stays
    return by_gamma, by_size
