"""The exact likelihood of infection times when exponential recoveries are not observed.

Let P(z) be the generating function of the number infectious, weighted by the chance of the data so
far, and a = beta S/N. A silence of length d maps z to q + e z, with e = exp(-(a + gamma) d)
and q = gamma (1 - e)/(a + gamma). An infection maps P to a z^2 P'. The likelihood is P(1).

A backward pass finds the point x at which P is needed after each infection. A forward pass then
carries the coefficients u_j of P(x (1 + w)) in w. A silence scales u_j by r^j, and an infection
mixes three neighbours with positive weights, so each costs O(n) and nothing cancels. The u_j span
far more than a float's range, so their ratios are stored, with the gradients of their logarithms.
"""

import math

import numpy as np

from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled

# A quantity and the derivatives of its logarithm in log beta, log gamma and 1/N. These are the
# entries of the result, the columns of `points` and `shrinks`, and the rows of a state.
_VALUE, _BY_BETA, _BY_GAMMA, _BY_SIZE, _ENTRIES = range(5)
# One more column of `shrinks`: the silence's (a + gamma) d. Its _VALUE is r without the e.
_DECAY = _ENTRIES
# The rows of `scratch`. _INDEX holds j itself: reading it is far cheaper than converting it.
_HEIGHTS, _WEIGHTS, _FROM_ABOVE, _FROM_BELOW, _INDEX, _SCRATCH_ROWS = range(6)
# The loops look a few columns past the last coefficient.
_PADDING = 4

# A smaller ratio of neighbours changes no digit, and would turn products denormal.
_LEAST_RATIO = 1e-100
# For the same reason a longer decay counts as this in the ratios. In the value it counts in full.
_MOST_DECAY = 300.0
# Below this decay, 1 - exp(-decay) would lose digits.
_SMALL_DECAY = 0.5
# Factors are multiplied up to save logarithms, but only within this range, far from overflow.
_LEAST_FACTOR = 1e-50
_MOST_FACTOR = 1e50


@compiled
def latent_loglik(
    times: Floats,
    offsets: Ints,
    ends: Floats,
    beta: float,
    gamma: float,
    inverse_size: float,
    gradient: bool = True,
) -> Floats:
    """The joint log-likelihood, then its derivatives in log beta, log gamma and 1/N.

    Those take over half of the time, and without `gradient` they are NaN.
    """
    longest = 0
    for outbreak in range(len(ends)):
        longest = max(longest, offsets[outbreak + 1] - offsets[outbreak])
    points = np.empty((longest, _ENTRIES))
    shrinks = np.empty((longest, _ENTRIES + 1))
    rows = 2 * _ENTRIES + _SCRATCH_ROWS
    columns = longest + _PADDING
    work = vector_math.zeros(rows * columns).reshape(rows, columns)
    states = work[: 2 * _ENTRIES]
    scratch = work[2 * _ENTRIES :]
    for j in range(columns):
        scratch[_INDEX, j] = j
    total = np.zeros(_ENTRIES)
    for outbreak in range(len(ends)):
        cases = times[offsets[outbreak] : offsets[outbreak + 1]]
        _backward_pass(cases, ends[outbreak], beta, gamma, inverse_size, points, shrinks)
        _forward_pass(cases, beta, inverse_size, points, shrinks, states, scratch, total, gradient)
    for entry in range(_ENTRIES if gradient else _BY_BETA, _ENTRIES):
        total[entry] = math.nan
    return total


@compiled
def _backward_pass(
    times: Floats,
    end: float,
    beta: float,
    gamma: float,
    inverse_size: float,
    points: Floats,
    shrinks: Floats,
) -> None:
    """For each case: x in `points`, and in `shrinks` the r of the silence after it."""
    x = 1.0
    by_beta = by_gamma = by_size = 0.0
    for case in range(len(times) - 1, -1, -1):
        gap = end - times[case]
        end = times[case]
        a = beta * max(1 - (case + 1) * inverse_size, 0.0)
        a_by_size = -beta * (case + 1)
        rate = a + gamma
        recovers = gamma / rate
        if rate * gap < _SMALL_DECAY:
            left = -math.expm1(-rate * gap)
            stays = 1 - left
        else:
            stays = math.exp(-rate * gap)
            left = 1 - stays
        before = recovers * left + stays * x
        through_rate = stays * gap * (recovers - x) if stays > 0 else 0.0
        by_a = (through_rate - recovers * left / rate) / before
        kept = stays * x / before
        new_by_beta = by_a * a + kept * by_beta
        new_by_gamma = by_a * gamma + recovers * left / before + kept * by_gamma
        new_by_size = by_a * a_by_size + kept * by_size
        shrinks[case, _VALUE] = x / before
        shrinks[case, _DECAY] = rate * gap
        shrinks[case, _BY_BETA] = by_beta - new_by_beta - a * gap
        shrinks[case, _BY_GAMMA] = by_gamma - new_by_gamma - gamma * gap
        shrinks[case, _BY_SIZE] = by_size - new_by_size - a_by_size * gap
        x = before
        by_beta = new_by_beta
        by_gamma = new_by_gamma
        by_size = new_by_size
        points[case, _VALUE] = x
        points[case, _BY_BETA] = by_beta
        points[case, _BY_GAMMA] = by_gamma
        points[case, _BY_SIZE] = by_size


