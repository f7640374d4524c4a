"""Branch-free exp and log for compiled loops, and arrays for them to work in.

A call into the C library stops a loop from vectorising. These are plain arithmetic, so the
compiler inlines them and handles several events at once. They are good to a few units in the
last place.
"""

import numpy as np

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_in_order

_LOG2_HIGH = 0.6931471803691238
_LOG2_LOW = 1.9082149292705877e-10
# Adding 1.5 * 2^52 rounds to a whole number, which can then be read from the low bits.
_ROUNDER = 6755399441055744.0
_ROUNDER_BITS = 0x4338000000000000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_MARGIN = 64


@compiled_in_order
def zeros(size: int) -> Floats:
    """An array with a margin on both sides, for a vectorised loop to write to.

    Such a loop falls back on scalar code if two of its arrays lie close together. That rounds
    differently, so without the margins a small cascade's fit would depend on the state of the heap.
    """
    return np.zeros(size + 2 * _MARGIN)[_MARGIN : _MARGIN + size]


@compiled_in_order
def _split_exp(x: float) -> tuple[float, float]:
    """exp(x) as scale * (1 + rest), with a power of two for the scale."""
    x = x if x > -700.0 else -700.0
    x = x if x < 700.0 else 700.0
    shifted = x * 1.4426950408889634 + _ROUNDER
    whole = shifted - _ROUNDER
    r = (x - whole * _LOG2_HIGH) - whole * _LOG2_LOW
    r2 = r * r
    r4 = r2 * r2
    low = (1 / 2 + r * (1 / 6)) + r2 * (1 / 24 + r * (1 / 120))
    middle = (1 / 720 + r * (1 / 5040)) + r2 * (1 / 40320 + r * (1 / 362880))
    high = (1 / 3628800 + r * (1 / 39916800)) + r2 * (1 / 479001600)
    scale = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return scale, r + r2 * (low + r4 * (middle + r4 * high))


@compiled_in_order
def exp(x: float) -> float:
    """e^x for x up to 700. It is exactly 0 below -300, so that no product turns denormal."""
    scale, rest = _split_exp(x)
    return scale + scale * rest if x > -300.0 else 0.0


@compiled_in_order
def expm1(x: float) -> float:
    """e^x - 1 for x up to 700."""
    scale, rest = _split_exp(x)
    return (scale - 1.0) + scale * rest


@compiled_in_order
def log(x: float) -> float:
    """The logarithm of a positive, finite, normal number."""
    bits = np.float64(x).view(np.int64)
    biased = (bits - _SQRT_HALF_BITS + (1023 << 52)) >> 52
    mantissa = np.int64(bits - ((biased - 1023) << 52)).view(np.float64)
    power = np.int64(biased + _ROUNDER_BITS).view(np.float64) - (_ROUNDER + 1023.0)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    low = (2 / 3 + z * (2 / 5)) + z2 * (2 / 7 + z * (2 / 9))
    high = (2 / 11 + z * (2 / 13)) + z2 * (2 / 15 + z * (2 / 17)) + z4 * (2 / 19)
    return power * 0.6931471805599453 + (2.0 * s + s * z * (low + z4 * high))


@compiled_in_order
def log1p(x: float) -> float:
    """log(1 + x) for finite x above -1."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total
