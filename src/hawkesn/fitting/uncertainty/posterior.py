"""The posterior of a fit's parameters, as weighted particles. Intervals and forecasts share it.

With N free, one cascade's likelihood has a long ridge, and a narrow spike at its end where N is the
cascade's size. The maximum often sits on that spike, which holds little of the mass.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from hawkesn.errors import InputError
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.importance import Cloud, clouds_over, importance_sample
from hawkesn.fitting.uncertainty.integrands import BRANCHING, Integrand, Particles, integrand_of
from hawkesn.fitting.uncertainty.nested import Nested
from hawkesn.fitting.uncertainty.weights import WeightCurvature
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.parameters.space import ParameterSpace, row_of

# Evenly spread points worth this many independent ones place the ends of a 95% interval to about
# a tenth of a standard deviation.
USUAL_POINTS = 400
# The draws of rounded times that the posterior is averaged over, and the sweeps between them.
_IMPUTATIONS, _SWEEPS = 8, 3
# The size of the cheap posterior that shows a costly one where to begin.
_PILOT_POINTS = 100
# For a fit that is not plain. Draws from a normal distribution cost little. Nested points each need
# a pass over the events, so there are at most this many of those over them, and fewer for SIR.
_NORMAL_DRAWS_A_POINT, _MOST_NUMBERS = 10, 3_000_000
_NESTED_WORK, _SIR_COST = 4_000_000, 100


@dataclass(frozen=True)
class Posterior:
    """`values` has each parameter and the branching factor. Particles of one shape are adjacent."""

    values: dict[str, Floats]
    weights: Floats

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Floats]:
        """`count` draws, in the order of the particles."""
        # Evenly spaced draws, taken in order of N, give the tail of N its exact share.
        order = np.argsort(self.values.get("N", self.weights), kind="stable")
        chosen = np.sort(order[_evenly(self.weights[order], count, rng.random())])
        return {name: values[chosen] for name, values in self.values.items()}

    def quantiles(self, name: str, ranks: Sequence[float]) -> list[float]:
        return self.quantiles_of(self.values[name], ranks).tolist()

    def quantiles_of(self, values: Floats, ranks: Sequence[float]) -> Floats:
        """Of anything whose last axis is the particles; the ranks become the first."""
        return np.quantile(values, ranks, axis=-1, weights=self.weights, method="inverted_cdf")

    def reweighted(self, factors: Floats) -> "Posterior":
        """Under a prior that differs by these factors, one for each particle."""
        weights = self.weights * factors
        return Posterior(self.values, weights / weights.sum())

    def with_falling_prior(self, populations: Sequence[str]) -> "Posterior":
        """All large N fit alike, so their mass is set by where the range happens to end.

        A prior that falls as the root of N needs no end.
        """
        return self.reweighted(np.prod([self.values[name] ** -0.5 for name in populations], axis=0))

    def given_sizes(self, sizes: dict[str, int]) -> "Posterior | None":
        """For a cascade that has used up so many of each N; None if they cannot be so large."""
        possible = np.all([self.values[name] >= size for name, size in sizes.items()], axis=0)
        if possible.all():
            return self
        if not possible.any():
            return None
        values = {name: column[possible] for name, column in self.values.items()}
        return Posterior(values, self.weights[possible] / self.weights[possible].sum())

    @staticmethod
    def pooled(parts: Sequence["Posterior"]) -> "Posterior":
        names = parts[0].values
        values = {name: np.concatenate([part.values[name] for part in parts]) for name in names}
        return Posterior(values, np.concatenate([part.weights for part in parts]) / len(parts))


class NoMass(InputError):
    def __init__(self) -> None:
        super().__init__("the posterior has no mass: only the ends of the ranges give these events")


def posterior_of(
    fits: Fits, points: int = USUAL_POINTS, curvature: WeightCurvature | None = None
) -> Posterior:
    """Of the one group in `fits`, from particles worth about `points` independent ones."""
    space = fits.problem.spaces.of(0)
    params = fits.params()
    # One stream for all seeds, so that an interval or a forecast does not move with them.
    rng = stream(0, "posterior")
    if not fits.observation.is_plain:
        curvature = curvature or WeightCurvature(fits)
        if curvature.is_sharp:
            count = min(_NORMAL_DRAWS_A_POINT * points, max(_MOST_NUMBERS // len(params), points))
            values, branching = curvature.draw(count, rng)
            weights = np.full(len(branching), 1 / len(branching))
            return Posterior(values | {BRANCHING: branching}, weights)
        affordable = _NESTED_WORK // int(fits.problem.events[0])
        # A point of SIR takes several passes for each weight.
        affordable //= _SIR_COST if fits.model.has_recoveries else 1
        points = min(points, max(affordable, _PILOT_POINTS))
    if fits.rounded is None:
        return sample_posterior(fits.likelihood(), space, params, points, rng)[0]
    return Posterior.pooled(list(_over_imputations(fits, space, points, rng)))


def _over_imputations(
    fits: Fits, space: ParameterSpace, points: int, rng: np.random.Generator
) -> Iterator[Posterior]:
    """Data augmentation: draw parameters given the exact times, and the times given those."""
    assert fits.rounded is not None
    sampler = fits.rounded.sampler.copy()
    params = fits.params()
    each = math.ceil(2 * points / _IMPUTATIONS)
    # The first times come from the maximum, which may be far from the mass, so they only lead off.
    posterior, clouds = sample_posterior(likelihood_of(fits.exact_times), space, params, each, rng)
    for _ in range(_IMPUTATIONS):
        drawn = row_of(posterior.draw(1, rng), 0)
        for _ in range(_SWEEPS):
            times = sampler.redraw({name: drawn[name] for name in params})
        posterior, clouds = sample_posterior(likelihood_of(times), space, params, each, rng, clouds)
        yield posterior


def sample_posterior(
    likelihood: Likelihood,
    space: ParameterSpace,
    params: Params,
    points: int,
    rng: np.random.Generator,
    clouds: list[Cloud] | None = None,
) -> tuple[Posterior, list[Cloud]]:
    """For exact times, whose maximum is `params`. Its clouds can start a like posterior's."""
    is_plain = likelihood.observation.is_plain
    integrand = integrand_of(likelihood, space) if is_plain else Nested(likelihood, space, params)
    rounds, log_factors, clouds = _sample(integrand, params, points, rng, clouds)
    return _weighted(rounds, log_factors), clouds


