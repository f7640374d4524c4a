"""The posterior of a fit with any number of weights, where the other parameters are not sharp.

Only those others are sampled. At each point the weights are solved for, and integrated out by the
normal approximation of `weights.py`: a nested Laplace approximation.
"""

import math
from collections.abc import Callable

import numpy as np

from hawkesn.fitting.uncertainty.counts import are_pooled, drawn_counts, held_by_bounds
from hawkesn.fitting.uncertainty.integrands import BRANCHING, Integrand, Particles
from hawkesn.fitting.uncertainty.prior import log_prior_of_branching, log_prior_of_others
from hawkesn.fitting.uncertainty.weights import STEP
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import stand_in_for
from hawkesn.likelihood.linear.profile import BestWeights, Block
from hawkesn.links import spectral_radius, times_scales, weight_blocks
from hawkesn.model import Columns, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.space import ParameterSpace, row_of

# The draws of the weights that go with one point, and fewer where there would be more numbers.
_DRAWS, _DRAWN_WEIGHTS = 24, 2_000
# Newton's method ends when it predicts less gain than this, which is then added.
_SMALL_GAIN, _MOST_STEPS = 0.5, 5
# Under Jeffreys's prior, a count of zero has this mean.
_LEAST_COUNT = 0.5
# In spans of the data, or in the maximum's own time scale if that is longer.
_LONGEST_SCALE = 10


