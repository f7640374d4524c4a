"""Awkward cascades and parameters, by seed. Fixed seeds keep a test's cases from shifting."""

import math

import numpy as np

from hawkesn import Cascade
from hawkesn.likelihood.observation import observe
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.model import parse_model
from hawkesn.parameters.constraints import Constraints


def bursty(rng, size):
    """Gaps over up to nine decades, with ties, and followers from none to millions."""
    gaps = 10 ** rng.uniform(-3, rng.uniform(-2, 6), size) * (rng.random(size) > 0.15)
    gaps[-1] += 1e-3
    return Cascade(np.cumsum(gaps), np.floor(10 ** rng.uniform(-1, 7, size)))


def anywhere_in_range(model, seed, background, joint, largest=80):
    """An observation, and parameters from anywhere in its search range, the ends included."""
    rng = np.random.default_rng(seed)
    cascades = [bursty(rng, rng.integers(2, largest)) for _ in range(1 + 2 * joint)]
    last = max(cascade.times[-1] for cascade in cascades)
    until = [None, 3 * last, 3 * last if background else math.inf][rng.integers(3)]
    observation = observe(cascades, parse_model(model, background), until)
    space = default_spaces(observation, observation.jointly, Constraints()).of(0)
    low = space.low
    high = space.high
    params = {"kappa": 1.0, **({"mu": 1 / last} if background else {})}
    floors = {name: parameter.above for name, parameter in observation.model.shape.items()}
    for name in sorted(low.keys() - params.keys()):
        share = np.clip(rng.uniform(-0.2, 1.2), 0, 1)
        floor = {"rho": -1, "N": low[name] - 1, **floors}[name]
        params[name] = floor + (low[name] - floor) ** (1 - share) * (high[name] - floor) ** share
    # Near the optimum in kappa, where the two halves of the likelihood are of one size.
    area = float(observation.model.curve(params).integral(last))
    mean_weight = observation.model.weights(observation.cascades, params).mean()
    params["kappa"] = 1 / mean_weight / (area or 1.0)
    return observation, params
