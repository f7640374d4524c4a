"""The likelihood as a plain sum over pairs of events, for any kernel, at quadratic cost.

It is what the faster paths are tested against, and serves a kernel too rough for any of them.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints

# Pairs are taken in blocks, to bound the memory.
_PAIRS_AT_ONCE = 500_000
# A fit evaluates the sum hundreds of times, and this is 12 million pairs each time.
MOST_DIRECT_EVENTS = 5_000


class Pairs:
    """Every pair of a moment and an earlier event of that moment's cascade.

    Moment `i` is `moments[i]`, and follows the `counts[i]` events from number `firsts[i]` on.
    """

    def __init__(self, times: Floats, moments: Floats, firsts: Ints, counts: Ints) -> None:
        self.times = times
        self.moments = moments
        self.firsts = firsts
        self.counts = counts

    @classmethod
    def at_events(cls, cascades: Cascades) -> "Pairs":
        times = cascades.times
        firsts = np.repeat(cascades.offsets[:-1], cascades.sizes)
        numbers = np.arange(len(times))
        is_new = (numbers == firsts) | (times != np.roll(times, 1))
        first_of_tie = np.maximum.accumulate(np.where(is_new, numbers, 0))
        return cls(times, times, firsts, first_of_tie - firsts)

    @classmethod
    def for_rough_kernel(cls, observation: Observation) -> "Pairs":
        cascades = observation.cascades
        kernel = observation.model.kernel
        if (cascades.sizes.astype(float) ** 2).sum() > MOST_DIRECT_EVENTS**2:
            raise InputError(
                f"the shape of {kernel.name} is too rough or noisy for a table, and "
                f"{len(cascades.times):,} events are too many to sum directly (the limit is "
                f"one cascade of {MOST_DIRECT_EVENTS:,}). Write it without cancellation, such as "
                "that of 1 - cdf, or set an earlier `until`"
            )
        return cls.at_events(cascades)

    def log_excitation(self, curve: Curve, log_weights: Floats) -> Floats:
        """The log of the sum of weight * phi(lag) at each moment."""
        result = np.full(len(self.moments), -np.inf)
        for rows, starts, sources, lags in self._build():
            terms = curve.log_phi(lags) + log_weights[sources]
            # Finite, so that a row of zeros gives minus infinity and not NaN.
            largest = np.maximum(np.maximum.reduceat(terms, starts), -1e300)
            scaled = np.exp(terms - np.repeat(largest, self.counts[rows]))
            with np.errstate(divide="ignore"):
                result[rows] = largest + np.log(np.add.reduceat(scaled, starts))
        return result

    def area(self, curve: Curve, weights: Floats) -> Floats:
        """The sum of weight * (integral of phi up to the lag) at each moment."""
        result = np.zeros(len(self.moments))
        for rows, starts, sources, lags in self._build():
            result[rows] = np.add.reduceat(curve.integral(lags) * weights[sources], starts)
        return result

    def _build(self) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
        filled = np.flatnonzero(self.counts)
        blocks = np.cumsum(self.counts[filled]) // _PAIRS_AT_ONCE
        for start, stop in pairwise([*np.unique(blocks, return_index=True)[1], len(filled)]):
            rows = filled[start:stop]
            counts = self.counts[rows]
            starts = offsets_of(counts)
            sources = np.arange(starts[-1]) + np.repeat(self.firsts[rows] - starts[:-1], counts)
            lags = np.repeat(self.moments[rows], counts) - self.times[sources]
            yield rows, starts[:-1], sources, lags


def direct_loglik(observation: Observation, params: Mapping[str, float]) -> float:
    """The sum of log intensities at the scored events, less the compensator."""
    model = observation.model.having(params)
    curve = model.curve(params)
    population = model.population(params)
    mu = model.background_rate(params)
    loglik = 0.0
    for cascade, end in zip(observation.cascades, observation.ends, strict=True):
        if len(cascade) > population:
            return -math.inf
        times = cascade.times
        weights = model.weights(cascade, params)
        moments = np.append(times, end)
        earlier = np.searchsorted(times, moments)
        pairs = Pairs(times, moments, np.zeros_like(earlier), earlier)
        susceptible = 1 - np.arange(len(moments)) / population

        log_rates = pairs.log_excitation(curve, np.log(weights))
        areas = pairs.area(curve, weights)
        if mu > 0:
            log_rates = np.logaddexp(log_rates, math.log(mu))
            areas = areas + mu * moments
        given_until = times[0]
        if model.background:
            given_until = -math.inf if cascade.started else 0
        scored = np.flatnonzero(times > given_until)
        loglik += np.sum(np.log(susceptible[scored]) + log_rates[scored])
        at_risk = susceptible[1:] > 0
        loglik -= areas[0] + np.sum(susceptible[1:][at_risk] * np.diff(areas)[at_risk])
    return float(loglik)
