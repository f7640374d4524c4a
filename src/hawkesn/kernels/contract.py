"""What a kernel must say about itself, and what is worked out for it if it says no more."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import wraps
from typing import Any, Literal, TypeVar, cast

import numpy as np

from hawkesn.errors import InputError
from hawkesn.kernels import calculus
from hawkesn.kernels.forms import Form
from hawkesn.numerics.arrays import Floats

Method = TypeVar("Method", bound=Callable[..., Floats])


@dataclass(frozen=True)
class Parameter:
    """A shape parameter, which must exceed `above` and is searched from `low` to `high`.

    With a `unit`, the range follows the data. A "time" runs from `low` times the smallest gap
    between events to `high` times their span; a "rate" from `low` over the span to `high` over
    the smallest gap. `typical` is the value used to draw and to check the kernel.
    """

    low: float = 1e-3
    high: float = 1e3
    _: KW_ONLY
    unit: Literal["time", "rate"] | None = None
    typical: float = 1.0
    above: float = 0.0

    def __post_init__(self) -> None:
        if not self.above < self.low < self.high < math.inf:
            raise InputError(f"a Parameter needs above < low < high < infinity, but got {self}")
        if self.unit not in ("time", "rate", None):
            raise InputError(f"a Parameter's unit is 'time', 'rate' or None, not {self.unit!r}")

    def search_range(self, resolution: Floats, span: Floats) -> tuple[Floats, Floats]:
        if self.unit == "time":
            return self.low * resolution, self.high * span
        if self.unit == "rate":
            return self.low / span, self.high / resolution
        return np.full_like(span, self.low), np.full_like(span, self.high)


def _array_also_by_name(method: Method) -> Method:
    """Let a positional-only array be given by name too.

    A shape parameter may then share that name, and callers that name the array still work.
    """
    signature = inspect.signature(method)
    this, array, *rest = signature.parameters.values()

    @wraps(method)
    def either_way(self: "Kernel", /, *args: Any, **values: Any) -> Floats:
        if not args and array.name in values:
            args = (values.pop(array.name),)
        return method(self, *args, **values)

    named = array.replace(kind=array.POSITIONAL_OR_KEYWORD)
    vars(either_way)["__signature__"] = signature.replace(parameters=[this, named, *rest])
    return cast(Method, either_way)


class Kernel:
    """A triggering kernel, phi(t) = kappa * shape(t).

    A subclass sets `name` and `parameters` and defines `shape`. Every method gets an array and
    the shape parameters by name. The other methods are numerical; override one to give its
    closed form.
    """

    name: str
    parameters: Mapping[str, Parameter]
    # For the kernel table: LaTeX for phi(t).
    formula: str = ""
    # What epidemiology calls a parameter, where that differs.
    sir_names: Mapping[str, str] = {}
    # Set by the kernels whose likelihood is a compiled recursion.
    form: Form | None = None
    # Whether the population is finite even without the final N in a model's name.
    always_finite: bool = False

    def shape(self, t: Floats, *args: Any, **values: Any) -> Floats:
        """phi(t) / kappa, for t >= 0."""
        raise NotImplementedError

    def log_shape(self, t: Floats, *args: Any, **values: Any) -> Floats:
        """The logarithm of `shape`. Override it if `shape` underflows over a long silence."""
        return np.log(self.shape(t, *args, **values))

    def support(self, *args: Any, **values: Any) -> float:
        """The time from which the kernel is zero."""
        return math.inf

    def integral(self, t: Floats, *args: Any, **values: Any) -> Floats:
        """The integral of `shape` from 0 to t, which may be infinite."""
        ends = np.minimum(t, self.support(*args, **values))
        return calculus.integrate(lambda lag: self.shape(lag, *args, **values), ends)

    @_array_also_by_name
    def inverse_integral(self, area: Floats, /, *args: Any, **values: Any) -> Floats:
        """The time at which `integral` reaches `area`, which is below the whole integral."""
        return calculus.invert(lambda t: self.integral(t, *args, **values), area)

    def hazard(self, t: Floats, *args: Any, **values: Any) -> Floats:
        """-shape'(t) / shape(t), inside the support."""
        return -calculus.differentiate(lambda lag: self.log_shape(lag, *args, **values), t)

    @_array_also_by_name
    def inverse_survival(self, share: Floats, /, *args: Any, **values: Any) -> Floats:
        """The time at which `shape` has fallen to `share` of its start; infinite if never."""
        start = self.shape(np.zeros(1), *args, **values)[0]
        return calculus.invert(lambda t: -self.shape(t, *args, **values), -share * start)

    def typical_values(self) -> dict[str, float]:
        return {name: parameter.typical for name, parameter in self.parameters.items()}
