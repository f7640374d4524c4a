"""Likelihood-ratio intervals, for where the likelihood is far from quadratic."""

import math
from dataclasses import replace

from hawkesn.model import LARGEST_POPULATION
from hawkesn.sir.methods import Likelihood
from hawkesn.sir.search import Axes, Params

# A value this many first steps away that is still accepted opens the interval to its bound.
_FARTHEST = 16


def profile_interval(
    likelihood: Likelihood, axes: Axes, params: Params, name: str, drop: float, step: float
) -> tuple[float, float]:
    """The values of `name` that lose less than `drop` once the other parameters are refitted.

    `step` is a guess at how far they reach, on the scale of the search.
    """
    from scipy.optimize import brentq

    best, centre = likelihood(params), axes.position(name, params[name])

    def end(bound: float) -> float:
        start, limit = params, min(axes.position(name, bound), axes.ends(name)[1])
        excesses = {centre: -1.0}

        def excess(position: float) -> float:
            """The root makes it nearly linear, so that few refits find its zero."""
            nonlocal start
            if position not in excesses:
                held = {name: axes.clip(name, axes.value(name, position))}
                within = replace(axes, low={**axes.low, **held}, high={**axes.high, **held})
                found = likelihood.refine(within, start | held).params
                loss = math.inf if math.isnan(found["beta"]) else best - likelihood(found)
                start = found if loss < drop else start
                excesses[position] = math.sqrt(min(max(loss, 0) / drop, 100)) - 1
            return excesses[position]

        near, reach = centre, step
        while near != limit and reach <= _FARTHEST * step:
            far = min(centre + reach, limit) if limit > centre else max(centre - reach, limit)
            if excess(far) > 0:
                return axes.value(name, brentq(excess, near, far, xtol=0.02 * abs(far - near)))
            near, reach = far, 2 * reach
        return math.inf if name == "N" and bound == LARGEST_POPULATION else bound

    return end(axes.low[name]), end(axes.high[name])
