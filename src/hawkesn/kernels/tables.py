"""A kernel's methods at many sets of parameters at once."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hawkesn.kernels.contract import Kernel
from hawkesn.numerics.arrays import Floats

Tabulated = Literal["log_shape", "integral"]


def tabulate(
    kernel: Kernel,
    method: Tabulated,
    lags: Floats,
    shapes: Mapping[str, Floats],
    known: NDArray[np.bool_],
) -> Floats:
    """A row for each shape, of NaN unless it is `known`. `lags` is one row, or one for each."""
    function = getattr(kernel, method)
    table = np.full((len(known), lags.shape[-1]), np.nan)
    with np.errstate(all="ignore"):
        if kernel.form and len(known) > 1:
            # Closed forms mostly broadcast, though a kernel is promised numbers and may need them.
            columns = {name: values[:, None] for name, values in shapes.items()}
            with suppress(TypeError, ValueError):
                table[known] = np.broadcast_to(function(lags, **columns), table.shape)[known]
                return table
        for row in known.nonzero()[0]:
            values = {name: float(column[row]) for name, column in shapes.items()}
            table[row] = function(lags[row] if lags.ndim > 1 else lags, **values)
    return table
