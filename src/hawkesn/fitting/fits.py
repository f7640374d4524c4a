"""One model's fits to groups of cascades. A `Fit` is one of them, and so is a row of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting import status
from hawkesn.fitting.adapting import adapted, needs_adapting
from hawkesn.fitting.estimates import Estimates, estimate, observed_branching
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.estimate import Rounded, batches, fit_rounded
from hawkesn.fitting.rounding.resolving import unresolved_names
from hawkesn.likelihood.base import Likelihood
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Model, Params
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.space import row_of


@dataclass(frozen=True)
class Fits:
    problem: Problem
    estimates: Estimates
    rounded: Rounded | None = None

    def __len__(self) -> int:
        return len(self.problem)

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def observation(self) -> Observation:
        return self.problem.observation

    @property
    def copies(self) -> int:
        """How many draws of the times `likelihood` adds up."""
        return self.rounded.copies if self.rounded else 1

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return np.array([outcome in status.USABLE for outcome in self.estimates.status])

    @cached_property
    def exact_times(self) -> Observation:
        """The observation; if the fits allowed for rounding, at times drawn under them."""
        return self.rounded.last_draw(self.problem.groups) if self.rounded else self.observation

    @cached_property
    def branching_observed(self) -> Floats:
        """Each group's branching factor under the marks of its own typical events."""
        estimates = self.estimates
        if not self.model.marked:
            return estimates.branching_factor
        area = estimates.unmarked_branching
        return observed_branching(self.observation, self.problem.groups, estimates.params, area)

    def params(self, group: int = 0) -> Params:
        return row_of(self.estimates.params, group)

    def on_bound(self, group: int = 0) -> tuple[str, ...]:
        return tuple(name for name, flags in self.estimates.on_bound.items() if flags[group])

    def unresolved(self, group: int = 0) -> list[str]:
        """The parameters that the time bins hide."""
        if self.estimates.status[group] != status.UNRESOLVED:
            return []
        hidden = unresolved_names(self.model, self.params(group), self.problem.resolution)
        return [name for name in self.problem.free if name in hidden]

    def likelihood(self, group: int = 0) -> Likelihood:
        """The one that the group's estimates maximise."""
        events = self.rounded.draws if self.rounded else self.observation
        return likelihood_of(events.group(self.problem.groups * self.copies, group))


def solve(problem: Problem) -> Iterator[Fits]:
    """The fits of all the groups, in consecutive batches."""
    if len(problem) > 1 and not problem.observation.is_plain:
        # Each may have knots of its own, or be plain, and so get the fit that it would alone.
        for group in range(len(problem)):
            yield from solve(problem.take(np.array([group])))
        return
    problem, start = adapted(problem) if needs_adapting(problem) else (problem, None)
    if not problem.resolution:
        fixed = problem.fixed
        starts = None if start is None else {name: np.array([start[name]]) for name in start}
        found = estimate(problem.observation, problem.groups, problem.spaces, fixed, 1, starts)
        yield Fits(problem, found)
        return
    for batch in batches(problem):
        yield Fits(batch, *fit_rounded(batch))


def solve_one(problem: Problem) -> Fits:
    """The fit of a problem with one group."""
    (fits,) = solve(problem)
    return fits
