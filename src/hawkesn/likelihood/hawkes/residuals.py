"""The compensator's increments between the events of a Hawkes model."""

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


def residuals_each(seen: Observation, params: Mapping[str, Floats]) -> Floats:
    """A residual for each scored event, with one set of parameters for each cascade.

    An event that ties with the one before it has the residual 0.
    """
    cascades, model = seen.cascades, seen.model
    sizes = cascades.sizes
    if model.kernel.form:
        shapes = to_shapes(model, params)
        beta = params["kappa"] * np.exp(log_height(model, shapes))
        increments = np.zeros(len(cascades.times))
        work = blank_workspace(sizes.max())
        integrate_gaps(*seen.arrays, cascades.started, work, shapes, increments)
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
        gaps[cascades.offsets[:-1]] = seen.firsts
        increments += np.repeat(params["mu"], sizes) * gaps
    if model.finite:
        before = np.arange(len(increments)) - np.repeat(cascades.offsets[:-1], sizes)
        increments *= 1 - before / np.repeat(params["N"], sizes)
    return increments[seen.is_scored]


def _areas(seen: Observation, params: Mapping[str, float]) -> Floats:
    """At each event, the integral of the excitation so far."""
    likelihood, curve = ShapeSums(seen), seen.model.curve(params)
    assert likelihood.tree is not None
    try:
        log_height = likelihood.tree.fill([curve.values], params.get("rho", 0.0))
    except TooRough:
        return Pairs.for_rough_kernel(seen).area(curve, seen.model.weights(seen.cascades, params))
    return curve.kappa * np.exp(log_height) * likelihood.tree.areas[likelihood.events.step]
