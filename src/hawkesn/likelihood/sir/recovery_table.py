"""Any distribution of the time to recovery as a table, for compiled code to look up.

The table holds the cumulative hazard at ages that are nearly even in the logarithm, and is
interpolated linearly.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.kernels import Curve
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_in_order

# The cumulative hazard from the age at which nobody is left infectious. It is finite, so that
# differences and interpolation give no NaN.
CERTAIN = 1e6
# There are 32 nodes in each doubling of 1 + age / finest. A float's exponent and its five leading
# bits then name the cell of an age, at no cost.
_NODES = 32
_SPARE_BITS = 47
_CELL_OF_ONE = 1023 * _NODES  # 1023 is the bias of the exponent
# A table follows a finite support to a stretched age of this many supports.
_MOST_STRETCH = 1e9
# An age at or past the end is stretched far beyond that, into the last cell.
_PAST_THE_END = 1e-30


class RecoveryTable(NamedTuple):
    """Ages are stretched so that a finite support ends at infinity, which smooths the hazard."""

    ages: Floats
    hazards: Floats  # cumulative: minus the log of the survival
    per_finest: float
    inverse_support: float


def recovery_table(curve: Curve, finest: float, longest: float) -> RecoveryTable:
    """The distribution of `curve`, to four digits or so, at ages from `finest` to `longest`."""
    support = float(curve.kernel.support(**curve.values))
    if longest < support:
        reach = longest / max(1 - longest / support, 1 / _MOST_STRETCH)
    else:
        reach = _MOST_STRETCH * support
    cells = np.arange(int(_NODES * math.log2(1 + reach / finest)) + _NODES)
    stretched = finest * (np.ldexp(1 + cells % _NODES / _NODES, cells // _NODES) - 1)
    ages = stretched / (1 + stretched / support)
    with np.errstate(invalid="ignore"):
        hazards = np.fmin(-curve.log_survival(ages), CERTAIN)
    hazards[0] = 0.0
    if longest >= support:
        hazards[-2:] = CERTAIN
    # A search may try a shape that rises. `fit_sir` refuses it if the search ends there.
    return RecoveryTable(ages, np.maximum.accumulate(hazards), 1 / finest, 1 / support)


@compiled_in_order
def locate(
    age: float, per_finest: float, inverse_support: float, nodes: int
) -> tuple[np.uint64, float]:
    """The node at or below an age, and the share of the way to the next."""
    stretched = 1 + age * per_finest / max(1 - age * inverse_support, _PAST_THE_END)
    bits = np.float64(stretched).view(np.int64)
    cell = np.uint64(min(int(bits >> _SPARE_BITS) - _CELL_OF_ONE, nodes - 2))
    return cell, (bits & ((1 << _SPARE_BITS) - 1)) * 2.0**-_SPARE_BITS


@compiled_in_order
def hazard_by(table: RecoveryTable, age: float) -> float:
    """The cumulative hazard at an age."""
    hazards = table.hazards
    cell, share = locate(age, table.per_finest, table.inverse_support, len(hazards))
    return hazards[cell] + share * (hazards[cell + np.uint64(1)] - hazards[cell])
