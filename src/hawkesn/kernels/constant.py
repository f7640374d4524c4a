"""SI: no decay, so nobody recovers."""

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.kernels.forms import Exponential
from hawkesn.numerics.arrays import Floats


class Constant(Kernel):
    name = "SI"
    formula = r"\kappa"
    parameters: dict[str, Parameter] = {}
    form = Exponential(rate={})
    always_finite = True

    def shape(self, t: Floats) -> Floats:
        return np.ones_like(t)

    def integral(self, t: Floats) -> Floats:
        return t

    def inverse_integral(self, area: Floats) -> Floats:
        return area

    def hazard(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def inverse_survival(self, share: Floats) -> Floats:
        return np.full_like(share, np.inf)
