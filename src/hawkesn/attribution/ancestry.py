"""The chances of who caused whom, for exact times and given parameters.

Event j is the parent of i with the chance that is its share of i's intensity; the factor for N
cancels. The expected children of j are the sum of those chances, which is the excitation with time
reversed. For descendants, each child counts as one more than its own descendants.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logsumexp

from hawkesn.attribution.reach import ByKernel, Moments, WhileInfectious
from hawkesn.likelihood.observation import Observation
from hawkesn.links import link_levels
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints

# So many events are solved pair by pair; more where each step has many channels to visit. Tuned.
_FEWEST_DIRECT = 128
_MOST_DIRECT = 1024
# Of an expected number of descendants.
_LOG_NEGLIGIBLE = -35


class Channel(NamedTuple):
    """Links to the type `child` that share a shape, so that a term is a product of three factors.

    The logs of two are by the parent's type, and by the cell of time that the child is in.
    """

    reach: ByKernel | WhileInfectious
    child: int
    by_parent: Floats
    by_cell: Floats


class Side(NamedTuple):
    """The parents or the children in a channel, with the logs of their factors."""

    events: Ints
    logs: Floats


class Ancestry:
    """Events are known by their positions among all those of the observation."""

    @np.errstate(divide="ignore")
    def __init__(self, observation: Observation, params: Params) -> None:
        self.moments = moments = Moments(observation.cascades)
        self.everyone = slice(0, len(moments.times))
        self.types = observation.type_codes
        self.log_weights = observation.model.mark_power(params) * observation.log_marks
        self.cells, background_cells = (
            grid.cells_at(moments.owners, moments.times) if grid else np.zeros_like(self.types)
            for grid in observation.grids()
        )
        scales, backgrounds = link_levels(observation.model, params)
        self.channels = list(_channels(observation, params, moments, np.log(scales)))
        self.is_scored = observation.is_scored
        log_background = np.log(backgrounds[background_cells, self.types])
        totals = log_background.copy()
        for reach, parents, children in self._sides(self.everyone, self.everyone):
            sums = children.logs + reach.forward(*parents, children.events)
            totals[children.events] = np.logaddexp(totals[children.events], sums)
        self.is_impossible = self.is_scored & (totals == -math.inf)
        self.is_scored = self.is_scored & ~self.is_impossible
        self.log_totals = np.where(self.is_scored, totals, 0.0)
        self.spontaneous = np.exp(np.where(self.is_scored, log_background - self.log_totals, 0.0))

    def chances(self, parents: Ints, children: Ints) -> Floats:
        """That each of `parents` caused its one of `children`; 0 for a parent of -1."""
        logs = np.full(len(children), -math.inf)
        types = np.where((parents >= 0) & self.is_scored[children], self.types[children], -1)
        for reach, child, by_parent, by_cell in self.channels:
            pairs = np.flatnonzero(types == child)
            pairs = pairs[by_parent[self.types[parents[pairs]]] > -math.inf]
            j, i = parents[pairs], children[pairs]
            factors = self.log_weights[j] + by_parent[self.types[j]] + by_cell[self.cells[i]]
            logs[pairs] = factors + reach.between(j, i) - self.log_totals[i]
        return np.exp(np.minimum(logs, 0.0))

    def likeliest(self) -> Ints:
        """Each event's likeliest parent among the events, or -1. Of equals it is the latest."""
        found = np.full(len(self.types), -1)
        best = np.full(len(self.types), -math.inf)
        for reach, parents, children in self._sides(self.everyone, self.everyone):
            places = reach.likeliest(*parents, children.events)
            j, i = parents.events[places], children.events
            logs = parents.logs[places] + reach.between(j, i) + children.logs
            better = (places >= 0) & ((logs > best[i]) | ((logs == best[i]) & (j > found[i])))
            found[i[better]], best[i[better]] = j[better], logs[better]
        return found

    def children(self) -> Floats:
        counts = np.zeros(len(self.types))
        self._credit(counts, self.everyone, self.everyone, counts.copy())
        return counts

    def descendants(self) -> Floats:
        """By halving: settle the later half, credit it to the earlier half, and settle that."""
        counts = np.zeros(len(self.types))
        owners, offsets = self.moments.owners, self.moments.offsets
        direct = min(_FEWEST_DIRECT * math.sqrt(len(self.channels) or 1), _MOST_DIRECT)

        def settle(start: int, stop: int) -> None:
            if stop - start <= direct:
                self._settle_directly(counts, slice(start, stop))
                return
            first, last = owners[start], owners[stop - 1]
            middle = (start + stop) // 2 if first == last else offsets[(first + last + 1) // 2]
            settle(middle, stop)
            if first == last:
                self._credit(counts, slice(start, middle), slice(middle, stop), counts)
            settle(start, middle)

        settle(0, len(counts))
        return counts

    @np.errstate(divide="ignore")
    def _credit(self, counts: Floats, earlier: slice, later: slice, further: Floats) -> None:
        """Add to `counts` the children among `later`, each with its `further` descendants."""
        for reach, parents, (children, logs) in self._sides(earlier, later):
            logs = logs - self.log_totals[children] + np.log1p(further[children])
            if earlier != later:
                # Far out in a light tail, sums are dear and come to nothing.
                most = parents.logs + reach.ceiling(parents.events, children[0]) + logsumexp(logs)
                if not (matter := most > _LOG_NEGLIGIBLE).any():
                    continue
                parents = Side(parents.events[matter], parents.logs[matter])
            sums = reach.backward(children, logs, parents.events)
            counts[parents.events] += np.exp(parents.logs + sums)

    def _settle_directly(self, counts: Floats, run: slice) -> None:
        chances = np.zeros((run.stop - run.start,) * 2)
        for reach, parents, children in self._sides(run, run):
            logs = reach.between(parents.events[:, None], children.events) + parents.logs[:, None]
            logs += children.logs - self.log_totals[children.events]
            chances[np.ix_(parents.events - run.start, children.events - run.start)] = np.exp(logs)
        known = counts[run] + chances.sum(axis=1)
        counts[run] = solve_triangular(-chances, known, unit_diagonal=True, check_finite=False)

    def _sides(
        self, earlier: slice, later: slice
    ) -> Iterator[tuple[ByKernel | WhileInfectious, Side, Side]]:
        """For each channel, its parents among `earlier` and its children among `later`."""
        types = np.where(self.is_scored[later], self.types[later], -1)
        for reach, child, by_parent, by_cell in self.channels:
            children = later.start + np.flatnonzero(types == child)
            children = children[by_cell[self.cells[children]] > -math.inf]
            parents = earlier.start + np.flatnonzero((by_parent > -math.inf)[self.types[earlier]])
            if len(parents) and len(children):
                logs = self.log_weights[parents] + by_parent[self.types[parents]]
                yield reach, Side(parents, logs), Side(children, by_cell[self.cells[children]])


def _channels(
    observation: Observation, params: Params, moments: Moments, log_scales: Floats
) -> Iterator[Channel]:
    model = observation.model
    if model.scores_recoveries:
        assert observation.cascades.recoveries is not None
        infectious = WhileInfectious(moments, observation.cascades.recoveries)
        yield Channel(infectious, 0, np.zeros(1), log_scales[:, 0, 0])
        return
    shared = None
    if not model.pairs and model.edges is None:
        shared = ByKernel(moments, model.unit_curve(params))
        if model.sir:
            log_scales = log_scales - shared.curve.log_phi(0.0)
    everyone = np.arange(model.type_count)
    for child in range(model.type_count):
        if shared and len(log_scales) == 1:
            yield Channel(shared, child, log_scales[0, :, child], np.zeros(1))
            continue
        for parent in np.flatnonzero(log_scales[:, :, child].max(axis=0) > -math.inf):
            single, own = model.link(params, int(parent), child)
            reach = shared or ByKernel(moments, single.unit_curve(own))
            alone = np.where(everyone == parent, 0.0, -math.inf)
            yield Channel(reach, child, alone, log_scales[:, parent, child])