def log_evidence(likelihood: Likelihood, space: ParameterSpace, params: Params) -> float:
    """The log of the likelihood's integral over the logarithms of the free scale and N."""
    if any(space.low[name] > space.high[name] for name in space.low):
        return -math.inf
    if not space.free():
        return likelihood(params)
    integrand = integrand_of(likelihood, space)
    integrand.flat = True
    try:
        rounds, log_factors, _ = _sample(integrand, params, _PILOT_POINTS, stream(0), None)
    except NoMass:
        return -math.inf
    log_weights = np.vstack([one.log_masses for one in rounds]) + log_factors[:, None]
    return float(logsumexp(np.nan_to_num(log_weights, nan=-np.inf)))


def _sample(
    integrand: Integrand,
    params: Params,
    points: int,
    rng: np.random.Generator,
    clouds: list[Cloud] | None,
) -> tuple[list[Particles], Floats, list[Cloud]]:
    """Each round's particles, the log of the factor that weights each row, and the last clouds."""
    rounds: list[Particles] = []

    def log_density(positions: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values, log_masses = integrand.particles(positions, rng)
            log_masses = np.where(log_masses < np.inf, log_masses, -np.inf)
            rounds.append(Particles(values, log_masses))
            tops = np.maximum(log_masses.max(axis=1), -1e300)
            return tops + np.log(np.exp(log_masses - tops[:, None]).sum(axis=1))

    if integrand.names:
        survey = clouds is None and integrand.surveys
        first = clouds or _first_clouds(integrand, params, rng)
        sample = importance_sample(log_density, integrand.box(), first, points, rng, survey=survey)
        with np.errstate(invalid="ignore"):
            log_factors = sample.log_weights - sample.log_densities
            clouds = sample.clouds
    else:
        log_factors = np.full(len(log_density(np.empty((points, 0)))), -math.log(points))
    if not rounds:
        raise NoMass
    return rounds, log_factors, clouds or []


def _weighted(rounds: Sequence[Particles], log_factors: Floats) -> Posterior:
    log_weights = np.vstack([one.log_masses for one in rounds]) + log_factors[:, None]
    kept = np.isfinite(log_weights)
    if not kept.any():
        raise NoMass
    weights = np.exp(np.where(kept, log_weights, -np.inf) - log_weights[kept].max())
    # Lighter particles are never drawn, and move no quantile.
    kept &= weights > 1e-9
    values = {}
    for name in rounds[0].values:
        parts = [np.broadcast_to(one.values[name], one.log_masses.shape) for one in rounds]
        values[name] = np.vstack(parts)[kept]
    return Posterior(values, weights[kept] / weights[kept].sum())


def _first_clouds(integrand: Integrand, params: Params, rng: np.random.Generator) -> list[Cloud]:
    """Some widths either side of one over the root of the count, around the maximum."""
    low, high = integrand.box().T
    scored = integrand.likelihood.observation.scored.sum()
    widths = np.minimum(8 / math.sqrt(scored), np.minimum(high - low, 9) / 3)
    clouds = []
    with np.errstate(all="ignore"):
        centre = np.clip(integrand.point(params), low, high)
    if np.isfinite(centre).all():
        clouds += [Cloud(centre, np.diag(widths * share)) for share in (0.1, 0.3, 1.0)]
    if not integrand.surveys:
        # SIR can explain gaps that its stand-in cannot.
        with suppress(NoMass):
            clouds += _pilot_clouds(integrand, params, widths, rng)
    if not clouds:
        raise NoMass
    return clouds


def _pilot_clouds(
    integrand: Integrand, params: Params, widths: Floats, rng: np.random.Generator
) -> list[Cloud]:
    """Along the ridge of HawkesN with its rates left free, which can be surveyed cheaply."""
    model = integrand.model
    space = integrand.space
    stand_in = replace(model, method="hawkesn") if model.sir else model
    likelihood = likelihood_of(integrand.likelihood.observation.under(stand_in))
    rates = [name for name in (model.scale, "mu") if name in space.low]
    low = dict.fromkeys(rates, 0.0)
    high = dict.fromkeys(rates, math.inf)
    free = ParameterSpace({**space.low, **low}, {**space.high, **high}, space.scales)
    pilot, _ = sample_posterior(likelihood, free, params, _PILOT_POINTS, rng)
    draws = pilot.draw(_PILOT_POINTS, rng)
    for name in space.low:
        draws[name] = np.clip(draws[name], space.low[name], space.high[name])
    points = np.array([integrand.point(row_of(draws, row)) for row in range(_PILOT_POINTS)])
    return clouds_over(points, np.zeros(len(points)), np.diag((0.1 * widths) ** 2))


def _evenly(masses: Floats, count: int, offset: float) -> Ints:
    """`count` positions, each as often as its mass asks, give or take one."""
    reached = np.cumsum(masses)
    return np.searchsorted(reached, (np.arange(count) + offset) / count * reached[-1])
