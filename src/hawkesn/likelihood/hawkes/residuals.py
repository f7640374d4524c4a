"""The compensator's increments between the events of a Hawkes model.

The share that is susceptible is constant between two events. So a residual is that share, times
the integral of the background rate and the excitation over the gap.
"""

from collections.abc import Mapping

import numpy as np

from hawkesn.likelihood.fast.batch import integrate_gaps
from hawkesn.likelihood.fast.shapes import log_height, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.numerics.arrays import Floats


def residuals_each(observation: Observation, params: Mapping[str, Floats]) -> Floats:
    """A residual for each scored event, with one set of parameters for each cascade.

    An event that ties with the one before it has the residual 0.
    """
    cascades = observation.cascades
    model = observation.model
    sizes = cascades.sizes
    if model.kernel.form:
        shapes = to_shapes(model, params)
        beta = params[model.scale] * np.exp(log_height(model, shapes))
        increments = np.zeros(len(cascades.times))
        work = blank_workspace(sizes.max())
        integrate_gaps(*observation.arrays, cascades.started, work, shapes, increments)
        increments *= np.repeat(beta, sizes)
    else:
        parts = []
        for position in range(len(cascades)):
            values = {name: float(column[position]) for name, column in params.items()}
            areas = _areas(observe(cascades.take([position]), model, None), values)
            parts.append(np.maximum(np.diff(areas, prepend=0.0), 0))
        increments = np.concatenate(parts)
    if model.background:
        gaps = np.diff(cascades.times, prepend=0.0)
        gaps[cascades.offsets[:-1]] = observation.firsts
        increments += np.repeat(model.background_rate(params), sizes) * gaps
    if model.finite:
        before = np.arange(len(increments)) - np.repeat(cascades.offsets[:-1], sizes)
        increments *= 1 - before / np.repeat(model.population(params), sizes)
    return increments[observation.is_scored]


def _areas(observation: Observation, params: Mapping[str, float]) -> Floats:
    """At each event, the integral of the excitation so far."""
    model = observation.model
    sums = ShapeSums(observation)
    curve = model.curve(params)
    assert sums.tree is not None
    try:
        log_height = sums.tree.fill([curve.values], model.mark_power(params))
    except TooRough:
        weights = model.weights(observation.cascades, params)
        return Pairs.for_rough_kernel(observation).area(curve, weights)
    return curve.kappa * np.exp(log_height) * sums.tree.areas[sums.events.step]
