"""Residuals: the compensator's increments between events, which the model says are Exp(1)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.likelihood.choice import likelihood_type
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats, Ints

# A lattice is sought up to this many times finer than the shortest gap, in so many of the gaps.
_MOST_PARTS, _MOST_GAPS = 1000, 30


@dataclass(frozen=True)
class Residuals:
    """Those of cascade `i` are `values[offsets[i]:offsets[i + 1]]`."""

    values: Floats
    offsets: Ints


def residuals_each(observation: Observation, params: Columns) -> Residuals:
    """A residual for each scored event, with one set of parameters for each cascade.

    An event that ties with the one before it has the residual 0.
    """
    values = likelihood_type(observation).residuals_each(observation, params)
    return Residuals(values, offsets_of(observation.scored))


def lattice_step(times: Floats) -> float:
    """The longest step that all of one cascade's gaps are multiples of; 0 if they have none.

    It shows that times were rounded, whatever their unit.
    """
    gaps = np.unique(np.diff(times))
    if len(gaps := gaps[gaps > 0]) < 2:
        return 0.0
    steps = gaps[0] / np.arange(1, _MOST_PARTS + 1)
    # Floating point blurs each gap, and the step's own blur adds up over a long one.
    blur = 1e-9 * gaps[0] + 4 * np.spacing(times[-1])
    for gap in gaps[1:_MOST_GAPS]:
        misses = np.abs(gap / steps - np.rint(gap / steps)) * steps
        steps = steps[misses < np.minimum(blur * (1 + gap / gaps[0]), 0.01 * steps)]
        if not len(steps):
            return 0.0
    return float(steps[0])


def spread_times(
    cascades: Cascades, resolution: float | Floats, streams: Iterable[np.random.Generator]
) -> Cascades:
    """Move each event to a random moment of its time bin, keeping the order; one stream a cascade.

    Rounded time stamps fail the tests by themselves. The first event stays where it is, and so do
    the events that tie with it: the likelihood may take those as given.
    """
    times = cascades.times.copy()
    widths = np.full(len(cascades), resolution)
    parts = zip(cascades.offsets, cascades.offsets[1:], widths, streams, strict=False)
    for start, stop, width, rng in parts:
        stamps = times[start:stop]
        later = stamps > stamps[0] + width / 2
        moved = stamps + width * (rng.random(stop - start) - 0.5) * later
        # No event may cross the start of the window, which would change what is scored.
        stamps[:] = np.where((moved < 0) == (stamps < 0), moved, stamps)
        stamps.sort()
    return replace(cascades, times=times)
