"""A run's tables and figures, each with its caption."""

import struct
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup

from hawkesn.study.page import grids
from hawkesn.study.page.grids import Grid
from hawkesn.study.page.markup import caption
from hawkesn.study.page.section import Digest, Section, Summary
from hawkesn.study.shared.saved_tables import load_table

# A table is shown whole up to the first length, and can be unfolded up to the second.
SHORT_ROWS, FOLDED_ROWS = 30, 400
# At this scale, a figure's type is about as large as the page's.
_PIXELS_PER_POINT = 1.75


@dataclass(frozen=True)
class Image:
    file: str
    label: str
    width: int
    height: int


@dataclass(frozen=True)
class Figure:
    name: str
    caption: Markup
    images: list[Image]


@dataclass(frozen=True)
class Table:
    name: str
    caption: Markup
    files: dict[str, str]
    rows: int
    shown: Grid | None
    folded: dict[str, Grid]


def figure(exhibit: dict[str, Any], folder: Path, config: dict[str, Any]) -> Figure:
    images = []
    for file, wildcards in exhibit["files"].items():
        size = struct.unpack(">II", (folder / file).read_bytes()[16:24])
        width, height = (round(pixels / _PIXELS_PER_POINT) for pixels in size)
        images.append(Image(file, ", ".join(wildcards.values()), width, height))
    return Figure(exhibit["name"], _caption(exhibit, config), images)


def table(
    exhibit: dict[str, Any], folder: Path, config: dict[str, Any], section: Section, drawn: bool
) -> Table:
    """A table that is `drawn` as a figure can stay folded."""
    [file] = exhibit["files"]
    rows = load_table(folder / file)
    shown = _in_short(rows, section.digests.get(exhibit["name"]), section.shares)
    folded = {}
    if len(rows) > FOLDED_ROWS:
        folded["The range of each column"] = grids.ranges(rows, section.shares)
    elif len(rows):
        folded[f"All {len(rows)} rows"] = grids.whole(rows, section.shares)
    if folded and not shown:
        if len(rows) <= SHORT_ROWS or (len(rows) > FOLDED_ROWS and not drawn):
            shown = folded.popitem()[1]
        elif not drawn:
            shown = grids.ranges(rows, section.shares)
    twins = {"CSV": file, "LaTeX": file.removesuffix("csv") + "tex"}
    files = {kind: twin for kind, twin in twins.items() if (folder / twin).exists()}
    return Table(exhibit["name"], _caption(exhibit, config), files, len(rows), shown, folded)


def _in_short(
    rows: pd.DataFrame, wanted: Digest | Summary | None, shares: Collection[str]
) -> Grid | None:
    if wanted is None or rows.empty:
        return None
    if isinstance(wanted, Digest):
        return grids.digest(rows, wanted, shares)
    summary = wanted.rows(rows)
    return None if summary.empty else replace(grids.whole(summary, shares), title=wanted.title)


def _caption(exhibit: dict[str, Any], config: dict[str, Any]) -> Markup:
    each = (caption(exhibit["caption"], config, one) for one in exhibit["files"].values())
    return Markup().join(dict.fromkeys(each))
