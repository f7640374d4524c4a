"""The likelihood as a closed form in kappa and N, once the shape is set; and its average over them.

The prior is flat in log kappa, and in log N from 1 to LARGEST_POPULATION. It has no scale, and
knows nothing of any cascade.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, logsumexp

from hawkesn.likelihood.fast.batch import total_each
from hawkesn.likelihood.fast.shapes import family_of, log_height, mixture_for, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation
from hawkesn.model import LARGEST_POPULATION
from hawkesn.numerics.arrays import Floats

_SCAN = np.linspace(0, 1, 25)
# A density this far below its top, in logarithms, adds a part in a billion.
_NEGLIGIBLE_LOG = 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


@dataclass(frozen=True)
class Totals:
    """Columns, with a row for each pair of a cascade and a shape. They broadcast against N."""

    log_height: Floats  # the sums are those of the kernel at kappa = 1, divided by this
    log_excitation: Floats
    whole: Floats
    spare: Floats
    size: Floats
    scored: Floats

    def exposure(self, population: Floats) -> Floats:
        return (1 - self.size / population) * self.whole + self.spare / population

    def log_depletion(self, population: Floats) -> Floats:
        """The sum of log(1 - l/N) over the scored events, where event l + 1 follows l others."""
        finite = np.where(population < math.inf, np.maximum(population, self.size), self.size)
        left = finite - self.size + 1
        logs = gammaln(left + self.scored) - gammaln(left) - self.scored * np.log(finite)
        return np.where(population < self.size, -np.inf, np.where(population < math.inf, logs, 0))

    def loglik(self, kappa: Floats, population: Floats) -> Floats:
        log_beta = np.log(kappa) + self.log_height
        events = self.scored * log_beta + self.log_excitation + self.log_depletion(population)
        return events - np.exp(log_beta) * self.exposure(np.maximum(population, self.size))

    def log_marginal(self, population: Floats) -> Floats:
        """The log of the likelihood's integral over log kappa, at the given N."""
        events = gammaln(self.scored) + self.log_excitation + self.log_depletion(population)
        return events - self.scored * np.log(self.exposure(population))

    def over_populations(self, least: Floats, most: float) -> tuple[Floats, Floats]:
        """Values of N, and the log of each one's share of the integral over log kappa and log N."""
        widest = np.log1p(least - self.size), np.log1p(most - self.size)
        low, high = where_mass_lies(self._log_density, *widest)
        half = np.maximum((high - low) / 2, 1e-300)
        rooms = low + half * (1 + _NODES)
        return self.size + np.expm1(rooms), self._log_density(rooms) + np.log(half * _WEIGHTS)

    def log_evidence(self, finite: bool) -> Floats:
        """The log of the likelihood's integral under the prior, up to the prior's constant."""
        if not finite:
            return self.log_marginal(np.array(math.inf))
        _, shares = self.over_populations(self.size, LARGEST_POPULATION)
        return logsumexp(shares, axis=1, keepdims=True)

    def _log_density(self, rooms: Floats) -> Floats:
        population = self.size + np.expm1(rooms)
        return self.log_marginal(population) + rooms - np.log(population)


def where_mass_lies(
    log_density: Callable[[Floats], Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """For each row's density, the part of its range that holds nearly all the mass.

    That of a large cascade's N is too narrow for a rule over the whole range to find.
    """
    for _ in range(2):
        density = log_density(low + (high - low) * _SCAN)
        heavy = density >= density.max(axis=1, keepdims=True) - _NEGLIGIBLE_LOG
        first = np.maximum(heavy.argmax(axis=1) - 1, 0)
        last = np.minimum(len(_SCAN) - heavy[:, ::-1].argmax(axis=1), len(_SCAN) - 1)
        low, high = (low + (high - low) * _SCAN[end, None] for end in (first, last))
    return low, high


def totals(seen: Observation, params: Mapping[str, Floats]) -> Totals:
    """`params` holds arrays with a row for each cascade and a column for each of its shapes."""
    model = seen.model
    if model.kernel.form:
        shapes = to_shapes(model, params)
        sums, events = np.empty(shapes.shape), int(seen.cascades.sizes.max())
        room = blank_workspace(events), mixture_for(model, events)
        total_each(*seen.arrays, seen.cascades.started, family_of(model), *room, shapes, sums)
        heights = log_height(model, shapes)
    else:
        heights = np.zeros(params["kappa"].shape)
        sums = np.zeros((*heights.shape, 3))
        for cascade, row in enumerate(heights):
            likelihood = ShapeSums(seen.take([cascade]))
            for j in range(len(row)):
                likelihood.set_shape({name: values[cascade, j] for name, values in params.items()})
                found, row[j] = likelihood.sums, likelihood.log_height
                excitation = likelihood.events.counts @ found.log_excitation
                sums[cascade, j] = excitation, found.whole[0], found.spare[0]
    counts = [np.repeat(each, heights.shape[1]) for each in (seen.cascades.sizes, seen.scored)]
    columns = (heights, *np.moveaxis(sums, -1, 0), *counts)
    return Totals(*(column.reshape(-1, 1).astype(float) for column in columns))
