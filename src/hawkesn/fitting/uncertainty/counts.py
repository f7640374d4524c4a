"""Draws of the events that each of one type's weights explains, given the other parameters.

They are normal, so that zero is an ordinary value, and are then skewed as a Poisson count is.
"""

import numpy as np
from numpy.typing import NDArray

from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints

# Of Newton's method for the threshold, whose function is convex and piecewise linear.
_STEPS = 8


def held_by_bounds(information: Floats, gradient: Floats, counts: Floats) -> Floats:
    """A weight that explains no event has no curvature, but its gradient limits it as much.

    With the skew, this gives a count of zero an upper end of 2.5, near the likelihood ratio's. And
    no count's error exceeds ten times their sum, even if their columns are alike.
    """
    return information + np.diag(np.square(gradient) + 1 / (10 + 10 * counts.sum()) ** 2)


def _skewed(counts: Floats, gradient: Floats, variances: Floats, deviations: Floats) -> Floats:
    """Draws of `counts`, from normal `deviations` of these variances, with a row for each draw.

    The cube root of a Poisson count is nearly normal. Where other weights could explain the same
    events, the variance is that of a larger count, and the skew is as much smaller.
    """
    return counts + variances * (gradient + (1 + deviations / (3 * variances)) ** 3 - 1)


def are_pooled(model: Model, places: Ints) -> NDArray[np.bool_]:
    """Which weights are links or STEP's bins, of which many may be absent."""
    return (places < len(model.scale_names)) & (bool(model.types) or model.edges is not None)


def drawn_counts(
    counts: Floats,
    gradient: Floats,
    information: Floats,
    variances: Floats,
    deviations: Floats,
    pooled: NDArray[np.bool_],
) -> Floats:
    """A row for each row of `deviations`. `information` is from `held_by_bounds`.

    No weight is negative, so the noise in absent links adds up, in the maximum and again in the
    draws. The maximum without that bound has no such bias. So the `pooled` weights are all lowered
    by one multiple of their errors, until together they explain as many events as there.
    """
    drawn = _skewed(counts, gradient, variances, deviations)
    if np.count_nonzero(pooled) < 2:
        return drawn
    is_absent = pooled & (counts == 0)
    step = _step_past_zero(np.where(is_absent, np.clip(gradient, -1, 0), 0.0), information)
    unbounded = np.where(is_absent, deviations, drawn) + step
    total = unbounded[:, pooled].sum(axis=1)
    unbounded[:, pooled] = _lowered(drawn[:, pooled], np.sqrt(variances[pooled]), total)
    return unbounded


def _step_past_zero(gradient: Floats, information: Floats) -> Floats:
    """Newton's. A gradient of -1 is a link that no event could be due to, and that has no noise."""
    unheld = information - np.diag(gradient**2 - gradient**4)
    return np.linalg.solve(unheld, gradient * (1 + gradient)).astype(float)


def _lowered(counts: Floats, errors: Floats, total: Floats) -> Floats:
    threshold = np.zeros((len(counts), 1))
    for _ in range(_STEPS):
        left = np.maximum(counts - threshold * errors, 0.0)
        excess = np.maximum(left.sum(axis=1) - np.maximum(total, 0.0), 0.0)
        threshold[:, 0] += excess / np.maximum((left > 0) @ errors, 1e-300)
    return np.maximum(counts - threshold * errors, 0.0)
