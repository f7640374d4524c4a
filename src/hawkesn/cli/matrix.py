"""`hawkesn fit --matrix`: the branching matrix, with a row for each link."""

from collections.abc import Sequence

import pandas as pd

from hawkesn.cli import terminal
from hawkesn.cli.estimates import ranges
from hawkesn.cli.views import KEYS, View
from hawkesn.fitting.result import Fit
from hawkesn.model import Model

_MOST_ROWS = 25


def table_of(fit: Fit, level: float) -> pd.DataFrame:
    best = fit.branching_matrix
    lower, upper = fit.branching_matrix_interval(level)
    matrices = {"offspring": best, "offspring_lower": lower, "offspring_upper": upper}
    columns = {name: matrix.to_numpy().ravel() for name, matrix in matrices.items()}
    return pd.DataFrame(
        columns, pd.MultiIndex.from_product([best.index, best.columns])
    ).reset_index()


def show(table: pd.DataFrame, _: Sequence[Model], level: float) -> None:
    rows = table.reindex(
        columns=[*(key for key in KEYS if key in table), "parent", "child", "offspring"]
    )
    rows[f"{100 * level:g}% interval"] = ranges(table, "offspring")
    if len(rows) > _MOST_ROWS:
        rows = rows.nlargest(_MOST_ROWS, "offspring")
    terminal.show(rows, "Mean offspring of one parent, by type", None)
    if len(rows) < len(table):
        terminal.say_partial(f"The strongest {len(rows)} of {len(table):,} links")


VIEW = View("--matrix", "parent", table_of, show)
