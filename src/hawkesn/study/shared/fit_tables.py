"""Views of a data set's fits, which come as a row for each cascade, window and model."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from hawkesn.study.shared.storage import load_frame


def prefix_fits(paths: Iterable[str], columns: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each data set's name, and some columns of its fits on the first part of each cascade."""
    for path in paths:
        yield Path(path).stem, load_frame(path, columns, filters=[("window", "==", "prefix")])


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The data sets' tables as one, whose first column is `dataset`."""
    return pd.concat(tables, names=["dataset"]).reset_index("dataset").reset_index(drop=True)


def stacked_files(paths: Iterable[str]) -> pd.DataFrame:
    return stacked({Path(path).stem: load_frame(path) for path in paths})


def by_model(fits: pd.DataFrame, column: str) -> pd.DataFrame:
    """One window's `column`, with a row for each cascade and a column for each model."""
    rows, cascades = pd.factorize(fits["cascade"])
    places, models = pd.factorize(fits["model"])
    values = np.full((len(cascades), len(models)), np.nan)
    values[rows, places] = fits[column]
    return pd.DataFrame(values, index=cascades, columns=list(models))


def by_cascade(fits: pd.DataFrame, column: str) -> pd.Series:
    """A column that is the same for all models, such as `size`, with a row for each cascade."""
    return fits.drop_duplicates("cascade").set_index("cascade")[column]


def is_marked(model: str) -> bool:
    return model.startswith("m")


def headline_models(models: Iterable[str]) -> dict[str, str]:
    """The fits that the paper reports, by unmarked name: the marked ones, if there are any."""
    names = list(dict.fromkeys(models))
    return {name.removeprefix("m"): name for name in [*filter(is_marked, names)] or names}


def headline(fits: pd.DataFrame, column: str) -> pd.DataFrame:
    """`by_model` for the headline models, under their unmarked names."""
    values = by_model(fits, column)
    models = headline_models(values.columns)
    return values[list(models.values())].set_axis(list(models), axis="columns")
