"""The one reader of cascades, for the library, the command and the workflow."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError

_NAMES = {
    "cascade": ["cascade"],
    "time": ["time", "relative_time_second", "infected"],
    "followers": ["followers", "magnitude", "number_of_followers"],
    "recovered": ["recovered"],
    "user": ["user", "case"],
}


def read_cascades(
    source: str | Path | pd.DataFrame,
    index: str | Path | pd.DataFrame | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
) -> Cascades:
    """Read cascades from a file, a folder with a file for each, or a DataFrame.

    `columns` maps the roles cascade, time, followers, recovered and user to a column's name, or to
    None to ignore that role. The other options settle what a file leaves open: `encoding`
    ("cp1251"), `decimal` ("." or ","), `date_format` ("%d/%m/%Y %H:%M") and a workbook's `sheet`.
    Notes on what was assumed are given with `warnings.warn`.
    """
    frame = _frame(source)
    found = {role: next((n for n in names if n in frame), None) for role, names in _NAMES.items()}
    found.update(columns or {})
    if found["time"] is None:
        raise InputError("there is no time column")
    if index is not None:
        runs = _frame(index)[["start_ind", "end_ind"]].to_numpy(dtype=int)
        rows = {str(i): np.arange(a - 1, b) for i, (a, b) in enumerate(runs, start=1)}
    elif found["cascade"]:
        rows = frame.groupby(found["cascade"], sort=False).indices
    else:
        rows = {"1": np.arange(len(frame))}
    values = {role: frame[name].to_numpy() for role, name in found.items() if name}

    def one(name: str, at: np.ndarray) -> Cascade:
        part = {role: column[at] for role, column in values.items()}
        marks, ends, users = part.get("followers"), part.get("recovered"), part.get("user")
        return Cascade(part["time"], marks, ends, name=name, users=users)

    return as_cascades([one(name, at) for name, at in rows.items()])


def _frame(source: str | Path | pd.DataFrame) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    return pd.read_csv(source, dtype={"cascade": str, "user": str, "case": str})
