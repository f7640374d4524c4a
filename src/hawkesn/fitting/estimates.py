"""Maximum likelihood for groups of cascades, with a status for each group."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import offsets_of
from hawkesn.fitting import status
from hawkesn.fitting.searches.any_kernel import search_directly
from hawkesn.fitting.searches.fast_kernels import search_fast
from hawkesn.fitting.space import Options, Space, search_space
from hawkesn.likelihood.observation import Observation
from hawkesn.model import MARK_ALPHA
from hawkesn.numerics.arrays import Floats, Ints

# An estimate this near a bound, relatively, is on it: the way back from logarithms rounds.
_ROUNDING = 1e-8


@dataclass(frozen=True)
class Estimates:
    """Arrays with one entry for each group."""

    params: dict[str, Floats]
    loglik: Floats
    branching_factor: Floats
    status: NDArray[Any]
    on_bound: dict[str, NDArray[np.bool_]]
    free: Ints
    scored: Ints
    # The kernel's whole area: the branching factor if every mark were 1.
    unmarked_branching: Floats

    @staticmethod
    def joined(parts: Sequence["Estimates"]) -> "Estimates":
        def chained(items: list[Any]) -> Any:
            if isinstance(items[0], dict):
                return {name: chained([item[name] for item in items]) for name in items[0]}
            return np.concatenate(items)

        names = [field.name for field in fields(Estimates)]
        return Estimates(*(chained([getattr(part, name) for part in parts]) for name in names))

    @property
    def usable(self) -> Ints:
        """The positions of the fits that can be tested and forecast from."""
        return np.flatnonzero(np.isin(self.status, status.USABLE))

    def params_of(self, positions: Ints) -> dict[str, Floats]:
        return {name: values[positions] for name, values in self.params.items()}

    @property
    def aic(self) -> Floats:
        return 2 * self.free - 2 * self.loglik

    @property
    def bic(self) -> Floats:
        return self.free * np.log(np.maximum(self.scored, 1)) - 2 * self.loglik


def estimate_each(seen: Observation, options: Options) -> Estimates:
    return _estimate(seen, np.arange(len(seen.cascades) + 1), options)


def estimate_jointly(seen: Observation, options: Options) -> Estimates:
    return _estimate(seen, np.array([0, len(seen.cascades)]), options)


def _estimate(seen: Observation, groups: Ints, options: Options) -> Estimates:
    """Fit the cascades `groups[i]:groups[i + 1]` jointly, for each i."""
    return estimate_within(seen, groups, search_space(seen, groups, options), options)


def estimate_within(
    seen: Observation, groups: Ints, space: Space, options: Options, copies: int = 1
) -> Estimates:
    """Where each group holds several `copies` of its data, the results are those of one."""
    scored = np.add.reduceat(seen.count_scored(options.background), groups[:-1]) // copies
    too_large = np.add.reduceat(seen.load, groups[:-1]) > 1
    found = _search(seen, groups, space, (scored > 0) & ~too_large)
    impossible = found["loglik"] == -np.inf

    params, on_bound, free = {}, {}, np.zeros(len(scored), dtype=np.int64)
    for name, low in space.low.items():
        value, high = np.where(impossible, np.nan, found[name]), space.high[name]
        at_low, at_high = value <= low * (1 + _ROUNDING), value >= high * (1 - _ROUNDING)
        params[name] = np.where(at_low, low, np.where(at_high, high, value))
        if name not in (options.fixed or {}):
            on_bound[name] = at_low | at_high
            free += 1
    area, branching = _branching_factors(params, found["total"])
    if space.subcritical:
        on_bound["branching_factor"] = branching >= 1 - _ROUNDING
        branching = np.minimum(branching, 1)

    # Later lines overrule earlier ones.
    outcome = np.full(len(scored), status.OK, dtype=object)
    outcome[sum(on_bound.values(), np.zeros(len(scored))) > 0] = status.ON_BOUND
    outcome[found["converged"] == 0] = status.NOT_CONVERGED
    outcome[scored < np.maximum(free, 1)] = status.TOO_FEW_EVENTS
    outcome[impossible] = status.IMPOSSIBLE
    outcome[too_large] = status.TOO_LARGE
    loglik = found["loglik"] / copies
    return Estimates(params, loglik, branching, outcome, on_bound, free, scored, area)


def loglik_at(seen: Observation, groups: Ints, params: dict[str, Floats]) -> Floats:
    """Each group's log-likelihood at its own parameters; NaN where it has none."""
    wanted = ~np.isnan(params["kappa"])
    return _search(seen, groups, Space(params, params, subcritical=False), wanted)["loglik"]


def _search(
    seen: Observation, groups: Ints, space: Space, wanted: NDArray[np.bool_]
) -> dict[str, Floats]:
    """Search the wanted groups, and give NaN for the others."""
    search = search_fast if seen.model.kernel.form else search_directly
    if wanted.all():
        return search(seen, groups, space)
    names = [*space.low, "loglik", "converged", "total"]
    found = {name: np.full(len(wanted), np.nan) for name in names}
    if wanted.any():
        members = np.diff(groups)
        kept = seen.take(np.flatnonzero(np.repeat(wanted, members)))
        part = search(kept, offsets_of(members[wanted]), space.take(np.flatnonzero(wanted)))
        for name in names:
            found[name][wanted] = part[name]
    return found


def _branching_factors(params: dict[str, Floats], total: Floats) -> tuple[Floats, Floats]:
    """Without marks, and under the paper's law for them."""
    room = np.maximum(1 - params.get("rho", 0.0) / (MARK_ALPHA - 1), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        area = np.where(params["kappa"] == 0, 0.0, params["kappa"] * total)
        return area, np.where(area == 0, 0.0, area / room)
