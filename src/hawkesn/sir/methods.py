"""The four likelihoods of SIR, which of them suits the data, and how much each can take."""

from typing import Protocol

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model
from hawkesn.sir.filter.cohorts import work_of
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
_MOST_EXACT, _MOST_FILTERED = 30_000, 7e7
_EXACT_LIMIT = f"up to the work of one outbreak of {_MOST_EXACT:,}, at quadratic cost"
FILTER_LIMIT = "about a million cases, and fewer the more their marks vary"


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
        return float(np.square(seen.cascades.sizes / _MOST_EXACT).sum())
    # The filter starts from a fit of HawkesN.
    work = work_of(seen.cascades.sizes, seen.log_marks) if method == "filter" else 0.0
    return max(float(seen.load.sum()), work / _MOST_FILTERED)


def require_within_limit(method: str, seen: Observation) -> None:
    if load(method, seen) <= 1:
        return
    if method == "hawkesn":
        seen.require_within_limit()
    limit, other = (_EXACT_LIMIT, "filter") if method == "exact" else (FILTER_LIMIT, "hawkesn")
    raise InputError(
        f"{len(seen.cascades.times):,} cases are too many for the {method} likelihood: it takes "
        f'{limit}. Set an earlier `until`, or use `method="{other}"`'
    )
