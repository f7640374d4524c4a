"""The table of findings, claim by claim."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hawkesn.study.page import grids, numbers
from hawkesn.study.page.cells import Cell, cells, label
from hawkesn.study.page.grids import Grid

_IN_HEADLINE = ["claim", "scope", "statement", "dataset", "verdict", "origin", "measure", "rule"]


@dataclass(frozen=True)
class Claim:
    """`remarks` are whatever else the table says of the claim as a whole."""

    number: int
    statement: str
    verdict: str
    origin: str
    tally: str
    rule: str
    remarks: dict[str, str]
    evidence: Grid | None
    measures: Grid | None


def claims(findings: pd.DataFrame) -> dict[int, Claim]:
    overall = findings[findings["scope"] == "overall"]
    further = cells(overall.drop(columns=_IN_HEADLINE))
    found = {}
    for index, row in overall.fillna(dict.fromkeys(["origin", "measure", "rule"], "")).iterrows():
        parts = findings[(findings["claim"] == row["claim"]) & (findings["scope"] == "part")]
        remarks = further.loc[index].items()
        found[row["claim"]] = Claim(
            number=row["claim"],
            statement=row["statement"],
            verdict=row["verdict"],
            origin=row["origin"],
            tally=row["measure"],
            rule=row["rule"],
            remarks={label(name): one.text for name, one in remarks if one.text != numbers.MISSING},
            evidence=_evidence(parts) if len(parts) else None,
            measures=grids.whole(parts.drop(columns=["claim", "scope"])) if len(parts) else None,
        )
    return found


def _evidence(parts: pd.DataFrame) -> Grid:
    """Parts down and data sets across. Each cell has a verdict, its measure and its interval."""
    datasets = list(parts["dataset"].unique())
    # A part that is measured twice on one data set gets a row for each measure.
    turns = parts.groupby(["statement", "dataset"]).cumcount()
    rows = []
    for (statement, _), own in parts.groupby(["statement", turns], sort=False):
        judged = {
            row.dataset: Cell(row.verdict, "verdict", _measured(row)) for row in own.itertuples()
        }
        measures = own["measure"].dropna().unique()
        measure = "".join(measures) if len(measures) < 2 else "its measures are named below"
        part = Cell(statement, "prose", measure)
        rows.append([part, *(judged.get(name, Cell(numbers.MISSING)) for name in datasets)])
    return Grid([[Cell(name) for name in ["part", *datasets]]], rows)


def _measured(row: Any) -> str:
    """A part that could not be measured has its reason in place of a rule."""
    if pd.isna(row.value):
        return "" if pd.isna(row.rule) else row.rule
    lines = [numbers.rounded(row.value), numbers.interval(row.low, row.high)]
    if getattr(row, "survives", None) == "no":
        lines.append("rests on a choice")
    return "\n".join(filter(None, lines))
