"""Cascades in any form that a public function takes."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias, Union

from hawkesn.cascade import Cascade, Cascades, as_cascades

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = Union[Cascade, Iterable[Cascade], "pd.DataFrame"]


def cascades_of(data: Data) -> Cascades:
    """One cascade, many, or a DataFrame of events or counts, as `Cascades`."""
    # Whoever holds a DataFrame has loaded pandas, and nobody else should wait for it.
    if "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame):
        from hawkesn.io.reader import read_cascades

        return read_cascades(data)
    return as_cascades(data)
