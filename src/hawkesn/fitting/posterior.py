"""The posterior of a cascade's parameters, for forecasts that allow for them.

The prior is flat in rho and in the logarithms of the others, within the fit's bounds. kappa is
integrated exactly, and N by Gauss's rule. The shape is integrated over weighted points that cover
its whole range and then gather where the mass is. They come from an evenly spread sequence, not a
random one: a forecast's tail can hang on a percent of the mass, which chance would move.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import logsumexp

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.fitting.coordinates import Coordinates
from hawkesn.fitting.space import Bounds, Options, search_space
from hawkesn.likelihood.marginal import totals
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats

POINTS = 1024
_ROUNDS, _CENTRES = 4, 6

# The centre of a cloud of points, and a square root of its covariance.
_Cloud = tuple[Floats, Floats]


class Posterior:
    """Given the events up to `until` and their fit, `params`. It tries about `points` shapes."""

    def __init__(
        self,
        cascade: Cascade,
        model: str,
        params: Mapping[str, float],
        until: float,
        *,
        bounds: Bounds | None = None,
        points: int = POINTS,
    ) -> None:
        self._seen = seen = observe(cascade, parse_model(model), until)
        if not seen.scored[0]:
            raise InputError("a cascade with no event after time 0 says nothing of the parameters")
        low, high = search_space(seen, np.array([0, 1]), Options(bounds=bounds)).of(0)
        self._axes = axes = Coordinates.of_shape(seen.model, low, high)
        fitted = np.clip(axes.point(params), axes.low, axes.high)
        self._shapes, self._weights = self._explore(fitted, points // _ROUNDS)

    @property
    def effective_points(self) -> float:
        """How many equally weighted shapes would be as good."""
        return float(1 / (self._weights**2).sum())

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Floats]:
        """`count` draws of each parameter. Draws that share a shape come together."""
        masses = self._weights[:, None] * self._shares
        # Evenly spaced draws, taken in order of N, give the tail of N its exact share.
        order = np.argsort(self._populations, axis=None, kind="stable")
        cells = np.sort(order[_evenly(masses.ravel()[order], count, rng.random())])
        shape, node = np.divmod(cells, masses.shape[1])
        size = len(self._seen.cascades.times)
        population = self._populations[shape, node]
        if self._seen.model.finite:
            # A node stands for the values of N up to halfway to its neighbours.
            rooms = np.log1p(self._populations - size)
            other = np.clip(node + rng.choice((-1, 1), count), 0, masses.shape[1] - 1)
            way = rng.random(count) / 2
            population = size + np.expm1((1 - way) * rooms[shape, node] + way * rooms[shape, other])
        whole, spare, log_height = self._sums[shape].T
        exposure = (1 - size / population) * whole + spare / population
        kappa = rng.gamma(self._seen.scored[0], size=count) / exposure * np.exp(-log_height)
        draws = {name: values[shape] for name, values in self._named(self._shapes).items()}
        draws |= {"kappa": kappa, "N": population}
        return {name: draws[name] for name in self._seen.model.parameter_names()}

    def _named(self, points: Floats) -> dict[str, Floats]:
        held = {name: np.full(len(points), value) for name, value in self._axes.least.items()}
        return held | self._axes.values(points)

    def _at(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """For each shape: its sums, values of N, and the log posterior mass at each of those."""
        sums = totals(self._seen, {name: row[None] for name, row in self._named(points).items()})
        if self._seen.model.finite:
            least = np.full_like(sums.size, self._axes.least["N"])
            populations, logs = sums.over_populations(least, max(self._axes.most["N"], least[0, 0]))
        else:
            populations = np.full_like(sums.size, math.inf)
            logs = sums.log_marginal(populations)
        return np.hstack((sums.whole, sums.spare, sums.log_height)), populations, logs

    def _explore(self, fitted: Floats, per_round: int) -> tuple[Floats, Floats]:
        """Shapes and their weights, by importance sampling from clouds that adapt."""
        axes, numbers = self._axes, len(fitted)
        points, found, log_weights = fitted[None], [self._at(fitted[None])], np.zeros(1)
        spans = axes.high - axes.low
        # The first clouds are a guess: some widths either side of one over the root of the count.
        widths = np.minimum(8 / math.sqrt(self._seen.scored[0]), spans / 3)
        widths *= [0.4 if name == "rho" else 1.0 for name in axes.names]
        clouds = [(fitted, np.diag(widths * scale)) for scale in (0.1, 0.3, 1.0)]
        # The other half of the first round covers the whole range, where a second peak may lie.
        each, everywhere = max(per_round // _CENTRES, 1), per_round // 2
        evenly = _spread_points(everywhere + _ROUNDS * _CENTRES * each, numbers)
        fresh, used = [axes.low + spans * evenly[:everywhere]], everywhere
        tried: list[_Cloud] = []
        for _ in range(_ROUNDS if numbers else 0):
            for centre, root in clouds:
                fresh.append(centre + _student(evenly[used : used + each]) @ root.T)
                used += each
            tried += clouds
            new = np.vstack(fresh)
            new, fresh = new[((axes.low <= new) & (new <= axes.high)).all(axis=1)], []
            if len(new):
                points = np.vstack((points, new))
                found.append(self._at(new))
            density = everywhere / spans.prod() + each * _density(points, tried)
            log_weights = _log_sums(np.vstack([part[2] for part in found])) - np.log(density)
            clouds = _gathered(points, log_weights, 0.01 * widths)
        self._sums, self._populations, logs = (np.vstack(part) for part in zip(*found, strict=True))
        possible = np.isfinite(log_weights)
        self._shares = np.zeros_like(logs)
        self._shares[possible] = np.exp(logs[possible] - _log_sums(logs[possible])[:, None])
        return points, np.exp(log_weights - logsumexp(log_weights))


def draw_parameters(
    cascade: Cascade,
    model: str,
    params: Mapping[str, float],
    until: float,
    count: int,
    rng: np.random.Generator,
    *,
    bounds: Bounds | None = None,
) -> dict[str, Floats]:
    """`count` draws of each parameter, given the events up to `until` and their fit, `params`."""
    return Posterior(cascade, model, params, until, bounds=bounds).draw(count, rng)


def _log_sums(logs: Floats) -> Floats:
    """The log of each row's sum of exponentials. A row that is not a number has no mass."""
    top = logs.max(axis=1)
    sums = np.full(len(logs), -np.inf)
    kept = np.isfinite(top)
    sums[kept] = top[kept] + np.log(np.exp(logs[kept] - top[kept, None]).sum(axis=1))
    return sums


