"""The Omori-Utsu law of aftershocks, which is the kernel of ETAS."""

import numpy as np
from scipy.special import exprel

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.forms import PowerLaw
from hawkesn.numerics.arrays import Floats


class Omori(Kernel):
    """`PL` with p = 1 + theta. At a p of 1 or less its area is infinite, yet it can be fitted."""

    name = "ETAS"
    formula = r"\kappa (t + c)^{-p}"
    parameters = {"c": Parameter(unit="time", typical=0.5), "p": Parameter(0.05, 10, typical=1.2)}
    form = PowerLaw(exponent={"p": 1}, scale={"c": 1}, scaled=True)

    def shape(self, t: Floats, c: float, p: float) -> Floats:
        return (t + c) ** -p

    def log_shape(self, t: Floats, c: float, p: float) -> Floats:
        return -p * np.log(t + c)

    def integral(self, t: Floats, c: float, p: float) -> Floats:
        logs = np.log1p(t / c)
        whole = np.divide(1.0, np.maximum(p - 1, 0.0))
        return np.power(c, 1 - p) * np.where(t < np.inf, logs * exprel((1 - p) * logs), whole)
