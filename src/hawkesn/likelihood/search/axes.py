"""A kernel's shape parameters as coordinates, on scales that suit a local search.

A parameter is on a logarithmic scale, or a share on that of its log odds. One that sets where the
kernel ends is measured from the value at which the longest gap would become impossible.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from hawkesn.kernels import Kernel, Parameter
from hawkesn.parameters.scales import Logarithmic, LogExcess, LogOdds, Scale

# Unless the support can exceed the longest gap by this factor, there is no excess to search. Tuned.
_LEAST_SUPPORT = 1.01


class Axis(NamedTuple):
    name: str
    parameter: Parameter
    scale: Scale

    @property
    def sign(self) -> int:
        return -1 if self.parameter.unit == "rate" else 1

    @property
    def least_time_scale(self) -> float:
        """Below this the kernel ends within the longest gap; 0 if it never does."""
        return self.scale.limit if isinstance(self.scale, LogExcess) else 0.0


def free_axes(
    kernel: Kernel, low: Mapping[str, float], high: Mapping[str, float], silence: float
) -> list[Axis]:
    """Those of the parameters that are not fixed. The kernel must outlast `silence`."""
    axes = [
        Axis(name, parameter, _plain_scale(parameter, high[name]))
        for name, parameter in kernel.parameters.items()
        if low[name] < high[name]
    ]
    lowest = {name: low[name] for name in kernel.parameters}
    end = kernel.support(**lowest)
    if not 0 < end < math.inf:
        return axes
    ends = [kernel.support(**lowest | {axis.name: high[axis.name]}) for axis in axes]
    moving = [j for j, other in enumerate(ends) if other != end]
    if len(moving) != 1 or not axes[moving[0]].parameter.unit:
        return axes
    (j,) = moving
    axis = axes[j]
    scale_at_low = low[axis.name] ** axis.sign
    scale_at_high = high[axis.name] ** axis.sign
    in_proportion = math.isclose(ends[j] / end, scale_at_high / scale_at_low)
    if silence and in_proportion and max(end, ends[j]) > _LEAST_SUPPORT * silence:
        axes[j] = axis._replace(scale=LogExcess(silence * scale_at_low / end, axis.sign))
    return axes


def _plain_scale(parameter: Parameter, highest: float) -> Scale:
    looks_like_share = parameter.unit is None and highest < 1
    return (LogOdds if looks_like_share else Logarithmic)(parameter.above)
