"""GAMMA: a gamma recovery time, as of so many exponential `stages`, each of mean `scale`."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaln, xlogy

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


class Gamma(Kernel):
    name = "GAMMA"
    formula = r"\kappa\, \Gamma(\mathrm{stages}, t/\mathrm{scale}) / \Gamma(\mathrm{stages})"
    parameters = {
        "scale": Parameter(unit="time", typical=0.5),
        "stages": Parameter(0.01, 100, typical=3),
    }

    def shape(self, t: Floats, scale: float, stages: float) -> Floats:
        x = t / scale
        # SciPy's upper tail takes ten times as long, so it serves only where it is small.
        staying = 1 - gammainc(stages, x)
        small = staying < 1e-3
        staying[small] = gammaincc(stages, x[small])
        return staying

    def log_shape(self, t: Floats, scale: float, stages: float) -> Floats:
        x, logs = t / scale, np.log(self.shape(t, scale, stages))
        # Where the survival underflows, its continued fraction needs few terms.
        if (far := (logs < -600) & (x < np.inf)).any():
            x = x[far]
            rest = x + 13 - stages
            for k in range(6, 0, -1):
                rest = x + 2 * k - 1 - stages - k * (k - stages) / rest
            logs[far] = stages * np.log(x) - x - gammaln(stages) - np.log(rest)
        return logs

    def integral(self, t: Floats, scale: float, stages: float) -> Floats:
        staying = np.where(t < np.inf, t * self.shape(t, scale, stages), 0)
        return staying + stages * scale * gammainc(stages + 1, t / scale)

    def hazard(self, t: Floats, scale: float, stages: float) -> Floats:
        log_density = xlogy(stages - 1, t / scale) - t / scale - gammaln(stages)
        return np.exp(log_density - self.log_shape(t, scale, stages)) / scale

    def inverse_survival(self, share: Floats, scale: float, stages: float) -> Floats:
        return scale * gammainccinv(stages, share)
