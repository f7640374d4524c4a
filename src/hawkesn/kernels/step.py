"""STEP: a step function, which assumes no form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from hawkesn.kernels.contract import Kernel, Parameter
from hawkesn.numerics.arrays import Floats


@dataclass(frozen=True)
class StepFunction(Kernel):
    """Bin k holds the lags from `edges[k]` up to, but not including, the next edge.

    It has no shape parameters: a model has a weight for each bin, which is the area in it. Filled
    in, those are the `areas`.
    """

    name: ClassVar[str] = "STEP"  # type: ignore[misc]
    parameters: ClassVar[Mapping[str, Parameter]] = {}  # type: ignore[misc]
    edges: tuple[float, ...] = ()
    areas: tuple[float, ...] = field(default=(), repr=False)

    def shape(self, t: Floats) -> Floats:
        heights = np.concatenate(([0.0], self.areas / np.diff(self.edges), [0.0]))
        return heights[np.searchsorted(self.edges, t, "right")]

    def support(self) -> float:
        return self.edges[-1]

    def integral(self, t: Floats) -> Floats:
        return np.interp(t, self.edges, np.append(0.0, np.cumsum(self.areas)))
