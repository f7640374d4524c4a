"""Hawkes, HawkesN and generalized SIR models for information cascades.

The names in `__all__` are the public surface; docs/library.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hawkesn import plots
    from hawkesn.cascade import Cascade, Cascades
    from hawkesn.clock import InputWarning
    from hawkesn.errors import FitWarning, InputError
    from hawkesn.evaluation.comparison import compare
    from hawkesn.evaluation.goodness import goodness_of_fit, residuals
    from hawkesn.fitting.fit import fit, fit_each, fit_sir
    from hawkesn.fitting.result import Fit, load_fit
    from hawkesn.forecasting.forecast import forecast
    from hawkesn.io.reader import read_cascades
    from hawkesn.kernels import Kernel, Parameter, load_kernels, register_kernel
    from hawkesn.likelihood.loglik import loglik
    from hawkesn.simulation.simulate import simulate, simulate_sir

__version__ = "0.1.0"

__all__ = [
    "Cascade",
    "Cascades",
    "Fit",
    "FitWarning",
    "InputError",
    "InputWarning",
    "Kernel",
    "Parameter",
    "compare",
    "fit",
    "fit_each",
    "fit_sir",
    "forecast",
    "goodness_of_fit",
    "load_fit",
    "load_kernels",
    "loglik",
    "plots",
    "read_cascades",
    "register_kernel",
    "residuals",
    "simulate",
    "simulate_sir",
]

# Names load on first use, so that `hawkesn --help` waits for neither Numba nor pandas.
_HOMES = {
    "cascade": ["Cascade", "Cascades"],
    "clock": ["InputWarning"],
    "errors": ["FitWarning", "InputError"],
    "evaluation.comparison": ["compare"],
    "evaluation.goodness": ["goodness_of_fit", "residuals"],
    "forecasting.forecast": ["forecast"],
    "fitting.fit": ["fit", "fit_each", "fit_sir"],
    "likelihood.loglik": ["loglik"],
    "fitting.result": ["Fit", "load_fit"],
    "io.reader": ["read_cascades"],
    "kernels": ["Kernel", "Parameter", "load_kernels", "register_kernel"],
    "simulation.simulate": ["simulate", "simulate_sir"],
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("hawkesn.plots")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"hawkesn.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'hawkesn' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
