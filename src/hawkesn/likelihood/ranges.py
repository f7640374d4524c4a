"""Where a fit may look: default ranges that follow the data, and the user's constraints on top."""

import math

import numpy as np

from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import LARGEST_POPULATION, Model, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.space import Spaces

# Catalogues of earthquakes give an alpha of up to about 3.
_RANGES = {"rho": (0.0, 1.0), "alpha": (0.0, 10.0), "N": (1.0, LARGEST_POPULATION)}
# The power of the marks is often zero, so its scale is log(1 + rho).
_FLOORS = {"rho": -1.0, "alpha": -1.0}
# A weak link with a shape of its own would stand in for any trend in the background, with a kernel
# that outlasts the data. So its time scale fits this often into their span.
_SCALES_A_SPAN = 3


def default_spaces(observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
    """The space of the cascades `groups[i]:groups[i + 1]`, for each i."""
    model = observation.model
    count = len(groups) - 1
    if model.background and np.isinf(observation.ends).any():
        raise InputError("a background rate needs a finite `until`")
    if constraints.subcritical and not model.finite:
        _require_one_scale(model)
    smallest_gap, span = _time_scales(observation, groups)
    low = {}
    high = {}
    floors = {}
    for name in model.parameter_names():
        if parameter := model.shape.get(name):
            low[name], highest = parameter.search_range(smallest_gap, span)
            if model.pairs and model.background and parameter.unit == "rate":
                low[name] = np.maximum(low[name], _SCALES_A_SPAN / span)
            elif model.pairs and model.background and parameter.unit == "time":
                highest = np.minimum(highest, span / _SCALES_A_SPAN)
            high[name] = np.maximum(low[name], highest)
            floors[name] = np.full(count, parameter.above)
        else:
            least, most = _RANGES.get(rate_of(name), (0.0, math.inf))
            low[name] = np.full(count, least)
            high[name] = np.full(count, most)
            floors[name] = np.full(count, _FLOORS.get(name, 0.0))
    if "rho" in high and _are_aftershocks(observation):
        high["rho"] = np.full(count, _RANGES["alpha"][1] / math.log(10))
    constraints.narrow(model, low, high)
    if model.finite:
        sizes = np.maximum.reduceat(observation.type_sizes, groups[:-1])
        for name, largest in zip(model.population_names, sizes.T, strict=True):
            low[name] = np.maximum(low[name], largest)
            # The last event needs someone left. A lone one must not bring the floor to zero.
            floors[name] = np.maximum(largest - 1.0, 0.5)
    # A finite population ends every cascade, so only an infinite one is kept subcritical.
    return Spaces(low, high, floors, constraints.subcritical and not model.finite)


def _require_one_scale(model: Model) -> None:
    """The subcritical limit is on one kappa, under the paper's marks."""
    kinds = {
        "ETAS": model.on_magnitudes,
        "STEP": model.edges is not None,
        "`by_type`": model.types,
        f"a {model.scale} that varies": model.scale_basis,
    }
    if what := next((kind for kind, applies in kinds.items() if applies), None):
        raise InputError(
            f"`subcritical` is not built for {what}: limit {model.scale} with `bounds`"
        )


def _are_aftershocks(observation: Observation) -> bool:
    """Whether there is history, and marks that are no counts, such as 10 to the magnitude."""
    marks = observation.cascades.marks
    has_history = observation.cascades.started and observation.firsts.min() < 0
    return bool(has_history and marks is not None and (marks % 1).any())


def _time_scales(observation: Observation, groups: Ints) -> tuple[Floats, Floats]:
    """Each group's smallest gap and longest window; both 1 if it has no gap."""
    cascades = observation.cascades
    ends = observation.ends
    gaps = np.zeros(len(cascades.times))
    np.subtract(cascades.times[1:], cascades.times[:-1], out=gaps[1:])
    smallest = np.minimum.reduceat(np.where(gaps > 0, gaps, np.inf), cascades.offsets[groups[:-1]])
    windows = np.where(ends < np.inf, ends, cascades.durations) - observation.firsts
    span = np.maximum.reduceat(windows, groups[:-1])
    gapless = np.isinf(smallest)
    smallest[gapless] = span[gapless] = 1.0
    return smallest, span
