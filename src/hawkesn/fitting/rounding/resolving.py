"""When the time bins are too wide for a kernel's rate to be identified.

The measure is the first bin's share of the kernel's area over four. Unlike the mean delay, it
exists for every kernel, and it responds to a power law's sharp start.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats

_BINS = 4
# The measure for an exponential kernel whose mean delay is 0.8 bins. The margin keeps most fits at
# a mean delay of one bin, which are sound, on the resolved side.
_FASTEST_RATE = 1 / 0.8
_MOST_IN_FIRST_BIN = math.expm1(-_FASTEST_RATE) / math.expm1(-_BINS * _FASTEST_RATE)
# A parameter is moved by this factor, only to see which way makes the kernel faster.
_PROBE = 1.1


def unresolved(
    model: Model, params: Mapping[str, ArrayLike], resolution: float
) -> NDArray[np.bool_]:
    """For each set of the kernel's own parameters: whether it acts mostly within one bin."""
    return _first_share(model, params, resolution) > _MOST_IN_FIRST_BIN


def opened(
    model: Model,
    params: Mapping[str, float],
    resolution: float,
    name: str,
    ends: tuple[float, float],
) -> tuple[float, float]:
    """The interval of an unresolved parameter: the data set no limit on the faster side."""
    if name in model.scale_names:
        return 0.0 if math.isnan(ends[0]) else ends[0], math.inf
    floor = model.shape[name].above
    values = floor + (params[name] - floor) * np.array([1 / _PROBE, _PROBE])
    lower, higher = _first_share(model, {**params, name: values}, resolution)
    low, high = (floor, math.inf) if math.isnan(ends[0]) else ends
    if higher == lower:
        return floor, math.inf
    return (low, math.inf) if higher > lower else (floor, high)


def _first_share(model: Model, params: Mapping[str, ArrayLike], resolution: float) -> Floats:
    names = [*model.scale_names, *model.shape]
    columns = np.broadcast_arrays(*(np.atleast_1d(params[name]).astype(float) for name in names))
    lags = np.array([resolution, _BINS * resolution])
    areas = model.tabulate("integral", lags, dict(zip(names, columns, strict=True)))
    with np.errstate(divide="ignore", invalid="ignore"):
        return areas[:, 0] / areas[:, 1]
