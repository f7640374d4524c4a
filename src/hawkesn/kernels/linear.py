"""LINEAR: a straight fall to zero, with a uniform recovery time."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class Linear(Kernel):
    name = "LINEAR"
    formula = r"\kappa (1 - \theta t),\ t < 1/\theta"
    parameters = {"theta": Parameter(1e-6, 1, unit="rate", typical=0.4)}

    def shape(self, t: Floats, theta: float) -> Floats:
        return np.maximum(1 - theta * t, 0)

    def support(self, theta: float) -> float:
        return 1 / theta

    def integral(self, t: Floats, theta: float) -> Floats:
        inside = np.minimum(t, 1 / theta)
        return inside * (1 - theta * inside / 2)

    def inverse_integral(self, area: Floats, theta: float) -> Floats:
        return 2 * area / (1 + np.sqrt(1 - 2 * theta * area))

    def hazard(self, t: Floats, theta: float) -> Floats:
        return theta / (1 - theta * t)

    def inverse_survival(self, share: Floats, theta: float) -> Floats:
        return (1 - share) / theta
