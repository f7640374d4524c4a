"""A new kernel in one file: the stretched exponential, whose SIR twin has Weibull recovery."""

import numpy as np
from numpy.typing import NDArray

import hawkesn


class Weibull(hawkesn.Kernel):
    name = "WEIBULL"
    parameters = {
        "scale": hawkesn.Parameter(unit="time"),
        "stretch": hawkesn.Parameter(0.1, 3, typical=0.7),
    }

    def shape(self, t: NDArray[np.float64], scale: float, stretch: float) -> NDArray[np.float64]:
        return np.exp(-((t / scale) ** stretch))
