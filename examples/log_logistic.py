"""A new kernel in one file. Its SIR twin has a log-logistic recovery time."""

import numpy as np
from numpy.typing import NDArray

import hawkesn


class LogLogistic(hawkesn.Kernel):
    name = "LOGLOGISTIC"
    parameters = {
        "median": hawkesn.Parameter(unit="time"),
        "power": hawkesn.Parameter(0.2, 10, typical=2.5),
    }

    def shape(self, t: NDArray[np.float64], median: float, power: float) -> NDArray[np.float64]:
        return 1 / (1 + (t / median) ** power)
