"""When a tick is too long for a kernel's rate to be told from rounded times."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats

# The first tick's share of an exponential kernel whose mean delay is 0.8 ticks. The margin keeps
# most fits at a mean delay of one tick, which are sound, on the resolved side.
_MOST_IN_FIRST_TICK = -math.expm1(-1.25) / -math.expm1(-5.0)


def unresolved(model: Model, params: Mapping[str, ArrayLike], tick: float) -> NDArray[np.bool_]:
    """For each set of the kernel's own parameters: whether it acts mostly within one tick.

    The measure is the first tick's share of the kernel's area over four. Unlike the mean delay,
    it exists for every kernel, and it sees a power law's sharp start.
    """
    return _first_share(model, params, tick) > _MOST_IN_FIRST_TICK


def opened(
    model: Model, params: Mapping[str, float], tick: float, name: str, ends: tuple[float, float]
) -> tuple[float, float]:
    """The interval of an unresolved parameter: the data set no limit on the faster side."""
    if name == model.scale:
        return 0.0 if math.isnan(ends[0]) else ends[0], math.inf
    floor = model.shape[name].above
    values = floor + (params[name] - floor) * np.array([1 / 1.1, 1.1])
    lower, higher = _first_share(model, {**params, name: values}, tick)
    low, high = (floor, math.inf) if math.isnan(ends[0]) else ends
    if higher == lower:
        return floor, math.inf
    return (low, math.inf) if higher > lower else (floor, high)


def _first_share(model: Model, params: Mapping[str, ArrayLike], tick: float) -> Floats:
    names = [model.scale, *model.shape]
    columns = np.broadcast_arrays(*(np.atleast_1d(params[name]).astype(float) for name in names))
    areas = model.tabulate(
        "integral", np.array([tick, 4 * tick]), dict(zip(names, columns, strict=True))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return areas[:, 0] / areas[:, 1]
