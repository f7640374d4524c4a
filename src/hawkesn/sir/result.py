"""What `fit_sir` returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from hawkesn.cascade import Cascades
from hawkesn.fitting.status import CONVERGED


@dataclass(frozen=True, repr=False)
class SIRFit:
    """SIR parameters, under epidemiology's names. `simulate_sir` takes it as it is.

    `method` is "observed", "exact" or "hawkesn"; log-likelihoods compare only within a method.
    `status` and `on_bound` are as in `Fit`, and `cascades` holds the events that the fit saw.
    """

    model: str
    method: str
    params: dict[str, float]
    loglik: float
    branching_factor: float
    status: str
    on_bound: tuple[str, ...]
    cascades: Cascades = field(compare=False)
    _errors: Callable[[], dict[str, float]] = field(compare=False)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        ending = f"loglik={self.loglik:.3f}; {self.status}"
        return f"SIRFit({self.model}, {self.method}: {values}; {ending})"

    @property
    def converged(self) -> bool:
        return self.status in CONVERGED

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information. NaN for a parameter that is fixed or on a bound."""
        errors = self._errors().values() if self.converged else [math.nan] * len(self.params)
        return dict(zip(self.params, errors, strict=True))
