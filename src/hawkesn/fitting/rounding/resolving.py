"""When the time bins are too wide for a kernel's rate to be identified.

The measure is the first bin's share of the kernel's area over four. Unlike the mean delay, it
exists for every kernel, and it responds to a power law's sharp start.
"""

import math
from collections.abc import Mapping
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.links import shapes_of
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats

_BINS = 4
# The measure for an exponential kernel whose mean delay is 0.8 bins. The margin keeps most fits at
# a mean delay of one bin, which are sound, on the resolved side.
_FASTEST_RATE = 1 / 0.8
_MOST_IN_FIRST_BIN = math.expm1(-_FASTEST_RATE) / math.expm1(-_BINS * _FASTEST_RATE)
# A parameter is moved by this factor, only to see which way makes the kernel faster.
_PROBE = 1.1
# The shape of a link with less than this share of all the offspring is mostly noise.
_SLIGHT_LINK = 0.05


def unresolved(
    model: Model, params: Mapping[str, ArrayLike], resolution: float
) -> NDArray[np.bool_]:
    """For each set of the kernel's own parameters: whether it acts mostly within one bin."""
    return np.asarray(_too_fast(model, params, resolution).any(axis=0))


def unresolved_names(model: Model, params: Mapping[str, float], resolution: float) -> set[str]:
    """What the bins hide, in a fit that is unresolved. In SIR, faster recovery needs more beta."""
    if model.pairs and (fast := _too_fast(model, params, resolution)[:, 0]).any():
        return {name for name, is_fast in zip(model.shape, cycle(fast), strict=False) if is_fast}
    return {*model.shape, *model.scale_names * model.sir}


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
    first, whole = _areas(model, {**params, name: values}, resolution)
    with np.errstate(divide="ignore", invalid="ignore"):
        lower, higher = np.nansum(first / whole, axis=0)
    low, high = (floor, math.inf) if math.isnan(ends[0]) else ends
    if higher == lower:
        return floor, math.inf
    return (low, math.inf) if higher > lower else (floor, high)


def _too_fast(
    model: Model, params: Mapping[str, ArrayLike], resolution: float
) -> NDArray[np.bool_]:
    """By shape and set of parameters."""
    first, whole = _areas(model, params, resolution)
    too_fast = first > _MOST_IN_FIRST_BIN * whole
    if not model.pairs:
        return too_fast
    whole = whole * np.reshape(model.link_scales(params), (len(whole), -1))
    return too_fast & (whole > _SLIGHT_LINK * whole.sum(axis=0))


def _areas(model: Model, params: Mapping[str, ArrayLike], resolution: float) -> Floats:
    """Those of each shape over one bin and over `_BINS`, for each set of parameters."""
    columns = np.broadcast_arrays(*(np.atleast_1d(own).astype(float) for own in params.values()))
    lags = np.array([resolution, _BINS * resolution])
    shapes = shapes_of(model, dict(zip(params, columns, strict=True)))
    areas = np.array([link.tabulate("integral", lags, own) for link, own in shapes])
    return np.moveaxis(areas, -1, 0)
