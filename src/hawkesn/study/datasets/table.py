"""What each data set holds, beside the paper's figures: Table 2."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from hawkesn.numerics.arrays import Ints
from hawkesn.study.shared.storage import load_frame, stored_metadata

_FIGURES = ["cascades", "events", "min_size", "mean_size", "median_size"]


def tables(
    sizes: list[str], paper: Mapping[str, Mapping[str, float]], studied: Collection[str]
) -> dict[str, pd.DataFrame]:
    rows = []
    for name, path in zip(paper, sizes, strict=True):
        counts, facts = load_frame(path)["size"].to_numpy(), stored_metadata(path)
        left_out = facts.get("left_out", {})
        rows.append(
            describe(name, counts, facts["marked"], facts["duplicates"], paper[name])
            | {
                "left_out": sum(left_out.values()),
                "left_out_why": "; ".join(f"{why}: {count:,}" for why, count in left_out.items()),
                "studies": "all" if name in studied else "forecast",
            }
        )
    table = datasets_table(rows)
    return {"table": table, "latex": as_in_paper(table)}


def describe(
    dataset: str, sizes: Ints, marked: bool, duplicates: int, paper: Mapping[str, float]
) -> dict[str, object]:
    """One row. `paper` holds the paper's figures for the data set, if it has any."""
    figures = len(sizes), sizes.sum(), sizes.min(), round(sizes.mean(), 1), np.median(sizes)
    return {
        "dataset": dataset,
        **dict(zip(_FIGURES, figures, strict=True)),
        "max_size": sizes.max(),
        "marks": "yes" if marked else "no",
        "duplicates_removed": duplicates,
        **{f"paper_{name}": value for name, value in paper.items()},
    }


def datasets_table(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    paper = [column for column in table if column.startswith("paper_")]
    return table.assign(**table[paper].convert_dtypes())


def as_in_paper(table: pd.DataFrame) -> pd.DataFrame:
    """The same figures, with the paper's on a row of their own."""
    rows = []
    for row in table.to_dict("records"):
        for source, prefix in (("this run", ""), ("the paper", "paper_")):
            figures = {name.replace("_", " "): row.get(prefix + name) for name in _FIGURES}
            if any(map(pd.notna, figures.values())):
                rows.append({"dataset": row["dataset"], "counted by": source, **figures})
    return pd.DataFrame(rows).convert_dtypes()
