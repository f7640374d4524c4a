"""How a large run goes on cheaply, when only its size is wanted.

Each simulated event stands for a *stride* of real ones: it counts for so many, uses up so many, and
has all their offspring, while events come that much less often. The means are unchanged, and the
noise is that of a smaller cascade. The stride doubles after each stage, so the cost grows as the
logarithm of the size. A stage is so long that its noise is below that of a fit to the history.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inner

# In an infinite population, a larger size counts as infinite.
LARGEST_SIZE = 1e10
# A stage has this many events, and this many for each one of the history.
_LEAST_STAGE, _STAGE_AN_EVENT = 2000, 5
# With fewer sources at work than this, a run could die of the added noise. Its stage is longer.
_LIVELY, _LONGER = 200, 8
_MOST_DOUBLINGS = 40
_MOST_STORED = 20_000_000
# A walk takes strides from this size on, of these shares of its size and of the offspring in hand.
_LARGE_WALK, _OF_SIZE, _OF_OFFSPRING = 1000, 0.02, 0.1


class Tally(NamedTuple):
    """The size is read at each of `horizons`, and a stage begins afresh there."""

    horizons: Floats
    stage: float
    limit: float

    @staticmethod
    def of(horizons: Floats, observed: int, *, finite: bool) -> "Tally":
        affordable = _MOST_STORED // (_LONGER * (_MOST_DOUBLINGS + len(horizons)))
        stage = min(_LEAST_STAGE + _STAGE_AN_EVENT * observed, affordable)
        return Tally(horizons, float(stage), math.inf if finite else LARGEST_SIZE)

    @property
    def room(self) -> int:
        """The most events that a run simulates."""
        return int(self.stage) * _LONGER * (_MOST_DOUBLINGS + len(self.horizons))


EVERY_EVENT = Tally(np.empty(0), math.inf, math.inf)


@compiled_inner
def stage_is_over(events: int, sources: float, stage: float) -> bool:
    """After so many simulated `events` of it, with so many simulated `sources` at work."""
    return events >= (stage if sources >= _LIVELY else _LONGER * stage)


@compiled_inner
def last_stride(stride: float, used: float, population: float) -> float:
    """No longer than what is left of the population."""
    return min(stride, np.floor(population - used))


@compiled_inner
def walking_stride(size: float, surplus: float, population: float) -> float:
    """For a walk without times: so short that it can hardly die, or use up many, on the way."""
    if size < _LARGE_WALK:
        return 1.0
    offspring = surplus * (1 - size / population)
    return max(np.floor(min(_OF_SIZE * min(size, population - size), _OF_OFFSPRING * offspring)), 1)