class Nested(Integrand):
    surveys = True

    def __init__(self, likelihood: Likelihood, space: ParameterSpace, params: Params) -> None:
        super().__init__(likelihood, space)
        model = self.model
        weights = set(model.weight_names)
        self.names = [name for name in space.free() if name not in weights]
        self._best_at: Callable[[Params], BestWeights]
        self._best_at = likelihood.conditional(space) or _ByNewton(likelihood, space, params)
        self._low = np.array([space.low[name] for name in model.weight_names])
        self._high = np.array([space.high[name] for name in model.weight_names])
        self._best = params
        self._places = weight_blocks(model)
        self._draws = int(np.clip(_DRAWN_WEIGHTS // len(weights), 2, _DRAWS))

    def _ends(self, name: str) -> tuple[float, float]:
        """Beside a background rate, all kernels that far outlast the data fit alike.

        Their mass would be set by where the range happens to end, so it ends where they begin.
        """
        low, high = super()._ends(name)
        if not (self.model.background and (power := self.model.time_power(name))):
            return low, high
        longest = _LONGEST_SCALE * max(self._branching.span, self._best[name] ** power)
        limit = min(max(self.scales[name].position(longest**power), low), high)
        return (low, limit) if power > 0 else (limit, high)

    def particles(self, points: Floats, rng: np.random.Generator) -> Particles:
        model = self.model
        scales = len(model.scale_names)
        others = self._values(points)
        weights = np.zeros((len(self._low), len(points), self._draws))
        exposures = np.zeros((len(self._low), len(points), 1))
        log_masses = np.full((len(points), self._draws), -math.log(self._draws))
        for row in range(len(points)):
            best = self._best_at(row_of(others, row))
            log_masses[row] += best.loglik
            for places, block in zip(self._places, best.blocks, strict=True):
                if best.loglik > -math.inf:
                    weights[places, row], log_volume = self._around(block, places, rng)
                    exposures[places, row, 0] = block.exposures
                    log_masses[row] += log_volume
        if self.space.subcritical:
            paper = [self._paper_branching(row_of(others, row)) for row in range(len(points))]
            weights[0] = np.minimum(weights[0], 1 / np.array(paper)[:, None])
        values = {name: column[:, None] for name, column in others.items()}
        values |= dict(zip(model.weight_names, weights, strict=True))
        whole, finite = self._branching.with_finite(others)
        values[BRANCHING] = self._branching_of(values, whole)
        free = {name: values[name] for name in self.names if name not in model.shape}
        log_masses += log_prior_of_others(free, self.sizes, model.mark_name)
        if not model.on_magnitudes and self.space.free([*model.scale_names, *model.shape, "rho"]):
            # The counts have Jeffreys's prior so far, and now their sum gets that of R.
            least = (
                _LEAST_COUNT / exposures[:scales].sum(axis=0) * finite.mean(axis=(0, 1))[:, None]
            )
            log_masses += log_prior_of_branching(np.fmax(self._branching_of(values, finite), least))
            if self.space.free(model.scale_names):
                excited = (weights[:scales] * exposures[:scales]).sum(axis=0)
                log_masses -= np.log(np.maximum(excited, _LEAST_COUNT)) / 2
        return Particles(values, log_masses)

    def _branching_of(self, values: Columns, per_scale: Floats) -> Floats:
        matrices = times_scales(self.model.link_scales(values), per_scale[..., None])
        radii = spectral_radius(matrices.reshape(*matrices.shape[:2], -1))
        return radii.reshape(matrices.shape[2:])

    def _paper_branching(self, others: Params) -> float:
        return self.model.constant.branching_factor(others | {self.model.scale: 1.0})

    def _around(self, best: Block, places: Ints, rng: np.random.Generator) -> tuple[Floats, float]:
        """Draws of one type's weights, and the log of the integral over them, less the maximum."""
        low = self._low[places]
        high = self._high[places]
        drawn = np.tile(best.weights, (self._draws, 1))
        free = np.flatnonzero((low < high) & (best.exposures > 0))
        counts = best.counts[free]
        gradient = best.gradient[free]
        information = held_by_bounds(best.information[np.ix_(free, free)], gradient, counts)
        try:
            root = np.linalg.inv(np.linalg.cholesky(information))
        except np.linalg.LinAlgError:
            return drawn.T, -math.inf
        deviations = rng.standard_normal((self._draws, len(free))) @ root
        variances, pooled = np.square(root).sum(axis=0), are_pooled(self.model, places[free])
        spread = drawn_counts(counts, gradient, information, variances, deviations, pooled)
        drawn[:, free] = spread / best.exposures[free]
        # Jeffreys's prior, which near zero is averaged over the count's own spread.
        log_volume = np.log(root.diagonal() / np.sqrt(counts + root.diagonal())).sum()
        return np.clip(drawn, low, high).T, float(log_volume)


class _ByNewton:
    """The best weights of a likelihood that is not linear in them.

    The events that each weight explains hardly change with the other parameters, and nor does the
    information on those. So Newton's method starts from the maximum's, and keeps its curvature.
    """

    def __init__(self, likelihood: Likelihood, space: ParameterSpace, params: Params) -> None:
        self._likelihood = likelihood
        self._stand_in = stand_in_for(likelihood.observation)
        self._names = names = likelihood.model.weight_names
        self._low = np.array([space.low[name] for name in names])
        self._high = np.array([space.high[name] for name in names])
        self._weights = np.array([params[name] for name in names])
        exposures = self._stand_in.exposures(params)
        self._counts = self._weights * exposures
        self._free = np.flatnonzero((self._low < self._high) & (exposures > 0))
        self._steps = STEP * np.sqrt(self._counts[self._free] + 1)
        self._information = np.zeros((len(names), len(names)))
        _, information = self._derivatives(params, exposures, second=True)
        self._information[np.ix_(self._free, self._free)] = information

    def __call__(self, others: Params) -> BestWeights:
        free = self._free
        exposures = self._stand_in.exposures(others | dict.fromkeys(self._names, 1.0))
        weights = self._weights.copy()
        weights[free] = self._counts[free] / exposures[free]
        pressing = np.zeros(len(weights))
        for _ in range(_MOST_STEPS):
            weights = np.clip(weights, self._low, self._high)
            params = others | dict(zip(self._names, weights.tolist(), strict=True))
            if not (loglik := self._likelihood(params)) > -math.inf:
                break
            gradient = self._derivatives(params, exposures, second=False)[0]
            held = np.where(
                gradient < 0, weights[free] <= self._low[free], weights[free] >= self._high[free]
            )
            pressing[free] = np.where(held, gradient, 0.0)
            moved = free[~held]
            matrix = self._information[np.ix_(moved, moved)]
            step = np.linalg.lstsq(matrix, np.nan_to_num(gradient[~held]), rcond=None)[0]
            # From above, a step of a concave logarithm overshoots, and may pass zero.
            step = np.maximum(step, -0.7 * (weights * exposures)[moved])
            weights[moved] += step / exposures[moved]
            if (gain := float(gradient[~held] @ step) / 2) < _SMALL_GAIN:
                loglik += max(gain, 0.0)
                break
        weights = np.clip(weights, self._low, self._high)
        params = others | dict(zip(self._names, weights.tolist(), strict=True))
        counts = weights * exposures
        block = Block(weights, counts, exposures, pressing, self._information, loglik, True)
        return BestWeights(params, [block])

    def _derivatives(
        self, params: Params, exposures: Floats, second: bool
    ) -> tuple[Floats, Floats]:
        """In the counts of the free weights."""
        names = [self._names[place] for place in self._free]
        steps = self._steps
        gradient, information = self._likelihood.weight_derivatives(
            params, names, steps / exposures[self._free], second
        )
        return gradient / steps, information / steps / steps[:, None]
