"""Reading the fits that a table needs: one data set at a time, and only some columns."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from hawkesn.study.shared.storage import load_frame


def prefix_fits(paths: Iterable[str], columns: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each data set's name, and its fits on the first part of each cascade."""
    for path in paths:
        yield Path(path).stem, load_frame(path, columns, filters=[("window", "==", "prefix")])


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The data sets' tables as one, whose first column is `dataset`."""
    return pd.concat(tables, names=["dataset"]).reset_index("dataset").reset_index(drop=True)
