"""Views of a data set's fits, which come as a row for each cascade, window and model."""

from collections.abc import Iterable

import numpy as np
import pandas as pd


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
