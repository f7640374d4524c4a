"""WEIBULL: the stretched exponential, with a Weibull recovery time."""

import numpy as np
from scipy.special import gamma, gammainc, gammaincinv

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class Weibull(Kernel):
    name = "WEIBULL"
    formula = r"\kappa e^{-(t/\mathrm{scale})^\mathrm{stretch}}"
    parameters = {"scale": Parameter(unit="time"), "stretch": Parameter(0.1, 10, typical=0.7)}

    def shape(self, t: Floats, scale: float, stretch: float) -> Floats:
        return np.exp(self.log_shape(t, scale, stretch))

    def log_shape(self, t: Floats, scale: float, stretch: float) -> Floats:
        return -((t / scale) ** stretch)

    def integral(self, t: Floats, scale: float, stretch: float) -> Floats:
        spent = (t / scale) ** stretch
        area = scale * gamma(1 + 1 / stretch) * gammainc(1 / stretch, spent)
        return np.where(spent < 1e-17, t, area)

    def inverse_integral(self, area: Floats, scale: float, stretch: float) -> Floats:
        spent = gammaincinv(1 / stretch, area / (scale * gamma(1 + 1 / stretch)))
        return np.where(spent < 1e-17, area, scale * spent ** (1 / stretch))

    def hazard(self, t: Floats, scale: float, stretch: float) -> Floats:
        return stretch / scale * (t / scale) ** (stretch - 1)

    def inverse_survival(self, share: Floats, scale: float, stretch: float) -> Floats:
        return scale * (-np.log(share)) ** (1 / stretch)
