"""A model: all that decides the form of the intensity, and the parameters that follow from it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.kernels import Curve, Kernel, Parameter, registered_kernels
from hawkesn.kernels.tables import Tabulated, tabulate
from hawkesn.numerics.arrays import Floats

Params = dict[str, float]
# Many sets of parameters: an array for each name.
Columns = Mapping[str, Floats]

# The paper's distribution of follower counts has the density (alpha - 1) m^-alpha.
MARK_ALPHA = 2.016
LARGEST_POPULATION = 1e7
# The parameters that a model may lack, at the values that switch each off.
_ABSENT = {"rho": 0.0, "N": math.inf, "mu": 0.0}


@dataclass(frozen=True)
class Model:
    """`name` is `[m]KERNEL[N]`. With a `method`, this is its SIR twin under that likelihood.

    A model's parameters have its own names: SIR has beta for kappa, and gamma for EXP's theta.
    """

    name: str
    kernel: Kernel
    marked: bool
    finite: bool
    background: bool = False
    method: str | None = None

    @property
    def sir(self) -> bool:
        return self.method is not None

    @property
    def has_recoveries(self) -> bool:
        """Whether cases recover at random. HawkesN averages that out, even as SIR's stand-in."""
        return self.method not in (None, "hawkesn")

    @property
    def scores_recoveries(self) -> bool:
        return self.method == "observed"

    @property
    def hawkes(self) -> "Model":
        """The Hawkes or HawkesN model with the same kernel."""
        return replace(self, method=None) if self.sir else self

    @property
    def scale(self) -> str:
        """The name of the parameter that multiplies the kernel."""
        return "beta" if self.sir else "kappa"

    @property
    def shape(self) -> Mapping[str, Parameter]:
        """The kernel's other parameters."""
        if not self.sir:
            return self.kernel.parameters
        return {self.own_name(name): one for name, one in self.kernel.parameters.items()}

    def own_name(self, name: str) -> str:
        """What this model calls a parameter of its kernel."""
        return self.kernel.sir_names.get(name, name) if self.sir else name

    def parameter_names(self) -> list[str]:
        present = {"rho": self.marked, "N": self.finite, "mu": self.background}
        return [self.scale, *self.shape, *(name for name in present if present[name])]

    def typical_shape(self) -> Params:
        return {name: parameter.typical for name, parameter in self.shape.items()}

    @staticmethod
    def mark_power(params: Mapping[str, Any]) -> Any:
        return params.get("rho", _ABSENT["rho"])

    @staticmethod
    def population(params: Mapping[str, Any]) -> Any:
        return params.get("N", _ABSENT["N"])

    @staticmethod
    def background_rate(params: Mapping[str, Any]) -> Any:
        return params.get("mu", _ABSENT["mu"])

    def having(self, params: Mapping[str, Any]) -> "Model":
        """This model with a background rate if `params` hold one, and else without."""
        return replace(self, background="mu" in params)

    def check(self, params: Mapping[str, float]) -> Params:
        """A whole set of parameters as floats, or an error. `mu` is optional."""
        model = self.having(params)
        model.check_names(params)
        names = model.parameter_names()
        if missing := [name for name in names if name not in params]:
            raise InputError(f"{self.name} needs a value for {', '.join(missing)}")
        return {name: self.check_value(name, params[name]) for name in names}

    def check_names(self, given: Iterable[str]) -> None:
        names = self.parameter_names()
        if unknown := [name for name in given if name not in names]:
            owner = f"the SIR twin of {self.name}" if self.sir else self.name
            raise InputError(f"{owner} has no parameter {unknown[0]!r}; it has {', '.join(names)}")

    def check_value(self, name: str, value: float) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number, not {value!r}") from None
        if name in self.shape:
            floor = self.shape[name].above
            valid, wanted = floor < number < math.inf, f"finite and above {floor:g}"
        elif name == "N":
            valid, wanted = number >= 1, "at least 1"
        else:
            valid, wanted = 0 <= number < math.inf, "finite and not negative"
        if not valid:
            raise InputError(f"{name} of {self.name} must be {wanted}, not {number:g}")
        return number

    def time_power(self, name: str) -> int | None:
        """1 for a time, -1 for a rate, 0 for a pure number; None for any other power of time."""
        if name in self.shape:
            return {"time": 1, "rate": -1, None: 0}[self.shape[name].unit]
        if name != "kappa":
            return -1 if name in ("mu", "beta") else 0
        # phi is a rate, so kappa has what the shape lacks of that. Halving the unit shows it.
        usual = {key: 1.1 * value for key, value in self.typical_shape().items()}
        halved = {key: value * 2.0 ** (self.time_power(key) or 0) for key, value in usual.items()}
        before = float(self.unit_curve(usual).phi(0.1))
        after = float(self.unit_curve(halved).phi(0.2))
        return next(
            (power for power in (0, -1) if math.isclose(before, after * 2 ** (power + 1))), None
        )

    def curve(self, params: Mapping[str, float]) -> Curve:
        return Curve(self.kernel, self.to_hawkes(params))

    def unit_curve(self, params: Mapping[str, float]) -> Curve:
        """The kernel's shape, at kappa = 1."""
        values = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        return Curve(self.kernel, {**values, "kappa": 1.0})

    def tabulate(self, method: Tabulated, lags: Floats, params: Columns) -> Floats:
        """The kernel's `method` at kappa = 1, with a row for each set of parameters."""
        shapes = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        return tabulate(self.kernel, method, lags, shapes, known=params[self.scale] >= 0)

    def log_kappas(self, params: Columns) -> Floats:
        """The logarithm of kappa for each set of parameters."""
        with np.errstate(divide="ignore"):
            logs = np.log(params[self.scale])
        return logs - self.tabulate("log_shape", np.zeros(1), params)[:, 0] if self.sir else logs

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
        return np.exp(self.mark_power(params) * self.log_marks(events))

    def branching_factor(self, params: Mapping[str, float], marks: Floats | None = None) -> float:
        """The mean offspring of an event, over `marks` or else the paper's distribution of them."""
        area = self.curve(params).total
        if area == 0:
            return 0.0
        rho = self.mark_power(params)
        if marks is not None:
            return area * float(np.mean(np.maximum(marks, 1.0) ** rho))
        return area * mean_weight(rho)

    def to_hawkes(self, params: Mapping[str, float]) -> Mapping[str, float]:
        """This model's parameters under the names of `hawkes`."""
        if not self.sir:
            return params
        unit = self.unit_curve(params)
        height = unit.beta
        kappa = params["beta"] / height if height else math.inf
        others = {name: params[name] for name in _ABSENT if name in params}
        return {"kappa": kappa, **unit.values, **others}

    def to_hawkes_each(self, params: Columns) -> dict[str, Floats]:
        """`to_hawkes` for many sets of parameters."""
        shapes = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        others = {name: params[name] for name in _ABSENT if name in params}
        kappa = np.exp(self.log_kappas(params)) if self.sir else params["kappa"]
        return {"kappa": kappa, **shapes, **others}

    def to_sir(self, params: Mapping[str, float]) -> Params:
        """A Hawkes model's parameters as epidemiology names them: `beta` for `kappa`, and so on."""
        rest = {self.kernel.sir_names.get(name, name): params[name] for name in params}
        del rest["kappa"]
        return {"beta": Curve(self.kernel, params).beta, **rest}

    def from_sir(self, params: Mapping[str, float]) -> Params:
        """Checked parameters of `hawkes`, from either naming."""
        if "beta" in params and "kappa" in params:
            raise InputError("give either beta or kappa, not both")
        kernel_names = {sir: name for name, sir in self.kernel.sir_names.items()}
        renamed = {kernel_names.get(name, name): value for name, value in params.items()}
        if "beta" not in renamed:
            return self.hawkes.check(renamed)
        beta = self.check_value("beta", renamed.pop("beta"))
        unit = self.hawkes.check({"kappa": 1.0, **renamed})
        curve = Curve(self.kernel, unit)
        curve.require_recovery_law()
        return {**unit, "kappa": beta / curve.beta}


def mean_weight(rho: float) -> float:
    """E[m^rho] under the paper's distribution of marks."""
    return (MARK_ALPHA - 1) / (MARK_ALPHA - 1 - rho) if rho < MARK_ALPHA - 1 else math.inf


def known_models() -> Iterator[Model]:
    for kernel in registered_kernels().values():
        yield from _models_of(kernel, background=False)


def _models_of(kernel: Kernel, background: bool) -> Iterator[Model]:
    for ending in ("",) if kernel.always_finite else ("", "N"):
        for prefix in ("", "m"):
            finite = kernel.always_finite or bool(ending)
            yield Model(prefix + kernel.name + ending, kernel, bool(prefix), finite, background)


def parse_model(name: str, background: bool = False) -> Model:
    for kernel in registered_kernels().values():
        for model in _models_of(kernel, background) if kernel.name in str(name) else ():
            if model.name == name:
                return model
    known = ", ".join(model.name for model in known_models())
    raise InputError(f"unknown model {name!r}; the known ones are {known}")
