"""The search for a kernel that has a recursion: local optimisation from a few fixed starts.

This hands the compiled code its box and its starts, and turns its result back into named values.
"""

from functools import cache

import numpy as np

from hawkesn.likelihood.fast.events import EXPONENT, RATE, RHO
from hawkesn.likelihood.fast.shapes import (
    Family,
    family_of,
    from_shapes,
    mixture_for,
    to_shapes,
    total_area,
)
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search.groups import (
    BOUND_COLUMNS,
    ESTIMATE_COLUMNS,
    HAS_CONVERGED,
    KAPPA,
    LOGLIK,
    MU,
    POPULATION,
    SHAPE_COLUMNS,
    fit_groups,
)
from hawkesn.likelihood.search.local import blank_search
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.optimiser import Optima
from hawkesn.parameters.space import Spaces

Starts = dict[tuple[str, bool], list[tuple[float, float, float]]]

_COLUMNS = {"kappa": KAPPA, "rho": RHO, "N": POPULATION, "mu": MU}
_SHAPE = slice(SHAPE_COLUMNS)
# The longest step in each coordinate of a point. Tuned.
_MAX_STEP = np.array([1.0, 2.0, 0.4])
# A power law's area is finite only for an exponent above 1.
_LEAST_INTEGRABLE_EXPONENT = 1 + 1e-6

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
# A background rate can explain the slow part alone, which opens more maxima at short scales.
BACKGROUND_STARTS: Starts = {
    ("exponential", False): [(0, 0.5, 0), (0, -0.2, 0)],
    ("exponential", True): [(0, scale, rho) for scale in (-0.2, 0.5) for rho in (0.05, 0.95)],
    ("power law", False): [(2, -0.2, 0)],
    ("power law", True): [(2, -0.2, 0.05), (2, -0.2, 0.95), (2, 0.5, 0.95)],
    ("tied", False): [(0.05, 0, 0), (1.5, 0, 0)],
    ("tied", True): [(1.5, 0, 0.05), (1.5, 0, 0.95)],
}


def search_fast(observation: Observation, groups: Ints, spaces: Spaces) -> Optima:
    model = observation.model
    family = family_of(model, spaces.subcritical)
    low, high = _box(observation, family, spaces)
    relative = _relative_starts(family, bool(model.kernel.parameters), model.background)
    events = int(np.diff(observation.cascades.offsets[groups]).max())
    rows = np.empty((len(low), ESTIMATE_COLUMNS))
    fit_groups(
        *observation.arrays,
        observation.cascades.started,
        groups,
        family,
        blank_workspace(events),
        mixture_for(model, events),
        low,
        high,
        _starts(observation, groups, relative),
        blank_search(_MAX_STEP),
        np.empty((len(relative), SHAPE_COLUMNS + 1)),
        rows,
    )
    # The search's coordinates round, and a rate held at zero must come back as zero.
    rows[:, _SHAPE] = np.minimum(np.maximum(rows[:, _SHAPE], low[:, _SHAPE]), high[:, _SHAPE])
    found = from_shapes(model, rows) | {name: rows[:, column] for name, column in _COLUMNS.items()}
    params = {name: found[name] for name in spaces.low}
    with np.errstate(invalid="ignore"):
        area = rows[:, KAPPA] * total_area(model, rows)
    return Optima(params, rows[:, LOGLIK], rows[:, HAS_CONVERGED], area)


def _box(observation: Observation, family: Family, spaces: Spaces) -> tuple[Floats, Floats]:
    """The lower and the upper bounds, with a row for each group."""
    model = observation.model
    # A shape's number may fall as its parameter rises.
    ends = to_shapes(model, spaces.low), to_shapes(model, spaces.high)
    low, high = np.zeros((2, len(ends[0]), BOUND_COLUMNS))
    low[:, _SHAPE] = np.minimum(*ends)
    high[:, _SHAPE] = np.maximum(*ends)
    low[:, POPULATION] = high[:, POPULATION] = np.inf
    for name in _COLUMNS.keys() & spaces.low.keys():
        low[:, _COLUMNS[name]] = spaces.low[name]
        high[:, _COLUMNS[name]] = spaces.high[name]
    if family.power_law and (
        spaces.subcritical or (not model.finite and np.isinf(observation.ends).any())
    ):
        # Only a kernel of finite area can be subcritical, or fall silent for ever.
        exponents = np.maximum(low[:, EXPONENT], _LEAST_INTEGRABLE_EXPONENT)
        low[:, EXPONENT] = np.minimum(exponents, high[:, EXPONENT])
    return low, high


def _starts(observation: Observation, groups: Ints, relative: Floats) -> Floats:
    """The shapes to start from, with each group's own rate for each relative time scale."""
    cascades = observation.cascades
    spans = np.maximum.reduceat(cascades.durations - observation.firsts, groups[:-1])
    spans = np.where(spans, spans, 1)
    sizes = np.maximum.reduceat(cascades.sizes, groups[:-1])
    starts = np.repeat(relative[None], len(spans), axis=0)
    starts[..., RATE] = sizes[:, None] ** (1 - relative[:, RATE]) / spans[:, None]
    return starts


@cache
def _relative_starts(family: Family, decays: bool, background: bool) -> Floats:
    if family.power_law:
        kind = "tied" if family.tied else "power law"
    else:
        kind = "exponential" if decays else "constant"
    further = BACKGROUND_STARTS.get((kind, family.marked), []) if background else []
    return np.array([*STARTS[kind, family.marked], *further], dtype=float)
