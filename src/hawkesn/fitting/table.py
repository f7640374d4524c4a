"""Estimates as a table with a row for each cascade."""

from typing import TYPE_CHECKING

import numpy as np

from hawkesn.fitting.estimates import Estimates
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd


def estimates_frame(seen: Observation, estimates: Estimates) -> "pd.DataFrame":
    import pandas as pd

    count = len(seen.ends)
    on_bound = np.full(count, "", dtype=object)
    for name, flags in estimates.on_bound.items():
        on_bound[flags] += np.where(on_bound[flags] == "", name, f" {name}").astype(object)
    return pd.DataFrame(
        {
            "cascade": seen.cascades.names,
            "model": seen.model.name,
            "events": seen.cascades.sizes,
            "until": seen.ends,
            **estimates.params,
            "loglik": estimates.loglik,
            "aic": estimates.aic,
            "bic": estimates.bic,
            "branching_factor": estimates.branching_factor,
            "status": estimates.status,
            "on_bound": on_bound,
            "branching_factor_seen": branching_seen(seen, np.arange(count + 1), estimates),
        }
    )


def branching_seen(seen: Observation, groups: Ints, estimates: Estimates) -> Floats:
    """Each group's branching factor under its own marks.

    Without a background rate, a cascade's first event is left out: whoever starts a cascade is no
    typical member of it.
    """
    params, offsets = estimates.params, seen.cascades.offsets
    if not seen.model.marked:
        return estimates.branching_factor
    events = np.diff(offsets[groups])
    weights = np.exp(np.repeat(params["rho"], events) * seen.log_marks)
    if "mu" not in params:
        weights[offsets[:-1]], events = 0, events - np.diff(groups)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.add.reduceat(weights, offsets[groups[:-1]]) / events
    return estimates.unmarked_branching * mean
