"""The parameter space of a fit: each parameter's range, and its scale."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hawkesn.model import Params, rate_of
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.scales import FARTHEST_POSITION, Depletion, Logarithmic

# A value this near an end of its range is on it: the way back from a position rounds.
_RELATIVE_ROUNDING, _ROUNDING_OF_FLOOR = 1e-7, 1e-14


@dataclass(frozen=True)
class ParameterSpace:
    """A fixed parameter has `low` equal to `high`. `subcritical` limits the branching factor."""

    low: Mapping[str, float]
    high: Mapping[str, float]
    scales: Mapping[str, Logarithmic | Depletion]
    subcritical: bool = False

    def free(self, names: Iterable[str] | None = None) -> list[str]:
        """Those of `names`, by default all, that are parameters and are not fixed."""
        known = [name for name in (self.low if names is None else names) if name in self.low]
        return [name for name in known if self.low[name] < self.high[name]]

    def is_unbounded(self, name: str) -> bool:
        """Whether a rate may take any value from zero on."""
        return self.low[name] == 0 and self.high[name] == np.inf

    def holding(self, values: Mapping[str, float]) -> "ParameterSpace":
        return replace(self, low={**self.low, **values}, high={**self.high, **values})

    def ends(self, name: str) -> tuple[float, float]:
        """The lowest and the highest position."""
        scale = self.scales[name]
        lowest, highest = sorted((scale.position(self.low[name]), scale.position(self.high[name])))
        return lowest, min(highest, FARTHEST_POSITION)

    def box(self, names: Iterable[str]) -> Floats:
        """`ends`, with a row for each name."""
        return np.array([self.ends(name) for name in names]).reshape(-1, 2)

    def point(self, params: Mapping[str, float], names: Iterable[str]) -> Floats:
        return np.array([self.scales[name].position(params[name]) for name in names])

    def moved(self, params: Mapping[str, float], names: list[str], point: Floats) -> Params:
        """`params`, with those of `names` at the positions in `point`."""
        positions = zip(names, point.tolist(), strict=True)
        return {**params, **{name: self.scales[name].value(at) for name, at in positions}}

    def clip(self, name: str, value: float) -> float:
        """`value` within its range, and exactly on an end if only rounding keeps it away."""
        margin = _ROUNDING_OF_FLOOR * abs(self.scales[name].floor)
        if value <= self.low[name] * (1 + _RELATIVE_ROUNDING) + margin:
            return self.low[name]
        return self.high[name] if value >= self.high[name] * (1 - _RELATIVE_ROUNDING) else value


@dataclass(frozen=True)
class Spaces:
    """A `ParameterSpace` for each group of cascades, as arrays that compiled code can take."""

    low: dict[str, Floats]
    high: dict[str, Floats]
    floors: dict[str, Floats]
    subcritical: bool = False

    @staticmethod
    def only(space: ParameterSpace) -> "Spaces":
        floors = {name: scale.floor for name, scale in space.scales.items()}
        low, high, floors_each = (
            {name: np.array([value], dtype=float) for name, value in values.items()}
            for values in (space.low, space.high, floors)
        )
        return Spaces(low, high, floors_each, space.subcritical)

    def take(self, groups: Ints) -> "Spaces":
        low, high, floors = (
            {name: column[groups] for name, column in columns.items()}
            for columns in (self.low, self.high, self.floors)
        )
        return Spaces(low, high, floors, self.subcritical)

    def of(self, group: int) -> ParameterSpace:
        scales = {
            name: (Depletion if rate_of(name) == "N" else Logarithmic)(float(floors[group]))
            for name, floors in self.floors.items()
        }
        low = row_of(self.low, group)
        high = row_of(self.high, group)
        return ParameterSpace(low, high, scales, self.subcritical)


def row_of(columns: Mapping[str, Floats], group: int) -> Params:
    """One group's values, from arrays that have an entry for each."""
    return {name: float(column[group]) for name, column in columns.items()}
