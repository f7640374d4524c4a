"""A table for people: rounded numbers, and columns folded to the terminal's width."""

import math
import string
import textwrap
from collections.abc import Sequence
from numbers import Integral, Real

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hawkesn.cli.messages import printable

_MOST_ROWS = 20
# These say what a row is about, so every fold of a wide table repeats them.
_KEYS = ("cascade", "group", "saved_fit", "model", "parameter")
# Where one of these is the same in every row, it is said once above the table.
_HEADLINE = ("cascade", "model", "method", "events", "until")
# These are read against each other down a column, so their decimals line up.
_DECIMALS = {"loglik": 1, "aic": 1, "delta_aic": 1, "median_delta_aic": 1}
_DECIMALS |= dict.fromkeys(("holdout_avg", "median_holdout", "share_passing", "capped"), 2)
_GAP = 2


def show(table: pd.DataFrame, title: str = "", most: int | None = _MOST_ROWS) -> None:
    """Print the first rows. No cell is cut short: columns that do not fit go below."""
    console = Console(highlight=False)
    rows = table if most is None else _first_rows(table, most)
    cells = {name: [_cell(name, value) for value in rows[name]] for name in rows}
    same = [name for name in _HEADLINE if name in table and table[name].nunique(dropna=False) == 1]
    facts = [f"{name} {cells.pop(name)[0]}" for name in same]
    for headline in filter(None, (title, ", ".join(facts))):
        say(headline, style="bold")
    legend = ""
    if "advice" in cells:
        cells["advice"], legend = _lettered(cells["advice"])
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    for position, fold in enumerate(_folds(cells, console.width)):
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for name in fold:
            numeric = pd.api.types.is_numeric_dtype(table[name])
            grid.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
        for row in zip(*(cells[name] for name in fold), strict=True):
            grid.add_row(*map(Text, row))
        if position:
            console.print()
        console.print(grid)
    if legend:
        say(legend, indent=2)
    if len(rows) < len(table):
        say_partial(f"The first {len(rows)} of {len(table):,} rows")


def say(line: str, style: str = "", indent: int = 0) -> None:
    """Print a line of text. What does not fit goes below, indented."""
    console = Console(highlight=False)
    wrapper = textwrap.TextWrapper(
        console.width, subsequent_indent=" " * indent, break_on_hyphens=False
    )
    for part in wrapper.wrap(printable(line)):
        console.print(Text(part, style=style))


def say_partial(shown: str) -> None:
    say(f"{shown}. For all, use -o FILE or a pipe.", style="dim")


def number(value: float) -> str:
    if 999.5 <= abs(value) < 1e6:
        return f"{value:,.0f}"
    return f"{value:.3g}" if math.isfinite(value) else str(value)


def _lettered(advice: list[str]) -> tuple[list[str], str]:
    """A letter for each code of advice, which is too long for a column, and the key to them."""
    codes = list(dict.fromkeys(code for text in advice for code in text.split()))
    if len(set(advice)) == 1:
        where = " on every row" * (len(advice) > 1)
        return [""] * len(advice), f"advice{where}: {', '.join(codes)}" if codes else ""
    letters = dict(zip(codes, string.ascii_letters, strict=False))
    cells = ["".join(sorted(letters[code] for code in text.split())) for text in advice]
    return cells, "advice: " + ", ".join(f"{letters[code]}={code}" for code in codes)


def _first_rows(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most `most` rows, which end with a whole cascade if they can."""
    rows = table.head(most)
    if len(table) > most and "cascade" in table:
        whole = rows[rows["cascade"] != table["cascade"].iloc[most]]
        if len(whole) >= most // 2:
            return whole
    return rows


def _folds(cells: dict[str, list[str]], width: int) -> list[Sequence[str]]:
    widths = {name: max(map(cell_len, [name, *texts])) + _GAP for name, texts in cells.items()}
    keys = [name for name in cells if name in _KEYS]
    folds: list[list[str]] = []
    for name in cells:
        if name in keys:
            continue
        if not folds or sum(widths[column] for column in [*folds[-1], name]) - _GAP > width:
            folds.append(list(keys))
        folds[-1].append(name)
    return list(folds)


def _cell(column: str, value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    if not isinstance(value, Real):
        return printable(str(value))
    real = float(value)
    if column in _DECIMALS and abs(real) < 1e9:
        return f"{real:.{_DECIMALS[column]}f}"
    if column.endswith("_p"):
        return "<0.001" if real < 0.001 else f"{real:.3f}"
    return number(real)
