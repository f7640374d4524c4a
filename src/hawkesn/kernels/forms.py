"""The two families of decay whose likelihood takes linear time.

A kernel that belongs to one says how its parameters map onto the family's. Each map is a
product of powers of `value - above`, so it is linear in the logarithms that the search moves.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Exponential:
    """shape(t) = exp(-rate * t), times `rate` if `scaled`. An empty `rate` is zero: no decay."""

    rate: Mapping[str, float]
    scaled: bool = False


@dataclass(frozen=True)
class PowerLaw:
    """shape(t) = (1 + t/c)^-a, times c^-a if `scaled`; a = offset + `exponent`, c = `scale`."""

    exponent: Mapping[str, float]
    scale: Mapping[str, float]
    offset: float = 0.0
    scaled: bool = False


Form = Exponential | PowerLaw
