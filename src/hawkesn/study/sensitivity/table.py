"""The table of every part's verdict under every option of every choice that bears on it."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from hawkesn.study.shared.readings import CHOICES
from hawkesn.study.shared.verdicts import NOT_TESTABLE

PART = ["claim", "part", "dataset"]
_COLUMNS = [*PART, "choice", "option", "literal", "verdict", "changes", "measure"]
_COLUMNS += ["value", "low", "high", "cases", "subsample", "rule", "origin"]


def sensitivity(parts: pd.DataFrame, observed: Collection[str]) -> pd.DataFrame:
    """The findings that name a choice, and whether each `changes` the literal verdict.

    It does if it differs from the literal verdict both on all cases and on its own subsample, so
    that a smaller sample alone changes nothing. Nor does an option that cannot be tested.
    """
    parts = with_origin(parts, observed)
    headline = parts.loc[parts["choice"] == "", [*PART, "verdict"]]
    table = headline.rename(columns={"verdict": "on_all"}).merge(parts[parts["choice"] != ""])
    alike = table.loc[table["literal"], [*PART, "choice", "verdict"]]
    table = table.merge(alike.rename(columns={"verdict": "on_same"}), how="left")
    verdict = table["verdict"]
    table["changes"] = (
        (verdict != table["on_all"]) & (verdict != table["on_same"]) & (verdict != NOT_TESTABLE)
    )
    table["part_place"] = table.groupby(["claim", "part"], sort=False).ngroup()
    table["dataset_place"] = pd.factorize(table["dataset"])[0]
    table["choice_place"] = [
        [choice.name for choice in CHOICES[claim]].index(name)
        for claim, name in zip(table["claim"], table["choice"], strict=True)
    ]
    order = ["claim", "part_place", "dataset_place", "choice_place"]
    return table.sort_values(order, kind="stable", ignore_index=True)[_COLUMNS]


def with_origin(parts: pd.DataFrame, observed: Collection[str]) -> pd.DataFrame:
    """Findings as they are shown. Only the data sets in `observed` are real."""
    origin = np.where(parts["dataset"].isin(observed), "observed", "simulated")
    return parts.assign(origin=origin).astype({"subsample": "Int64"})
