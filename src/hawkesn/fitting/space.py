"""Where a fit may look: default ranges that follow the data, and the user's limits on top."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import LARGEST_POPULATION, Model
from hawkesn.numerics.arrays import Floats, Ints

Bounds = Mapping[str, Sequence[ArrayLike | None]]


@dataclass(frozen=True)
class Options:
    background: bool = False
    fixed: Mapping[str, float] | None = None
    bounds: Bounds | None = None
    subcritical: bool = False

    def take(self, groups: Ints) -> "Options":
        """The options of some groups, since a bound may have an end for each."""
        bounds = {
            name: [np.asarray(end)[groups] if np.asarray(end).size > 1 else end for end in ends]
            for name, ends in (self.bounds or {}).items()
        }
        return replace(self, bounds=bounds)


@dataclass(frozen=True)
class Space:
    """The lowest and highest value of each parameter, for each group of cascades."""

    low: dict[str, Floats]
    high: dict[str, Floats]
    subcritical: bool

    def take(self, groups: Ints) -> "Space":
        low = {name: ends[groups] for name, ends in self.low.items()}
        high = {name: ends[groups] for name, ends in self.high.items()}
        return Space(low, high, self.subcritical)

    def of(self, group: int) -> tuple[dict[str, float], dict[str, float]]:
        low = {name: float(ends[group]) for name, ends in self.low.items()}
        return low, {name: float(ends[group]) for name, ends in self.high.items()}


def search_space(seen: Observation, groups: Ints, options: Options) -> Space:
    model, fixed, bounds = seen.model, options.fixed or {}, options.bounds or {}
    model.check_names([*fixed, *bounds], options.background)
    if options.background and np.isinf(seen.ends).any():
        raise InputError("a background rate needs a finite `until`")
    low, high = _default_ranges(seen, groups, options.background)
    for name, pair in bounds.items():
        least, most = _checked_pair(model, name, pair)
        # An end that is given wins over a default end on its wrong side.
        if least is not None:
            low[name] = np.full_like(low[name], least)
            high[name] = np.maximum(high[name], least)
        if most is not None:
            high[name] = np.full_like(high[name], most)
            low[name] = np.minimum(low[name], most)
    for name, value in fixed.items():
        low[name] = high[name] = np.full_like(low[name], model.check_value(name, value))
    if model.finite:
        low["N"] = np.maximum(low["N"], np.maximum.reduceat(seen.cascades.sizes, groups[:-1]))
    # A finite population ends every cascade, so only Hawkes is kept subcritical.
    return Space(low, high, options.subcritical and not model.finite)


def _default_ranges(
    seen: Observation, groups: Ints, background: bool
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    cascades, count = seen.cascades, len(groups) - 1
    gaps = np.zeros(len(cascades.times))
    np.subtract(cascades.times[1:], cascades.times[:-1], out=gaps[1:])
    resolution = np.minimum.reduceat(
        np.where(gaps > 0, gaps, np.inf), cascades.offsets[groups[:-1]]
    )
    watched = np.where(seen.ends < np.inf, seen.ends, cascades.durations) - seen.firsts
    span = np.maximum.reduceat(watched, groups[:-1])
    lonely = np.isinf(resolution)
    resolution[lonely] = span[lonely] = 1.0
    plain = {"rho": (0.0, 1.0), "N": (1.0, LARGEST_POPULATION)}
    low, high = {}, {}
    for name in seen.model.parameter_names(background):
        if parameter := seen.model.kernel.parameters.get(name):
            low[name], high[name] = parameter.search_range(resolution, span)
            high[name] = np.maximum(low[name], high[name])
        else:
            least, most = plain.get(name, (0.0, math.inf))
            low[name], high[name] = np.full(count, least), np.full(count, most)
    return low, high


def _checked_pair(
    model: Model, name: str, pair: Sequence[ArrayLike | None]
) -> tuple[Floats | None, Floats | None]:
    """Both ends of a bound. None stands for the default, as does an end of the whole domain."""
    try:
        least, most = (None if end is None else np.asarray(end, dtype=float) for end in pair)
    except (TypeError, ValueError):
        raise InputError(f"the bounds of {name} must be (low, high), not {pair!r}") from None
    if least is not None and most is not None and (least > most).any():
        raise InputError(f"the bounds of {name} are the wrong way round: {pair!r}")
    parameter = model.kernel.parameters.get(name)
    if least is not None and (least == (parameter.above if parameter else 0)).all():
        least = None
    if most is not None and (most == math.inf).all():
        most = None
    for end in (least, most):
        if end is not None:
            model.check_value(name, end.min())
    return least, most
