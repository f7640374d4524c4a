"""The profile log-likelihood of any kernel, over the numbers that a search moves."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Curve, Kernel, calculus
from hawkesn.likelihood.fast.batch import best_profile
from hawkesn.likelihood.fast.profile import Limits, Profile
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.search import climb as climbing
from hawkesn.likelihood.search.axes import free_axes
from hawkesn.likelihood.search.climb import GOING, STEPS, blank_climb
from hawkesn.likelihood.search.objective import step
from hawkesn.likelihood.tree.table import EXACT, Accuracy
from hawkesn.model import MARK_ALPHA, mean_weight
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import ParameterSpace

_NUDGE = 1e-6
# A climb ends when its next step promises less than this share of its way to the best peak.
_HOPELESS = 0.01
# The longest step in a shape's number, and in rho.
_REACH, _RHO_REACH = 2.0, 0.4


class Variant(NamedTuple):
    """The model itself, or one nested in it: with rho held at 0, or N infinite."""

    marked: bool
    finite: bool


class Peak(NamedTuple):
    value: float
    point: Floats
    outcome: int
    curvature: Floats


class Surface:
    """A point has a number for each free shape parameter, and then rho."""

    def __init__(self, seen: Observation, space: ParameterSpace) -> None:
        low, high = dict(space.low), dict(space.high)
        self.kernel, self.subcritical = seen.model.kernel, space.subcritical
        self.least, self.most = low, high
        self._held = {name: low[name] for name in self.kernel.parameters}
        slopes = 1 + sum(low[name] < high[name] for name in self._held)
        self.likelihood = ShapeSums(seen, slopes)
        assert self.likelihood.tree is not None
        self.tree = self.likelihood.tree
        # A background rate can end any silence.
        silence = 0.0 if high.get("mu") else float(self.likelihood.events.gap.max())
        self.axes = free_axes(self.kernel, low, high, silence)
        self.low, self.high = (
            np.array(
                [
                    *(axis.scale.position(ends[axis.name]) for axis in self.axes),
                    ends.get("rho", 0.0),
                ]
            )
            for ends in (low, high)
        )
        self.reach = np.append(np.full(len(self.axes), _REACH), _RHO_REACH)
        self._climb = blank_climb(self.reach)
        self._ends = self.kernel.support(**self._held) < math.inf
        # The most kappa that the subcritical bound allows, and the slopes of its logarithm.
        self._critical, self._drift = math.inf, np.zeros(len(self.low))

    def values(self, point: Floats) -> dict[str, float]:
        numbers = zip(self.axes, point.tolist(), strict=False)
        return self._held | {axis.name: axis.scale.value(number) for axis, number in numbers}

    def visit(self, point: Floats, accuracy: Accuracy, slopes: int = 0) -> None:
        """Fill in the sums at a point, with the slopes in its first so many numbers."""
        values, rho = [self.values(point)], float(point[-1])
        nudges = np.empty(min(slopes, len(self.axes)))
        for j, axis in enumerate(self.axes[:slopes]):
            nudge = _NUDGE if point[j] + _NUDGE < self.high[j] else -_NUDGE
            moved = values[0] | {axis.name: axis.scale.value(point[j] + nudge)}
            # A table that ends with the kernel needs the slope from inside.
            if self._ends and self.kernel.support(**moved) < self.kernel.support(**values[0]):
                nudge, moved = -nudge, values[0] | {axis.name: axis.scale.value(point[j] - nudge)}
            nudges[j] = nudge
            values.append(moved)
        totals = []
        if self.subcritical or self.tree.is_endless:
            totals = [self.total(each, accuracy) for each in values]
        self.likelihood.log_height = self.tree.fill(values, rho, accuracy, nudges, slopes, totals)
        if self.subcritical:
            with np.errstate(all="ignore"):
                self._critical = float(1 / (np.float64(totals[0]) * mean_weight(rho)))
                self._drift[: len(nudges)] = -np.log(np.divide(totals[1:], totals[0])) / nudges
                self._drift[-1] = -1 / np.float64(MARK_ALPHA - 1 - rho)

    def total(self, values: Mapping[str, float], accuracy: Accuracy) -> float:
        curve = Curve(self.kernel, {**values, "kappa": 1.0})
        if accuracy is EXACT or type(self.kernel).integral is not Kernel.integral:
            return curve.total
        return calculus.rough_total(curve.phi)

    def height(self, variant: Variant) -> float:
        """The log-likelihood at the point last visited."""
        return best_profile(self.likelihood.work, self._limits(variant)[0]).loglik

    def best(self, point: Floats, variant: Variant) -> Profile:
        """The exact profile, with kappa in the place of beta, even of a kernel with no table."""
        params = {**self.values(point), "rho": float(point[-1]), "kappa": 1.0}
        low, high = dict(self.least), dict(self.most)
        if not variant.finite:
            low["N"] = high["N"] = math.inf
        if self.subcritical:
            per_kappa = self.likelihood.model.branching_factor(params)
            high["kappa"] = min(high["kappa"], 1 / per_kappa if per_kappa else math.inf)
        self.likelihood.set_shape(params)
        return self.likelihood.best(low, high)

    def climb(
        self,
        start: Floats,
        variant: Variant,
        accuracy: Accuracy,
        tolerance: float,
        known: list[Peak],
        curvature: Floats | None = None,
    ) -> Peak:
        """Go up from `start`, until a step promises less than `tolerance` or a peak is `known`."""
        climb, work, size = self._climb, self.likelihood.work, len(start)
        vectors, state = climb.vectors, climb.state
        vectors[climbing.LOW], vectors[climbing.HIGH] = self.low, self.high
        vectors[climbing.HIGH, -1] = self.high[-1] if variant.marked else self.low[-1]
        slopes = size if variant.marked else size - 1
        self.likelihood.sums.slopes[slopes:] = 0.0
        peaks = np.array([[*peak.point, peak.value] for peak in known]).reshape(-1, size + 1)
        climb.trial[:], climb.curvature[:] = start, 0.0 if curvature is None else curvature
        state[STEPS], state[climbing.TOLERANCE], outcome = 0, tolerance, GOING
        while outcome == GOING:
            self.visit(climb.trial, accuracy, slopes)
            outcome = step(work, *self._limits(variant), self._drift, climb, peaks)
            if known and state[climbing.VALUE] > -math.inf:
                behind = known[0].value - state[climbing.VALUE]
                state[climbing.TOLERANCE] = max(tolerance, _HOPELESS * behind)
        point = vectors[climbing.POINT].copy()
        return Peak(float(state[climbing.VALUE]), point, outcome, climb.curvature.copy())

    def _limits(self, variant: Variant) -> tuple[Limits, bool]:
        """Those of the point last visited, and whether the most beta is the subcritical bound."""
        low, high = self.least, self.most
        scale = math.exp(min(max(self.likelihood.log_height, -700), 700))
        betas = low["kappa"] * scale, min(high["kappa"], self._critical) * scale
        populations = (low["N"], high["N"]) if variant.finite else (math.inf, math.inf)
        limits = Limits(*betas, *populations, low.get("mu", 0.0), high.get("mu", 0.0))
        return limits, self._critical < high["kappa"]
