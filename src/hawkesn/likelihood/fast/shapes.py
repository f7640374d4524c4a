"""Between a kernel's own parameters and the (exponent, rate, rho) of the fast path.

A kernel's `form` says which power of which parameter gives the exponent, and which the rate.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.kernels.forms import PowerLaw
from hawkesn.likelihood.fast.events import EXPONENT, RATE, RHO
from hawkesn.likelihood.fast.power_law import Mixture, blank_mixture
from hawkesn.model import MARK_ALPHA, Model
from hawkesn.numerics.arrays import Floats

# An exponential has the empty tuple. Numba knows a tuple's length, and so compiles only the family
# that is asked for.
MixtureOrNone = Mixture | tuple[()]


class Family(NamedTuple):
    power_law: bool
    tied: bool  # r = 1/a
    scaled: bool  # beta = kappa * r^a, or kappa * r for an exponential; otherwise kappa
    marked: bool
    finite: bool
    subcritical: bool
    critical_rho: float  # E[m^rho] = critical_rho / (critical_rho - rho)


def family_of(model: Model, subcritical: bool = False) -> Family:
    form = model.kernel.form
    assert form is not None
    return Family(
        power_law=isinstance(form, PowerLaw),
        tied=isinstance(form, PowerLaw) and form.exponent == form.scale,
        scaled=form.scaled,
        marked=model.marked,
        finite=model.finite,
        subcritical=bool(subcritical),
        critical_rho=MARK_ALPHA - 1,
    )


def mixture_for(model: Model, events: int) -> MixtureOrNone:
    return blank_mixture(events) if isinstance(model.kernel.form, PowerLaw) else ()


def to_shapes(model: Model, params: Mapping[str, ArrayLike]) -> Floats:
    """Parameters, alone or in arrays, with a last axis of exponent, rate and rho."""
    shapes = np.zeros((*np.shape(params[model.scale]), 3))
    for column, name, power, offset in _links(model):
        above = model.kernel.parameters[name].above
        shapes[..., column] = offset + (np.asarray(params[name], dtype=float) - above) ** power
    shapes[..., RHO] = model.mark_power(params) if model.marked else 0.0
    return shapes


def from_shapes(model: Model, shapes: Floats) -> dict[str, Floats]:
    """The kernel's shape parameters."""
    return {
        name: model.kernel.parameters[name].above + (shapes[..., column] - offset) ** (1 / power)
        for column, name, power, offset in _links(model)
    }


def log_height(model: Model, shapes: Floats) -> Floats:
    """log(beta / kappa)."""
    family = family_of(model)
    if not family.scaled:
        return np.zeros(shapes.shape[:-1])
    return np.log(shapes[..., RATE]) * (shapes[..., EXPONENT] if family.power_law else 1)


def total_area(model: Model, shapes: Floats) -> Floats:
    """The whole integral of the kernel at kappa = 1."""
    decay = np.maximum(shapes[..., EXPONENT] - 1, 0) if family_of(model).power_law else 1
    with np.errstate(divide="ignore"):
        return np.exp(log_height(model, shapes)) / (shapes[..., RATE] * decay)


def _links(model: Model) -> list[tuple[int, str, float, float]]:
    """(column, name, power, offset), for column = offset + (value - above)^power."""
    form = model.kernel.form
    assert form is not None
    if not isinstance(form, PowerLaw):
        return [(RATE, name, float(power), 0.0) for name, power in form.rate.items()]
    return [
        *((EXPONENT, name, float(power), form.offset) for name, power in form.exponent.items()),
        *((RATE, name, -float(power), 0.0) for name, power in form.scale.items()),
    ]
