"""Triggering kernels: the contract, the registry, and a file for each kernel."""

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.curve import Curve
from hawkesn.kernels.files import load_kernels
from hawkesn.kernels.registry import is_built_in, register_kernel, registered_kernels

__all__ = [
    "Curve",
    "Kernel",
    "Parameter",
    "is_built_in",
    "load_kernels",
    "register_kernel",
    "registered_kernels",
]