@compiled
def _forward_pass(
    times: Floats,
    beta: float,
    inverse_size: float,
    points: Floats,
    shrinks: Floats,
    states: Floats,
    scratch: Floats,
    total: Floats,
    gradient: bool,
) -> None:
    """Add one outbreak to `total`.

    Column j + 1 of a state holds u_(j+1)/u_j and the derivatives of log u_j; u_0 itself is in
    `total`. The derivatives of the two `states` take turns as old and new.

    Each case differentiates P (z d/dz) and joins it (times z). Tied cases cannot infect each
    other, so all of them differentiate before any joins.
    """
    size = len(times)
    ratio = states[_VALUE]
    index = scratch[_INDEX]
    old = states[:_ENTRIES]
    new = states[_ENTRIES:]
    heights = scratch[_HEIGHTS]
    weights = scratch[_WEIGHTS]
    from_above = scratch[_FROM_ABOVE]
    from_below = scratch[_FROM_BELOW]
    ratio[0] = 1.0
    ratio[1] = 0.0
    old[_BY_BETA, 1] = old[_BY_GAMMA, 1] = old[_BY_SIZE, 1] = 0.0
    order = differentiated = joined = 0
    while differentiated < size and times[differentiated] == 0:
        differentiated += 1
    factor = 1.0
    while joined < size:
        time = times[joined]
        differentiates = differentiated < size and times[differentiated] == time
        if differentiates:
            share = 1 - differentiated * inverse_size
            factor *= beta * share
            total[_BY_BETA] += 1
            total[_BY_SIZE] -= differentiated / share
            differentiated += 1
        joins = differentiated == size or times[differentiated] > time
        if joins:
            factor *= points[joined, _VALUE]
            for entry in range(_BY_BETA, _ENTRIES):
                total[entry] += points[joined, entry]
            joined += 1
            order += 1
        # No coefficient beyond the number of derivatives still to come is ever needed.
        order = min(order, size - differentiated)

        # The shares of the new u_j that come from u_(j+1) and u_(j-1), and its height over u_(j-1).
        # Each loop touches few arrays and has no branch, or the compiler would not vectorise it.
        up = 1.0 if differentiates else 0.0
        down = 1.0 if joins else 0.0
        for j in range(order + 1):
            above = up * (index[j] + 1) * ratio[j + 1] * ratio[j]
            below = down * (up * (index[j] - 2) + 1) if index[j] > 0 else 0.0
            height = above + (up * (1 + down) * index[j] + (1 - up)) * ratio[j] + below
            inverse = 1 / height
            weight = ratio[j] * inverse
            heights[j] = height
            weights[j] = weight
            from_above[j] = above * inverse
            from_below[j] = below * inverse
        heights[order + 1] = 0.0

        silence = joined == differentiated < size
        for entry in range(_BY_BETA, _ENTRIES if gradient else _BY_BETA):
            shift = shrinks[joined - 1, entry] if silence else 0.0
            for j in range(order + 1):
                own = old[entry, j + 1]
                to_above = old[entry, j + 2] - own
                to_below = old[entry, j] - own
                mixed = own + from_above[j] * to_above + from_below[j] * to_below
                new[entry, j + 1] = mixed + index[j] * shift
        old, new = new, old
        r = 1.0
        if silence:
            decay = min(shrinks[joined - 1, _DECAY], _MOST_DECAY)
            r = shrinks[joined - 1, _VALUE] * math.exp(-decay)
        for j in range(order + 1):
            ratio[j + 1] = max(heights[j + 1] * weights[j] * r, _LEAST_RATIO)
        ratio[order + 1] = 0.0
        if silence:
            # An infection follows and discards u_0, so u_1 stands in, in the log domain.
            factor *= heights[1] * shrinks[joined - 1, _VALUE]
            total[_VALUE] -= shrinks[joined - 1, _DECAY]
            ratio[1] = 1.0
        else:
            factor *= heights[0]
        if not _LEAST_FACTOR < factor < _MOST_FACTOR:
            total[_VALUE] += math.log(factor)
            factor = 1.0
    total[_VALUE] += math.log(factor)
    for entry in range(_BY_BETA, _ENTRIES):
        total[entry] += old[entry, 1]
