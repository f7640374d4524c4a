"""The averaged holdout score of any likelihood, where the rates only move in proportion.

The prior is flat in the logarithms of a common factor on the weights, and of N. The factor is
integrated out as a gamma distribution, which is exact for Hawkes, and N by quadrature. Types
that each have an N also have a factor each, and are then independent.
"""

import math

import numpy as np
from scipy.special import gammaln, logsumexp

from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.hawkes.marginal import where_mass_lies
from hawkesn.links import weight_blocks
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# In the logarithm of the factor: the step of the differences, and a move that needs no second look.
_STEP, _SMALL_MOVE = 0.05, 0.2
_MOST_MOVES = 8


def log_evidence_in_proportion(
    likelihood: Likelihood, space: ParameterSpace, params: Params
) -> float:
    model = likelihood.model
    if not (model.types and space.free(model.population_names)):
        size = likelihood.observation.local_sizes.max()
        return _log_evidence(likelihood, space, params, model.weight_names, "N", size)
    params = params | {name: space.clip(name, params[name]) for name in model.population_names}
    if (centre := likelihood(params)) == -math.inf:
        return centre
    blocks = ([model.weight_names[place] for place in own] for own in weight_blocks(model))
    sizes = likelihood.observation.type_sizes.max(axis=0)
    types = zip(blocks, model.population_names, sizes, strict=True)
    return centre + sum(_log_evidence(likelihood, space, params, *own) - centre for own in types)


def _log_evidence(
    likelihood: Likelihood,
    space: ParameterSpace,
    params: Params,
    names: list[str],
    population_name: str,
    size: float,
) -> float:
    """Over a factor on the weights `names`, and over a population that holds `size` events."""
    # A weight that is held, other than at zero, leaves no common factor.
    moved = all(space.free([name]) or not params[name] for name in names)
    moved = moved and any(params[name] for name in names)

    def at_population(population: float) -> float:
        own = params | {population_name: population} if population_name in params else params
        return _over_factor(likelihood, own, names) if moved else likelihood(own)

    if not space.free([population_name]):
        return at_population(params.get(population_name, math.inf))

    def log_density(log_excess: Floats) -> Floats:
        populations = size + np.expm1(log_excess)
        logs = np.array([at_population(population) for population in populations[0]])
        return logs + log_excess - np.log(populations)

    ends = space.low[population_name], space.high[population_name]
    widest = np.log1p(np.reshape(ends, (2, 1, 1)) - size)
    low, high = where_mass_lies(log_density, *widest)
    half = np.maximum((high - low) / 2, 1e-300)
    return float(logsumexp(log_density(low + half * (1 + _NODES)) + np.log(half * _WEIGHTS)))


def _over_factor(likelihood: Likelihood, params: Params, names: list[str]) -> float:
    """Three values fit count * u - expected * e^u, in the log factor u."""
    for _ in range(_MOST_MOVES):
        below, centre, above = (
            likelihood(_scaled(params, names, move)) for move in (-_STEP, 0.0, _STEP)
        )
        if centre == -math.inf:
            return centre
        expected = (2 * centre - below - above) / (2 * math.cosh(_STEP) - 2)
        count = ((above - below) / 2 + expected * math.sinh(_STEP)) / _STEP
        if not (expected > 0 and count > 0):
            return math.nan
        if abs(best := math.log(count / expected)) < _SMALL_MOVE:
            break
        params = _scaled(params, names, best)
    return centre + expected + float(gammaln(count)) - count * math.log(expected)


def _scaled(params: Params, names: list[str], log_factor: float) -> Params:
    return params | {name: params[name] * math.exp(log_factor) for name in names}
