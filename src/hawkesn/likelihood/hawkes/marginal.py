"""The likelihood as a closed form in kappa and N, once the shape is set; and its average over them.

The prior is flat in log kappa, and in log N from 1 to LARGEST_POPULATION. It has no scale, and
knows nothing of any cascade.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, logsumexp

from hawkesn.likelihood.fast.batch import LOG_EXCITATION, SPARE, TOTALS, WHOLE, total_each
from hawkesn.likelihood.fast.events import VALUE
from hawkesn.likelihood.fast.shapes import family_of, log_height, mixture_for, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation
from hawkesn.model import LARGEST_POPULATION
from hawkesn.numerics.arrays import Floats

# The grid that narrows a range, and how often it does so. These and the Gauss-Legendre rule over
# what is left are tuned.
_SCAN = np.linspace(0, 1, 25)
_NARROWINGS = 2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# A density this far below its top, in logarithms, adds a part in a billion.
_NEGLIGIBLE_LOG = 20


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
        left = 1 - self.size / population
        # With nobody left, an endless window adds nothing, even if `whole` is infinite.
        return left * np.where(left == 0, 0.0, self.whole) + self.spare / population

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
        # A range of one point must still have a logarithm.
        half = np.maximum((high - low) / 2, 1e-300)
        log_excess = low + half * (1 + _NODES)
        log_shares = self._log_density(log_excess) + np.log(half * _WEIGHTS)
        return self.size + np.expm1(log_excess), log_shares

    def log_evidence(self, finite: bool) -> Floats:
        """The log of the likelihood's integral under the prior, up to the prior's constant."""
        if not finite:
            return self.log_marginal(np.array(math.inf))
        _, shares = self.over_populations(self.size, LARGEST_POPULATION)
        return logsumexp(shares, axis=1, keepdims=True)

    def _log_density(self, log_excess: Floats) -> Floats:
        """In log(N - size + 1)."""
        population = self.size + np.expm1(log_excess)
        return self.log_marginal(population) + log_excess - np.log(population)


def where_mass_lies(
    log_density: Callable[[Floats], Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """For each row's density, the part of its range that holds nearly all the mass.

    That of a large cascade's N is too narrow for a rule over the whole range to find.
    """
    for _ in range(_NARROWINGS):
        density = log_density(low + (high - low) * _SCAN)
        heavy = density >= density.max(axis=1, keepdims=True) - _NEGLIGIBLE_LOG
        first = np.maximum(heavy.argmax(axis=1) - 1, 0)
        last = np.minimum(len(_SCAN) - heavy[:, ::-1].argmax(axis=1), len(_SCAN) - 1)
        low, high = (low + (high - low) * _SCAN[end, None] for end in (first, last))
    return low, high


def totals(observation: Observation, params: Mapping[str, Floats]) -> Totals:
    """`params` holds arrays with a row for each cascade and a column for each of its shapes."""
    model = observation.model.hawkes
    cascades = observation.cascades
    sums = np.zeros((*params[model.scale].shape, TOTALS))
    if model.kernel.form:
        shapes = to_shapes(model, params)
        events = int(cascades.sizes.max())
        work = blank_workspace(events)
        mixture = mixture_for(model, events)
        family = family_of(model)
        total_each(*observation.arrays, cascades.started, family, work, mixture, shapes, sums)
        heights = log_height(model, shapes)
    else:
        heights = np.zeros(sums.shape[:-1])
        for cascade in range(len(cascades)):
            one = ShapeSums(observation.take([cascade]))
            for j in range(heights.shape[1]):
                one.set_shape({name: values[cascade, j] for name, values in params.items()})
                heights[cascade, j] = one.log_height
                sums[cascade, j, LOG_EXCITATION] = one.events.counts @ one.sums.log_excitation
                sums[cascade, j, WHOLE] = one.sums.whole[VALUE]
                sums[cascade, j, SPARE] = one.sums.spare[VALUE]

    def column(values: NDArray[np.number]) -> Floats:
        return values.reshape(-1, 1).astype(float)

    return Totals(
        log_height=column(heights),
        log_excitation=column(sums[..., LOG_EXCITATION]),
        whole=column(sums[..., WHOLE]),
        spare=column(sums[..., SPARE]),
        size=column(np.repeat(cascades.sizes, heights.shape[1])),
        scored=column(np.repeat(observation.scored, heights.shape[1])),
    )
