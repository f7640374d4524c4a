"""Transforms of one parameter, to a position on which a likelihood is nearly quadratic."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hawkesn.numerics.arrays import Floats

# Stands in for a distance of zero from a floor, whose logarithm no optimiser could take.
_TINY = 1e-100
FARTHEST_POSITION = -math.log(_TINY)
# How close to its limit, relatively, a time scale may come. The kernel is zero at the limit.
_LEAST_EXCESS = 1e-8


class Scale(Protocol):
    def position(self, value: float) -> float: ...
    def value(self, position: float) -> float: ...


@dataclass(frozen=True)
class Logarithmic:
    """log(value - floor). With a floor below zero, it is linear near zero and can reach it."""

    floor: float = 0.0

    def position(self, value: float) -> float:
        return math.log(max(value - self.floor, _TINY))

    def value(self, position: float) -> float:
        return self.floor + math.exp(position)

    def values(self, positions: Floats) -> Floats:
        return self.floor + np.exp(positions)

    def derivative(self, value: float) -> float:
        """Of the value, in its position."""
        return value - self.floor


@dataclass(frozen=True)
class Depletion:
    """log(N / (N - floor)), for a population N that must exceed `floor`.

    It is logarithmic where the events nearly fill the population, and linear in 1/N where they
    are far from doing so.
    """

    floor: float

    def position(self, value: float) -> float:
        return -math.log1p(-self.floor / value)

    def value(self, position: float) -> float:
        return self.floor / -math.expm1(-position) if position > 0 else math.inf

    def derivative(self, value: float) -> float:
        return -value * (value - self.floor) / self.floor


@dataclass(frozen=True)
class LogOdds:
    """For a share, which lies between `floor` and 1."""

    floor: float = 0.0

    def position(self, value: float) -> float:
        return math.log((value - self.floor) / (1 - value))

    def value(self, position: float) -> float:
        odds = math.exp(position)
        return (self.floor + odds) / (1 + odds)


@dataclass(frozen=True)
class LogExcess:
    """The logarithm of how far a time scale exceeds `limit`. For a rate, `power` is -1.

    A kernel that ends within the longest gap makes the data impossible, and a large cascade's
    maximum lies very near the time scale at which it just does so.
    """

    limit: float
    power: int

    def position(self, value: float) -> float:
        excess = max(value**self.power - self.limit, _LEAST_EXCESS * self.limit)
        return self.power * math.log(excess)

    def value(self, position: float) -> float:
        return (self.limit + math.exp(self.power * position)) ** self.power
