"""What a table of fits implies about the events still to come, with no simulation."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.fitting.status import USABLE
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats

# A fit held at the subcritical bound has a branching factor of 1, give or take rounding.
_CRITICAL = 1 - 1e-9


def usable_fits(model: Model, fits: pd.DataFrame) -> Iterator[tuple[int, dict[str, float]]]:
    """The position and parameters of each row of `fits` that has an estimate."""
    names = model.parameter_names()
    values = fits[names].to_numpy(dtype=float)
    for position in np.flatnonzero(fits["status"].isin(USABLE)):
        yield int(position), dict(zip(names, values[position].tolist(), strict=True))


def direct_offspring(
    seen: Cascades, model: Model, fits: pd.DataFrame, until: float, ahead: Sequence[float]
) -> Floats:
    """The expected children of the events seen, within each time `ahead` of `until`.

    A row for each cascade, NaN without a usable fit. The population is taken to be endless, so
    with an infinite time ahead this is the paper's A.
    """
    offspring = np.full((len(seen), len(ahead)), np.nan)
    ages, log_marks = until - seen.times, model.log_marks(seen)
    shifts = np.array([0.0, *ahead])[:, None]
    for position, params in usable_fits(model, fits):
        events = slice(seen.offsets[position], seen.offsets[position + 1])
        areas = model.curve(params).integral(ages[events] + shifts)
        weights = np.exp(params.get("rho", 0.0) * log_marks[events])
        offspring[position] = (np.maximum(areas[1:] - areas[0], 0.0) * weights).sum(axis=1)
    return offspring


def descendants(offspring: Floats, branching: Floats) -> Floats:
    """A / (1 - n*): all the events that a Hawkes process has yet to make; infinite from n* = 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = np.where(branching < _CRITICAL, offspring / (1 - branching), np.inf)
    return np.where(np.isnan(offspring), np.nan, expected)


def final_size(cascades: Cascades, model: Model, fits: pd.DataFrame, until: float) -> Floats:
    """The expected final size under each cascade's Hawkes fit, n + A / (1 - n*)."""
    seen = cascades.until(until)
    offspring = direct_offspring(seen, model, fits, until, [np.inf])[:, 0]
    return seen.sizes + descendants(offspring, fits["branching_factor"].to_numpy(dtype=float))
