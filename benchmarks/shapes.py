"""Kernels as a user writes them, by their shape alone, with two to four parameters."""

from pathlib import Path

import numpy as np

import hawkesn
from hawkesn import Parameter
from hawkesn.numerics.arrays import Floats

_SHARE = Parameter(0.001, 0.999, typical=0.5)


class TwoRates(hawkesn.Kernel):
    name = "TWORATES"
    parameters = {"first": Parameter(unit="rate"), "second": Parameter(unit="rate"), "mix": _SHARE}

    def shape(self, t: Floats, first: float, second: float, mix: float) -> Floats:
        return mix * first * np.exp(-first * t) + (1 - mix) * second * np.exp(-second * t)


class BurstAndTail(hawkesn.Kernel):
    name = "BURSTTAIL"
    parameters = {
        "rate": Parameter(unit="rate"),
        "scale": Parameter(unit="time"),
        "power": Parameter(0.05, 10),
        "mix": _SHARE,
    }

    def shape(self, t: Floats, rate: float, scale: float, power: float, mix: float) -> Floats:
        tail = power / scale * (1 + t / scale) ** (-1 - power)
        return mix * rate * np.exp(-rate * t) + (1 - mix) * tail


def register() -> list[str]:
    example = hawkesn.load_kernels(Path(__file__).parents[1] / "examples" / "log_logistic.py")
    return [*example, *(hawkesn.register_kernel(each).name for each in (TwoRates, BurstAndTail))]
