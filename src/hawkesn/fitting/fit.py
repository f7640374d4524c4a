"""Fit a model to one cascade, to many jointly, or to each of many."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade
from hawkesn.fitting.estimates import estimate_each, estimate_jointly
from hawkesn.fitting.result import Fit, estimates_frame
from hawkesn.fitting.space import Bounds, Options
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model

if TYPE_CHECKING:
    import pandas as pd


def fit(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: ArrayLike | None = None,
    *,
    background: bool = False,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
) -> Fit:
    """The maximum-likelihood fit of `model` to a cascade, or to several jointly.

    `until` ends the observation: by default at each cascade's last event, and it may be infinite.
    `background` adds a constant rate `mu`. `fixed` holds parameters at given values, and `bounds`
    gives them a (low, high) range, where None keeps the default end. `subcritical` keeps the
    branching factor of a Hawkes model at 1 or less; it does not bind a finite population.
    """
    seen = observe(cascades, parse_model(model), until)
    seen.require_within_limit()
    options = Options(background, fixed, bounds, subcritical)
    return Fit(seen, options, estimate_jointly(seen, options))


def fit_each(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: ArrayLike | None = None,
    *,
    background: bool = False,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
) -> "pd.DataFrame":
    """`fit` for each cascade by itself, as a table with a row for each, whatever its status."""
    seen = observe(cascades, parse_model(model), until)
    options = Options(background, fixed, bounds, subcritical)
    estimates = estimate_each(seen, options)
    return estimates_frame(seen.cascades.names, model, seen.cascades.sizes, seen.ends, estimates)
