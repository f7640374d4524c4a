"""The sums over events at one shape: by a recursion where the kernel has one, else by the tree."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from hawkesn.likelihood.fast.batch import best_profile, fill_sums
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure
from hawkesn.likelihood.fast.shapes import family_of, log_height, mixture_for, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace, lay_out, views
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.tree.sums import TreeSums
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.model import Columns


class ShapeSums:
    """A Hawkes model's events, laid out so that its likelihood can be evaluated many times.

    `set_shape` does the work that grows with the events; the other methods then use its sums.
    """

    def __init__(self, seen: Observation, slopes: int | None = None) -> None:
        """With a number of `slopes`, there is room for those, and any kernel takes the `tree`."""
        self.seen, self.model = seen, seen.model
        times, _, offsets, _ = arrays = seen.arrays
        is_fast = self.model.kernel.form is not None and slopes is None
        self.work = blank_workspace(len(times), 3 if is_fast else slopes or 0)
        lay_out(*arrays, seen.cascades.started, self.work)
        self.events, self.sums = views(self.work)
        # The sums are those of the kernel at kappa = 1, divided by this.
        self.log_height = 0.0
        self.tree = None if is_fast else TreeSums(self.model.kernel, self.work, times, offsets)
        if is_fast:
            self._family = mixture_for(self.model, len(times)), family_of(self.model)

    def set_shape(self, params: Mapping[str, float]) -> None:
        unit = {**params, "kappa": 1.0}
        if self.tree is None:
            shape = to_shapes(self.model, unit)
            self.log_height = float(log_height(self.model, shape))
            fill_sums(self.work, *self._family, *shape.tolist())
            return
        try:
            values = self.model.curve(unit).values
            self.log_height = self.tree.fill([values], float(unit.get("rho", 0.0)))
        except TooRough:
            self.sum_directly(unit)

    def set_each_shape(self, params: Columns) -> Iterator[int]:
        """`set_shape` for one set of parameters after another, yielding the number of each."""
        if self.tree is not None:
            for row in range(len(params["kappa"])):
                self.set_shape({name: float(values[row]) for name, values in params.items()})
                yield row
            return
        shapes = to_shapes(self.model, params)
        heights = log_height(self.model, shapes).tolist()
        for row, shape in enumerate(shapes.tolist()):
            self.log_height = heights[row]
            fill_sums(self.work, *self._family, *shape)
            yield row

    def best(self, low: Mapping[str, float], high: Mapping[str, float]) -> Profile:
        """The best kappa (in the place of beta), N and mu between the given limits."""
        with np.errstate(divide="ignore", over="ignore"):
            betas = np.exp(np.log([low["kappa"], high["kappa"]]) + self.log_height)
            inverse_height = np.exp(-self.log_height)
        populations = low.get("N", math.inf), high.get("N", math.inf)
        limits = Limits(*map(float, (*betas, *populations, low.get("mu", 0), high.get("mu", 0))))
        found = best_profile(self.work, limits)
        return found._replace(beta=found.beta * float(inverse_height))

    def value(self, params: Mapping[str, float]) -> float:
        if params.get("mu") == 0 and self.events.openers:
            return -math.inf
        self.set_shape(params)
        return self.best(params, params).loglik

    def log_exposure(self, population: float) -> float:
        """The log of the compensator at kappa = 1, without the background."""
        parts = self.sums.whole[0], self.sums.spare[0]
        return math.log(exposure(*parts, self.events.size, float(population))) + self.log_height

    def sum_directly(self, unit: Mapping[str, float]) -> None:
        """As `set_shape`, over all pairs of events, for parameters whose kappa is 1."""
        events, curve = self.events, self.model.curve(unit)
        pairs = Pairs.for_rough_kernel(self.seen)
        log_weights = unit.get("rho", 0.0) * self.seen.log_marks
        weights = np.exp(log_weights)
        scored = self.seen.is_excited
        log_excitation = pairs.log_excitation(curve, log_weights)[scored]
        to_end = weights * curve.integral(events.remaining)[events.step]
        # A kernel's own scale may be anything. Dividing it out keeps beta near the event count.
        self.log_height = math.log(to_end.sum()) if 1e-300 < to_end.sum() < math.inf else 0.0
        self.sums.log_excitation[events.step[scored]] = log_excitation - self.log_height
        shortfall = events.shortfall[events.step]
        spare = shortfall[shortfall > 0] @ to_end[shortfall > 0]
        if self.model.finite:
            spare += pairs.area(curve, weights).sum()
        scale = math.exp(-self.log_height)
        self.sums.whole[0], self.sums.spare[0] = to_end.sum() * scale, spare * scale
