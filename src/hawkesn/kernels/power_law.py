"""PL: power-law decay, with a Lomax recovery time."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.forms import PowerLaw
from hawkesn.numerics.arrays import Floats


class PowerLawDecay(Kernel):
    name = "PL"
    formula = r"\kappa (t + c)^{-(1 + \theta)}"
    parameters = {"theta": Parameter(1e-3, 10), "c": Parameter(unit="time", typical=2)}
    form = PowerLaw(offset=1, exponent={"theta": 1}, scale={"c": 1}, scaled=True)

    def shape(self, t: Floats, theta: float, c: float) -> Floats:
        return (t + c) ** -(1 + theta)

    def log_shape(self, t: Floats, theta: float, c: float) -> Floats:
        return -(1 + theta) * np.log(t + c)

    def integral(self, t: Floats, theta: float, c: float) -> Floats:
        return -np.expm1(-theta * np.log1p(t / c)) * np.power(c, -theta) / theta

    def inverse_integral(self, area: Floats, theta: float, c: float) -> Floats:
        return c * np.expm1(-np.log1p(-area * theta * np.power(c, theta)) / theta)

    def hazard(self, t: Floats, theta: float, c: float) -> Floats:
        return (1 + theta) / (t + c)

    def inverse_survival(self, share: Floats, theta: float, c: float) -> Floats:
        return c * np.expm1(-np.log(share) / (1 + theta))
