"""The likelihood as a function of the weights, and its maximum over them, one type at a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.likelihood.linear.excitation import ENDLESS
from hawkesn.likelihood.linear.solver import best_weights
from hawkesn.likelihood.linear.target import Target, Terms
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

# A weight this near a bound is on it: the way back from the solver's units rounds.
_JUST = 1 - 1e-12


class Block(NamedTuple):
    """The best weights of one type. The derivatives are in the `counts` of events due to each."""

    weights: Floats
    counts: Floats
    exposures: Floats  # the count at a weight of 1
    gradient: Floats
    information: Floats
    loglik: float
    converged: bool


class BestWeights(NamedTuple):
    params: Params
    blocks: Sequence[Block]

    @property
    def loglik(self) -> float:
        return sum(block.loglik for block in self.blocks)

    @property
    def converged(self) -> bool:
        return all(block.converged for block in self.blocks)


def log_rates(
    target: Target, terms: Terms, params: Params, weights: Floats
) -> tuple[Floats, float]:
    """The log of the intensity at each of its scored events, and its compensator."""
    with np.errstate(all="ignore"):
        own = weights / terms.units
        logs = np.log(terms.design.rates(own)) + target.log_factors(terms, params)
        return logs, float(target.exposures(terms, params) @ own)


def possible(loglik: float) -> float:
    """Minus infinity for what an endless window or an overflow has made impossible."""
    return float(loglik) if -math.sqrt(ENDLESS) < loglik < math.inf else -math.inf


class Conditional:
    """The best weights in a space, given the other parameters. Each starts from the last."""

    def __init__(self, targets: Sequence[Target], space: ParameterSpace) -> None:
        self.space = space
        self._targets = targets
        self._model = targets[0].model
        self._low = [np.array([space.low[name] for name in one.names]) for one in targets]
        self._high = [np.array([space.high[name] for name in one.names]) for one in targets]
        backgrounds = (high[one.scales :] for one, high in zip(targets, self._high, strict=True))
        self._background = [bool(high.any()) for high in backgrounds]
        self._last: list[tuple[object, Block] | None] = [None] * len(targets)

    def __call__(self, others: Params) -> BestWeights:
        params = dict(others)
        blocks = [self._best(child, others) for child in range(len(self._targets))]
        for target, block in zip(self._targets, blocks, strict=True):
            params |= zip(target.names, block.weights.tolist(), strict=True)
        return BestWeights(params, blocks)

    def changes(self, best: BestWeights, moves: Sequence[Params]) -> tuple[Floats, Floats]:
        """For each small move of the others: that of the maximum, and of each event's log rate.

        A weight that is not on a bound keeps its count, which leaves no large term from the
        kernel's scale. A type that no move concerns has no events here.
        """
        moved = [best.params | move for move in moves]
        concerned = [
            [one.key(params) != one.key(best.params) for one in self._targets] for params in moved
        ]
        children = np.flatnonzero(np.any(concerned, axis=0)).tolist()
        centres = [self._near(child, best, best.params) for child in children]
        edges = np.cumsum([0, *(len(logs) for logs, _ in centres)])
        at_events = np.zeros((len(moves), edges[-1]))
        totals = np.zeros(len(moves))
        for row, params in enumerate(moved):
            for place, child in enumerate(children):
                if concerned[row][child]:
                    logs, expected = self._near(child, best, params)
                    with np.errstate(invalid="ignore"):
                        at_events[row, edges[place] : edges[place + 1]] = logs - centres[place][0]
                    totals[row] -= expected - centres[place][1]
        return totals + at_events.sum(axis=1), at_events

    def _best(self, child: int, others: Params) -> Block:
        target = self._targets[child]
        last = self._last[child]
        key = target.key(others)
        if last is not None and last[0] == key:
            return last[1]
        start = last[1].counts if last is not None and last[1].loglik > -math.inf else None
        terms = target.terms(others, self._background[child])
        exposures = target.exposures(terms, others)
        exposed = exposures > 0
        with np.errstate(all="ignore"):
            low = self._low[child] / terms.units
            high = np.maximum(self._highest(child, others) / terms.units, low)
            found = best_weights(terms.design, exposures, low, high, start)
            per_count = np.where(exposed, 1 / exposures, 0.0)
            block = Block(
                weights=self._filled(child, found.weights * terms.units, exposed),
                counts=found.weights * exposures,
                exposures=exposures / terms.units,
                gradient=found.gradient * per_count,
                information=found.information * per_count * per_count[:, None],
                loglik=possible(found.loglik + np.sum(target.log_factors(terms, others))),
                converged=found.converged,
            )
        self._last[child] = key, block
        return block

    def _near(self, child: int, best: BestWeights, params: Params) -> tuple[Floats, float]:
        target = self._targets[child]
        weights, counts, *_ = best.blocks[child]
        terms = target.terms(params, self._background[child])
        inside = (weights * _JUST > self._low[child]) & (weights < self._high[child] * _JUST)
        with np.errstate(all="ignore"):
            kept = counts * terms.units / target.exposures(terms, params)
        near = np.where(inside & (counts > 0), kept, weights)
        if self.space.subcritical and weights[0] >= self._highest(child, best.params)[0] * _JUST:
            near[0] = self._highest(child, params)[0]
        return log_rates(target, terms, params, near)

    def _highest(self, child: int, others: Params) -> Floats:
        """The subcritical limit, which only a lone kappa has, moves with the shape."""
        high = self._high[child]
        if not self.space.subcritical:
            return high
        model = self._model.constant
        per_scale = model.branching_factor(others | {model.scale: 1.0, "mu": 0.0})
        return np.append(min(high[0], 1 / per_scale if per_scale else math.inf), high[1:])

    def _filled(self, child: int, weights: Floats, exposed: np.ndarray) -> Floats:
        """Where a rate that varies was not observed, it stays as it last was."""
        if self._model.varies and not exposed.all():
            places = np.arange(len(weights))
            scales = self._targets[child].scales
            links = np.split(places[:scales], self._model.type_count)
            for rate in (*(links if self._model.scale_basis else ()), places[scales:]):
                if len(known := rate[exposed[rate]]):
                    before = np.maximum(np.searchsorted(known, rate, "right") - 1, 0)
                    weights[rate] = weights[known[before]]
        return np.clip(weights, self._low[child], self._high[child])
