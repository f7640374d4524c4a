"""A kernel's shape parameters as numbers, on scales that suit a climb."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from hawkesn.kernels import Kernel, Parameter

# How close to its cliff, relatively, a time scale may come.
_BRINK = 1e-8


class Axis(NamedTuple):
    """The number is the parameter's logarithm, or its log odds if it looks like a share.

    A kernel that ends within the longest silence makes the data impossible. The time scale at which
    it just does so is the `cliff`. A large cascade's peak lies very near it, so the logarithm is
    taken of what the scale has to spare.
    """

    name: str
    parameter: Parameter
    is_share: bool = False
    cliff: float = 0.0

    @property
    def sign(self) -> int:
        return -1 if self.parameter.unit == "rate" else 1

    def number(self, value: float) -> float:
        if self.cliff:
            return self.sign * math.log(max(value**self.sign - self.cliff, _BRINK * self.cliff))
        return math.log((value - self.parameter.above) / (1 - value if self.is_share else 1))

    def value(self, number: float) -> float:
        if self.cliff:
            return (self.cliff + math.exp(self.sign * number)) ** self.sign
        floor, odds = self.parameter.above, math.exp(number)
        return (floor + odds) / (1 + odds) if self.is_share else floor + odds


def free_axes(
    kernel: Kernel, low: Mapping[str, float], high: Mapping[str, float], silence: float
) -> list[Axis]:
    """Those of the parameters that are not fixed. The kernel must outlast `silence`."""
    axes = [
        Axis(name, parameter, parameter.unit is None and high[name] < 1)
        for name, parameter in kernel.parameters.items()
        if low[name] < high[name]
    ]
    lowest = {name: low[name] for name in kernel.parameters}
    end = kernel.support(**lowest)
    if not 0 < end < math.inf:
        return axes
    ends = [kernel.support(**lowest | {axis.name: high[axis.name]}) for axis in axes]
    moving = [j for j, other in enumerate(ends) if other != end]
    if len(moving) == 1 and (axis := axes[moving[0]]).parameter.unit:
        scales, other = (low[axis.name] ** axis.sign, high[axis.name] ** axis.sign), ends[moving[0]]
        in_proportion = math.isclose(other / end, scales[1] / scales[0])
        if in_proportion and max(end, other) > 1.01 * silence:
            axes[moving[0]] = axis._replace(cliff=silence * scales[0] / end)
    return axes
