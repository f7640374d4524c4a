"""The sums over events at one shape: by a recursion where the kernel has one, else by the tree.

A kernel that is too rough for the tree is summed over all pairs. All three fill the same `Sums`,
from which the profile then finds kappa, N and mu.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from hawkesn.likelihood.fast.batch import best_profile, fill_sums
from hawkesn.likelihood.fast.events import VALUE
from hawkesn.likelihood.fast.profile import Limits, Profile, exposure
from hawkesn.likelihood.fast.shapes import family_of, log_height, mixture_for, to_shapes
from hawkesn.likelihood.fast.workspace import blank_workspace, lay_out, views
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.plain_sum import Pairs
from hawkesn.likelihood.tree.sums import TreeSums
from hawkesn.likelihood.tree.table import TooRough
from hawkesn.model import Columns

# The inverse of a much smaller float overflows.
_LEAST_INVERTIBLE = 1e-300


class ShapeSums:
    """A Hawkes model's events, laid out so that its likelihood can be evaluated many times.

    `set_shape` does the work that grows with the events; the other methods then use its sums.
    """

    def __init__(self, observation: Observation, derivatives: int | None = None) -> None:
        """Given a number of `derivatives` to hold, any kernel takes the `tree`."""
        self.observation = observation
        self.model = observation.model.hawkes
        times, log_marks, offsets, ends = observation.arrays
        is_fast = self.model.kernel.form is not None and derivatives is None
        if is_fast:
            self.work = blank_workspace(len(times))
        else:
            self.work = blank_workspace(len(times), derivatives or 0)
        lay_out(times, log_marks, offsets, ends, observation.cascades.started, self.work)
        self.events, self.sums = views(self.work)
        # The sums are those of the kernel at kappa = 1, divided by this.
        self.log_height = 0.0
        self.tree = None if is_fast else TreeSums(self.model.kernel, self.work, times, offsets)
        if is_fast:
            self._mixture = mixture_for(self.model, len(times))
            self._family = family_of(self.model)

    def set_shape(self, params: Mapping[str, float]) -> None:
        unit = {**params, self.model.scale: 1.0}
        if self.tree is None:
            shape = to_shapes(self.model, unit)
            self.log_height = float(log_height(self.model, shape))
            fill_sums(self.work, self._mixture, self._family, *shape.tolist())
            return
        try:
            values = self.model.curve(unit).values
            self.log_height = self.tree.fill([values], float(self.model.mark_power(unit)))
        except TooRough:
            self.sum_directly(unit)

    def set_each_shape(self, params: Columns) -> Iterator[int]:
        """`set_shape` for one set of parameters after another, yielding the number of each."""
        if self.tree is not None:
            for row in range(len(params[self.model.scale])):
                self.set_shape({name: float(values[row]) for name, values in params.items()})
                yield row
            return
        shapes = to_shapes(self.model, params)
        heights = log_height(self.model, shapes).tolist()
        for row, shape in enumerate(shapes.tolist()):
            self.log_height = heights[row]
            fill_sums(self.work, self._mixture, self._family, *shape)
            yield row

    def best(self, low: Mapping[str, float], high: Mapping[str, float]) -> Profile:
        """The best kappa (in the place of beta), N and mu between the given limits."""
        model = self.model
        with np.errstate(divide="ignore", over="ignore"):
            betas = np.exp(np.log([low[model.scale], high[model.scale]]) + self.log_height)
            inverse_height = np.exp(-self.log_height)
        limits = Limits(
            beta_low=float(betas[0]),
            beta_high=float(betas[1]),
            population_low=float(model.population(low)),
            population_high=float(model.population(high)),
            mu_low=float(model.background_rate(low)),
            mu_high=float(model.background_rate(high)),
        )
        found = best_profile(self.work, limits)
        return found._replace(beta=found.beta * float(inverse_height))

    def value(self, params: Mapping[str, float]) -> float:
        has_zero_background = self.model.background and self.model.background_rate(params) == 0
        if has_zero_background and self.events.openers:
            return -math.inf
        self.set_shape(params)
        return self.best(params, params).loglik

    def log_exposure(self, population: float) -> float:
        """The log of the compensator at kappa = 1, without the background."""
        parts = self.sums.whole[VALUE], self.sums.spare[VALUE]
        return math.log(exposure(*parts, self.events.size, float(population))) + self.log_height

    def sum_directly(self, unit: Mapping[str, float]) -> None:
        """As `set_shape`, over all pairs of events, for parameters whose kappa is 1."""
        events = self.events
        curve = self.model.curve(unit)
        pairs = Pairs.for_rough_kernel(self.observation)
        log_weights = self.model.mark_power(unit) * self.observation.log_marks
        weights = np.exp(log_weights)
        scored = self.observation.is_excited
        log_excitation = pairs.log_excitation(curve, log_weights)[scored]
        to_end = weights * curve.integral(events.remaining)[events.step]
        # A kernel's own scale may be anything. Dividing it out keeps beta near the event count.
        whole = to_end.sum()
        self.log_height = math.log(whole) if _LEAST_INVERTIBLE < whole < math.inf else 0.0
        self.sums.log_excitation[events.step[scored]] = log_excitation - self.log_height
        shortfall = events.shortfall[events.step]
        spare = shortfall[shortfall > 0] @ to_end[shortfall > 0]
        if self.model.finite:
            spare += pairs.area(curve, weights).sum()
        scale = math.exp(-self.log_height)
        self.sums.whole[VALUE] = whole * scale
        self.sums.spare[VALUE] = spare * scale
