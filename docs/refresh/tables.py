"""Reading a run's tables, and writing figures as Markdown."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd


class MissingTableError(Exception):
    pass


class Tables:
    """`lacking` collects what was asked for and is not there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.lacking: set[str] = set()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if not (path := self.folder / f"{name}.csv").exists():
            self.lacking.add(path.name)
            raise MissingTableError(path.name)
        return pd.read_csv(path, dtype={"dataset": str}, keep_default_na=False, na_values=[""])

    def by_dataset(self, corner: str, rows: Mapping[str, Mapping[str, str]]) -> str:
        """A column for each data set, from each row's cells by data set."""
        self.lacking |= {f"the row '{label}'" for label, cells in rows.items() if not cells}
        names = list(dict.fromkeys(name for cells in rows.values() for name in cells))
        return markdown(
            [corner, *(f"`{name}`" for name in names)],
            ([label, *(row.get(name, "") for name in names)] for label, row in rows.items() if row),
        )


def cells(rows: pd.DataFrame, texts: Iterable[str]) -> dict[str, str]:
    return dict(zip(rows["dataset"], texts, strict=True))


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("|" + "".join(f" {cell}".rstrip() + " |" for cell in line) for line in lines)


def paragraph(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False)


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def number(value: float) -> str:
    """Three decimals below 10, and none from 100 on."""
    if math.isnan(value):
        return ""
    size = abs(value)
    return _signed(f"{value:,.{3 if size < 10 else 1 if size < 100 else 0}f}")


def percent(share: float) -> str:
    return "" if math.isnan(share) else _signed(f"{share:.0%}")


def _signed(text: str) -> str:
    return text.replace("-", "\N{MINUS SIGN}").replace("inf", "\N{INFINITY}")
