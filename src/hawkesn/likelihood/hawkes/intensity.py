"""The intensity of a cascade at any times.

It is the plain sum over earlier events. If that has too many terms, the times join the cascade as
events of no weight, and the tree sums them.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from hawkesn.cascade import Cascade
from hawkesn.kernels import Curve
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.tree.sums import WeightedTree
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints

# Up to about a second's work, the plain sum is better than waiting for the tree to compile.
_FEW_PAIRS = 20_000_000


def intensity(cascade: Cascade, model: Model, params: Mapping[str, float], times: Floats) -> Floats:
    """The intensity at each of `times`, given the events strictly before it."""
    earlier = np.searchsorted(cascade.times, times)
    log_weights = model.mark_power(params) * model.log_marks(cascade)
    curve = model.curve(params)
    excitation = np.exp(_log_excitation(cascade.times, log_weights, curve, times, earlier))
    susceptible = np.maximum(1 - earlier / model.population(params), 0)
    return susceptible * (model.background_rate(params) + excitation)


def _log_excitation(
    times: Floats, log_weights: Floats, curve: Curve, moments: Floats, earlier: Ints
) -> Floats:
    if earlier.sum() > _FEW_PAIRS and np.isfinite(moments).all():
        with suppress(TooRough):
            return _by_tree(times, log_weights, curve, moments)
    return Pairs(times, moments, np.zeros_like(earlier), earlier).log_excitation(curve, log_weights)


def _by_tree(times: Floats, log_weights: Floats, curve: Curve, moments: Floats) -> Floats:
    merged = np.append(times, np.maximum(moments, times[0]))
    order = np.argsort(merged, kind="stable")
    weights = np.append(log_weights, np.full(len(moments), -math.inf))[order]
    tree = WeightedTree(curve.kernel, merged[order], np.array([0, len(merged)]))
    found = np.empty(len(merged))
    found[order], _, log_unit = tree.sums(curve.values, weights)
    return found[len(times) :] + log_unit + (math.log(curve.kappa) if curve.kappa else -math.inf)
