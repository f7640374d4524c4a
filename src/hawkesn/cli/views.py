"""Tables that `hawkesn fit` gives in the place of the parameters, with many rows for each fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hawkesn.cli import messages
from hawkesn.cli.describe import note_statuses
from hawkesn.cli.output import deliver
from hawkesn.errors import InputError
from hawkesn.fitting.batch import Rows, run_batch
from hawkesn.fitting.fits import solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.table import estimates_frame
from hawkesn.model import Model

KEYS = ("cascade", "saved_fit", "model")


@dataclass(frozen=True)
class View:
    """`table_of` and `show` take the intervals' level. A table starts with `first_column`."""

    flag: str
    first_column: str
    table_of: Callable[[Fit, float], pd.DataFrame]
    show: Callable[[pd.DataFrame, Sequence[Model], float], None]
    note_units: Callable[[Sequence[Model], str | None], None] | None = None

    def deliver_fits(
        self, fits: Sequence[Fit], files: Sequence[str], level: float, output: Path | None
    ) -> None:
        if len(units := {one.unit for one in fits}) > 1 and self.note_units:
            raise InputError(
                f"these fits count time in different units: give {self.flag} one at a time"
            )
        tables = messages.awaited("Intervals", lambda: [self.table_of(one, level) for one in fits])
        table = stacked(tables, pd.DataFrame({"saved_fit": files})) if len(fits) > 1 else tables[0]
        note_statuses(pd.DataFrame({"status": [one.status for one in fits]}))
        self._deliver(table, [fits_of(one).model for one in fits], units.pop(), level, output)

    def deliver_each(
        self, problems: Sequence[Problem], level: float, cores: int | None, output: Path | None
    ) -> None:
        """A fit without estimates keeps a row, for its status."""
        with messages.batch_progress("Fitting"):
            rows = run_batch([(partial(self._rows, level), one) for one in problems], cores)
        note_statuses(rows)
        blank = pd.DataFrame({self.first_column: [np.nan]})
        tables = [table if isinstance(table, pd.DataFrame) else blank for table in rows["table"]]
        table = stacked(tables, rows[["cascade", "model", "status", "advice"]])
        table = table[[*table.columns.drop(["status", "advice"]), "status", "advice"]]
        self._deliver(table, [one.model for one in problems], problems[0].data.unit, level, output)

    def _rows(self, level: float, problem: Problem) -> Iterator[Rows]:
        for group in range(len(problem)):
            fits = solve_one(problem.take(np.array([group])))
            cell = np.empty(1, dtype=object)
            if not np.isnan(fits.model.mean_scale(fits.params())):
                cell[0] = self.table_of(Fit._of(fits), level)
            yield Rows.of(estimates_frame(fits).assign(table=cell), fits)

    def _deliver(
        self,
        table: pd.DataFrame,
        models: Sequence[Model],
        unit: str | None,
        level: float,
        output: Path | None,
    ) -> None:
        if self.note_units:
            self.note_units(models, unit)
        deliver(table, output, lambda rows: self.show(rows, models, level))


def stacked(tables: Sequence[pd.DataFrame], keys: pd.DataFrame) -> pd.DataFrame:
    """Each table behind its row of `keys`, unless it has such a column of its own."""
    pairs = zip(tables, keys.to_dict("records"), strict=True)
    labelled = [table.assign(**{**key, **table}) for table, key in pairs]
    whole = pd.concat(labelled, ignore_index=True)
    return whole[[*keys.columns, *whole.columns.drop(keys.columns)]]


def of_each_fit(table: pd.DataFrame) -> list[pd.DataFrame]:
    keys = [key for key in KEYS if key in table]
    return [part for _, part in table.groupby(keys, sort=False, dropna=False)] if keys else [table]
