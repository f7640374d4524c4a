"""LOGNORMAL: a recovery time whose logarithm is normal, with the standard deviation `sigma`."""

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class LogNormal(Kernel):
    name = "LOGNORMAL"
    formula = r"\kappa\, \Phi(\log(\mathrm{median}/t) / \sigma)"
    parameters = {"median": Parameter(unit="time"), "sigma": Parameter(0.1, 10, typical=0.6)}

    def shape(self, t: Floats, median: float, sigma: float) -> Floats:
        return ndtr(np.log(median / t) / sigma)

    def log_shape(self, t: Floats, median: float, sigma: float) -> Floats:
        return log_ndtr(np.log(median / t) / sigma)

    def integral(self, t: Floats, median: float, sigma: float) -> Floats:
        staying = np.where(t < np.inf, t * self.shape(t, median, sigma), 0)
        return staying + median * np.exp(
            sigma**2 / 2 + log_ndtr(np.log(t / median) / sigma - sigma)
        )

    def hazard(self, t: Floats, median: float, sigma: float) -> Floats:
        z = np.log(t / median) / sigma
        rate = np.exp(-(z**2) / 2 - log_ndtr(-z)) / (t * sigma * np.sqrt(2 * np.pi))
        return np.where(t > 0, rate, 0.0)

    def inverse_survival(self, share: Floats, median: float, sigma: float) -> Floats:
        return median * np.exp(-sigma * ndtri(share))
