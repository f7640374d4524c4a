"""Residuals: the compensator's increments between events, which the model says are Exp(1)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.likelihood.fast.batch import integrate_gaps
from hawkesn.likelihood.fast.shapes import log_height, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Residuals:
    """Those of cascade `i` are `values[offsets[i]:offsets[i + 1]]`."""

    values: Floats
    offsets: Ints


def residuals_each(seen: Observation, params: Mapping[str, Floats]) -> Residuals:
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
    if "mu" in params:
        gaps = np.diff(cascades.times, prepend=0.0)
        gaps[cascades.offsets[:-1]] = seen.firsts
        increments += np.repeat(params["mu"], sizes) * gaps
    if model.finite:
        before = np.arange(len(increments)) - np.repeat(cascades.offsets[:-1], sizes)
        increments *= 1 - before / np.repeat(params["N"], sizes)
    background = "mu" in params
    counts = seen.count_scored(background)
    return Residuals(increments[seen.is_scored(background)], offsets_of(counts))


def _areas(seen: Observation, params: Mapping[str, float]) -> Floats:
    """At each event, the integral of the excitation so far."""
    likelihood, curve = Likelihood(seen), seen.model.curve(params)
    assert likelihood.tree is not None
    try:
        log_height = likelihood.tree.fill([curve.values], params.get("rho", 0.0))
    except TooRough:
        return Pairs.for_rough_kernel(seen).area(curve, seen.model.weights(seen.cascades, params))
    return curve.kappa * np.exp(log_height) * likelihood.tree.areas[likelihood.events.step]


def spread_times(
    cascades: Cascades, resolution: float, streams: Iterable[np.random.Generator]
) -> Cascades:
    """Move each event to a random moment of its tick, keeping the order; one stream a cascade.

    Rounded time stamps fail the tests by themselves. The first event stays where it is, and so do
    the events that tie with it: the likelihood may take those as given.
    """
    times = cascades.times.copy()
    for start, stop, rng in zip(cascades.offsets, cascades.offsets[1:], streams, strict=False):
        stamps = times[start:stop]
        later = stamps > stamps[0] + resolution / 2
        stamps += resolution * (rng.random(stop - start) - 0.5) * later
        stamps.sort()
    return replace(cascades, times=times)
