"""A model: all that decides the form of the intensity, and the parameters that follow from it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.kernels import Curve, Kernel, Parameter, registered_kernels
from hawkesn.kernels.omori import Omori
from hawkesn.kernels.tables import Tabulated, tabulate
from hawkesn.numerics.arrays import Floats
from hawkesn.variation.basis import Basis

Params = dict[str, float]
# Many sets of parameters: an array for each name.
Columns = Mapping[str, Floats]

# The paper's distribution of follower counts has the density (alpha - 1) m^-alpha.
MARK_ALPHA = 2.016
LARGEST_POPULATION = 1e7
_OMORI = Omori()


@dataclass(frozen=True)
class Model:
    """`name` is `[m]KERNEL[N]`. With a `method`, this is its SIR twin under that likelihood.

    A model's parameters have its own names: SIR has beta for kappa, and gamma for EXP's theta.
    A rate that varies has a basis, and in the place of one parameter a weight for each of its
    functions, such as `mu[03:00]`. The marks of ETAS are magnitudes, which count from the least.
    """

    name: str
    kernel: Kernel
    marked: bool
    finite: bool
    background: bool = False
    method: str | None = None
    scale_basis: Basis | None = None
    background_basis: Basis | None = None
    least_magnitude: float | None = None

    @property
    def varies(self) -> bool:
        return self.scale_basis is not None or self.background_basis is not None

    @property
    def constant(self) -> "Model":
        """The same model with rates that do not vary."""
        return replace(self, scale_basis=None, background_basis=None) if self.varies else self

    @property
    def on_magnitudes(self) -> bool:
        return isinstance(self.kernel, Omori)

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

    @cached_property
    def scale_names(self) -> list[str]:
        """The parameters that multiply the kernel: `scale`, or its weights."""
        return _weight_names(self.scale, self.scale_basis)

    @cached_property
    def background_names(self) -> list[str]:
        return _weight_names("mu", self.background_basis) if self.background else []

    @property
    def weight_names(self) -> list[str]:
        """The parameters in which the intensity is linear."""
        return [*self.scale_names, *self.background_names]

    @property
    def mark_name(self) -> str:
        """The name of the parameter that says how much the marks count."""
        return "alpha" if self.on_magnitudes else "rho"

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
        if self.on_magnitudes:
            return [*self.background_names, *self.scale_names, self.mark_name, *self.shape]
        others = [*[self.mark_name] * self.marked, *["N"] * self.finite]
        return [*self.scale_names, *self.shape, *others, *self.background_names]

    def typical_shape(self) -> Params:
        return {name: parameter.typical for name, parameter in self.shape.items()}

    def mark_power(self, params: Mapping[str, Any]) -> Any:
        return params.get(self.mark_name, 0.0)

    @staticmethod
    def population(params: Mapping[str, Any]) -> Any:
        return params.get("N", math.inf)

    def mean_scale(self, params: Mapping[str, Any]) -> Any:
        """kappa or beta; if it varies, its mean over time. NaN for a fit with no estimates."""
        if self.scale_basis is None:
            return params[self.scale]
        return self.scale_basis.shares @ np.array([params[name] for name in self.scale_names])

    def background_rate(self, params: Mapping[str, Any]) -> Any:
        """mu, or 0; if it varies, its mean over time."""
        if self.background_basis is None:
            return params.get("mu", 0.0)
        weights = np.array([params[name] for name in self.background_names])
        return self.background_basis.shares @ weights

    def levels(self, params: Mapping[str, Any]) -> tuple[Floats, Floats]:
        """kappa or beta, and mu: each with a row for each cell of its basis, or with one row."""
        scale = np.array([params[name] for name in self.scale_names])
        if self.background_basis is None:
            background = np.zeros_like(scale[:1], dtype=float) + self.background_rate(params)
        else:
            weights = np.array([params[name] for name in self.background_names])
            background = self.background_basis.heights @ weights
        return scale if self.scale_basis is None else self.scale_basis.heights @ scale, background

    def averaged(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters of `constant` that have the same mean rates."""
        means = {self.scale: self.mean_scale(params), "mu": self.background_rate(params)}
        return {name: {**params, **means}[name] for name in self.constant.parameter_names()}

    def having(self, params: Mapping[str, Any]) -> "Model":
        """This model with a background rate if `params` hold one, and else without."""
        if self.background_basis is not None or self.on_magnitudes:
            return self
        return replace(self, background="mu" in params)

    def for_marks(self, marks: Floats | None) -> "Model":
        """ETAS counts magnitudes from the least of the first data that it meets."""
        if not self.on_magnitudes or self.least_magnitude is not None or marks is None:
            return self
        return replace(self, least_magnitude=float(marks.min()))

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
        if rate_of(name) != "kappa":
            return -1 if rate_of(name) in ("mu", "beta") else 0
        # phi is a rate, so kappa has what the shape lacks of that. Halving the unit shows it.
        usual = {key: 1.1 * value for key, value in self.typical_shape().items()}
        halved = {key: value * 2.0 ** (self.time_power(key) or 0) for key, value in usual.items()}
        before = float(self.unit_curve(usual).phi(0.1))
        after = float(self.unit_curve(halved).phi(0.2))
        return next(
            (power for power in (0, -1) if math.isclose(before, after * 2 ** (power + 1))), None
        )

    def curve(self, params: Mapping[str, float]) -> Curve:
        """The kernel; if its scale varies, at the mean of that."""
        if self.varies:
            return self.constant.curve(self.averaged(params))
        return Curve(self.kernel, self.to_hawkes(params))

    def unit_curve(self, params: Mapping[str, float]) -> Curve:
        """The kernel's shape, at kappa = 1."""
        values = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        return Curve(self.kernel, {**values, "kappa": 1.0})

    def tabulate(self, method: Tabulated, lags: Floats, params: Columns) -> Floats:
        """The kernel's `method` at kappa = 1, with a row for each set of parameters."""
        shapes = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        return tabulate(self.kernel, method, lags, shapes, known=self.mean_scale(params) >= 0)

    def log_kappas(self, params: Columns) -> Floats:
        """The logarithm of kappa, or of its mean, for each set of parameters."""
        with np.errstate(divide="ignore"):
            logs = np.log(self.mean_scale(params))
        return logs - self.tabulate("log_shape", np.zeros(1), params)[:, 0] if self.sir else logs

    def log_marks(self, events: Cascade | Cascades) -> Floats:
        """The log of each event's mark, where a mark below 1 counts as 1; zeros if unmarked.

        A magnitude is a logarithm already.
        """
        if not self.marked:
            return np.zeros(len(events.times))
        if self.on_magnitudes:
            if events.marks is None:
                raise InputError("ETAS needs each event's magnitude as its mark, and there is none")
            if filled := events.reading.on_marks:
                remedy = "Set `min_magnitude` when reading, which leaves such events out"
                raise InputError(f"ETAS needs each event's own magnitude, but {filled}. {remedy}")
            return events.marks - self.for_marks(events.marks).least_magnitude  # type: ignore[operator]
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
        if marks is not None and self.on_magnitudes:
            excess = marks - self.for_marks(marks).least_magnitude  # type: ignore[operator]
            return area * float(np.mean(np.exp(rho * excess)))
        if marks is not None:
            return area * float(np.mean(np.maximum(marks, 1.0) ** rho))
        return area * mean_weight(rho)

    def to_hawkes(self, params: Mapping[str, float]) -> Mapping[str, float]:
        """This model's parameters under the names of `hawkes`."""
        if not self.sir:
            return params
        unit = self.unit_curve(params)
        height = unit.beta
        kappas = [params[name] / height if height else math.inf for name in self.scale_names]
        return self._as_hawkes(params, kappas)

    def to_hawkes_each(self, params: Columns) -> dict[str, Floats]:
        """`to_hawkes` for many sets of parameters."""
        heights = np.exp(self.tabulate("log_shape", np.zeros(1), params)[:, 0]) if self.sir else 1
        return self._as_hawkes(params, [params[name] / heights for name in self.scale_names])

    def _as_hawkes(self, params: Mapping[str, Any], kappas: list[Any]) -> dict[str, Any]:
        shapes = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        further = (self.mark_name, "N", *(self.background_names or ["mu"]))
        others = {name: params[name] for name in further if name in params}
        return dict(zip(self.hawkes.scale_names, kappas, strict=True)) | shapes | others

    def to_sir(self, params: Mapping[str, float]) -> Params:
        """A Hawkes model's parameters as epidemiology names them: `beta` for `kappa`, and so on."""
        unit = Curve(self.kernel, {**params, "kappa": 1.0})
        kappas = self.hawkes.scale_names
        betas = _weight_names("beta", self.scale_basis)
        rest = {self.kernel.sir_names.get(name, name): params[name] for name in params}
        scales = {
            beta: rest.pop(kappa) * unit.beta for beta, kappa in zip(betas, kappas, strict=True)
        }
        return scales | rest

    def from_sir(self, params: Mapping[str, float]) -> Params:
        """Checked parameters of `hawkes`, from either naming."""
        rates = set(map(rate_of, params))
        if "beta" in rates and "kappa" in rates:
            raise InputError("give either beta or kappa, not both")
        kernel_names = {sir: name for name, sir in self.kernel.sir_names.items()}
        renamed = {kernel_names.get(name, name): value for name, value in params.items()}
        if "beta" not in rates:
            return self.hawkes.check(renamed)
        betas = {
            name.replace("beta", "kappa", 1): self.check_value(name, renamed.pop(name))
            for name in params
            if rate_of(name) == "beta"
        }
        values = self.hawkes.check(betas | renamed)
        unit = self.hawkes.unit_curve(values)
        unit.require_recovery_law()
        return values | {name: beta / unit.beta for name, beta in betas.items()}


def rate_of(name: str) -> str:
    """The parameter that a weight such as `mu[03:00]` belongs to; any other name as it is."""
    return name.partition("[")[0]


def _weight_names(rate: str, basis: Basis | None) -> list[str]:
    return [rate] if basis is None else [f"{rate}[{label}]" for label in basis.labels]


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
    # A user's own kernel of this name comes first.
    if name == _OMORI.name:
        return Model(name, _OMORI, marked=True, finite=False, background=True)
    known = ", ".join(dict.fromkeys([*(model.name for model in known_models()), _OMORI.name]))
    raise InputError(f"unknown model {name!r}; the known ones are {known}")
