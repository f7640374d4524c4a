"""Cascades in any form that a public function takes."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, Union

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = Union[Cascade, Iterable[Cascade], "pd.DataFrame"]


def cascades_of(data: Data) -> Cascades:
    """One cascade, many, or a DataFrame of events or counts, as `Cascades`."""
    if isinstance(data, Cascade | Cascades):
        return as_cascades(data)
    if _is_frame(data):
        from hawkesn.io.reader import read_cascades

        return read_cascades(data)
    if remedy := _remedy(data):
        raise InputError(f"expected cascades or a DataFrame, but found {remedy}")
    return as_cascades(data)


def labelled_by(data: Data, column: str) -> "tuple[Cascades, pd.Series]":
    """The cascades of a DataFrame, and each one's label in `column`."""
    if not _is_frame(data):
        raise InputError(
            f"`by` is {column!r}, which can name a column only of a DataFrame. For other cascades, "
            "give a label for each: in their order, or in a dict by name"
        )
    from hawkesn.io.reader import read_labelled_frame

    return read_labelled_frame(data, column)


def _is_frame(data: object) -> "TypeGuard[pd.DataFrame]":
    # Whoever holds a DataFrame has loaded pandas, and nobody else should wait for it.
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def _remedy(data: object) -> str | None:
    """What was given by mistake, and what to do with it."""
    if isinstance(data, str | bytes | os.PathLike):
        return f"the path {os.fsdecode(data)!r}: read it with hawkesn.read_cascades(path)"
    if isinstance(data, Mapping):
        return "a mapping: give its values if they are cascades, or else pandas.DataFrame(columns)"
    if getattr(getattr(data, "dtype", None), "kind", "O") != "O":
        return (
            f"a bare {type(data).__name__}: wrap event times in hawkesn.Cascade(times), or put "
            "counts in a DataFrame with the columns `date` and `cases`"
        )
    return None
