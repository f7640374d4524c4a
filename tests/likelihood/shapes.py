"""Kernels given by their shape alone, chosen to be hard on a table or a tree."""

import numpy as np

import hawkesn
from hawkesn import Parameter

TIME = Parameter(unit="time")
SHAPES = {
    # A heavy tail, of infinite area below a power of 1.
    "HEAVY": (lambda t, s, a: (1 + t / s) ** -a, {"s": TIME, "a": Parameter(0.2, 8)}),
    "STRETCHED": (lambda t, s, a: np.exp(-((t / s) ** a)), {"s": TIME, "a": Parameter(0.1, 3)}),
    # Infinite at lag 0 below a power of 1, and zero there above it.
    "RISING": (
        lambda t, s, a: np.exp((a - 1) * np.log(t / s) - t / s),
        {"s": TIME, "a": Parameter(0.1, 20)},
    ),
    "BUMP": (
        lambda t, s, a: 1e-3 / (1 + t / s) ** 2 + np.exp(-((np.log(t / s) / a) ** 2)),
        {"s": TIME, "a": Parameter(0.02, 3)},
    ),
    # These end, bend or jump where they do not say.
    "ENDING": (lambda t, s, a: np.maximum(1 - t / s, 0) ** a, {"s": TIME, "a": Parameter(0.5, 4)}),
    "PLATEAU": (lambda t, s, a: np.maximum(t / s, 1) ** -a, {"s": TIME, "a": Parameter(0.5, 4)}),
    "DELAYED": (
        lambda t, s, a: (t >= s) * np.maximum(t / s, 1) ** -a,
        {"s": TIME, "a": Parameter(1.1, 4)},
    ),
    # At short lags, most of its digits cancel.
    "NOISY": (lambda t, s: np.exp(-t / s) - np.exp(-3 * t / s), {"s": TIME}),
    "EXP2": (
        lambda t, fast, slow, w: w * fast * np.exp(-fast * t) + (1 - w) * slow * np.exp(-slow * t),
        {
            "fast": Parameter(unit="rate"),
            "slow": Parameter(unit="rate", typical=0.1),
            "w": Parameter(0.001, 0.999, typical=0.5),
        },
    ),
}


def register(name, shape=None, parameters=None, **more):
    if shape is None:
        shape, parameters = SHAPES[name]
    members = {"name": name, "parameters": parameters, "shape": staticmethod(shape)} | more
    hawkesn.register_kernel(type(name, (hawkesn.Kernel,), members))
