"""What every likelihood offers. Nothing outside `likelihood/` asks which one it has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.links import spectral_radius, times_scales, unit_areas
from hawkesn.model import Columns, Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Constraints
from hawkesn.parameters.optimiser import Optima, Optimum, on_boundary
from hawkesn.parameters.space import ParameterSpace, Spaces, row_of

if TYPE_CHECKING:
    from hawkesn.likelihood.hawkes.linear_form import LinearForm
    from hawkesn.likelihood.linear.profile import Conditional

MOST_EVENTS = 5_000_000


class Likelihood(ABC):
    """The joint log-likelihood of an observation, as a function of its model's parameters.

    A subclass writes the four abstract methods. The class methods do the same for many groups of
    cascades, where group i is `groups[i]:groups[i + 1]`; it overrides those that it can do faster.
    """

    # The step of finite differences, in a parameter's position. Their error is of its square.
    difference_step = 1e-3

    def __init__(self, observation: Observation) -> None:
        self.observation = observation
        self.model = observation.model

    @abstractmethod
    def __call__(self, params: Params) -> float:
        """Minus infinity if the events are impossible."""

    @abstractmethod
    def _search(self, space: ParameterSpace, start: Params | None) -> Optimum:
        """`maximise`, which may leave `space.subcritical` aside."""

    @abstractmethod
    def residuals(self, params: Params) -> Floats:
        """For each scored event, the integral of the intensity since the event before."""

    @abstractmethod
    def intensity(self, params: Params, times: Floats) -> Floats:
        """That of the first cascade at `times`, each given what was observed strictly before it."""

    def pooled_residuals(self, params: Params) -> Floats:
        """`residuals`, with the events of all types taken as one."""
        return self.residuals(params)

    def maximise(self, space: ParameterSpace, start: Params | None = None) -> Optimum:
        """The maximum in `space`. `start` is that of data or of a space much like these."""
        if any(space.low[name] > space.high[name] for name in space.low):
            return Optimum(dict.fromkeys(space.low, math.nan), -math.inf, False)
        params, _, converged = self._search(space, start)
        loglik = -math.inf if math.isnan(self.model.mean_scale(params)) else self(params)
        if space.subcritical and loglik > -math.inf and self._log_branching(params) > 1e-8:
            return self._maximise_critical(space, params)
        return Optimum({name: params[name] for name in space.low}, loglik, converged)

    def log_exposure(self, params: Params) -> float:
        """Roughly the log of the expected offspring for each unit of the kernel's scale.

        The scale trades off steeply against the shape and rho. Its product with this does not,
        and so serves better for finite differences and for sampling.
        """
        return self.model.mark_power(params) * float(self.observation.log_marks.mean())

    def linear_form(self) -> "LinearForm | None":
        """For an intensity that is linear in the kernel's scale and the background rate."""
        return None

    def conditional(self, space: ParameterSpace) -> "Conditional | None":
        """For an intensity that is linear in any number of weights: their best, given the rest."""
        return None

    def weight_derivatives(
        self, params: Params, names: list[str], steps: Floats, second: bool = True
    ) -> tuple[Floats, Floats]:
        """The gradient in some weights, and if `second` minus the Hessian, in units of `steps`.

        These differences only step up, as a weight may be zero.
        """

        def raised(*places: int) -> float:
            moved = dict(params)
            for place in places:
                moved[names[place]] += steps[place]
            return self(moved)

        centre = self(params)
        once = np.array([raised(place) for place in range(len(names))]) - centre
        information = np.zeros((len(names), len(names)))
        for i in range(len(names)):
            for j in range(0 if second else i, i + 1):
                information[i, j] = information[j, i] = centre + once[i] + once[j] - raised(i, j)
        return once + information.diagonal() / 2, information

    def _log_branching(self, params: Params) -> float:
        return math.log(np.clip(self.model.branching_factor(params), 1e-100, 1e100))

    def _maximise_critical(self, space: ParameterSpace, start: Params) -> Optimum:
        model = self.model
        if math.isinf(model.branching_factor(start)):
            # An infinite branching factor has no gradient to lead back from it.
            typical = model.typical_shape() | ({"rho": 0.0} if model.marked else {})
            start = start | {name: space.clip(name, value) for name, value in typical.items()}
        critical = start[model.scale] * math.exp(-self._log_branching(start))
        start = start | {model.scale: space.clip(model.scale, critical)}
        events = len(self.observation.cascades.times)
        return on_boundary(self, self._log_branching, space, start, events)

    @classmethod
    def spaces(cls, observation: Observation, groups: Ints, constraints: Constraints) -> Spaces:
        return default_spaces(observation, groups, constraints)

    @classmethod
    def timeline(cls, observation: Observation) -> Observation:
        """All the time stamps that the likelihood uses, as events."""
        return observation

    @classmethod
    def count_data(cls, observation: Observation) -> Ints:
        """For each cascade, the number of times whose density is in the likelihood."""
        return observation.scored

    @classmethod
    def load(cls, observation: Observation) -> Floats:
        """Each cascade's share of the limit on the size of one fit."""
        return observation.cascades.sizes / MOST_EVENTS

    @classmethod
    def limit(cls) -> str:
        """That limit, and the way around it, in words."""
        return f"one fit takes at most {MOST_EVENTS:,}. Set an earlier `until`"

    @classmethod
    def require_within_limit(cls, observation: Observation) -> None:
        if cls.load(observation).sum() > 1:
            model = observation.model
            owner = f"the {model.method} likelihood" if model.has_recoveries else model.name
            events = len(observation.cascades.times)
            raise InputError(f"{events:,} events are too many for {owner}: {cls.limit()}")

    @classmethod
    def maximise_each(
        cls, observation: Observation, groups: Ints, spaces: Spaces, starts: Columns | None = None
    ) -> Optima:
        model = observation.model
        optima = []
        areas = []
        for group, likelihood in enumerate(cls._of_each(observation, groups)):
            start = None if starts is None else row_of(starts, group)
            if start is not None and math.isnan(model.mean_scale(start)):
                start = None
            optimum = likelihood.maximise(spaces.of(group), start)
            optima.append(optimum)
            areas.append(likelihood._area(optimum))
        return Optima.of(optima, areas)

    @classmethod
    def evaluate_each(cls, observation: Observation, groups: Ints, params: Columns) -> Floats:
        likelihoods = enumerate(cls._of_each(observation, groups))
        return np.array([likelihood(row_of(params, group)) for group, likelihood in likelihoods])

    @classmethod
    def residuals_each(cls, observation: Observation, params: Columns) -> Floats:
        """`residuals`, with a set of parameters for each cascade."""
        likelihoods = enumerate(cls._of_each(observation, observation.each))
        return np.concatenate([one.residuals(row_of(params, at)) for at, one in likelihoods])

    @classmethod
    def _of_each(cls, observation: Observation, groups: Ints) -> Iterator["Likelihood"]:
        return (cls(observation.group(groups, group)) for group in range(len(groups) - 1))

    def _area(self, optimum: Optimum) -> float:
        if not math.isfinite(optimum.loglik):
            return math.nan
        if self.model.types:
            columns = {name: np.array([value]) for name, value in optimum.params.items()}
            areas = times_scales(self.model.link_scales(columns), unit_areas(self.model, columns))
            return float(spectral_radius(areas)[0])
        curve = self.model.curve(optimum.params)
        if self.model.sir:
            # A search may pass through shapes that rise, but it must not end at one.
            curve.require_recovery_law()
        return curve.total
