"""How strongly one event reaches a later one: by a kernel, or by being still infectious.

Each method takes events by their rising positions in the `Moments`, and gives logarithms.
"""

import heapq
import math
from functools import cached_property

import numpy as np

from hawkesn.attribution.likeliest import Table, largest_terms, table_of
from hawkesn.attribution.sums import log_sums, running_sums
from hawkesn.cascade import Cascades
from hawkesn.kernels import Curve
from hawkesn.likelihood.observation import gaps_before
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.variation.basis import sort_keys


class Moments:
    """Each event's time and cascade, and a rank that it shares only with those that tie with it."""

    def __init__(self, cascades: Cascades) -> None:
        self.times = np.ascontiguousarray(cascades.times, dtype=float)
        self.offsets = cascades.offsets
        self.owners = np.repeat(np.arange(len(cascades)), cascades.sizes)
        gaps = gaps_before(cascades)
        opens = gaps > 0
        opens[self.offsets[:-1]] = True
        self.ranks = np.cumsum(opens) - 1
        self.openers = np.flatnonzero(opens)
        self.longest = float(np.ptp(self.times)) or 1.0
        self.shortest = float(gaps[gaps > 0].min(initial=self.longest))

    def precede(self, parents: Ints, children: Ints) -> np.ndarray:
        same = self.owners[parents] == self.owners[children]
        return same & (self.ranks[parents] < self.ranks[children])


class ByKernel:
    def __init__(self, moments: Moments, curve: Curve) -> None:
        self.moments = moments
        self.curve = curve

    def between(self, parents: Ints, children: Ints) -> Floats:
        """For pairs, which broadcast."""
        times = self.moments.times
        ordered = self.moments.precede(parents, children)
        logs = np.full(ordered.shape, -math.inf)
        logs[ordered] = self.curve.log_phi((times[children] - times[parents])[ordered])
        return logs

    def forward(self, parents: Ints, log_weights: Floats, children: Ints) -> Floats:
        """For each child, the weighted sum over the parents."""
        return self._sums(parents, log_weights, children, 1)

    def backward(self, children: Ints, log_weights: Floats, parents: Ints) -> Floats:
        """For each parent, the weighted sum over the children."""
        return self._sums(children, log_weights, parents, -1)

    def likeliest(self, parents: Ints, log_weights: Floats, children: Ints) -> Ints:
        """For each child, the place among `parents` of its largest term, or -1."""
        moments = self.moments
        firsts = np.searchsorted(parents, moments.offsets[moments.owners[children]])
        ends = np.searchsorted(parents, moments.openers[moments.ranks[children]])
        times = moments.times
        return largest_terms(
            self._table, times[parents], log_weights, times[children], firsts, ends
        )

    def ceiling(self, parents: Ints, later: int) -> Floats:
        """For each parent, the most that it reaches any child from the event `later` on."""
        lags = self.moments.times[later] - self.moments.times[parents]
        return self._table.onward[np.maximum(np.searchsorted(self._table.lags, lags) - 1, 0)]

    @cached_property
    def _table(self) -> Table:
        return table_of(self.curve, self.moments.shortest, self.moments.longest)

    def _sums(self, sources: Ints, log_weights: Floats, targets: Ints, direction: int) -> Floats:
        moments = self.moments
        ranks = moments.ranks[np.append(sources, targets)]
        lowest = ranks.min()
        used = np.bincount(ranks - lowest) > 0
        places = (np.cumsum(used) - 1)[ranks - lowest]
        events = moments.openers[lowest + np.flatnonzero(used)][::direction]
        merged = np.full(len(events), -math.inf)
        runs = np.flatnonzero(np.diff(places[: len(sources)], prepend=-1))
        merged[places[runs]] = np.logaddexp.reduceat(log_weights, runs)
        times = direction * moments.times[events]
        sums = log_sums(self.curve, times, moments.owners[events], merged[::direction].copy())
        return sums[::direction][places[len(sources) :]]


class WhileInfectious:
    """As `ByKernel`, with a kernel of 1 from a case's infection up to its recovery, inclusive."""

    def __init__(self, moments: Moments, recoveries: Floats) -> None:
        self.moments = moments
        keys = sort_keys(moments.owners, moments.times)
        # A case can have infected those at the positions `starts:stops`.
        self.starts = np.searchsorted(keys, keys, "right")
        self.stops = np.searchsorted(keys, sort_keys(moments.owners, recoveries), "right")

    def between(self, parents: Ints, children: Ints) -> Floats:
        inside = (self.starts[parents] <= children) & (children < self.stops[parents])
        return np.where(inside, 0.0, -math.inf)

    def forward(self, parents: Ints, log_weights: Floats, children: Ints) -> Floats:
        def passed(ends: Ints) -> tuple[Floats, Ints]:
            order = np.argsort(ends, kind="stable")
            counts = np.searchsorted(ends[order], children, "right")
            return running_sums(np.exp(log_weights[order]))[counts], counts

        infected, cases = passed(self.starts[parents])
        recovered, recoveries = passed(self.stops[parents])
        return np.log(np.where(cases > recoveries, infected - recovered, 0.0).astype(float))

    def backward(self, children: Ints, log_weights: Floats, parents: Ints) -> Floats:
        running = running_sums(np.exp(log_weights))
        starts, stops = np.searchsorted(children, (self.starts[parents], self.stops[parents]))
        return np.log((running[stops] - running[starts]).astype(float))

    def likeliest(self, parents: Ints, log_weights: Floats, children: Ints) -> Ints:
        starts, stops = self.starts[parents].tolist(), self.stops[parents].tolist()
        weights = log_weights.tolist()
        heaviest: list[tuple[float, int]] = []
        found = []
        entered = 0
        for child in children.tolist():
            while entered < len(starts) and starts[entered] <= child:
                heapq.heappush(heaviest, (-weights[entered], -entered))
                entered += 1
            while heaviest and stops[-heaviest[0][1]] <= child:
                heapq.heappop(heaviest)
            found.append(-heaviest[0][1] if heaviest else -1)
        return np.array(found)

    def ceiling(self, parents: Ints, later: int) -> Floats:
        return np.where(self.stops[parents] > later, 0.0, -math.inf)
