"""A search of sorted values for compiled loops, with no branch to be guessed."""

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inline


@compiled_inline
def last_at_most(values: Floats, low: int, high: int, wanted: float) -> int:
    """The last place from `low` up to `high` whose value is at most `wanted`, or else `low`."""
    return int(np.int64(last_at_most_unsigned(values, np.uint64(low), np.uint64(high), wanted)))


@compiled_inline
def last_at_most_unsigned(
    values: Floats, low: np.uint64, high: np.uint64, wanted: float
) -> np.uint64:
    """Unsigned indices spare compiled code its check for negative ones."""
    span = high - low
    while span > np.uint64(1):
        half = span >> np.uint64(1)
        low += half if values[low + half] <= wanted else np.uint64(0)
        span -= half
    return low
