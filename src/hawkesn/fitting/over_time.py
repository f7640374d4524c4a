"""A fit's background rate and branching factor through time, with their intervals."""

import math
from typing import Any

import numpy as np

from hawkesn.fitting.branching import Branching
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import POSTERIOR, Uncertainty
from hawkesn.links import spectral_radius, times_scales
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.variation.basis import Basis, Windows

_KINDS = ("", "_lower", "_upper", "_median")
# By default a rate is given at so many times, or where it changes if those are fewer.
_MOST_TIMES = 500


def usual_times(fits: Fits, cascade: int) -> Floats:
    """Where a rate changes within the longest window, or in the first cycle of a lone rhythm."""
    observation = fits.observation
    ends = observation.ends
    end = np.where(ends < math.inf, ends, observation.cascades.durations).max()
    bases = [basis for basis in (fits.model.scale_basis, fits.model.background_basis) if basis]
    if bases and all(basis.period for basis in bases):
        end = max(basis.period or 0.0 for basis in bases)
    windows = _windows(fits, cascade, end)
    times = np.unique(np.concatenate([[0.0], *(basis.grid(windows).edges for basis in bases)]))
    return times if len(times) <= _MOST_TIMES else np.linspace(0, end, _MOST_TIMES)


def rates_at(
    fits: Fits, uncertainty: Uncertainty, times: Floats, level: float, cascade: int
) -> dict[str, Floats]:
    """The columns of `Fit.over_time`, for times on one cascade's clock."""
    model = fits.model
    columns: dict[str, Floats] = {}
    for name, basis in (("mu", model.background_basis), ("branching_factor", model.scale_basis)):
        if basis is None:
            rows = np.repeat(_constant(fits, uncertainty, name, level), len(times), axis=1)
        else:
            cells, which = np.unique(_cells(fits, basis, times, cascade), return_inverse=True)
            rows = summarised(fits, uncertainty, name, basis.heights[cells], level)[:, which]
        columns |= {name + kind: row for kind, row in zip(_KINDS, rows, strict=True)}
    medians = {name: columns.pop(name) for name in ("mu_median", "branching_factor_median")}
    return columns | medians


def summarised(
    fits: Fits, uncertainty: Uncertainty, name: str, heights: Floats, level: float
) -> Floats:
    """Rows of estimates, lower ends, upper ends and medians, for each row of `heights`."""
    model = fits.model
    best = fits.estimates.params | {BRANCHING: fits.branching_observed}
    rows = np.full((len(_KINDS), len(heights)), np.nan)
    rows[0] = _values(fits, name, best, heights)[:, 0]
    if uncertainty.has_intervals:
        posterior = uncertainty.posterior
        values = _values(fits, name, posterior.values, heights)
        ranks = [(1 - level) / 2, (1 + level) / 2, 0.5]
        rows[1:] = posterior.quantiles_of(values, ranks)
        names = model.background_names if name == "mu" else model.scale_names
        hidden = np.isin(names, uncertainty.unobserved).reshape(-1, heights.shape[1]).all(axis=0)
        unobserved = heights[:, hidden].any(axis=1)
        rows[1:, unobserved] = np.array([[0.0], [math.inf], [math.nan]])
    if uncertainty.method != POSTERIOR:
        rows[-1] = math.nan
    return rows


def _values(fits: Fits, name: str, sets: Columns, heights: Floats) -> Floats:
    model = fits.model
    if name == "mu":
        return heights @ model.background_array(sets).sum(axis=0)
    weights = model.scale_array(sets)
    if model.types:
        per_scale = Branching(fits.observation).per_scale(sets)
        matrices = (times_scales(np.tensordot(row, weights, (0, 2)), per_scale) for row in heights)
        return np.array([spectral_radius(own) for own in matrices])
    scales = heights @ weights[0, 0]
    with np.errstate(invalid="ignore"):
        return np.where(scales > 0, scales / model.mean_scale(sets) * sets[BRANCHING], 0.0)


def _constant(fits: Fits, uncertainty: Uncertainty, name: str, level: float) -> Any:
    if name == "mu" and fits.model.types and fits.model.background:
        return summarised(fits, uncertainty, name, np.ones((1, 1)), level)
    key = name if name == "mu" else BRANCHING
    best = fits.params() | {BRANCHING: float(fits.branching_observed[0])}
    value = best.get(key, 0.0)
    is_known = key not in (*fits.problem.free, BRANCHING)
    ends = (value, value) if is_known else uncertainty.intervals(level)[key]
    return np.array([[value, *ends, uncertainty.medians().get(key, math.nan)]]).T


def _windows(fits: Fits, cascade: int, end: float) -> Windows:
    origins = fits.observation.cascades.origins
    ends = np.array([float(end)])
    return Windows(np.zeros(1), ends, ends, None if origins is None else origins[[cascade]])


def _cells(fits: Fits, basis: Basis, times: Floats, cascade: int) -> Ints:
    # A time on an edge is in the cell that begins there, whatever the rounding.
    late = times * (1 + 1e-12) + 1e-300
    grid = basis.grid(_windows(fits, cascade, np.nextafter(late.max(initial=0.0), math.inf)))
    return grid.cells_at(np.zeros(len(times), np.int64), late)