def _evenly(masses: Floats, count: int, offset: float) -> np.ndarray:
    """`count` positions, each as often as its mass asks, give or take one."""
    reached = np.cumsum(masses)
    return np.searchsorted(reached, (np.arange(count) + offset) / count * reached[-1])


def _gathered(points: Floats, log_weights: Floats, least_widths: Floats) -> list[_Cloud]:
    """A cloud for each slice of the mass along its longest axis, so that they follow a ridge."""
    # Tempering keeps a few heavy points from narrowing the next clouds too far.
    weights = np.exp(0.7 * (log_weights - log_weights.max()))
    whole = _moments(points, weights)[1]
    order = np.argsort(points @ np.linalg.eigh(whole)[1][:, -1], kind="stable")
    places = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum() * _CENTRES
    clouds: list[_Cloud] = []
    for middle in np.arange(_CENTRES) + 0.5:
        nearness = np.exp(-2 * (places - middle) ** 2)
        centre, covariance = _moments(points[order], weights[order] * nearness)
        widened = 0.6 * covariance + 0.02 * whole + np.diag(least_widths**2)
        clouds.append((centre, np.linalg.cholesky(widened).astype(float)))
    return clouds


def _moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    shares = weights / weights.sum()
    offsets = points - shares @ points
    return shares @ points, (offsets.T * shares) @ offsets


def _spread_points(count: int, numbers: int) -> Floats:
    """Points of the unit cube with no clumps: multiples of powers of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (numbers + 1))
    steps: Floats = np.power(ratio, -np.arange(1.0, numbers + 1))
    return (0.5 + np.arange(1, count + 1)[:, None] * steps) % 1


def _student(ranks: Floats) -> Floats:
    """Quantiles of Student's law with two degrees of freedom, whose tails miss nothing."""
    return (2 * ranks - 1) / np.sqrt(2 * ranks * (1 - ranks))


def _density(points: Floats, clouds: list[_Cloud]) -> Floats:
    """The sum of the clouds' densities at each point."""
    centres, roots = (np.array(part) for part in zip(*clouds, strict=True))
    standard = np.linalg.inv(roots) @ (points.T - centres[:, :, None])
    return (1 / np.linalg.det(roots)) @ (2 + standard**2).prod(axis=1) ** -1.5
