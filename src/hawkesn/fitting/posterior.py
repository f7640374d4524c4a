"""Draws from the posterior of a cascade's parameters, for forecasts that allow for them.

The prior is flat in rho and in the logarithms of the others, within the fit's bounds. kappa and N
are integrated exactly; the shape is sampled by importance, from a proposal that adapts.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import logsumexp

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.fitting.coordinates import Coordinates
from hawkesn.fitting.space import Bounds, Options, search_space
from hawkesn.likelihood.marginal import Totals, totals
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats

_ROUNDS, _PER_ROUND = 3, 64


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
    seen = observe(cascade, parse_model(model), until)
    if not seen.scored[0]:
        raise InputError("a cascade with no event after time 0 says nothing of the parameters")
    low, high = search_space(seen, np.array([0, 1]), Options(bounds=bounds)).of(0)
    axes = Coordinates.of_shape(seen.model, low, high)
    posterior = _Posterior(seen, axes)
    points = _draw_shapes(posterior, np.clip(axes.point(params), axes.low, axes.high), count, rng)

    distinct, which = np.unique(points, axis=0, return_inverse=True)
    sums, populations, shares = posterior.at(distinct)
    # The largest log share plus Gumbel noise is a draw in proportion to the shares.
    picks = (shares[which] + rng.gumbel(size=(count, shares.shape[1]))).argmax(axis=1)
    exposure = sums.exposure(populations)[which, picks]
    kappa = rng.gamma(seen.scored[0], size=count) / exposure * np.exp(-sums.log_height[which, 0])
    draws = {**posterior.named(points), "kappa": kappa, "N": populations[which, picks]}
    return {name: draws[name] for name in seen.model.parameter_names()}


class _Posterior:
    def __init__(self, seen: Observation, axes: Coordinates) -> None:
        self.seen, self.axes = seen, axes

    def named(self, points: Floats) -> dict[str, Floats]:
        held = {name: np.full(len(points), value) for name, value in self.axes.least.items()}
        return held | self.axes.values(points)

    def at(self, points: Floats) -> tuple[Totals, Floats, Floats]:
        """For each shape: its sums, values of N, and the log posterior mass at each of those."""
        sums = totals(self.seen, {name: row[None] for name, row in self.named(points).items()})
        if self.seen.model.finite:
            least = np.full_like(sums.size, self.axes.least["N"])
            return sums, *sums.over_populations(least, max(self.axes.most["N"], least[0, 0]))
        endless = np.full_like(sums.size, math.inf)
        return sums, endless, sums.log_marginal(endless)


def _draw_shapes(
    posterior: _Posterior, fitted: Floats, count: int, rng: np.random.Generator
) -> Floats:
    axes, numbers = posterior.axes, len(fitted)
    if not numbers:
        return np.zeros((count, 0))
    # The first proposal is a guess: some widths either side of one over the root of the count.
    widths = np.minimum(8 / math.sqrt(posterior.seen.scored[0]), (axes.high - axes.low) / 3)
    widths *= [0.4 if name == "rho" else 1.0 for name in axes.names]
    proposals = [(fitted, np.diag(widths * scale)) for scale in (0.25, 1.0)]
    points, log_posterior = fitted[None], logsumexp(posterior.at(fitted[None])[2], axis=1)
    for done in range(_ROUNDS + 1):
        centre, root = proposals[done]
        stretch = np.sqrt(4 / rng.chisquare(4, (_PER_ROUND, 1)))
        fresh = centre + stretch * rng.standard_normal((_PER_ROUND, numbers)) @ root.T
        fresh = fresh[((axes.low <= fresh) & (fresh <= axes.high)).all(axis=1)]
        if len(fresh):
            points = np.vstack((points, fresh))
            log_posterior = np.append(log_posterior, logsumexp(posterior.at(fresh)[2], axis=1))
        used = [_log_student(points, *proposal) for proposal in proposals[: done + 1]]
        log_weights = log_posterior - logsumexp(used, axis=0)
        weights = np.exp(log_weights - log_weights.max())
        if done:
            # Square roots keep a few heavy points from narrowing the next proposal too far.
            proposals.append(_matched(points, np.sqrt(weights), 0.02 * widths))
    return points[rng.choice(len(points), count, p=weights / weights.sum())]


def _matched(points: Floats, weights: Floats, least_widths: Floats) -> tuple[Floats, Floats]:
    """The weighted mean, and a square root of the weighted covariance."""
    centre = np.average(points, axis=0, weights=weights)
    offsets = (points - centre) * np.sqrt(weights / weights.sum())[:, None]
    return centre, np.linalg.cholesky(offsets.T @ offsets + np.diag(least_widths**2))


def _log_student(points: Floats, centre: Floats, root: Floats) -> Floats:
    """The log density of Student's law with four degrees of freedom, up to a constant."""
    distance = (np.linalg.solve(root, (points - centre).T) ** 2).sum(axis=0)
    return -np.log(np.diag(root)).sum() - (4 + len(centre)) / 2 * np.log1p(distance / 4)
