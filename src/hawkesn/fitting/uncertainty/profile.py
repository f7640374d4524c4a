"""Likelihood-ratio intervals, for where the likelihood is far from quadratic."""

import math

from hawkesn.likelihood.base import Likelihood
from hawkesn.model import Params
from hawkesn.parameters.space import ParameterSpace

# A value this many first steps away that is still accepted opens the interval to its bound.
_FARTHEST = 16
# An end is found to this share of the last step, which is well below the interval's own error.
_PRECISION = 0.02
# A loss of many times the drop only has to count as rejected, even if it is infinite.
_LARGEST_LOSS = 100


def profile_interval(
    likelihood: Likelihood,
    space: ParameterSpace,
    params: Params,
    name: str,
    drop: float,
    step: float,
) -> tuple[float, float]:
    """The values of `name` that lose less than `drop` once the other parameters are refitted.

    `step` is a guess at how far they reach, in the parameter's position.
    """
    from scipy.optimize import brentq

    scale = space.scales[name]
    best = likelihood(params)
    centre = scale.position(params[name])

    def end(bound: float) -> float:
        start = params
        limit = min(scale.position(bound), space.ends(name)[1])
        excesses = {centre: -1.0}

        def excess(position: float) -> float:
            """The root makes it nearly linear, so that few refits find its zero."""
            nonlocal start
            if position not in excesses:
                held = {name: space.clip(name, scale.value(position))}
                found = likelihood.maximise(space.holding(held), start | held)
                loss = best - found.loglik
                start = found.params if loss < drop else start
                excesses[position] = math.sqrt(min(max(loss, 0) / drop, _LARGEST_LOSS)) - 1
            return excesses[position]

        near = centre
        reach = step
        while near != limit and reach <= _FARTHEST * step:
            far = min(centre + reach, limit) if limit > centre else max(centre - reach, limit)
            if excess(far) > 0:
                return scale.value(brentq(excess, near, far, xtol=_PRECISION * abs(far - near)))
            near = far
            reach = 2 * reach
        return bound

    return end(space.low[name]), end(space.high[name])
