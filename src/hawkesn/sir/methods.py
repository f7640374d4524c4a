"""The four likelihoods of SIR, which of them suits the data, and how much each can take."""

from typing import Protocol

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.sir.filter.likelihood import FilterLikelihood
from hawkesn.sir.latent import ExactLikelihood, HawkesNLikelihood, has_exact_likelihood
from hawkesn.sir.observed import ObservedLikelihood
from hawkesn.sir.search import Axes, Optimum, Params


class Likelihood(Protocol):
    seen: Observation

    def __init__(self, seen: Observation) -> None: ...
    def __call__(self, params: Params) -> float: ...
    def maximise(self, axes: Axes) -> Optimum: ...
    def refine(self, axes: Axes, start: Params) -> Optimum:
        """`maximise`, given the optimum of data that are much alike."""


METHODS: dict[str, type[Likelihood]] = {
    "observed": ObservedLikelihood,
    "exact": ExactLikelihood,
    "filter": FilterLikelihood,
    "hawkesn": HawkesNLikelihood,
}
# These cost the square of the cases, so a joint fit may hold the work of one outbreak of this size.
MOST_CASES = {"exact": 30_000, "filter": 10_000}


def anyone_recovers(model: Model) -> bool:
    return bool(model.curve({"kappa": 1.0, **model.kernel.typical_values()}).survival(1e30) < 1)


def default_method(model: Model, outbreaks: Cascades) -> str:
    # In SI nobody recovers, so the HawkesN likelihood is the true one.
    if not anyone_recovers(model):
        return "hawkesn"
    if outbreaks.recoveries is not None:
        return "observed"
    return "exact" if has_exact_likelihood(model) else "filter"


def load(method: str, seen: Observation) -> float:
    """The share of a method's limit on size that the data take."""
    if method == "observed":
        return 0.0
    if method == "exact":
        return _quadratic_load(method, seen)
    # The filter starts from a fit of HawkesN.
    return max(float(seen.load.sum()), _quadratic_load(method, seen) if method == "filter" else 0)


def require_within_limit(method: str, seen: Observation) -> None:
    if method in MOST_CASES and _quadratic_load(method, seen) > 1:
        raise InputError(
            f"{len(seen.cascades.times):,} cases are too many for the {method} likelihood, whose "
            f"cost is quadratic: it takes up to the work of one outbreak of "
            f'{MOST_CASES[method]:,}. Set an earlier `until`, or use `method="hawkesn"`'
        )
    if load(method, seen) > 1:
        seen.require_within_limit()


def _quadratic_load(method: str, seen: Observation) -> float:
    return float(np.square(seen.cascades.sizes / MOST_CASES[method]).sum())
