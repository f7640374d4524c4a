"""The options of a fit, which every function that fits a model takes alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.choice import sir_twin
from hawkesn.model import Model, parse_model, rate_of
from hawkesn.numerics.arrays import Ints
from hawkesn.parameters.constraints import Bounds, Constraints
from hawkesn.time_axis import Until
from hawkesn.units import Duration
from hawkesn.variation.choices import Variation

Vary = Mapping[str, Variation]
# The field of a model that holds each rate's basis. SIR's beta may be called kappa, and so back.
_BASES = {"kappa": "scale_basis", "beta": "scale_basis", "mu": "background_basis"}


@dataclass(frozen=True)
class Options:
    """As the user gave them; `hawkesn.fit` describes each."""

    until: Until = None
    background: bool = False
    fixed: Mapping[str, float] | None = None
    bounds: Bounds | None = None
    subcritical: bool = False
    sir: bool = False
    method: str | None = None
    resolution: Duration | None = None
    seed: int = 0
    vary: Vary | None = None

    def __post_init__(self) -> None:
        if self.method is not None and not self.sir:
            raise InputError(
                "`method` chooses among the likelihoods of SIR, so it needs `sir=True`"
            )
        if not isinstance(self.seed, Integral):
            raise InputError(f"`seed` must be a whole number, not {self.seed!r}")
        if self.vary is None:
            return
        if not isinstance(self.vary, Mapping):
            raise InputError(
                f'`vary` names a rate and how it varies, as in `vary={{"mu": "daily"}}`, not '
                f"{self.vary!r}"
            )
        if unknown := [name for name in self.vary if name not in _BASES]:
            raise InputError(f"only mu, and kappa or beta, can `vary`, and not {unknown[0]!r}")
        if len(self.variations) < len(self.vary):
            raise InputError("give `vary` either beta or kappa, not both")

    @property
    def variations(self) -> dict[str, Variation]:
        """`vary`, by the field of the model that each rate's basis goes into."""
        return {_BASES[name]: variation for name, variation in (self.vary or {}).items()}

    @property
    def constraints(self) -> Constraints:
        return Constraints(dict(self.fixed or {}), dict(self.bounds or {}), self.subcritical)

    @property
    def on_the_model(self) -> list[str]:
        """The options given that shape a model or its estimates, and so need one to be fitted."""
        names = ("background", "fixed", "bounds", "subcritical", "sir", "vary")
        return [name for name in names if getattr(self, name)]

    def model(self, name: str, data: Cascades) -> Model:
        """Its rates are still constant, since a basis follows the observation window."""
        model = parse_model(name, bool(self.background) or "mu" in (self.vary or ()))
        return sir_twin(model, data, self.method) if self.sir else model

    def under_names_of(self, model: Model) -> "Options":
        """SIR's parameters may also be given under the kernel's names."""
        if not (model.sir and (self.fixed or self.bounds)):
            return self
        fixed = {model.own_name(name): value for name, value in (self.fixed or {}).items()}
        bounds = {model.own_name(name): ends for name, ends in (self.bounds or {}).items()}
        return replace(self, fixed=fixed, bounds=bounds)

    def shared_among(self, models: Sequence[Model]) -> list["Options"]:
        """Those of each model. A constraint binds the models that have its name, and one must."""
        if len(models) == 1:
            return [self]
        for name in self.constraints.names:
            if not any(
                model.own_name(rate_of(name)) in model.parameter_names() for model in models
            ):
                known = (f"{one.name} has {', '.join(one.parameter_names())}" for one in models)
                raise InputError(f"there is no parameter {name!r}: {'; '.join(known)}")
        return [
            self._with(self.under_names_of(model).constraints.only(model.parameter_names()))
            for model in models
        ]

    def take(self, groups: Ints) -> "Options":
        return self._with(self.constraints.take(groups)) if self.bounds else self

    def _with(self, constraints: Constraints) -> "Options":
        return replace(self, fixed=constraints.fixed, bounds=constraints.bounds)
