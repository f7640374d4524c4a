"""Saving a rule's tables, and reading them back."""

from typing import Any

import numpy as np
import pandas as pd

from hawkesn.io.output.tables import write_table
from support.job import outputs_named, simulated_datasets

# The last digits of a sum depend on the processor's vector width, so they are not kept.
_DIGITS = 8


def save_table(
    snakemake: Any,
    frame: pd.DataFrame,
    name: str | None = None,
    *,
    simulated: bool = False,
    latex: pd.DataFrame | None = None,
) -> None:
    """Write a `table(...)` output, with a column `origin` that says what is simulated.

    `simulated` is for a study that uses no data set. `latex` is a shorter form for the LaTeX twin.
    """
    for path in outputs_named(snakemake, name, {".csv", ".tex"}):
        shown = latex if latex is not None and path.suffix == ".tex" else frame
        write_table(_rounded(_with_origin(shown, snakemake.config, simulated)), path)


def load_table(path: str, dataset: str | None = None) -> pd.DataFrame:
    """A saved table, or one data set's rows of it."""
    names = {"dataset": str, "cascade": str}
    frame = pd.read_csv(path, dtype=names, keep_default_na=False, na_values=[""])
    return frame if dataset is None else frame[frame["dataset"] == dataset]


def _with_origin(frame: pd.DataFrame, config: dict[str, Any], simulated: bool) -> pd.DataFrame:
    made_up = simulated_datasets(config)
    if "origin" in frame:
        return frame
    if simulated or len(made_up) == len(config["datasets"]):
        return frame.assign(origin="simulated")
    if "dataset" in frame:
        return frame.assign(
            origin=np.where(frame["dataset"].isin(made_up), "simulated", "observed")
        )
    return frame


def _rounded(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy()
    for column in frame.select_dtypes("float"):
        frame[column] = [float(f"{value:.{_DIGITS}g}") for value in frame[column]]
    return frame
