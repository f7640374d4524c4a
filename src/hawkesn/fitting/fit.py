"""Fit a model to one cascade, to many jointly, or to each of many."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.fitting.advice import Asked, Case, advise, warn
from hawkesn.fitting.estimates import Estimates, estimate_each, estimate_jointly
from hawkesn.fitting.result import Fit
from hawkesn.fitting.rounding.estimate import fit_each_rounded, fit_rounded
from hawkesn.fitting.rounding.ticks import observe_rounded, tick_of
from hawkesn.fitting.space import Bounds, Options
from hawkesn.fitting.table import branching_seen, estimates_frame
from hawkesn.likelihood.observation import Observation, Until
from hawkesn.model import parse_model
from hawkesn.units import Duration

if TYPE_CHECKING:
    import pandas as pd


def fit(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: Until = None,
    *,
    background: bool = False,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    resolution: Duration | None = None,
    seed: int = 0,
) -> Fit:
    """The maximum-likelihood fit of `model` to a cascade, or to several jointly.

    `until` ends the observation: by default at each cascade's last event, and it may be infinite.
    `background` adds a constant rate `mu`. `fixed` holds parameters at given values, and `bounds`
    gives them a (low, high) range, where None keeps the default end. `subcritical` keeps the
    branching factor of a Hawkes model at 1 or less; it does not bind a finite population.

    `resolution` says that each time was rounded down to that tick. The exact times are then drawn,
    by `seed`. Dates and counts bring their own tick, and 0 takes any times as exact. A suspect fit
    gives a `FitWarning` that names the likely cause.
    """
    data, options = as_cascades(cascades), Options(background, fixed, bounds, subcritical)
    tick = tick_of(data, resolution)
    seen = observe_rounded(data, parse_model(model), until, tick, joint=True)
    seen.require_within_limit()
    rounded = fit_rounded(seen, options, tick, seed) if tick else None
    found = rounded.estimates if rounded else estimate_jointly(seen, options)
    case = _case(data, seen, Asked(until, resolution, options, joint=True), found)
    result = Fit(seen, options, found, rounded, partial(advise, case))
    warn(lambda: result.advice)
    return result


def fit_each(
    cascades: Cascade | Iterable[Cascade],
    model: str,
    until: Until = None,
    *,
    background: bool = False,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    resolution: Duration | None = None,
    seed: int = 0,
) -> "pd.DataFrame":
    """`fit` for each cascade by itself, as a table with a row for each, whatever its status."""
    data, options = as_cascades(cascades), Options(background, fixed, bounds, subcritical)
    tick = tick_of(data, resolution)
    seen = observe_rounded(data, parse_model(model), until, tick, joint=False)
    if tick:
        batches = fit_each_rounded(seen, options, tick, seed)
        found = Estimates.joined([batch.estimates for batch in batches])
    else:
        found = estimate_each(seen, options)
    warn(lambda: advise(_case(data, seen, Asked(until, resolution, options), found)))
    return estimates_frame(seen, found)


def _case(data: Cascades, seen: Observation, asked: Asked, found: Estimates) -> Case:
    groups = np.array([0, len(data)]) if asked.joint else np.arange(len(data) + 1)
    shown = found.params | {"branching_factor": branching_seen(seen, groups, found)}
    return Case(data, seen, asked, found.status, found.params, shown)
