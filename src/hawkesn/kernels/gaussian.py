"""GAUSS: half a bell curve, with a Rayleigh recovery time."""

import numpy as np
from scipy.special import erf, erfinv

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class Gaussian(Kernel):
    name = "GAUSS"
    formula = r"\kappa e^{-t^2/(2 \theta^2)}"
    parameters = {"theta": Parameter(0.1, 1e3, unit="time")}

    def shape(self, t: Floats, theta: float) -> Floats:
        return np.exp(self.log_shape(t, theta))

    def log_shape(self, t: Floats, theta: float) -> Floats:
        return -((t / theta) ** 2) / 2

    def integral(self, t: Floats, theta: float) -> Floats:
        return theta * np.sqrt(np.pi / 2) * erf(t / (theta * np.sqrt(2)))

    def inverse_integral(self, area: Floats, theta: float) -> Floats:
        return theta * np.sqrt(2) * erfinv(area / (theta * np.sqrt(np.pi / 2)))

    def hazard(self, t: Floats, theta: float) -> Floats:
        return t / theta**2

    def inverse_survival(self, share: Floats, theta: float) -> Floats:
        return theta * np.sqrt(-2 * np.log(share))
