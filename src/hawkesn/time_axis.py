"""From a time as a user gives it to a number on each cascade's own clock."""

from datetime import timedelta

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.units import Moment, duration

Until = ArrayLike | timedelta | Moment | None


def times_on(cascades: Cascades, given: Until, argument: str = "until") -> Floats:
    """A time for each cascade, from one for all or one each. `argument` names it in messages."""
    try:
        values = np.asarray(given)
        if values.dtype.kind not in "iuf":
            # As objects, the numbers in a list that also holds text stay numbers.
            each = values if values.dtype.kind in "mM" else np.asarray(given, dtype=object)
            values = np.array([duration(time, cascades.unit, argument) for time in each.flat])
        return np.full(len(cascades), values, dtype=float)
    except (TypeError, ValueError) as error:
        cause = f": {error}" if isinstance(error, InputError) else f", not {given!r}"
        raise InputError(f"`{argument}` must be a time, or one for each cascade{cause}") from None
