"""A model: all that decides the form of the intensity, and the parameters that follow from it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hawkesn.cascade import Cascade, Cascades
from hawkesn.errors import InputError
from hawkesn.kernels import Curve, Kernel, Parameter, registered_kernels
from hawkesn.kernels.omori import Omori
from hawkesn.kernels.step import StepFunction
from hawkesn.kernels.tables import Tabulated, tabulate
from hawkesn.numerics.arrays import Floats
from hawkesn.variation.basis import Basis, distinct_labels

Params = dict[str, float]
# Many sets of parameters: an array for each name.
Columns = Mapping[str, Floats]

# The paper's distribution of follower counts has the density (alpha - 1) m^-alpha.
MARK_ALPHA = 2.016
LARGEST_POPULATION = 1e7
_OMORI, _STEP = Omori(), StepFunction()
_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Model:
    """`name` is `[m]KERNEL[N]`. With a `method`, this is its SIR twin under that likelihood.

    A model's parameters have its own names: SIR has beta for kappa, and gamma for EXP's theta.
    A rate that varies has a basis, and in the place of one parameter a weight for each of its
    functions, such as `mu[03:00]`. The marks of ETAS are magnitudes, which count from the least.

    With `types` there is a `kappa[a,b]` by which a excites b, and a `mu[b]` and an `N[b]`. With
    `pairs` each link has its own shape, such as `theta[a,b]`. STEP has a weight for each bin of
    lags, such as `kappa[0-1]`, and with types always has them for each link.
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
    types: tuple[str, ...] = ()
    pairs: bool = False

    @property
    def varies(self) -> bool:
        return self.scale_basis is not None or self.background_basis is not None

    @property
    def constant(self) -> "Model":
        """The same model with rates that do not vary."""
        return replace(self, scale_basis=None, background_basis=None) if self.varies else self

    @property
    def type_count(self) -> int:
        return len(self.types) or 1

    @cached_property
    def single(self) -> "Model":
        """The same model without types."""
        return replace(self, types=(), pairs=False) if self.types else self

    @property
    def edges(self) -> tuple[float, ...] | None:
        """Those of STEP's bins, which are empty until they are set; None for any other kernel."""
        return self.kernel.edges if isinstance(self.kernel, StepFunction) else None

    @property
    def is_basic(self) -> bool:
        """Whether it has one kappa and one mu at most, and its marks are followers."""
        return not (self.varies or self.types or self.on_magnitudes) and self.edges is None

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
        names = _indexed([self.scale], self._link_labels)
        if self.edges:
            return _indexed(
                names, ["-".join(ends) for ends in pairwise(distinct_labels(self.edges))]
            )
        return _indexed(names, self.scale_basis.labels if self.scale_basis else None)

    @cached_property
    def background_names(self) -> list[str]:
        names = _indexed(["mu"] * self.background, self.types)
        return _indexed(names, self.background_basis.labels if self.background_basis else None)

    @cached_property
    def population_names(self) -> list[str]:
        return _indexed(["N"] * self.finite, self.types)

    @cached_property
    def weight_names(self) -> list[str]:
        """The parameters in which the intensity is linear."""
        return [*self.scale_names, *self.background_names]

    @property
    def _link_labels(self) -> list[str]:
        return [f"{parent},{child}" for parent in self.types for child in self.types]

    @property
    def mark_name(self) -> str:
        """The name of the parameter that says how much the marks count."""
        return "alpha" if self.on_magnitudes else "rho"

    @cached_property
    def shape(self) -> Mapping[str, Parameter]:
        """The kernel's other parameters."""
        return {
            own: parameter
            for name, parameter in self.kernel.parameters.items()
            for own in _indexed([self.own_name(name)], self._link_labels if self.pairs else None)
        }

    def own_name(self, name: str) -> str:
        """What this model calls a parameter of its kernel."""
        return self.kernel.sir_names.get(name, name) if self.sir else name

    def parameter_names(self) -> list[str]:
        if self.on_magnitudes:
            return [*self.background_names, *self.scale_names, self.mark_name, *self.shape]
        others = [*[self.mark_name] * self.marked, *self.population_names]
        return [*self.scale_names, *self.shape, *others, *self.background_names]

    def typical_shape(self) -> Params:
        return {name: parameter.typical for name, parameter in self.shape.items()}

    def mark_power(self, params: Mapping[str, Any]) -> Any:
        return params.get(self.mark_name, 0.0)

    @staticmethod
    def population(params: Mapping[str, Any]) -> Any:
        return params.get("N", math.inf)

    def scale_array(self, params: Mapping[str, Any]) -> Floats:
        """The `scale_names`' values by parent's type, child's type, and basis function or bin."""
        values = np.array([params[name] for name in self.scale_names], dtype=float)
        return values.reshape(self.type_count, self.type_count, -1, *values.shape[1:])

    def background_array(self, params: Mapping[str, Any]) -> Floats:
        """mu, or 0, by type and basis function."""
        if not self.background:
            return np.zeros((self.type_count, 1, *np.shape(params[self.scale_names[0]])))
        values = np.array([params[name] for name in self.background_names], dtype=float)
        return values.reshape(self.type_count, -1, *values.shape[1:])

    def link_scales(self, params: Mapping[str, Any]) -> Floats:
        """kappa or beta by parent's type and child's: its mean over time, or STEP's whole area."""
        if self.scale_basis is None:
            return self.scale_array(params).sum(axis=2)
        return np.tensordot(self.scale_basis.shares, self.scale_array(params), (0, 2))

    def mean_scale(self, params: Mapping[str, Any]) -> Any:
        """kappa or beta, as a mean over time and parents' types. NaN if a fit has none."""
        if self.scale_names == [self.scale]:
            return params[self.scale]
        return self.link_scales(params).sum(axis=(0, 1)) / self.type_count

    def background_rate(self, params: Mapping[str, Any]) -> Any:
        """mu, or 0: its mean over time, for all the types together."""
        if self.background_basis is None and not self.types:
            return params.get("mu", 0.0)
        total = self.background_array(params).sum(axis=0)
        return self.background_basis.shares @ total if self.background_basis else total[0]

    def link_names(self, parent: int, child: int) -> dict[str, str]:
        """For each parameter of `single`, what it is called between two types, by position."""
        names = self.single.parameter_names()
        if not self.types:
            return dict(zip(names, names, strict=True))
        link = f"[{self.types[parent]},{self.types[child]}]"
        own = f"[{self.types[child]}]"
        indices = {self.scale: link, "mu": own, "N": own}
        indices |= dict.fromkeys(self.single.shape if self.pairs else (), link)
        return {
            name: name.replace(rate, rate + indices.get(rate, ""), 1)
            for name, rate in zip(names, map(rate_of, names), strict=True)
        }

    def link(
        self, params: Mapping[str, Any], parent: int, child: int
    ) -> "tuple[Model, dict[str, Any]]":
        """One link as a model without types, which has the child's mu and N."""
        names = self.link_names(parent, child)
        return self.single, {name: params[own] for name, own in names.items()}

    def levels(self, params: Mapping[str, Any]) -> tuple[Floats, Floats]:
        """kappa or beta, and mu: each with a row for each cell of its basis, or with one row.

        This is for a model without types.
        """
        assert not self.types
        scale = self.scale_array(params)[0, 0] if self.scale_basis else self.link_scales(params)[0]
        if self.background_basis is None:
            background = np.zeros_like(scale[:1], dtype=float) + self.background_rate(params)
        else:
            weights = np.array([params[name] for name in self.background_names])
            background = self.background_basis.heights @ weights
        return scale if self.scale_basis is None else self.scale_basis.heights @ scale, background

    def averaged(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters of `constant` that have the same mean rates."""
        constant = self.constant
        means = dict(params)
        if self.scale_basis:
            scales = self.link_scales(params)
            means |= zip(constant.scale_names, scales.reshape(-1, *scales.shape[2:]), strict=True)
        if basis := self.background_basis:
            rates = np.tensordot(basis.shares, self.background_array(params), (0, 1))
            means |= zip(constant.background_names, rates, strict=True)
        return {name: means[name] for name in constant.parameter_names()}

    def having(self, params: Mapping[str, Any]) -> "Model":
        """This model with a background rate if `params` hold one, and else without."""
        if self.background_basis is not None or self.on_magnitudes or self.types:
            return self
        return replace(self, background="mu" in params)

    def for_marks(self, marks: Floats | None) -> "Model":
        """ETAS counts magnitudes from the least of the first data that it meets."""
        if not self.on_magnitudes or self.least_magnitude is not None or marks is None:
            return self
        return replace(self, least_magnitude=float(marks.min()))

    def check(self, params: Mapping[str, float]) -> Params:
        """A whole set of parameters as floats, or an error. `mu` is optional."""
        if self.edges == ():
            raise InputError("STEP takes its `edges` from a fit: pass one in the place of its name")
        model = self.having(params)
        model.check_names(params)
        names = model.parameter_names()
        if missing := [name for name in names if name not in params]:
            raise InputError(f"{self.name} needs a value for {', '.join(missing)}")
        return {name: self.check_value(name, params[name]) for name in names}

    def check_names(self, given: Iterable[str]) -> None:
        names = self.parameter_names()
        known = set(names)
        if unknown := [name for name in given if name not in known]:
            owner = f"the SIR twin of {self.name}" if self.sir else self.name
            shown = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
            raise InputError(f"{owner} has no parameter {unknown[0]!r}; it has {shown}")

    def check_value(self, name: str, value: float) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number, not {value!r}") from None
        if name in self.shape:
            floor = self.shape[name].above
            valid, wanted = floor < number < math.inf, f"finite and above {floor:g}"
        elif rate_of(name) == "N":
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
        if self.types or self.edges is not None:
            return 0 if self.edges is not None else self.single.time_power("kappa")
        # phi is a rate, so kappa has what the shape lacks of that. Halving the unit shows it.
        usual = {key: 1.1 * value for key, value in self.typical_shape().items()}
        halved = {key: value * 2.0 ** (self.time_power(key) or 0) for key, value in usual.items()}
        before = float(self.unit_curve(usual).phi(0.1))
        after = float(self.unit_curve(halved).phi(0.2))
        return next(
            (power for power in (0, -1) if math.isclose(before, after * 2 ** (power + 1))), None
        )

    def curve(self, params: Mapping[str, float]) -> Curve:
        """The kernel, at the `mean_scale`. With `pairs`, only a `link` has one."""
        if self.scale_names == [self.scale]:
            return Curve(self.kernel, self.to_hawkes(params))
        unit = self.unit_curve(params)
        kappa = float(self.mean_scale(params)) / (unit.beta if self.sir else 1.0)
        return Curve(unit.kernel, {**unit.values, "kappa": kappa})

    def unit_curve(self, params: Mapping[str, float]) -> Curve:
        """The kernel's shape, at kappa = 1. STEP's has an area of 1, and pools any types."""
        if self.edges is not None:
            areas = self.scale_array(params).sum(axis=(0, 1))
            areas = areas if areas.sum() else np.diff(self.edges)
            return Curve(StepFunction(self.edges, tuple(areas / areas.sum())), {"kappa": 1.0})
        values = {name: params[self.own_name(name)] for name in self.kernel.parameters}
        return Curve(self.kernel, {**values, "kappa": 1.0})

    def tabulate(self, method: Tabulated, lags: Floats, params: Columns) -> Floats:
        """The kernel's `method` at kappa = 1, with a row for each set of parameters."""
        known = self.mean_scale(params) >= 0
        if self.edges is None:
            shapes = {name: params[self.own_name(name)] for name in self.kernel.parameters}
            return tabulate(self.kernel, method, lags, shapes, known)
        rows = []
        for row, own in enumerate(np.broadcast_to(lags, (len(known), lags.shape[-1]))):
            kernel = self.unit_curve({name: params[name][row] for name in self.scale_names}).kernel
            rows.append(tabulate(kernel, method, own, {}, known[row : row + 1]))
        return np.vstack(rows)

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
        betas = [kappa.replace("kappa", "beta", 1) for kappa in kappas]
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


def _indexed(names: list[str], labels: Sequence[str] | None) -> list[str]:
    return [f"{name}[{label}]" for name in names for label in labels] if labels else names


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
    # A user's own kernel named STEP or ETAS comes first.
    for kernel in (*registered_kernels().values(), _STEP):
        for model in _models_of(kernel, background) if kernel.name in str(name) else ():
            if model.name == name:
                return model
    if name == _OMORI.name:
        return Model(name, _OMORI, marked=True, finite=False, background=True)
    models = *known_models(), *_models_of(_STEP, background)
    if name == f"{_OMORI.name}N":
        raise InputError("ETAS has no finite population: use ETAS, or mPLN with `background=True`")
    known = ", ".join(dict.fromkeys([*(model.name for model in models), _OMORI.name]))
    raise InputError(f"unknown model {name!r}; the known ones are {known}")
