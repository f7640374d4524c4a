"""Whether rounding moves an SIR fit that sees the recoveries.

The HawkesN twin cannot tell: such a fit bears far longer ticks if recovery is exponential, and
far shorter ones if its law starts from a hazard of zero. So the fit is made both ways.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.advice.case import Case
from hawkesn.fitting.rounding.risk import guess_tick
from hawkesn.fitting.rounding.ticks import gaps_before
from hawkesn.numerics.arrays import Ints

_MOST_TRIED = 5
# In standard errors. It is below 1 because the fit to rounded times is itself noisy.
_SHIFT = 0.7
# A tick below this share of the mean period, over the root of the cases, moves nothing.
_HARMLESS = 0.3


def sees_recoveries(case: Case) -> bool:
    recoveries = case.data.recoveries
    return bool(case.asked.fit_observed and recoveries is not None and recoveries.min() < math.inf)


def moved_with_recoveries(case: Case) -> tuple[Ints, float]:
    """The groups that are moved, of the largest few, and the tick that the times seem to have."""
    cascades, given = case.data, case.asked.options
    assert cascades.recoveries is not None
    assert case.asked.fit_observed is not None
    ended = np.isfinite(cascades.recoveries)
    stamps = np.concatenate((cascades.times, np.where(ended, cascades.recoveries, cascades.times)))
    outbreaks = np.tile(np.repeat(np.arange(len(cascades)), cascades.sizes), 2)
    timeline = replace(
        cascades,
        times=stamps[np.lexsort((stamps, outbreaks))],
        offsets=offsets_of(2 * cascades.sizes),
    )
    ties = np.count_nonzero(gaps_before(timeline) == 0) - len(cascades) - np.count_nonzero(~ended)
    tick, period = guess_tick(timeline), np.mean((cascades.recoveries - cascades.times)[ended])
    if not (ties and tick > _HARMLESS * period / math.sqrt(len(ended))):
        return np.zeros(0, np.int64), tick

    model = case.seen.model
    names = {"beta", *model.parameter_names(), *model.kernel.sir_names.values()}
    fixed, bounds = (
        {name: value for name, value in (limits or {}).items() if name in names}
        for limits in (given.fixed, given.bounds)
    )
    fit = partial(
        case.asked.fit_observed,
        model=model.name,
        until=case.asked.until,
        fixed=fixed,
        bounds=bounds,
    )
    tried = [0] if case.asked.joint else np.sort(np.argsort(-cascades.sizes)[:_MOST_TRIED])
    parts = [cascades if case.asked.joint else cascades.take([group]) for group in tried]
    return np.array(tried)[[_differ(fit, part, tick) for part in parts]], tick


def _differ(fit: Callable[..., Any], outbreaks: Cascades, tick: float) -> bool:
    try:
        plain, rounded = fit(outbreaks, resolution=0), fit(outbreaks, resolution=tick)
    except InputError:
        return False
    if plain.status == status.IMPOSSIBLE or rounded.status == status.UNRESOLVED:
        return bool(rounded.converged)
    errors = (
        np.fmin(plain.standard_errors[name], error)
        for name, error in rounded.standard_errors.items()
    )
    shifts = (abs(plain.params[name] - value) for name, value in rounded.params.items())
    return any(shift > _SHIFT * error for shift, error in zip(shifts, errors, strict=True))
