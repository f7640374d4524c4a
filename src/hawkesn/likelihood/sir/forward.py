"""The exact likelihood of infection times when exponential recoveries go unseen.

Let P(z) be the generating function of the number infectious, weighted by the chance of what has
been seen, and a = beta S/N. A silence of length d maps z to q + e z, with e = exp(-(a + gamma) d)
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

# A smaller ratio of neighbours changes no digit, and would turn products denormal.
_LEAST_RATIO = 1e-100


@compiled
def latent_loglik(
    times: Floats, offsets: Ints, ends: Floats, beta: float, gamma: float, inverse_size: float
) -> Floats:
    """The joint log-likelihood, then its slopes in log beta, log gamma and 1/N."""
    longest = 0
    for outbreak in range(len(ends)):
        longest = max(longest, offsets[outbreak + 1] - offsets[outbreak])
    points, shrinks = np.empty((longest, 4)), np.empty((longest, 5))
    work = vector_math.zeros(13 * (longest + 4)).reshape(13, longest + 4)
    state, scratch = work[:8], work[8:]
    # Reading j as a float is far cheaper than converting it.
    for j in range(longest + 4):
        scratch[4, j] = j
    total = np.zeros(4)
    for outbreak in range(len(ends)):
        cases = times[offsets[outbreak] : offsets[outbreak + 1]]
        _look_back(cases, ends[outbreak], beta, gamma, inverse_size, points, shrinks)
        _carry(cases, beta, inverse_size, points, shrinks, state, scratch, total)
    return total


@compiled
def _look_back(
    times: Floats,
    end: float,
    beta: float,
    gamma: float,
    inverse_size: float,
    points: Floats,
    shrinks: Floats,
) -> None:
    """For each case: x, and the r of the silence after it, with the slopes of their logarithms.

    The last column of `shrinks` is the silence's (a + gamma) d, and the first is r without it.
    """
    x, by_beta, by_gamma, by_size = 1.0, 0.0, 0.0, 0.0
    for case in range(len(times) - 1, -1, -1):
        gap, end = end - times[case], times[case]
        a, a_by_size = beta * max(1 - (case + 1) * inverse_size, 0.0), -beta * (case + 1)
        rate = a + gamma
        recovers = gamma / rate
        if rate * gap < 0.5:
            left = -math.expm1(-rate * gap)
            stays = 1 - left
        else:
            stays = math.exp(-rate * gap)
            left = 1 - stays
        before = recovers * left + stays * x
        through_rate = stays * gap * (recovers - x) if stays > 0 else 0.0
        by_a = (through_rate - recovers * left / rate) / before
        kept = stays * x / before
        new_beta = by_a * a + kept * by_beta
        new_gamma = by_a * gamma + recovers * left / before + kept * by_gamma
        new_size = by_a * a_by_size + kept * by_size
        shrinks[case, 0], shrinks[case, 4] = x / before, rate * gap
        shrinks[case, 1] = by_beta - new_beta - a * gap
        shrinks[case, 2] = by_gamma - new_gamma - gamma * gap
        shrinks[case, 3] = by_size - new_size - a_by_size * gap
        x, by_beta, by_gamma, by_size = before, new_beta, new_gamma, new_size
        points[case, 0], points[case, 1] = x, by_beta
        points[case, 2], points[case, 3] = by_gamma, by_size


@compiled
def _carry(
    times: Floats,
    beta: float,
    inverse_size: float,
    points: Floats,
    shrinks: Floats,
    state: Floats,
    scratch: Floats,
    total: Floats,
) -> None:
    """Add one outbreak to `total`.

    Column j + 1 of `state` holds u_(j+1)/u_j and the slopes of log u_j (old and new take turns);
    u_0 itself is in `total`.

    Each case differentiates P (z d/dz) and joins it (times z). Tied cases cannot infect each
    other, so all of them differentiate before any joins.
    """
    size = len(times)
    ratio, count, old, new = state[0], scratch[4], state[:4], state[4:]
    heights, weights, from_above, from_below = scratch[0], scratch[1], scratch[2], scratch[3]
    ratio[0], ratio[1], state[1, 1], state[2, 1], state[3, 1] = 1.0, 0.0, 0.0, 0.0, 0.0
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
            total[1] += 1
            total[3] -= differentiated / share
            differentiated += 1
        joins = differentiated == size or times[differentiated] > time
        if joins:
            factor *= points[joined, 0]
            for slope in range(1, 4):
                total[slope] += points[joined, slope]
            joined += 1
        # No coefficient beyond the number of derivatives still to come is ever needed.
        order = min(order + joins, size - differentiated)

        # The shares of the new u_j that come from u_(j+1) and u_(j-1), and its height over u_(j-1).
        # Each loop touches few arrays, or the compiler would not vectorise it.
        up, down = (1.0 if differentiates else 0.0), (1.0 if joins else 0.0)
        for j in range(order + 1):
            above = up * (count[j] + 1) * ratio[j + 1] * ratio[j]
            below = down * (up * (count[j] - 2) + 1) if count[j] > 0 else 0.0
            height = above + (up * (1 + down) * count[j] + (1 - up)) * ratio[j] + below
            inverse = 1 / height
            heights[j], weights[j] = height, ratio[j] * inverse
            from_above[j], from_below[j] = above * inverse, below * inverse
        heights[order + 1] = 0.0

        silence = joined == differentiated < size
        for row in range(1, 4):
            shift = shrinks[joined - 1, row] if silence else 0.0
            for j in range(order + 1):
                own = old[row, j + 1]
                rise, fall = old[row, j + 2] - own, old[row, j] - own
                mixed = own + from_above[j] * rise + from_below[j] * fall
                new[row, j + 1] = mixed + count[j] * shift
        old, new = new, old
        r = (
            shrinks[joined - 1, 0] * math.exp(-min(shrinks[joined - 1, 4], 300.0))
            if silence
            else 1.0
        )
        for j in range(order + 1):
            ratio[j + 1] = max(heights[j + 1] * weights[j] * r, _LEAST_RATIO)
        ratio[order + 1] = 0.0
        if silence:
            # An infection follows and discards u_0, so u_1 stands in, in the log domain.
            factor *= heights[1] * shrinks[joined - 1, 0]
            total[0] -= shrinks[joined - 1, 4]
            ratio[1] = 1.0
        else:
            factor *= heights[0]
        if not 1e-50 < factor < 1e50:
            total[0] += math.log(factor)
            factor = 1.0
    total[0] += math.log(factor)
    for row in range(1, 4):
        total[row] += old[row, 1]
