"""The bins of STEP: as a user gives them, or the ones that a fit chooses among.

By default they grow by a whole factor from a first bin that holds a tenth of the gaps. The choice
is where they end: a long bin that holds no excitation only adds noise to the branching factor.
"""

import math
from typing import Any

import numpy as np

from hawkesn.errors import InputError
from hawkesn.fitting.rounding.bins import guess_resolution
from hawkesn.kernels.step import StepFunction
from hawkesn.likelihood.observation import Observation, gaps_before
from hawkesn.units import duration

# The first bin holds this share of the gaps, and this many if it can.
_FIRST_SHARE, _FIRST_GAPS = 0.1, 15
# Over the whole span: the bins for so many events each, but within these limits.
_EVENTS_A_BIN, _FEWEST_BINS, _MOST_BINS = 15, 8, 24
_SHORTEST = 3


def given_edges(edges: Any, unit: str | None) -> StepFunction:
    if isinstance(edges, str) or np.ndim(edges) != 1 or len(edges) < 2:
        raise InputError(
            f"`edges` must be a list of two or more lags, such as [0, 1, 2, 4], not {edges!r}"
        )
    lags = np.array([duration(edge, unit, "edges") for edge in edges])
    if not (lags[0] >= 0 and (np.diff(lags) > 0).all() and lags[-1] < math.inf):
        raise InputError(f"`edges` must be finite lags from 0 on, in rising order, not {edges!r}")
    return StepFunction(tuple(lags.tolist()))


def candidate_edges(observation: Observation, resolution: float) -> list[StepFunction]:
    """The shortest first. Without a background rate, each outlasts the longest silence."""
    cascades = observation.cascades
    gaps = gaps_before(cascades)
    ties = np.count_nonzero(gaps == 0) > len(cascades)
    if not len(gaps := gaps[gaps > 0]):
        return [StepFunction((0.0, resolution or 1.0))]
    share = min(max(_FIRST_SHARE, _FIRST_GAPS / len(gaps)), 0.5)
    first = float(np.quantile(gaps, share, method="higher"))
    # On a lattice of times, only bins of whole steps each hold their fair share of the lags.
    if step := resolution or (guess_resolution(cascades) if ties else 0.0):
        first = step * max(round(first / step), 1)
    span = float((cascades.durations - observation.firsts).max()) + resolution
    links = observation.model.type_count**2
    most = np.clip(len(gaps) / links / _EVENTS_A_BIN, _FEWEST_BINS, _MOST_BINS)
    factor = max(math.ceil((span / first) ** (1 / (most - 1))), 2)
    edges = [0.0, first]
    while edges[-1] <= span:
        edges.append(edges[-1] * factor)
    silence = 0.0 if observation.model.background else gaps.max() + resolution
    least = max(min(_SHORTEST, len(edges) - 1), int(np.searchsorted(edges, silence, "right")))
    longest = max(min(len(edges) - 1, len(gaps) // (2 * links)), least)
    return [StepFunction(tuple(edges[: bins + 1])) for bins in range(least, longest + 1)]
