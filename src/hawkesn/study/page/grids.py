"""Three ways to lay a table out: whole, as a digest, and as the range of each column."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import pandas as pd

from hawkesn.study.page import numbers
from hawkesn.study.page.cells import Cell, cells, is_numeric, label
from hawkesn.study.page.section import Digest

_VALUES_NAMED = 8


@dataclass(frozen=True)
class Grid:
    """`constants` are the columns left out because every row has the same value."""

    head: list[list[Cell]]
    rows: list[list[Cell]]
    title: str = ""
    constants: Sequence[tuple[str, str]] = ()


def whole(table: pd.DataFrame, shares: Collection[str] = ()) -> Grid:
    shown = cells(table, shares)
    same = [name for name in shown if shown[name].nunique() == 1 and not shown[name].iloc[0].note]
    if len(table) < 3 or len(same) == len(shown.columns):
        same = []
    constants = [(label(name), shown[name].iloc[0].text) for name in same]
    shown = shown.drop(columns=same)
    head = [_heading(name, shown[name]) for name in shown]
    return Grid([head], _grouped(shown.to_numpy().tolist()), constants=constants)


def digest(table: pd.DataFrame, wanted: Digest, shares: Collection[str] = ()) -> Grid | None:
    """None if the table does not give each place one value. Nothing is ever averaged."""
    down, across = list(wanted.down), list(wanted.across)
    if not {wanted.value, *down, *across, *wanted.where} <= set(table):
        return None
    for column, kept in wanted.where.items():
        table = table[table[column].isin(kept)]
    shown = cells(table, shares)
    if not {wanted.value, *down, *across} <= set(shown) or table.duplicated(down + across).any():
        return None
    lefts, tops = (list(map(tuple, shown[keys].to_numpy())) for keys in (down, across))
    values = dict(zip(zip(lefts, tops, strict=True), shown[wanted.value], strict=True))
    lefts, tops = _in_groups(lefts), _in_groups(tops)
    head = []
    for depth in range(1, len(across)):
        groups = groupby(top[:depth] for top in tops)
        spans = [Cell(key[-1].text, "group", span=len(list(group))) for key, group in groups]
        head.append([Cell(span=len(down)), *spans])
    head.append([_heading(name, shown[name]) for name in down])
    head[-1] += [Cell(top[-1].text, "number") for top in tops]
    gap = Cell(numbers.MISSING, "number")
    rows = [[*left, *(values.get((left, top), gap) for top in tops)] for left in lefts]
    return Grid(head, _grouped(rows) if len(down) > 1 else rows, wanted.title)


def ranges(table: pd.DataFrame, shares: Collection[str] = ()) -> Grid:
    """A row for each column: its least, median and greatest number, or the values that it takes."""
    rows = []
    for name, column in table.dropna(axis=1, how="all").items():
        row = [Cell(label(name)), Cell(numbers.exact(column.count()), "number")]
        if is_numeric(column):
            # A median between two values would be undefined if one were infinite.
            three = column.dropna().sort_values().iloc[[0, (column.count() - 1) // 2, -1]]
            row += list(cells(three.to_frame(), shares)[name])
        else:
            values = [str(value) for value in column.dropna().unique()]
            more = len(values) - _VALUES_NAMED
            text = ", ".join(values[:_VALUES_NAMED]) + (f" and {more:,} more" if more > 0 else "")
            row.append(Cell(text, "prose", span=3))
        rows.append(row)
    head = [Cell(name, "number") for name in ("values", "least", "median", "greatest")]
    return Grid([[Cell("column"), *head]], rows)


def _heading(name: str, column: pd.Series) -> Cell:
    note = "interval" if any(cell.note for cell in column) else ""
    return Cell(label(name), "number" if column.iloc[0].kind == "number" else "name", note)


def _in_groups(keys: list[tuple[Cell, ...]]) -> list[tuple[Cell, ...]]:
    """Each key once, in order of appearance, but beside those that begin as it does."""
    first: dict[tuple[Cell, ...], int] = {}

    def places(key: tuple[Cell, ...]) -> list[int]:
        return [first.setdefault(key[:depth], len(first)) for depth in range(1, len(key) + 1)]

    return sorted(dict.fromkeys(keys), key=places)


def _grouped(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Mark a first cell that repeats the name above it, for the style sheet to fade."""
    return rows[:1] + [
        [replace(row[0], kind="name repeated"), *row[1:]]
        if row[0] == above[0] and row[0].kind == "name"
        else row
        for above, row in pairwise(rows)
    ]
