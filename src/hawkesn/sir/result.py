"""What `fit_sir` returns."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting.rounding.resolving import opened
from hawkesn.fitting.status import CONVERGED
from hawkesn.fitting.summary import advice_lines, unit_of
from hawkesn.sir.latent import with_kappa
from hawkesn.sir.uncertainty import Uncertainty


@dataclass(frozen=True, repr=False)
class SIRFit:
    """SIR parameters, under epidemiology's names. `simulate_sir` takes it as it is.

    `method` is "observed", "exact", "filter" or "hawkesn"; log-likelihoods compare only within a
    method. `status`, `on_bound`, `events`, `until`, `resolution` and `unit` are as in `Fit`, and
    `cascades` holds the events that the fit saw.
    """

    model: str
    method: str
    params: dict[str, float]
    loglik: float
    branching_factor: float
    status: str
    on_bound: tuple[str, ...]
    cascades: Cascades = field(compare=False)
    until: float
    resolution: float
    # These two are under the kernel's own names.
    _uncertainty: Uncertainty = field(compare=False)
    _unresolved: tuple[str, ...] = field(compare=False)
    _advise: Callable[[], list[str]] = field(compare=False)

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name}={value:.4g} {self._unit_of(name)}".rstrip()
            for name, value in self.params.items()
        )
        ending = f"loglik={self.loglik:.3f}; {self.status}"
        return f"SIRFit({self.model}, {self.method}: {values}; {ending})"

    @property
    def converged(self) -> bool:
        return self.status in CONVERGED

    @property
    def events(self) -> int:
        return len(self.cascades.times)

    @property
    def unit(self) -> str | None:
        return self.cascades.unit

    @cached_property
    def advice(self) -> tuple[str, ...]:
        """Why the fit may mislead, and the argument that mends it. `fit_sir` also warns of each."""
        return tuple(self._advise())

    @cached_property
    def branching_factor_seen(self) -> float:
        """R0 under the marks seen. `branching_factor` takes the paper's law for followers."""
        model = self._uncertainty.model
        if not model.marked or math.isnan(self.branching_factor):
            return self.branching_factor
        values = with_kappa(model, self._uncertainty.params)
        return model.branching_factor(values, self.cascades.marks)

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. NaN for a parameter that is fixed or on a bound.

        They include the rounding, and are infinite for the rates that it leaves unresolved.
        """
        errors = self._uncertainty.standard_errors() | dict.fromkeys(self._unresolved, math.inf)
        return dict(zip(self.params, errors.values(), strict=True))

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence intervals: Wald's for a sharp fit; else, and for N, profile intervals."""
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        model, params = self._uncertainty.model, self._uncertainty.params
        ends = self._uncertainty.intervals(level)
        for name in self._unresolved:
            if name == "beta":
                ends[name] = (0.0 if math.isnan(ends[name][0]) else ends[name][0], math.inf)
            else:
                ends[name] = opened(model, params, self.resolution, name, ends[name])
        return dict(zip(self.params, ends.values(), strict=True))

    def summary(self, level: float = 0.95) -> str:
        """The fit in a few lines of text."""
        ends, model = self.intervals(level), self._uncertainty.model
        source = f"{len(self.cascades):,} outbreaks" if len(self.cascades) > 1 else "one outbreak"
        suffix = f" {self.unit}" if self.unit else ""
        until = f"{self.until:g}{suffix if self.until < math.inf else ''}"
        ticks = f", in ticks of {self.resolution:g}{suffix}" if self.resolution else ""
        marks = self.cascades.marks if model.marked else None
        rows = [
            (name, value, self.standard_errors[name], *ends[name], self._note(name, own))
            for (name, value), own in zip(
                self.params.items(), self._uncertainty.params, strict=True
            )
        ]
        reach = self._uncertainty.branching_interval(level, marks)
        meaning = "branching factor" + (", under the marks seen" if model.marked else "")
        rows.append(("R0", self.branching_factor_seen, math.nan, *reach, meaning))
        heading = f"{self.model} as SIR on {self.events:,} cases of {source}, until {until}{ticks}"
        lines = [
            textwrap.fill(f"{heading}: {self.status}", 100),
            f"log-likelihood {self.loglik:.3f} ({self.method})",
            f"{'':8}{'estimate':>12}{'std. error':>12}{f'{100 * level:g}% interval':>24}",
        ]
        for name, *numbers, note in rows:
            cells = "".join(f"{'-' if math.isnan(x) else format(x, '.4g'):>12}" for x in numbers)
            lines.append(f"{name:8}{cells}  {note}".rstrip())
        return "\n".join([*lines, *advice_lines(self.advice)])

    def _unit_of(self, name: str) -> str:
        return unit_of(self._uncertainty.model, name, self.unit)

    def _note(self, name: str, own: str) -> str:
        notes = {
            self._unit_of(name): True,
            "fixed": self.converged and own not in self._uncertainty.free,
            "on a bound": name in self.on_bound,
            "cannot be resolved at this tick": own in self._unresolved,
        }
        return "; ".join(text for text, applies in notes.items() if text and applies)
