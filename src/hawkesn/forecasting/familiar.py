"""Whether a cascade is like any of those that a forecast was learned from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hawkesn.numerics.arrays import Floats

# The features that cascades are compared on, and the difference in each that counts as one step.
_STEPS = {"count": 1.0, "pace_0.5": 0.3, "pace_2": 0.6, "pace_8": 1.0, "roughness": 1.0}
_LANDMARKS = 600
# One odd cascade among the known ones vouches for no other.
_NEIGHBOURS = 3
_SHARE_WITHIN, _MARGIN, _LEAST_RADIUS = 0.99, 1.2, 1.0


@dataclass(frozen=True)
class Familiar:
    """A cascade is familiar if three of `landmarks` lie within `radius` of it."""

    landmarks: Floats
    radius: float

    @staticmethod
    def of(named: Mapping[str, Floats], rng: np.random.Generator) -> "Familiar":
        """From the `timing` of known cascades, nearly all of which will count as familiar."""
        points = rng.permutation(_points(named))
        landmarks = points[:_LANDMARKS].round(2)
        distances = KDTree(landmarks).query(points, [_NEIGHBOURS, _NEIGHBOURS + 1])[0]
        # A landmark is not its own neighbour.
        own = np.where(np.arange(len(points)) < _LANDMARKS, distances[:, 1], distances[:, 0])
        radius = _MARGIN * float(np.quantile(own, _SHARE_WITHIN, method="lower"))
        return Familiar(landmarks, round(max(radius, _LEAST_RADIUS), 2))

    def __call__(self, named: Mapping[str, Floats]) -> NDArray[np.bool_]:
        return KDTree(self.landmarks).query(_points(named), [_NEIGHBOURS])[0][:, 0] <= self.radius


def _points(named: Mapping[str, Floats]) -> Floats:
    return np.column_stack([named[name] / step for name, step in _STEPS.items()])
