"""What a user says of the parameters, on top of their default ranges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.errors import InputError
from hawkesn.model import Model, rate_of
from hawkesn.numerics.arrays import Floats, Ints

Bounds = Mapping[str, Sequence[ArrayLike | None]]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Constraints:
    """An end of a bound is None for the default, a number, or a number for each group."""

    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Bounds = field(default_factory=dict)
    subcritical: bool = False

    @property
    def names(self) -> list[str]:
        return [*self.fixed, *self.bounds]

    def only(self, names: Sequence[str]) -> "Constraints":
        fixed = {name: value for name, value in self.fixed.items() if rate_of(name) in names}
        bounds = {name: ends for name, ends in self.bounds.items() if rate_of(name) in names}
        return replace(self, fixed=fixed, bounds=bounds)

    def take(self, groups: Ints) -> "Constraints":
        bounds = {
            name: [np.asarray(end)[groups] if np.size(end) > 1 else end for end in ends]  # type: ignore[arg-type]
            for name, ends in self.bounds.items()
        }
        return replace(self, bounds=bounds)

    def narrow(self, model: Model, low: dict[str, Floats], high: dict[str, Floats]) -> None:
        """Check the constraints, and put them into the default ranges."""
        fixed = covered(model, self.fixed)
        bounds = covered(model, self.bounds)
        varying = {model.scale: model.scale_basis, "mu": model.background_basis}
        for name, value in self.fixed.items():
            # Zero switches a link or a background off, at all times.
            if name not in low and varying.get(rate_of(name)) and (value or not model.types):
                raise InputError(f"{name} cannot both `vary` and be `fixed`")
            if name not in low and model.edges and rate_of(name) == model.scale and value:
                raise InputError(
                    f"STEP has a weight for each bin, so {name} can be `fixed` only at 0"
                )
        for name, pair in bounds.items():
            least, most = _checked_pair(model, name, pair)
            # An end that is given wins over a default end on its wrong side.
            if least is not None:
                low[name] = np.full_like(low[name], least)
                high[name] = np.maximum(high[name], least)
            if most is not None:
                high[name] = np.full_like(high[name], most)
                low[name] = np.minimum(low[name], most)
        for name, value in fixed.items():
            low[name] = high[name] = np.full_like(low[name], model.check_value(name, value))


def covered(model: Model, given: Mapping[str, Value]) -> dict[str, Value]:
    """By parameter. What is said of `kappa` or `kappa[a,b]` holds for `kappa[a,b][16]` too."""
    names = model.parameter_names()
    known = set(names)
    found: dict[str, Value] = {}
    for stem in sorted(given, key=lambda stem: len(str(stem))):
        own = [stem] if stem in known else [name for name in names if name.startswith(f"{stem}[")]
        if not own:
            model.check_names([stem])
        found |= dict.fromkeys(own, given[stem])
    return found


def _checked_pair(
    model: Model, name: str, pair: Sequence[ArrayLike | None]
) -> tuple[Floats | None, Floats | None]:
    """Both ends of a bound. None stands for the default, as does an end of the whole domain."""
    try:
        least, most = (None if end is None else np.asarray(end, dtype=float) for end in pair)
    except (TypeError, ValueError):
        raise InputError(f"the bounds of {name} must be (low, high), not {pair!r}") from None
    if least is not None and most is not None and (least > most).any():
        raise InputError(f"the bounds of {name} are the wrong way round: {pair!r}")
    parameter = model.shape.get(name)
    if least is not None and (least == (parameter.above if parameter else 0)).all():
        least = None
    if most is not None and (most == math.inf).all():
        most = None
    for end in (least, most):
        if end is not None:
            model.check_value(name, end.min())
    return least, most
