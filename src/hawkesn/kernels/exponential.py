"""EXP: exponential decay, whose SIR twin is the classic model."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.forms import Exponential
from hawkesn.numerics.arrays import Floats


class ExponentialDecay(Kernel):
    name = "EXP"
    formula = r"\kappa \theta e^{-\theta t}"
    parameters = {"theta": Parameter(1e-6, 100, unit="rate")}
    sir_names = {"theta": "gamma"}
    form = Exponential(rate={"theta": 1}, scaled=True)

    def shape(self, t: Floats, theta: float) -> Floats:
        return theta * np.exp(-theta * t)

    def log_shape(self, t: Floats, theta: float) -> Floats:
        return np.log(theta) - theta * t

    def integral(self, t: Floats, theta: float) -> Floats:
        return -np.expm1(-theta * t)

    def inverse_integral(self, area: Floats, theta: float) -> Floats:
        return -np.log1p(-area) / theta

    def hazard(self, t: Floats, theta: float) -> Floats:
        return np.full_like(t, theta)

    def inverse_survival(self, share: Floats, theta: float) -> Floats:
        return -np.log(share) / theta
