"""The search over the shape, the power of the marks and N, with the weights solved for at each.

Trial points cover the time scales that the data can show, and local searches start from the best
of them. A long stream is searched on its start first. Links with shapes of their own start from the
one shape that fits them all, and each type is then searched by itself.
"""

import math
from dataclasses import replace

import numpy as np

from hawkesn.likelihood.hawkes.likelihood import HawkesAsSIR, HawkesLikelihood
from hawkesn.likelihood.linear.local_search import LocalSearch
from hawkesn.likelihood.linear.profile import BestWeights, Conditional
from hawkesn.likelihood.linear.target import targets_of
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.timeline import Timeline
from hawkesn.links import owners_of
from hawkesn.model import Model, Params, rate_of
from hawkesn.parameters.optimiser import Optimum
from hawkesn.parameters.scales import Logarithmic
from hawkesn.parameters.space import ParameterSpace

# All these are tuned. The start of a stream has so many events, and so many for each weight. It is
# used if the stream is so many times as long, and its maxima go on if they are this near its best.
_START_EVENTS, _START_EVENTS_A_WEIGHT, _LONGER, _NEAR_BEST = 5_000, 4, 8, 5.0
# The values that each link's shape parameters are tried at. An absent link gains nearly this much
# at one of them by chance.
_SCAN_POINTS, _CLEAR_GAIN = 9, 3.0
_MOST_SWEEPS, _SMALL_GAIN = 10, 1e-3


def search_shapes(observation: Observation, best_at: Conditional, start: Params | None) -> Optimum:
    """With a `start`, the search is only local."""
    if observation.model.pairs:
        return _search_pairs(observation, best_at, start)
    search = LocalSearch(observation, best_at)
    found = [] if start is None else [search.from_params(start)]
    if not found or found[0].loglik == -math.inf:
        starts = _maxima_of_start(observation, best_at) or search.trials()
        starts += _constant_maximum(observation, best_at.space)
        found = [search.from_params(params) for params in starts]
    return search.best_of(found)


def _maxima_of_start(observation: Observation, best_at: Conditional) -> list[Params]:
    """Only a stream goes on as it starts."""
    model = observation.model
    cascades = observation.cascades
    wanted = max(_START_EVENTS, _START_EVENTS_A_WEIGHT * len(model.weight_names))
    is_stream = model.background and not model.finite and not model.on_magnitudes
    if not is_stream or len(cascades) > 1 or observation.scored.sum() < _LONGER * wanted:
        return []
    first = cascades.first([wanted + np.count_nonzero(cascades.times < 0)])
    log_marks = observation.log_marks[: len(first.times)]
    start = replace(observation, cascades=first, ends=first.durations, log_marks=log_marks)
    on_start = Conditional(targets_of(Timeline.of(start)), best_at.space)
    search = LocalSearch(start, on_start, rough=True)
    if not search.names:
        return []
    found = [search.from_params(params) for params in search.trials()]
    best = max(found, key=lambda optimum: optimum.loglik)
    # If the start shows no excitation, it says nothing of the shape.
    silent = on_start.space.holding(dict.fromkeys(model.scale_names, 0.0))
    gain = best.loglik - Conditional(targets_of(Timeline.of(start)), silent)(best.params).loglik
    if not gain > len(model.scale_names) + 4 * _NEAR_BEST:
        return []
    near = [one for one in found if one.converged and one.loglik > best.loglik - _NEAR_BEST]
    return [one.params for one in near or [best]]


def _constant_maximum(observation: Observation, space: ParameterSpace) -> list[Params]:
    """That of constant rates, if the compiled search has one, so as never to end below it."""
    model = observation.model.constant
    constant = observation.under(model)
    if not observation.model.varies or not constant.is_plain:
        return []
    if not space.free(name for name in model.parameter_names() if name not in model.weight_names):
        return []
    kind = HawkesAsSIR if model.sir else HawkesLikelihood
    found = kind(constant)._search(_space_of(model, space), None)
    return [found.params] if found.loglik > -math.inf else []


def _search_pairs(observation: Observation, best_at: Conditional, start: Params | None) -> Optimum:
    model = observation.model
    space = best_at.space
    params = start or _one_shape_for_all(observation, space)
    others = space.free([*model.shape, *model.population_names])
    owners = owners_of(model, others)
    best = best_at({name: space.clip(name, params[name]) for name in space.low})
    converged = True
    for sweep in range(_MOST_SWEEPS):
        before = best.loglik
        converged = True
        for child in range(model.type_count):
            own = [name for name, owner in zip(others, owners, strict=True) if owner == child]
            search = LocalSearch(observation, best_at, best.params, own)
            scanned = _scanned(search, best) if start is None and not sweep else best
            found = search.best_of([search.from_params(scanned.params)])
            converged &= found.converged
            best = best_at(found.params)
        # The power of the marks is all that ties the types together.
        if not (shared := space.free([model.mark_name] * model.marked)):
            break
        search = LocalSearch(observation, best_at, best.params, shared)
        best = best_at(search.best_of([search.from_params(best.params)]).params)
        if not best.loglik > before + _SMALL_GAIN:
            break
    return Optimum(best.params, best.loglik, converged)


def _one_shape_for_all(observation: Observation, space: ParameterSpace) -> Params:
    model = replace(observation.model, pairs=False)
    shared = observation.under(model)
    best_at = Conditional(targets_of(Timeline.of(shared)), _space_of(model, space))
    params = search_shapes(shared, best_at, None).params
    return params | {name: params[rate_of(name)] for name in observation.model.shape}


def _scanned(search: LocalSearch, best: BestWeights) -> BestWeights:
    """A link that is zero at the common shape may have a use at quite another."""
    for name, (low, high) in zip(search.names, search.likely_box().T, strict=True):
        if search.model.time_power(name):
            values = map(search.space.scales[name].value, np.linspace(low, high, _SCAN_POINTS))
            tried = [search.best_at(best.params | {name: value}) for value in values]
            other = max(tried, key=lambda found: found.loglik)
            best = other if other.loglik > best.loglik + _CLEAR_GAIN else best
    return best


def _space_of(simpler: Model, space: ParameterSpace) -> ParameterSpace:
    """A parameter that stands for several has a range that holds all of theirs."""
    low = {}
    high = {}
    scales = {}
    for name in simpler.parameter_names():
        own = [name] if name in space.low else [one for one in space.low if rate_of(one) == name]
        low[name] = min(space.low[one] for one in own)
        high[name] = max(space.high[one] for one in own)
        scales[name] = space.scales.get(own[0], Logarithmic())
    return ParameterSpace(low, high, scales)
