"""Adaptive multiple importance sampling (Cornuet et al., 2012) of a density in a few dimensions.

Each round draws points from a mixture of clouds, and moves the clouds to where the mass has been
found. All the points are then weighted against the mixture of all the rounds. They come from an
evenly spread sequence, not a random one: a tail can hang on a percent of the mass.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats

# Enough clouds to follow a bent ridge.
_CLOUDS = 6
# Most densities need three to five rounds. One that is still short of its aim after the usual
# number goes on only until it has half of that.
_FEWEST_ROUNDS, _USUAL_ROUNDS, _MOST_ROUNDS = 2, 6, 20
# A cloud's covariance needs about this many effective points for each dimension.
_POINTS_TO_ADAPT = 12
# The standard deviation of the logistic distribution.
_LOGISTIC_SPREAD = np.pi / np.sqrt(3)


class Cloud(NamedTuple):
    """Independent logistic variables, with tails as heavy as a log-parameter's, times `root`."""

    centre: Floats
    root: Floats  # of its covariance


class Sample(NamedTuple):
    """The weights add up to the density's integral."""

    points: Floats
    log_densities: Floats
    log_weights: Floats
    clouds: list[Cloud]  # where a further round would draw


def importance_sample(
    log_density: Callable[[Floats], Floats],
    box: Floats,
    clouds: Sequence[Cloud],
    effective: int,
    rng: np.random.Generator,
    *,
    survey: bool,
) -> Sample:
    """Sample within `box` until the points are worth `effective` independent ones, or time is up.

    `log_density` is given each kept point once, in the order of the result. With `survey`, the
    first round also covers the whole box, where a second mode may lie.
    """
    low, high = box.T
    per_round = max(effective // 2, 8 * _CLOUDS)
    ranks = _EvenRanks(len(box), rng)
    surveyed = per_round if survey else 0
    fresh = [low + (high - low) * ranks.take(surveyed)]
    log_survey = np.log(surveyed) - np.log(high - low).sum() if survey else -np.inf
    points = np.empty((0, len(box)))
    log_densities = np.empty(0)
    log_proposal = np.empty(0)
    used: list[Cloud] = []
    counts: list[int] = []
    for done in range(1, _MOST_ROUNDS + 1):
        each = -(-per_round // len(clouds))
        fresh += [centre + _logistic(ranks.take(each)) @ root.T for centre, root in clouds]
        new = np.vstack(fresh)
        fresh = []
        new = new[((low <= new) & (new <= high)).all(axis=1)]
        used += clouds
        counts += [each] * len(clouds)
        log_proposal = np.append(
            np.logaddexp(log_proposal, _log_mixture(points, clouds, counts[-len(clouds) :])),
            np.logaddexp(log_survey, _log_mixture(new, used, counts)),
        )
        if len(new):
            points = np.vstack((points, new))
            log_densities = np.append(log_densities, log_density(new))
        log_weights = log_densities - log_proposal
        if not np.isfinite(log_weights).any():
            clouds = [Cloud(centre, 2 * root) for centre, root in clouds]
            continue
        clouds = _gathered(points, log_weights, clouds)
        aim = effective if done < _USUAL_ROUNDS else effective / 2
        if done >= _FEWEST_ROUNDS and effective_size(log_weights) >= aim:
            break
    return Sample(points, log_densities, log_weights, list(clouds))


def effective_size(log_weights: Floats) -> float:
    """How many equally weighted points would be as good (Kish)."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))


def clouds_over(points: Floats, log_weights: Floats, least: Floats) -> list[Cloud]:
    """A cloud for each slice of the mass along its longest axis, and a wide one over them all.

    `least` is a covariance that keeps each from collapsing.
    """
    weights = np.exp(log_weights - log_weights.max())
    middle, whole = _moments(points, weights)
    order = np.argsort(points @ np.linalg.eigh(whole)[1][:, -1], kind="stable")
    points = points[order]
    weights = weights[order]
    places = (np.cumsum(weights) - weights / 2) / weights.sum() * _CLOUDS
    clouds = [Cloud(middle, _root(3 * whole + least))]
    for place in np.linspace(0.1, _CLOUDS - 0.1, _CLOUDS):
        centre, covariance = _moments(points, weights * np.exp(-2 * (places - place) ** 2))
        clouds.append(Cloud(centre, _root(covariance + 0.03 * whole + least)))
    return clouds


def _gathered(points: Floats, log_weights: Floats, before: Sequence[Cloud]) -> list[Cloud]:
    """Tempering the weights keeps a few heavy points from narrowing the next clouds too far."""
    wanted = _POINTS_TO_ADAPT * points.shape[1]
    power = 0.9
    while power > 1e-6 and effective_size(power * log_weights) < wanted:
        power *= 0.7
    narrowest = np.min([np.square(root).sum(axis=1) for _, root in before], axis=0)
    return clouds_over(points, power * log_weights, np.diag(1e-4 * narrowest))


def _root(covariance: Floats) -> Floats:
    return np.linalg.cholesky(covariance).astype(float)


def _moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    shares = weights / weights.sum()
    centre = shares @ points
    offsets = points - centre
    return centre, (offsets.T * shares) @ offsets


class _EvenRanks:
    """Points of the unit cube with no clumps: multiples of powers of a generalised golden ratio."""

    def __init__(self, dimensions: int, rng: np.random.Generator) -> None:
        ratio = 2.0
        for _ in range(40):
            ratio = (1 + ratio) ** (1 / (dimensions + 1))
        self._steps = np.power(ratio, -np.arange(1.0, dimensions + 1))
        self._start = rng.random(dimensions)
        self._taken = 0

    def take(self, count: int) -> Floats:
        numbers = self._taken + np.arange(count)
        self._taken += count
        return (self._start + numbers[:, None] * self._steps) % 1


def _logistic(ranks: Floats) -> Floats:
    """Quantiles of the logistic distribution with a variance of 1."""
    return np.log(ranks / (1 - ranks)) / _LOGISTIC_SPREAD


def _log_mixture(points: Floats, clouds: Sequence[Cloud], counts: Sequence[int]) -> Floats:
    """The log of the clouds' summed densities at each point, each times its count."""
    centres = np.array([cloud.centre for cloud in clouds])
    roots = np.array([cloud.root for cloud in clouds]) / _LOGISTIC_SPREAD
    tails = np.exp(-np.abs(np.linalg.inv(roots) @ (points.T - centres[:, :, None])))
    densities = (tails / np.square(1 + tails)).prod(axis=1)
    # A point far from all of these clouds came from another, which gives it its density.
    with np.errstate(divide="ignore"):
        return np.log((counts / np.linalg.det(roots)) @ densities)
