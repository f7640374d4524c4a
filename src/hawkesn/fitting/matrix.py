"""A fit's branching matrix, with a row for the parent's type and a column for the child's."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from hawkesn.fitting.branching import Branching
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.problem import ALL
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import Uncertainty
from hawkesn.links import types_in
from hawkesn.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


def best_matrix(fits: Fits) -> Floats:
    if not fits.model.types:
        return fits.branching_observed[:, None]
    return Branching(fits.observation).matrices(fits.estimates.params)[..., 0]


def matrix_ends(fits: Fits, uncertainty: Uncertainty, level: float) -> Floats:
    """The lower ends of the links' intervals, and the upper ones."""
    model = fits.model
    if not model.types:
        return np.reshape(uncertainty.intervals(level)[BRANCHING], (2, 1, 1))
    if not uncertainty.has_intervals:
        return np.full((2, model.type_count, model.type_count), math.nan)
    posterior = uncertainty.posterior
    matrices = Branching(fits.observation).matrices(posterior.values)
    ends = posterior.quantiles_of(matrices, [(1 - level) / 2, (1 + level) / 2])
    hidden = set(uncertainty.unobserved)
    unobserved = model.scale_array({name: name in hidden for name in model.scale_names}).all(axis=2)
    ends[:, unobserved] = [[0.0], [math.inf]]
    return ends


def type_labels(fits: Fits) -> list[Any]:
    """As the data have them."""
    if not fits.model.types:
        return [ALL]
    given = types_in(fits.problem.source)
    return [given.get(name, name) for name in fits.model.types]


def matrix_frame(fits: Fits, matrix: Floats) -> "pd.DataFrame":
    import pandas as pd

    labels = type_labels(fits)
    return pd.DataFrame(matrix, pd.Index(labels, name="parent"), pd.Index(labels, name="child"))
