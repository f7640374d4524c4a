"""The search for a kernel that is summed directly: a spread of trial points, then SciPy."""

import math

import numpy as np

from hawkesn.fitting.coordinates import Coordinates
from hawkesn.fitting.space import Space
from hawkesn.likelihood.fast.profile import Profile
from hawkesn.likelihood.loglik import Likelihood
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints

_TRIALS_PER_NUMBER = 16
_CLIMBS = 2


def search_directly(seen: Observation, groups: Ints, space: Space) -> dict[str, Floats]:
    """The parameters, `loglik`, `converged` and the kernel's `total` area for each group."""
    rows = []
    for group in range(len(groups) - 1):
        likelihood = Likelihood(seen.take(np.arange(groups[group], groups[group + 1])))
        rows.append(_Search(likelihood, *space.of(group), space.subcritical).run())
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}


class _Search:
    def __init__(
        self,
        likelihood: Likelihood,
        low: dict[str, float],
        high: dict[str, float],
        subcritical: bool,
    ) -> None:
        self.likelihood, self.model = likelihood, likelihood.model
        self.low, self.high, self.subcritical = low, high, subcritical
        self.axes = Coordinates.of_shape(self.model, low, high)

    def run(self) -> dict[str, float]:
        point, converged = np.zeros(0), True
        if self.axes.names:
            trials = self._trials()
            costs = np.array([self._cost(trial) for trial in trials])
            starts = [trials[i] for i in np.argsort(costs)[:_CLIMBS] if costs[i] < math.inf]
            ends = [self._climb(start) for start in starts] or [(math.inf, trials[0], False)]
            _, point, converged = min(ends, key=lambda end: end[0])
        shape, best = self._profile(point)
        return {
            **shape,
            "kappa": best.beta,
            "N": best.population,
            "mu": best.mu,
            "loglik": best.loglik,
            "converged": converged,
            "total": self.model.curve({**shape, "kappa": 1.0}).total,
        }

    def _profile(self, point: Floats) -> tuple[dict[str, float], Profile]:
        shape = {**self.low, **self.axes.values(point)}
        high = dict(self.high)
        if self.subcritical:
            per_kappa = self.model.branching_factor({**shape, "kappa": 1.0})
            high["kappa"] = min(high["kappa"], 1 / per_kappa if per_kappa else math.inf)
        self.likelihood.set_shape(shape)
        return shape, self.likelihood.best(self.low, high)

    def _cost(self, point: Floats) -> float:
        return -self._profile(point)[1].loglik

    def _trials(self) -> Floats:
        """Evenly spread points of the box, and the corner where every kernel decays slowest."""
        from scipy.stats import qmc

        numbers = len(self.axes.names)
        shares = qmc.Halton(numbers, scramble=False).random(_TRIALS_PER_NUMBER * numbers)
        shares = np.vstack((shares, np.ones(numbers)))
        return self.axes.low + shares * (self.axes.high - self.axes.low)

    def _climb(self, start: Floats) -> tuple[float, Floats, bool]:
        from scipy.optimize import minimize

        box = list(zip(self.axes.low, self.axes.high, strict=True))
        costs = []

        def cost(point: Floats) -> float:
            costs.append(self._cost(point))
            return min(costs[-1], 1e100)

        smooth = {"ftol": 1e-11, "gtol": 1e-4, "eps": 1e-6}
        end = minimize(cost, start, method="L-BFGS-B", bounds=box, options=smooth)
        # A kernel that ends abruptly has kinks and impossible regions, which mislead gradients.
        if not end.success or math.inf in costs:
            inward = np.where(end.x > (self.axes.low + self.axes.high) / 2, -0.1, 0.1)
            simplex = np.vstack((end.x, end.x + np.diag(inward)))
            rough = {"xatol": 1e-5, "fatol": 1e-7, "initial_simplex": simplex}
            end = minimize(cost, end.x, method="Nelder-Mead", bounds=box, options=rough)
        return end.fun, end.x, bool(end.success)
