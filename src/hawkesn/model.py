"""A model's name, `[m]KERNEL[N]`, and what follows from it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.kernels import Curve, Kernel, registered_kernels
from hawkesn.numerics.arrays import Floats

# The paper's law for follower counts has the density (alpha - 1) m^-alpha.
MARK_ALPHA = 2.016
LARGEST_POPULATION = 1e7


@dataclass(frozen=True)
class Model:
    name: str
    kernel: Kernel
    marked: bool
    finite: bool

    def parameter_names(self, background: bool = False) -> list[str]:
        optional = {"rho": self.marked, "N": self.finite, "mu": background}
        return ["kappa", *self.kernel.parameters, *(name for name in optional if optional[name])]

    def check(self, params: Mapping[str, float]) -> dict[str, float]:
        """A whole set of parameters as floats, or an error. `mu` is optional."""
        names = self.parameter_names("mu" in params)
        self.check_names(params, "mu" in params)
        if missing := [name for name in names if name not in params]:
            raise InputError(f"{self.name} needs a value for {', '.join(missing)}")
        return {name: self.check_value(name, params[name]) for name in names}

    def check_names(self, given: Iterable[str], background: bool) -> None:
        names = self.parameter_names(background)
        if unknown := [name for name in given if name not in names]:
            raise InputError(
                f"{self.name} has no parameter {unknown[0]!r}; it has {', '.join(names)}"
            )

    def check_value(self, name: str, value: float) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number, not {value!r}") from None
        if name in self.kernel.parameters:
            floor = self.kernel.parameters[name].above
            valid, wanted = floor < number < math.inf, f"finite and above {floor:g}"
        elif name == "N":
            valid, wanted = number >= 1, "at least 1"
        else:
            valid, wanted = 0 <= number < math.inf, "finite and not negative"
        if not valid:
            raise InputError(f"{name} of {self.name} must be {wanted}, not {number:g}")
        return number

    def time_power(self, name: str) -> int | None:
        """1 for a time, -1 for a rate, 0 for a pure number; None for any other power of time.

        `name` may be SIR's.
        """
        shape = self.kernel.parameters
        name = {sir: own for own, sir in self.kernel.sir_names.items()}.get(name, name)
        if name in shape:
            return {"time": 1, "rate": -1, None: 0}[shape[name].unit]
        if name != "kappa":
            return -1 if name in ("mu", "beta") else 0
        # phi is a rate, so kappa has what the shape lacks of that. Halving the unit shows it.
        usual = {key: 1.1 * value for key, value in self.kernel.typical_values().items()}
        halved = {key: value * 2.0 ** (self.time_power(key) or 0) for key, value in usual.items()}
        before = float(self.curve({"kappa": 1.0, **usual}).phi(0.1))
        after = float(self.curve({"kappa": 1.0, **halved}).phi(0.2))
        return next(
            (power for power in (0, -1) if math.isclose(before, after * 2 ** (power + 1))), None
        )

    def curve(self, params: Mapping[str, float]) -> Curve:
        return Curve(self.kernel, params)

    def log_marks(self, events: Cascade | Cascades) -> Floats:
        """The log of each event's mark, where a mark below 1 counts as 1; zeros if unmarked."""
        if not self.marked:
            return np.zeros(len(events.times))
        if events.marks is None:
            raise InputError(
                f"{self.name} needs marks (followers) for every cascade, and they are missing: "
                f"add them, or use {self.name[1:]}"
            )
        return np.log(np.maximum(events.marks, 1.0))

    def weights(self, events: Cascade | Cascades, params: Mapping[str, float]) -> Floats:
        """m^rho for each event."""
        return np.exp(params.get("rho", 0.0) * self.log_marks(events))

    def branching_factor(self, params: Mapping[str, float], marks: Floats | None = None) -> float:
        """The mean offspring of an event, under the paper's law for marks or over `marks`."""
        total, rho = self.curve(params).total, params.get("rho", 0.0)
        if total == 0:
            return 0.0
        if marks is not None:
            return total * float(np.mean(np.maximum(marks, 1.0) ** rho))
        return total * mean_weight(rho)

    def to_sir(self, params: Mapping[str, float]) -> dict[str, float]:
        """The same parameters as epidemiology names them: `beta` for `kappa`, and so on."""
        rest = {self.kernel.sir_names.get(name, name): params[name] for name in params}
        del rest["kappa"]
        return {"beta": self.curve(params).beta, **rest}

    def from_sir(self, params: Mapping[str, float]) -> dict[str, float]:
        """Checked kernel parameters, from either naming."""
        if "beta" in params and "kappa" in params:
            raise InputError("give either beta or kappa, not both")
        own_names = {sir: own for own, sir in self.kernel.sir_names.items()}
        renamed = {own_names.get(name, name): value for name, value in params.items()}
        if "beta" not in renamed:
            return self.check(renamed)
        beta = self.check_value("beta", renamed.pop("beta"))
        unit = self.check({"kappa": 1.0, **renamed})
        self.curve(unit).require_recovery_law()
        return {**unit, "kappa": beta / self.curve(unit).beta}


def mean_weight(rho: float) -> float:
    """E[m^rho] under the paper's law for marks."""
    return (MARK_ALPHA - 1) / (MARK_ALPHA - 1 - rho) if rho < MARK_ALPHA - 1 else math.inf


def known_models() -> Iterator[Model]:
    for kernel in registered_kernels().values():
        for ending in ("",) if kernel.always_finite else ("", "N"):
            for prefix in ("", "m"):
                finite = kernel.always_finite or bool(ending)
                yield Model(prefix + kernel.name + ending, kernel, bool(prefix), finite)


def parse_model(name: str) -> Model:
    for model in known_models():
        if model.name == name:
            return model
    known = ", ".join(model.name for model in known_models())
    raise InputError(f"unknown model {name!r}; the known ones are {known}")
