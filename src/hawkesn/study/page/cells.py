"""A table's values as the cells that show them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hawkesn.study.page import numbers
from hawkesn.study.page.markup import formula

# Text longer than this may wrap.
_SHORT_TEXT = 28
_SHARE_WORDS = {"share", "gain"}


@dataclass(frozen=True)
class Cell:
    """`kind` is a class of the style sheet, and `note` goes under the text in small type."""

    text: str = ""
    kind: str = "name"
    note: str = ""
    span: int = 1


def label(column: str) -> str:
    return column.replace("_", " ")


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def cells(table: pd.DataFrame, shares: Collection[str] = ()) -> pd.DataFrame:
    """The columns that hold anything. The ends of an interval go under their estimate."""
    intervals = _intervals(table)
    ends = {end for pair in intervals.values() for end in pair}
    shown = {}
    for name, column in table.drop(columns=list(ends)).dropna(axis=1, how="all").items():
        if is_numeric(column):
            is_share = name in shares or not _SHARE_WORDS.isdisjoint(name.split("_"))
            style = numbers.style_of(column, is_share)
            shown[name] = [
                Cell(
                    style(value),
                    "number",
                    numbers.interval(pair[0], pair[1], style) if pair else "",
                )
                for value, *pair in table[[name, *intervals.get(name, [])]].to_numpy()
            ]
        else:
            shown[name] = [_text(name, value) for value in column]
    return pd.DataFrame(shown, index=table.index)


def _text(column: str, value: Any) -> Cell:
    if pd.isna(value):
        return Cell(numbers.MISSING)
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if column == "formula":
        return Cell(formula(value))
    if column == "verdict":
        return Cell(value, "verdict")
    text = str(value)
    return Cell(text, "prose" if len(text) > _SHORT_TEXT or "\n" in text else "name")


def _intervals(table: pd.DataFrame) -> dict[str, list[str]]:
    """X_low and X_high belong to X, or to the one column that ends in _X; low and high to value."""
    numeric = [name for name, column in table.items() if is_numeric(column)]
    found = {}
    for low in (name for name in numeric if name == "low" or name.endswith("_low")):
        high, stem = low.removesuffix("low") + "high", low[: -len("_low")] or "value"
        owners = [stem] if stem in numeric else [n for n in numeric if n.endswith(f"_{stem}")]
        if high in numeric and len(owners) == 1:
            found[owners[0]] = [low, high]
    return found
