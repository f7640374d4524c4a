"""Saving a table, with a column `origin` that says what is simulated."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from hawkesn.io.output.tables import write_table

# The last digits of a sum depend on the processor's vector width, so they are not kept.
_DIGITS = 8
_ORIGINS = {True: "simulated", False: "observed"}


def save(table: pd.DataFrame, path: Path, simulated: Mapping[str, bool]) -> None:
    """`simulated` says of each data set whether it is."""
    table = table.copy()
    if "origin" not in table and all(simulated.values()):
        table["origin"] = _ORIGINS[True]
    elif "origin" not in table and "dataset" in table:
        table["origin"] = [_ORIGINS[simulated.get(name, False)] for name in table["dataset"]]
    for column in table.select_dtypes("float"):
        table[column] = [float(f"{value:.{_DIGITS}g}") for value in table[column]]
    write_table(table, path)
