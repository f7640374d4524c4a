"""The kernels known by name: the built-in ones, and any that a user adds."""

import re
from collections.abc import Mapping

import numpy as np

from hawkesn.errors import InputError
from hawkesn.kernels.constant import Constant
from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.curve import Curve
from hawkesn.kernels.exponential import ExponentialDecay
from hawkesn.kernels.gamma import Gamma
from hawkesn.kernels.gaussian import Gaussian
from hawkesn.kernels.linear import Linear
from hawkesn.kernels.log_normal import LogNormal
from hawkesn.kernels.names import check_parameter_names
from hawkesn.kernels.power_law import PowerLawDecay
from hawkesn.kernels.q_exponential import QExponential
from hawkesn.kernels.quadratic import Quadratic
from hawkesn.kernels.weibull import Weibull

_PAPER = (ExponentialDecay, PowerLawDecay, QExponential, Linear, Quadratic, Gaussian, Constant)
# These names were once free, so a user's kernel may take one, and then stands in its place.
_REPLACEABLE = (Gamma, LogNormal, Weibull)
_BUILT_IN = (*_PAPER, *_REPLACEABLE)
_kernels: dict[str, Kernel] = {kernel.name: kernel() for kernel in _BUILT_IN}


def registered_kernels() -> Mapping[str, Kernel]:
    return _kernels


def is_built_in(kernel: Kernel) -> bool:
    """False for a user's kernel, even if it has the name of a built-in one or inherits from one."""
    return type(kernel) in _BUILT_IN


def register_kernel(kernel_class: type[Kernel]) -> type[Kernel]:
    """Check a `Kernel` subclass and make its models known by name. Use it as a decorator."""
    kernel = kernel_class()
    _check_name(getattr(kernel, "name", None))
    _check_parameters(kernel)
    _check_shape(kernel)
    make_known(kernel)
    return kernel_class


def make_known(kernel: Kernel) -> None:
    """Give a checked kernel its name, in place of any that had it."""
    _check_name(kernel.name)
    for known in _clashing(kernel.name):
        del _kernels[known]
    _kernels[kernel.name] = kernel


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Z][A-Z0-9_]*", name):
        raise InputError(f"a kernel needs a name in capitals, such as 'GOMPERTZ', not {name!r}")
    if any(name == kernel.name for kernel in _PAPER):
        raise InputError(f"the kernel name {name} is taken by a built-in kernel")
    for known in _clashing(name):
        if type(_kernels[known]) not in _REPLACEABLE:
            raise InputError(f"the kernel names {name} and {known} clash: a final N means HawkesN")


def _clashing(name: str) -> list[str]:
    return [known for known in _kernels if name == f"{known}N" or known == f"{name}N"]


def _check_parameters(kernel: Kernel) -> None:
    parameters = getattr(kernel, "parameters", None)
    if not isinstance(parameters, Mapping) or not all(
        isinstance(parameter, Parameter) for parameter in parameters.values()
    ):
        raise InputError(f"{kernel.name}.parameters must map each name to a hawkesn.Parameter")
    check_parameter_names(kernel)


def _check_shape(kernel: Kernel) -> None:
    values = kernel.typical_values()
    curve = Curve(kernel, {"kappa": 1.0, **values})
    t = np.logspace(-2, 2, 9)
    try:
        heights = curve.phi(t)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{kernel.name} needs a method shape({', '.join(['self', 't', *values])}) that takes "
            f"an array t and returns one of the same length ({type(error).__name__}: {error})"
        ) from error
    if not (np.isfinite(heights) & (heights >= 0)).all():
        raise InputError(f"{kernel.name}.shape must be finite and not negative, at {values}")
    with np.errstate(all="ignore"):
        numerical = Kernel.integral(kernel, t, **values)
    if not np.allclose(curve.integral(t), numerical, rtol=1e-3):
        raise InputError(f"{kernel.name}.integral is not the integral of its shape, at {values}")
