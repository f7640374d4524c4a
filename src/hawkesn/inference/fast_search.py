"""Hand a search to the compiled code: its box, its starts, and the way back to named values."""

import numpy as np

from hawkesn.arrays import Floats, Ints
from hawkesn.inference.family import family_of, from_shapes, to_shapes, total_area
from hawkesn.inference.fast import batch
from hawkesn.inference.fast.objective import Family
from hawkesn.inference.observation import Observation
from hawkesn.inference.space import Space

_COLUMNS = {"kappa": batch.KAPPA, "rho": batch.RHO, "N": batch.POPULATION, "mu": batch.MU}

# Each start is an exponent, a time scale from 0 (the mean gap) to 1 (the span), and rho.
STARTS = {
    ("exponential", False): [(0, 0.3, 0), (0, 1, 0)],
    ("exponential", True): [(0, 0.3, 0.1), (0, 1, 0.9), (0, 0.3, 0.9), (0, 1, 0.1)],
    ("power law", False): [(1.3, 0.3, 0), (3, 1, 0)],
    ("power law", True): [(1.3, 0.3, 0.1), (1.3, 0.8, 0.9), (3, 1, 0.1)],
    ("tied", False): [(1, 0, 0), (0.1, 0, 0)],
    ("tied", True): [(1, 0, 0.1), (0.2, 0, 0.9)],
    ("constant", False): [(0, 0, 0)],
    ("constant", True): [(0, 0, 0.1), (0, 0, 0.9)],
}


def search_fast(seen: Observation, groups: Ints, space: Space) -> dict[str, Floats]:
    """The parameters, `loglik`, `converged` and the kernel's `total` area for each group."""
    model = seen.model
    family = family_of(model, space.subcritical)
    ends = to_shapes(model, space.low), to_shapes(model, space.high)
    low, high = np.zeros((2, len(groups) - 1, 6))
    low[:, :3], high[:, :3] = np.minimum(*ends), np.maximum(*ends)
    low[:, batch.POPULATION] = high[:, batch.POPULATION] = np.inf
    for name in _COLUMNS.keys() & space.low.keys():
        low[:, _COLUMNS[name]], high[:, _COLUMNS[name]] = space.low[name], space.high[name]
    if family.power_law and (space.subcritical or (not model.finite and np.isinf(seen.ends).any())):
        # Only a kernel of finite area can be subcritical, or fall silent for ever.
        exponents = np.maximum(low[:, batch.EXPONENT], 1 + 1e-6)
        low[:, batch.EXPONENT] = np.minimum(exponents, high[:, batch.EXPONENT])
    starts = _starts(family, bool(model.kernel.parameters), seen.cascades.sizes.max())
    rows = batch.fit_groups(*seen.arrays, groups, family, low, high, starts)
    return {
        **from_shapes(model, rows),
        **{name: rows[:, column] for name, column in _COLUMNS.items()},
        "loglik": rows[:, batch.LOGLIK],
        "converged": rows[:, batch.CONVERGED],
        "total": total_area(model, rows),
    }


def _starts(family: Family, decays: bool, size: int) -> Floats:
    if family.power_law:
        kind = "tied" if family.tied else "power law"
    else:
        kind = "exponential" if decays else "constant"
    return np.array(STARTS[kind, family.marked], dtype=float)
