"""Maximum likelihood for groups of cascades, with a status for each group."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import offsets_of
from hawkesn.fitting import status
from hawkesn.fitting.branching import Branching
from hawkesn.likelihood.choice import likelihood_type
from hawkesn.likelihood.observation import Observation
from hawkesn.model import MARK_ALPHA, Columns
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optima
from hawkesn.parameters.space import Spaces

# An estimate this near a bound, relatively, is on it: the way back from logarithms rounds.
_ROUNDING = 1e-8
# A constrained search ends about this near the subcritical limit.
_NEARLY_CRITICAL = 1e-6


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


def estimate_each(observation: Observation, constraints: Constraints | None = None) -> Estimates:
    """Fit each cascade by itself, with its times taken as exact."""
    constraints = constraints or Constraints()
    groups = observation.each
    spaces = likelihood_type(observation).spaces(observation, groups, constraints)
    return estimate(observation, groups, spaces, constraints.fixed)


def estimate(
    observation: Observation,
    groups: Ints,
    spaces: Spaces,
    fixed: Collection[str],
    copies: int = 1,
    starts: Columns | None = None,
) -> Estimates:
    """Fit the cascades `groups[i]:groups[i + 1]` jointly, for each i.

    Where each group holds several `copies` of its data, the results are those of one.
    """
    model = observation.model
    likelihood = likelihood_type(observation)
    scored = np.add.reduceat(observation.scored, groups[:-1]) // copies
    too_large = np.add.reduceat(likelihood.load(observation), groups[:-1]) > 1
    optima = _maximise(observation, groups, spaces, starts, (scored > 0) & ~too_large)
    impossible = optima.loglik == -np.inf

    # A row for each parameter, since on a small cascade NumPy's calls cost more than the search.
    names = list(spaces.low)
    low = np.array(list(spaces.low.values()))
    high = np.array(list(spaces.high.values()))
    values = np.where(impossible, np.nan, [optima.params[name] for name in names])
    at_low = values <= low * (1 + _ROUNDING)
    at_high = values >= high * (1 - _ROUNDING)
    params = dict(zip(names, np.where(at_low, low, np.where(at_high, high, values)), strict=True))
    at_ends = zip(names, at_low | at_high, strict=True)
    on_bound = {name: flags for name, flags in at_ends if name not in fixed}
    free = np.full(len(scored), len(on_bound))
    scale = model.mean_scale(params)
    branching = area = np.where(scale > 0, optima.area, 0 * scale)
    if model.on_magnitudes:
        branching = observed_branching(observation, groups, params, area)
    elif model.marked:
        branching = _under_papers_marks(area, model.mark_power(params))
    if spaces.subcritical:
        on_bound["branching_factor"] = branching >= 1 - _NEARLY_CRITICAL
        branching = np.minimum(branching, 1)

    data = scored
    if model.scores_recoveries:
        data = np.add.reduceat(likelihood.count_data(observation), groups[:-1]) // copies
    # Later lines overrule earlier ones.
    outcome = np.full(len(scored), status.OK, dtype=object)
    if on_bound:
        outcome[np.any(list(on_bound.values()), axis=0)] = status.ON_BOUND
    outcome[optima.converged == 0] = status.NOT_CONVERGED
    outcome[(data < free) | (scored == 0)] = status.TOO_FEW_EVENTS
    outcome[impossible] = status.IMPOSSIBLE
    outcome[too_large] = status.TOO_LARGE
    loglik = optima.loglik / copies
    return Estimates(params, loglik, branching, outcome, on_bound, free, scored, area)


def loglik_at(observation: Observation, groups: Ints, params: Columns) -> Floats:
    """Each group's log-likelihood at its own parameters; NaN where it has none."""
    model = observation.model
    logliks = np.full(len(groups) - 1, np.nan)
    if (known := ~np.isnan(model.mean_scale(params))).any():
        own = {name: values[known] for name, values in params.items()}
        evaluate = likelihood_type(observation).evaluate_each
        logliks[known] = evaluate(*_only(observation, groups, known), own)
    return logliks


def observed_branching(
    observation: Observation, groups: Ints, params: Columns, area: Floats
) -> Floats:
    """Each group's branching factor under the marks of its own typical events."""
    if observation.model.types:
        return Branching(observation).of(params)
    edges = observation.cascades.offsets[groups]
    typical = observation.is_typical
    rho = np.repeat(observation.model.mark_power(params), np.diff(edges))
    weights = np.add.reduceat(np.exp(rho * observation.log_marks) * typical, edges[:-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        return area * (weights / np.add.reduceat(typical, edges[:-1], dtype=np.int64))


def _maximise(
    observation: Observation,
    groups: Ints,
    spaces: Spaces,
    starts: Columns | None,
    wanted: NDArray[np.bool_],
) -> Optima:
    """Search the wanted groups, and give NaN for the others."""
    maximise = likelihood_type(observation).maximise_each
    if wanted.all():
        return maximise(observation, groups, spaces, starts)
    params = {name: np.full(len(wanted), np.nan) for name in spaces.low}
    optima = Optima(params, *np.full((3, len(wanted)), np.nan))
    if wanted.any():
        starts = starts and {name: values[wanted] for name, values in starts.items()}
        own_spaces = spaces.take(np.flatnonzero(wanted))
        found = maximise(*_only(observation, groups, wanted), own_spaces, starts)
        for name in params:
            params[name][wanted] = found.params[name]
        optima.loglik[wanted] = found.loglik
        optima.converged[wanted] = found.converged
        optima.area[wanted] = found.area
    return optima


def _only(
    observation: Observation, groups: Ints, wanted: NDArray[np.bool_]
) -> tuple[Observation, Ints]:
    if wanted.all():
        return observation, groups
    members = np.diff(groups)
    kept = observation.take(np.flatnonzero(np.repeat(wanted, members)))
    return kept, offsets_of(members[wanted])


def _under_papers_marks(area: Floats, rho: Floats) -> Floats:
    inverse_mean_weight = np.maximum(1 - rho / (MARK_ALPHA - 1), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(area == 0, 0.0, area / inverse_mean_weight)
