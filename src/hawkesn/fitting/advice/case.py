"""What advice is given on: the data, the arguments, and how the fits ended."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.fitting import status
from hawkesn.fitting.estimates import estimate_within
from hawkesn.fitting.rounding.ticks import tick_of
from hawkesn.fitting.space import Options, search_space
from hawkesn.likelihood.observation import Observation, Until
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import Duration


@dataclass(frozen=True)
class Asked:
    """The arguments of a fit, as the user gave them. For SIR, `options` have SIR's names."""

    until: Until = None
    resolution: Duration | None = None
    options: Options = field(default_factory=Options)
    joint: bool = False
    sir: bool = False
    # From `observed_fitter`, as `fit_sir` lies in a later layer.
    fit_observed: Callable[..., Any] | None = None


@dataclass(frozen=True)
class Case:
    """One model's fits to `data`, with a status and any parameters for each group.

    `shown` is for results that give parameters: the kernel's shape under its own names, any N,
    and the branching factor that the user is to read.
    """

    data: Cascades
    seen: Observation
    asked: Asked
    statuses: NDArray[Any]
    params: Mapping[str, Floats] | None
    shown: Mapping[str, Floats] = field(default_factory=dict)

    @cached_property
    def tick(self) -> float:
        return tick_of(self.data, self.asked.resolution)

    @cached_property
    def groups(self) -> Ints:
        count = len(self.seen.ends)
        return np.array([0, count]) if self.asked.joint else np.arange(count + 1)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return np.array([outcome in status.USABLE for outcome in self.statuses], dtype=bool)

    @cached_property
    def options(self) -> Options:
        """Those that this model has. The checks on SIR look at its HawkesN twin, left free."""
        given = self.asked.options
        names = () if self.asked.sir else self.seen.model.parameter_names(given.background)
        fixed, bounds = (
            {name: value for name, value in (limits or {}).items() if name in names}
            for limits in (given.fixed, given.bounds)
        )
        return Options(given.background, fixed, bounds, given.subcritical)  # type: ignore[arg-type]

    def fitted(self) -> dict[str, Floats]:
        params = self.params
        if params is None:
            space = search_space(self.seen, self.groups, self.options)
            params = estimate_within(self.seen, self.groups, space, self.options).params
        return {name: np.where(self.usable, values, np.nan) for name, values in params.items()}

    def where(self, groups: Ints) -> str:
        """Which fits of a batch are meant."""
        if len(self.groups) == 2:
            return ""
        name = self.seen.cascades.names[groups[0]]
        others = f" and at least {len(groups) - 1:,} more" if len(groups) > 1 else ""
        return f" (cascade {name}{others}, of {len(self.statuses):,})"

    def length(self, time: float) -> str:
        """A length of time, as an argument takes it."""
        return f"{time:.6g}{self.data.unit or ''}"
