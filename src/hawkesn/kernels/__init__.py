"""Triggering kernels: the contract, the registry, and a file for each kernel."""

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.curve import Curve
from hawkesn.kernels.registry import load_kernels, register_kernel, registered_kernels

__all__ = ["Curve", "Kernel", "Parameter", "load_kernels", "register_kernel", "registered_kernels"]
