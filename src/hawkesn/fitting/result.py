"""What a fit returns."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.estimates import Estimates
from hawkesn.fitting.expected_size import expected_size
from hawkesn.fitting.intervals import Curvature, population_interval
from hawkesn.fitting.space import Options
from hawkesn.likelihood.intensity import intensity
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Fit:
    """A fitted model, as `hawkesn.fit` returns it.

    `status` is "ok", "on_bound" (`on_bound` names the parameters), "not_converged",
    "too_few_events" or "impossible". `cascades` holds the events that the fit saw, `events` their
    number, and `until` the end of the (longest) observation.
    """

    def __init__(self, seen: Observation, options: Options, estimates: Estimates) -> None:
        self._seen, self._options, self._estimates = seen, options, estimates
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

    @property
    def aic(self) -> float:
        return float(self._estimates.aic[0])

    @property
    def bic(self) -> float:
        """BIC, with the events after time 0 as the sample size."""
        return float(self._estimates.bic[0])

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. NaN for a parameter that is fixed or on a bound."""
        return self._curvature.standard_errors()

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence intervals: Wald's, and for N a profile interval, which may end at infinity."""
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        ends = self._curvature.intervals(level)
        if "N" in self._free and self.converged:
            ends["N"] = population_interval(
                self._seen, self._options, self.params["N"], self.loglik, level
            )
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
        source = f"{len(self.cascades):,} cascades" if len(self.cascades) > 1 else "one cascade"
        held = " (held at the subcritical limit)" if "branching_factor" in self.on_bound else ""
        lines = [
            f"{self.model} on {self.events:,} events of {source}, until {self.until:g}: "
            f"{self.status}",
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}, "
            f"branching factor {self.branching_factor:.4g}{held}",
            f"{'':8}{'estimate':>12}{'std. error':>12}{f'{100 * level:g}% interval':>24}",
        ]
        for name, *numbers, note in self.to_frame(level).itertuples():
            cells = "".join(f"{'-' if math.isnan(x) else format(x, '.4g'):>12}" for x in numbers)
            lines.append(f"{name:8}{cells}  {note}".rstrip())
        return "\n".join(lines)

    @property
    def _free(self) -> list[str]:
        return [name for name in self.params if name not in (self._options.fixed or {})]

    @cached_property
    def _curvature(self) -> Curvature:
        inside = [name for name in self._free if name not in self.on_bound and self.converged]
        return Curvature(self._seen, self.params, inside, "branching_factor" in self.on_bound)

    def _note(self, name: str, upper: float) -> str:
        if name not in self._free:
            return "fixed"
        notes = ["on a bound"] if name in self.on_bound else []
        if name == "N" and upper == math.inf:
            notes.append("unbounded: the data also fit an infinite population")
        elif self.converged and not notes and math.isnan(upper):
            notes.append("not determined by these data")
        return "; ".join(notes)


def estimates_frame(
    names: ArrayLike, model: str, events: ArrayLike, ends: Floats, estimates: Estimates
) -> "pd.DataFrame":
    import pandas as pd

    on_bound = np.full(len(ends), "", dtype=object)
    for name, flags in estimates.on_bound.items():
        on_bound[flags] += np.where(on_bound[flags] == "", name, f" {name}").astype(object)
    return pd.DataFrame(
        {
            "cascade": names,
            "model": model,
            "events": events,
            "until": ends,
            **estimates.params,
            "loglik": estimates.loglik,
            "aic": estimates.aic,
            "bic": estimates.bic,
            "branching_factor": estimates.branching_factor,
            "status": estimates.status,
            "on_bound": on_bound,
        }
    )
