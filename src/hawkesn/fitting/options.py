"""The options of a fit, which every function that fits a model takes alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.choice import sir_twin
from hawkesn.links import types_in
from hawkesn.model import Model, parse_model, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.constraints import Bounds, Constraints
from hawkesn.time_axis import Until, times_on
from hawkesn.units import Duration
from hawkesn.variation.choices import Variation

Vary = Mapping[str, Variation]
ByType = bool | Literal["pairs"]
Edges = Sequence[Duration] | Floats
# Each link that has a shape of its own takes a pass over the events.
_MOST_TYPES_IN_PAIRS = 12
# Cascades die out if this last part of their windows holds at most this share of the events.
_LAST_PART, _LATE_SHARE = 0.2, 0.05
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
    by_type: ByType = False
    edges: Edges | None = None

    def __post_init__(self) -> None:
        if self.method is not None and not self.sir:
            raise InputError(
                "`method` chooses among the likelihoods of SIR, so it needs `sir=True`"
            )
        if not isinstance(self.seed, Integral):
            raise InputError(f"`seed` must be a whole number, not {self.seed!r}")
        if not isinstance(self.by_type, bool | np.bool_) and self.by_type != "pairs":
            raise InputError(f'`by_type` is True, False or "pairs", not {self.by_type!r}')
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
        names = ("background", "fixed", "bounds", "subcritical", "sir", "vary", "by_type")
        given = [name for name in names if getattr(self, name)]
        return given if self.edges is None else [*given, "edges"]

    def model(self, name: str, data: Cascades) -> Model:
        """Its rates are still constant, since a basis follows the observation window."""
        model = parse_model(name, bool(self.background) or "mu" in (self.vary or ()))
        if model.edges is not None and "scale_basis" in self.variations:
            raise InputError("STEP's kappa cannot `vary`, though its mu can: use another kernel")
        if self.by_type:
            model = self._with_types(model, data)
        return sir_twin(model, data, self.method) if self.sir else model

    def _with_types(self, model: Model, data: Cascades) -> Model:
        types = tuple(types_in(data))
        pairs = self.by_type == "pairs" and bool(model.kernel.parameters)
        if pairs and len(types) > _MOST_TYPES_IN_PAIRS:
            raise InputError(
                f'`by_type="pairs"` takes at most {_MOST_TYPES_IN_PAIRS} types, and there are '
                f"{len(types)}: give them one shape with `by_type=True`, or use STEP"
            )
        background = model.background or self._implies_background(data)
        typed = replace(model, types=types, pairs=pairs, background=background)
        if any("," in name or "]" in name for name in types):
            names = typed.parameter_names()
            if len(set(names)) < len(names):
                raise InputError("the commas in the types' names make two links alike: rename them")
        return typed

    def _implies_background(self, data: Cascades) -> bool:
        """With types: if a constraint names mu, or if the events go on to the windows' ends."""
        ends = data.durations if self.until is None else times_on(data, self.until)
        if np.isinf(ends).any() or "mu" in map(rate_of, self.constraints.names):
            return bool(np.isfinite(ends).all())
        ends = np.repeat(ends, data.sizes)
        inside = (data.times > 0) & (data.times < ends)
        late = inside & (data.times > (1 - _LAST_PART) * ends)
        return bool(late.sum() > _LATE_SHARE * inside.sum())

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
        rates = [set(map(rate_of, model.parameter_names())) for model in models]
        for name in self.constraints.names:
            pairs = zip(models, rates, strict=True)
            if not any(model.own_name(rate_of(name)) in own for model, own in pairs):
                known = (
                    f"{one.name} has {', '.join(one.single.parameter_names())}" for one in models
                )
                raise InputError(f"there is no parameter {name!r}: {'; '.join(known)}")
        has_steps = any(model.edges is not None for model in models)
        return [
            replace(
                self._with(self.under_names_of(model).constraints.only(list(own))),
                edges=None if has_steps and model.edges is None else self.edges,
            )
            for model, own in zip(models, rates, strict=True)
        ]

    def take(self, groups: Ints) -> "Options":
        return self._with(self.constraints.take(groups)) if self.bounds else self

    def _with(self, constraints: Constraints) -> "Options":
        return replace(self, fixed=constraints.fixed, bounds=constraints.bounds)
