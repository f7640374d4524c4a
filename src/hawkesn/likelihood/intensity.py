"""The intensity of a cascade at any time."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats


def intensity(
    cascade: Cascade, model: str, params: Mapping[str, float], times: ArrayLike
) -> Floats:
    """The intensity at each of `times`, given the events strictly before it."""
    spec = parse_model(model)
    values = spec.check(params)
    moments = np.asarray(times, dtype=float)
    if not (moments >= 0).all():
        raise InputError("the intensity is defined for times from 0 on")
    earlier = np.searchsorted(cascade.times, moments.ravel())
    pairs = Pairs(cascade.times, moments.ravel(), np.zeros_like(earlier), earlier)
    log_weights = values.get("rho", 0.0) * spec.log_marks(cascade)
    excitation = np.exp(pairs.log_excitation(spec.curve(values), log_weights))
    susceptible = np.maximum(1 - earlier / values.get("N", math.inf), 0)
    return (susceptible * (values.get("mu", 0.0) + excitation)).reshape(moments.shape)
