"""The profile log-likelihood of any kernel, over the coordinates that a search moves.

The tree gives the sums at a point, and kappa, N and mu are then solved for. A kernel need not give
derivatives: they are finite differences of its table, summed in the same pass as its values.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Kernel, calculus
from hawkesn.likelihood.fast.batch import best_profile
from hawkesn.likelihood.fast.profile import Limits, Profile
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search import local
from hawkesn.likelihood.search.axes import free_axes
from hawkesn.likelihood.search.objective import iterate
from hawkesn.likelihood.tree.table import EXACT, Accuracy
from hawkesn.model import MARK_ALPHA, Params, mean_weight
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

# The step of the finite differences. Their error is of its size, and their rounding 1e-16 over it.
_DELTA = 1e-6
# The next three are tuned. A local search ends when its next step predicts less than this share of
# its distance below the best known maximum.
_HOPELESS = 0.01
# The longest step in a shape's coordinate, and in rho.
_MAX_STEP = 2.0
_MAX_RHO_STEP = 0.4
# exp overflows a little past this.
_MOST_LOG = 700


class Variant(NamedTuple):
    """The model itself, or one nested in it: with rho held at 0, or N infinite."""

    marked: bool
    finite: bool


class LocalMaximum(NamedTuple):
    """Where a local search ended, and how."""

    value: float
    point: Floats
    outcome: int
    curvature: Floats


class Surface:
    """A point has a coordinate for each free shape parameter, and then rho."""

    def __init__(self, observation: Observation, space: ParameterSpace) -> None:
        self.model = observation.model
        self.kernel = self.model.kernel
        self.space = space
        self._held = {name: space.low[name] for name in self.kernel.parameters}
        self.sums = ShapeSums(observation, derivatives=len(space.free(self._held)) + 1)
        assert self.sums.tree is not None
        self.tree = self.sums.tree
        # A background rate can end any silence.
        has_background = self.model.background_rate(space.high) > 0
        silence = 0.0 if has_background else float(self.sums.events.gap.max())
        self.axes = free_axes(self.kernel, space.low, space.high, silence)
        self.low = self._point_of(space.low)
        self.high = self._point_of(space.high)
        self.max_step = np.append(np.full(len(self.axes), _MAX_STEP), _MAX_RHO_STEP)
        self._search = local.blank_search(self.max_step)
        self._has_finite_support = self.kernel.support(**self._held) < math.inf
        # The most kappa that the subcritical bound allows, and the gradient of its logarithm.
        self._critical = math.inf
        self._critical_gradient = np.zeros(len(self.low))
        self._unit_limits = {
            finite: self._limits_at_unit_height(finite) for finite in (False, True)
        }

    def shape_at(self, point: Floats) -> Params:
        positions = zip(self.axes, point.tolist(), strict=False)
        return self._held | {axis.name: axis.scale.value(at) for axis, at in positions}

    def params_at(self, point: Floats, best: Profile) -> Params:
        """All the model's parameters, given the `exact_profile` at that point."""
        found = {"kappa": best.beta, "rho": point[-1], "N": best.population, "mu": best.mu}
        found |= self.shape_at(point)
        return {name: found[name] for name in self.space.low}

    def move_to(self, point: Floats, accuracy: Accuracy, derivatives: int = 0) -> None:
        """Fill in the sums at a point, with the derivatives in its first so many coordinates."""
        shape = self.shape_at(point)
        rho = float(point[-1])
        shapes = [shape]
        deltas = np.empty(min(derivatives, len(self.axes)))
        for j, axis in enumerate(self.axes[:derivatives]):
            delta = _DELTA if point[j] + _DELTA < self.high[j] else -_DELTA
            moved = shape | {axis.name: axis.scale.value(point[j] + delta)}
            # A table that ends with the kernel needs the derivative from inside.
            support = self.kernel.support
            if self._has_finite_support and support(**moved) < support(**shape):
                delta = -delta
                moved = shape | {axis.name: axis.scale.value(point[j] + delta)}
            deltas[j] = delta
            shapes.append(moved)
        areas = []
        if self.space.subcritical or self.tree.is_endless:
            areas = [self._total_area(each, accuracy) for each in shapes]
        self.sums.log_height = self.tree.fill(shapes, rho, accuracy, deltas, derivatives, areas)
        if self.space.subcritical:
            gradient = self._critical_gradient
            with np.errstate(all="ignore"):
                self._critical = float(1 / (np.float64(areas[0]) * mean_weight(rho)))
                gradient[: len(deltas)] = -np.log(np.divide(areas[1:], areas[0])) / deltas
                gradient[-1] = -1 / np.float64(MARK_ALPHA - 1 - rho)

    def loglik(self, variant: Variant) -> float:
        """The profile log-likelihood at the point last moved to."""
        return best_profile(self.sums.work, self._limits(variant)).loglik

    def exact_profile(self, point: Floats, variant: Variant) -> Profile:
        """It has kappa in the place of beta, and serves even a kernel that has no table."""
        scale = self.model.scale
        params = {**self.shape_at(point), "rho": float(point[-1]), scale: 1.0}
        low = dict(self.space.low)
        high = dict(self.space.high)
        if not variant.finite:
            low["N"] = high["N"] = math.inf
        if self.space.subcritical:
            per_kappa = self.model.branching_factor(params)
            high[scale] = min(high[scale], 1 / per_kappa if per_kappa else math.inf)
        self.sums.set_shape(params)
        return self.sums.best(low, high)

    def maximise_locally(
        self,
        start: Floats,
        variant: Variant,
        accuracy: Accuracy,
        tolerance: float,
        known: list[LocalMaximum],
        curvature: Floats | None = None,
    ) -> LocalMaximum:
        """Search until a step predicts less than `tolerance`, or nears a `known` maximum."""
        search = self._search
        vectors = search.vectors
        state = search.state
        vectors[local.LOW] = self.low
        vectors[local.HIGH] = self.high
        derivatives = len(start)
        if not variant.marked:
            vectors[local.HIGH, -1] = self.low[-1]
            derivatives -= 1
        self.sums.sums.derivatives[derivatives:] = 0.0
        maxima = np.array([[*one.point, one.value] for one in known]).reshape(-1, len(start) + 1)
        search.trial[:] = start
        search.curvature[:] = 0.0 if curvature is None else curvature
        state[local.ITERATIONS] = 0
        state[local.TOLERANCE] = tolerance
        outcome = local.RUNNING
        while outcome == local.RUNNING:
            self.move_to(search.trial, accuracy, derivatives)
            limits = self._limits(variant)
            is_critical = self._critical < self.space.high[self.model.scale]
            outcome = iterate(
                self.sums.work, limits, is_critical, self._critical_gradient, search, maxima
            )
            if known and state[local.OBJECTIVE] > -math.inf:
                behind = known[0].value - state[local.OBJECTIVE]
                state[local.TOLERANCE] = max(tolerance, _HOPELESS * behind)
        point = vectors[local.POINT].copy()
        return LocalMaximum(float(state[local.OBJECTIVE]), point, outcome, search.curvature.copy())

    def _point_of(self, params: Mapping[str, float]) -> Floats:
        positions = [axis.scale.position(params[axis.name]) for axis in self.axes]
        return np.array([*positions, self.model.mark_power(params)])

    def _total_area(self, shape: Mapping[str, float], accuracy: Accuracy) -> float:
        curve = self.model.unit_curve(shape)
        has_closed_form = type(self.kernel).integral is not Kernel.integral
        if accuracy is EXACT or has_closed_form:
            return curve.total
        return calculus.rough_total(curve.phi)

    def _limits(self, variant: Variant) -> Limits:
        """Those at the point last moved to."""
        limits = self._unit_limits[variant.finite]
        height = math.exp(min(max(self.sums.log_height, -_MOST_LOG), _MOST_LOG))
        most = min(limits.beta_high, self._critical)
        return Limits(limits.beta_low * height, most * height, *limits[2:])

    def _limits_at_unit_height(self, finite: bool) -> Limits:
        model = self.model
        low = self.space.low
        high = self.space.high
        return Limits(
            beta_low=low[model.scale],
            beta_high=high[model.scale],
            population_low=model.population(low) if finite else math.inf,
            population_high=model.population(high) if finite else math.inf,
            mu_low=model.background_rate(low),
            mu_high=model.background_rate(high),
        )
