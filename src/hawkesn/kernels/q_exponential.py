"""QEXP: Tsallis's q-exponential. Its time scale is the data's unit, so the unit matters."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.forms import PowerLaw
from hawkesn.numerics.arrays import Floats


class QExponential(Kernel):
    name = "QEXP"
    formula = r"\kappa (1 + (\theta - 1) t)^{1/(1 - \theta)}"
    parameters = {"theta": Parameter(1.001, 50, above=1, typical=1.4)}
    form = PowerLaw(exponent={"theta": -1}, scale={"theta": -1})

    def shape(self, t: Floats, theta: float) -> Floats:
        return np.exp(self.log_shape(t, theta))

    def log_shape(self, t: Floats, theta: float) -> Floats:
        return np.log1p((theta - 1) * t) / (1 - theta)

    def integral(self, t: Floats, theta: float) -> Floats:
        if theta == 2:
            return np.log1p(t)
        return -np.expm1((2 - theta) * self.log_shape(t, theta)) / (2 - theta)

    def inverse_integral(self, area: Floats, theta: float) -> Floats:
        if theta == 2:
            return np.expm1(area)
        return np.expm1(np.log1p((theta - 2) * area) * (theta - 1) / (theta - 2)) / (theta - 1)

    def hazard(self, t: Floats, theta: float) -> Floats:
        return 1 / (1 + (theta - 1) * t)

    def inverse_survival(self, share: Floats, theta: float) -> Floats:
        return np.expm1((1 - theta) * np.log(share)) / (theta - 1)
