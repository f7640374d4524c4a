"""QUAD: a parabola that comes to rest at zero."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class Quadratic(Kernel):
    name = "QUAD"
    formula = r"\kappa (1 - \theta t/2)^2,\ t < 2/\theta"
    parameters = {"theta": Parameter(1e-6, 2, unit="rate", typical=0.6)}

    def shape(self, t: Floats, theta: float) -> Floats:
        return np.maximum(1 - theta * t / 2, 0) ** 2

    def support(self, theta: float) -> float:
        return 2 / theta

    def integral(self, t: Floats, theta: float) -> Floats:
        gone = np.minimum(theta * t / 2, 1)
        return 2 * gone * (1 - gone + gone**2 / 3) / theta

    def inverse_integral(self, area: Floats, theta: float) -> Floats:
        return -2 * np.expm1(np.log1p(-1.5 * theta * area) / 3) / theta

    def hazard(self, t: Floats, theta: float) -> Floats:
        return 2 * theta / (2 - theta * t)

    def inverse_survival(self, share: Floats, theta: float) -> Floats:
        return 2 * (1 - np.sqrt(share)) / theta
