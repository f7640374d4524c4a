"""What a fit returns."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.estimates import Estimates, estimate_within
from hawkesn.fitting.expected_size import expected_size
from hawkesn.fitting.intervals import Curvature, population_interval
from hawkesn.fitting.rounding.estimate import RoundedFit
from hawkesn.fitting.rounding.resolving import opened
from hawkesn.fitting.space import Options, search_space
from hawkesn.fitting.summary import summarise
from hawkesn.fitting.table import branching_seen
from hawkesn.likelihood.intensity import intensity
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

# The draws of rounded times over which the variance of the score is taken.
_SCORED_DRAWS = 24


class Fit:
    """A fitted model, as `hawkesn.fit` returns it.

    `status` is "ok", "on_bound" (`on_bound` names the parameters), "unresolved",
    "not_converged", "too_few_events" or "impossible". `cascades` holds the events that the fit saw,
    `events` their number, and `until` the end of the (longest) observation. `resolution` is the
    tick that the fit allowed for, or 0, and `unit` the unit of time, if it is known.
    """

    def __init__(
        self,
        seen: Observation,
        options: Options,
        estimates: Estimates,
        rounded: RoundedFit | None = None,
        advise: Callable[[], list[str]] = list,
    ) -> None:
        self._seen, self._options, self._estimates = seen, options, estimates
        self._rounded, self._advise = rounded, advise
        self.resolution = rounded.hidden.tick if rounded else 0.0
        self.unit = seen.cascades.unit
        self.model = seen.model.name
        self.cascades = seen.cascades
        self.events = len(seen.cascades.times)
        self.until = float(seen.ends.max())
        self.params = {name: float(values[0]) for name, values in estimates.params.items()}
        self.loglik = float(estimates.loglik[0])
        self.branching_factor = float(estimates.branching_factor[0])
        self.status: str = estimates.status[0]
        self.on_bound = tuple(name for name, flags in estimates.on_bound.items() if flags[0])

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"Fit({self.model}: {values}; loglik={self.loglik:.3f}; {self.status})"

    @property
    def converged(self) -> bool:
        return self.status in status.CONVERGED

    @cached_property
    def advice(self) -> tuple[str, ...]:
        """Why the fit may mislead, and the argument that mends it. `fit` also warns of each."""
        return tuple(self._advise())

    @cached_property
    def branching_factor_seen(self) -> float:
        """The mean offspring under the marks seen. `branching_factor` takes the paper's law."""
        groups = np.array([0, len(self.cascades)])
        return float(branching_seen(self._seen, groups, self._estimates)[0])

    @property
    def aic(self) -> float:
        return float(self._estimates.aic[0])

    @property
    def bic(self) -> float:
        """BIC, with the scored events as the sample size."""
        return float(self._estimates.bic[0])

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. NaN for a parameter that is fixed or on a bound.

        They include the rounding, and are infinite for a shape that it leaves unresolved.
        """
        return self._curvature.standard_errors() | dict.fromkeys(self._unresolved, math.inf)

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence intervals: Wald's, and for N a profile interval, which may end at infinity."""
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        ends = self._curvature.intervals(level)
        if "N" in self._free and self.converged:
            size, inflation = self.cascades.sizes.max(), self._curvature.inflation.get("N", 1.0)
            ends["N"] = population_interval(
                self._profile, float(size), self.params["N"], level, inflation
            )
        for name in self._unresolved:
            ends[name] = opened(self._seen.model, self.params, self.resolution, name, ends[name])
        return ends

    def intensity(self, times: ArrayLike, cascade: int = 0) -> Floats:
        """The intensity at `times`. In a joint fit, `cascade` is the position of the one meant."""
        return intensity(self.cascades[cascade], self.model, self.estimated_params(), times)

    def expected_size(self, followers: float | None = None) -> float:
        """The mean final size of a new cascade from one post; infinite if it can grow for ever.

        Retweeters have the marks that the fit saw, and the post has `followers` (by default, like
        a retweeter). It is exact for Hawkes, and a seeded simulation for a finite population.
        """
        return expected_size(self._seen, self.estimated_params(), followers)

    def estimated_params(self) -> dict[str, float]:
        """`params`, or an error that says why there are none."""
        if math.isnan(self.params["kappa"]):
            raise InputError(f"this fit of {self.model} has no estimates: it ended {self.status}")
        return self.params

    def to_frame(self, level: float = 0.95) -> "pd.DataFrame":
        """A row for each parameter: estimate, standard error, interval and a note."""
        import pandas as pd

        errors, ends = self.standard_errors, self.intervals(level)
        rows = {
            name: (value, errors[name], *ends[name], self._note(name, ends[name][1]))
            for name, value in self.params.items()
        }
        columns = ["estimate", "standard_error", "lower", "upper", "note"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis(
            "parameter"
        )

    def summary(self, level: float = 0.95) -> str:
        """The fit in a few lines of text."""
        return summarise(self, level, self._seen.model)

    @property
    def _free(self) -> list[str]:
        return [name for name in self.params if name not in (self._options.fixed or {})]

    @cached_property
    def _curvature(self) -> Curvature:
        inside = [name for name in self._free if name not in self.on_bound and self.converged]
        critical = "branching_factor" in self.on_bound
        if (rounded := self._rounded) is None:
            return Curvature(self._seen, self.params, inside, critical)
        draws = rounded.hidden.further(self.params, _SCORED_DRAWS)
        return Curvature(rounded.draws, self.params, inside, critical, rounded.copies, draws)

    @property
    def _unresolved(self) -> list[str]:
        shape = self._seen.model.kernel.parameters if self.status == status.UNRESOLVED else ()
        return [name for name in self._free if name in shape]

    @property
    def _all_reached(self) -> bool:
        """One cascade's end is likeliest if nobody was left, whatever really ended it."""
        decays = any(name in self._free for name in self._seen.model.kernel.parameters)
        return decays and len(self.cascades) == 1 and self.params["N"] < self.events + 1

    def _profile(self, population: float) -> float:
        """The log-likelihood at a given N, with the other parameters refitted."""
        held = replace(self._options, fixed={**(self._options.fixed or {}), "N": population})
        groups, rounded = np.array([0, len(self.cascades)]), self._rounded
        seen, copies = (rounded.draws, rounded.copies) if rounded else (self._seen, 1)
        space = search_space(self._seen, groups, held)
        return float(estimate_within(seen, groups * copies, space, held, copies).loglik[0])

    def _note(self, name: str, upper: float) -> str:
        if name not in self._free:
            return "fixed"
        notes = ["on a bound"] if name in self.on_bound else []
        if name in self._unresolved:
            notes.append("cannot be resolved at this tick")
        elif name == "N" and upper == math.inf:
            notes.append("unbounded: the data also fit an infinite population")
        elif name == "N" and self._all_reached:
            notes.append("if N is in fact larger, the branching factor is too high")
        elif self.converged and not notes and math.isnan(upper):
            notes.append("not determined by these data")
        return "; ".join(notes)


def exact_times(fit: Fit) -> Cascades:
    """The events that `fit` saw; if it allowed for rounding, at times drawn under it."""
    return fit._rounded.drawn.cascades if fit._rounded else fit.cascades
