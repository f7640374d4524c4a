"""Hand a search to the compiled code: its box, its starts, and the way back to named values."""

from functools import cache

import numpy as np

from hawkesn.likelihood.fast.shapes import (
    EXPONENT,
    RATE,
    RHO,
    Family,
    family_of,
    from_shapes,
    mixture_for,
    to_shapes,
    total_area,
)
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search.climb import blank_climb
from hawkesn.likelihood.search.groups import CONVERGED, KAPPA, LOGLIK, MU, POPULATION, fit_groups
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optima
from hawkesn.parameters.space import Spaces

Starts = dict[tuple[str, bool], list[tuple[float, float, float]]]

_COLUMNS = {"kappa": KAPPA, "rho": RHO, "N": POPULATION, "mu": MU}
# The longest step in each number of a point.
_REACH = np.array([1.0, 2.0, 0.4])

# Each start is an exponent, a time scale from 0 (the mean gap) to 1 (the span), and rho. They are
# the fewest that reached the best of a dense grid of starts on real cascades.
STARTS: Starts = {
    ("exponential", False): [(0, 0.15, 0), (0, 1.2, 0)],
    ("exponential", True): [(0, 0.15, 0.05), (0, 0.8, 0.95), (0, 1.2, 0.05)],
    ("power law", False): [(2, 1.2, 0), (6, 0.7, 0)],
    ("power law", True): [(1.1, 1.2, 0.05), (6, 0.3, 0.05), (6, 1.2, 0.95)],
    ("tied", False): [(0.7, 0, 0)],
    ("tied", True): [(0.3, 0, 0.95), (0.7, 0, 0.05), (0.05, 0, 0.05)],
    ("constant", False): [(0, 0, 0)],
    ("constant", True): [(0, 0, 0.05), (0, 0, 0.95)],
}
# A background rate can explain the slow part alone, which opens further peaks at short scales.
BACKGROUND_STARTS: Starts = {
    ("exponential", False): [(0, 0.5, 0), (0, -0.2, 0)],
    ("exponential", True): [(0, scale, rho) for scale in (-0.2, 0.5) for rho in (0.05, 0.95)],
    ("power law", False): [(2, -0.2, 0)],
    ("power law", True): [(2, -0.2, 0.05), (2, -0.2, 0.95), (2, 0.5, 0.95)],
    ("tied", False): [(0.05, 0, 0), (1.5, 0, 0)],
    ("tied", True): [(1.5, 0, 0.05), (1.5, 0, 0.95)],
}


def search_fast(seen: Observation, groups: Ints, space: Spaces) -> Optima:
    model = seen.model
    family = family_of(model, space.subcritical)
    ends = to_shapes(model, space.low), to_shapes(model, space.high)
    low, high = np.zeros((2, len(groups) - 1, 6))
    low[:, :3], high[:, :3] = np.minimum(*ends), np.maximum(*ends)
    low[:, POPULATION] = high[:, POPULATION] = np.inf
    for name in _COLUMNS.keys() & space.low.keys():
        low[:, _COLUMNS[name]], high[:, _COLUMNS[name]] = space.low[name], space.high[name]
    if family.power_law and (space.subcritical or (not model.finite and np.isinf(seen.ends).any())):
        # Only a kernel of finite area can be subcritical, or fall silent for ever.
        exponents = np.maximum(low[:, EXPONENT], 1 + 1e-6)
        low[:, EXPONENT] = np.minimum(exponents, high[:, EXPONENT])
    starts = _starts(
        seen, groups, _places(family, bool(model.kernel.parameters), "mu" in space.low)
    )
    rows, peaks = np.empty((len(low), 8)), np.empty((starts.shape[1], 4))
    events = int(np.diff(seen.cascades.offsets[groups]).max())
    data = *seen.arrays, seen.cascades.started, groups
    room = blank_workspace(events), mixture_for(model, events)
    fit_groups(*data, family, *room, low, high, starts, blank_climb(_REACH), peaks, rows)
    # The search's coordinates round, and a rate held at zero must come back as zero.
    rows[:, :3] = np.minimum(np.maximum(rows[:, :3], low[:, :3]), high[:, :3])
    found = from_shapes(model, rows) | {name: rows[:, column] for name, column in _COLUMNS.items()}
    params = {name: found[name] for name in space.low}
    with np.errstate(invalid="ignore"):
        area = params["kappa"] * total_area(model, rows)
    return Optima(params, rows[:, LOGLIK], rows[:, CONVERGED], area)


def _starts(seen: Observation, groups: Ints, places: Floats) -> Floats:
    """The shapes at those places, for each group."""
    spans = np.maximum.reduceat(seen.cascades.durations - seen.firsts, groups[:-1])
    sizes = np.maximum.reduceat(seen.cascades.sizes, groups[:-1])
    starts = np.repeat(places[None], len(spans), axis=0)
    starts[..., RATE] = sizes[:, None] ** (1 - places[:, 1]) / np.where(spans, spans, 1)[:, None]
    return starts


@cache
def _places(family: Family, decays: bool, background: bool) -> Floats:
    if family.power_law:
        kind = "tied" if family.tied else "power law"
    else:
        kind = "exponential" if decays else "constant"
    further = BACKGROUND_STARTS.get((kind, family.marked), []) if background else []
    return np.array([*STARTS[kind, family.marked], *further], dtype=float)
