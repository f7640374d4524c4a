"""Parameters on scales where the likelihood is nearly quadratic: logarithms, except for rho."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats


@dataclass(frozen=True)
class Coordinates:
    """A number for each name: log(value - floor), or the value itself where the floor is None."""

    floors: dict[str, float | None]
    least: Mapping[str, float]
    most: Mapping[str, float]

    @classmethod
    def of_shape(
        cls, model: Model, low: Mapping[str, float], high: Mapping[str, float]
    ) -> "Coordinates":
        """The kernel's shape parameters and rho, unless they are fixed."""
        floors: dict[str, float | None] = {
            name: parameter.above for name, parameter in model.kernel.parameters.items()
        }
        floors |= {"rho": None} if model.marked else {}
        return cls({name: floors[name] for name in floors if low[name] < high[name]}, low, high)

    @property
    def names(self) -> list[str]:
        return list(self.floors)

    @property
    def low(self) -> Floats:
        return self.point(self.least)

    @property
    def high(self) -> Floats:
        return self.point(self.most)

    def point(self, params: Mapping[str, float]) -> Floats:
        return np.array(
            [
                params[name] if floor is None else np.log(params[name] - floor)
                for name, floor in self.floors.items()
            ]
        )

    def values(self, points: Floats) -> dict[str, Any]:
        """The parameters of one point, or of each row of points."""
        return {
            name: numbers if floor is None else floor + np.exp(numbers)
            for (name, floor), numbers in zip(self.floors.items(), points.T, strict=True)
        }
