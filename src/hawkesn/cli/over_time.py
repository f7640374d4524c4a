"""`hawkesn fit --over-time`: the table of `Fit.over_time`, for one fit or many."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.cli import terminal
from hawkesn.cli.estimates import MAXIMUM, MEDIAN, ranges
from hawkesn.fitting.batch import Rows, run_batch
from hawkesn.fitting.fits import solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.table import estimates_frame
from hawkesn.variation.rhythm import Rhythm
from hawkesn.variation.steps import DatedSteps

_KEYS = ("cascade", "saved_fit", "model")
# A terminal shows so many rows, evenly spread, of each of so many fits.
_MOST_TIMES, _MOST_FITS = 16, 4


def rates_of(fit: Fit, level: float) -> pd.DataFrame:
    """A joint fit's are on the clock of its longest window, or of each where the clocks differ."""
    if len(fit.cascades) == 1:
        return fit.over_time(level=level)
    observation = fits_of(fit).observation
    model = observation.model
    bases = [basis for basis in (model.scale_basis, model.background_basis) if basis]
    dated = any(
        isinstance(basis, DatedSteps) or (isinstance(basis, Rhythm) and basis.dated)
        for basis in bases
    )
    if dated and not all(basis.period for basis in bases):
        tables = [fit.over_time(None, level, place) for place in range(len(fit.cascades))]
        return stacked(tables, pd.DataFrame({"cascade": fit.cascades.names}))
    lengths = np.where(observation.ends < np.inf, observation.ends, fit.cascades.durations)
    table = fit.over_time(None, level, int(lengths.argmax()))
    return table if dated else table.drop(columns="date", errors="ignore")


def fit_rows(problems: Sequence[Problem], level: float, cores: int | None) -> pd.DataFrame:
    """A row for each fit, whose cell in `rates` holds its table, if it has estimates."""
    return run_batch([(partial(_rows, level=level), problem) for problem in problems], cores)


def unfolded(rows: pd.DataFrame) -> pd.DataFrame:
    """The tables of `fit_rows` as one. A fit without estimates keeps a row, for its status."""
    tables = [
        table if isinstance(table, pd.DataFrame) else pd.DataFrame({"time": [np.nan]})
        for table in rows["rates"]
    ]
    table = stacked(tables, rows[["cascade", "model", "status", "advice"]])
    return table[[*table.columns.drop(["status", "advice"]), "status", "advice"]]


def stacked(tables: Sequence[pd.DataFrame], keys: pd.DataFrame) -> pd.DataFrame:
    """Each table behind its row of `keys`, unless it has such a column of its own."""
    pairs = zip(tables, keys.to_dict("records"), strict=True)
    labelled = [table.assign(**{**key, **table}) for table, key in pairs]
    whole = pd.concat(labelled, ignore_index=True)
    return whole[[*keys.columns, *whole.columns.drop(keys.columns)]]


def show(table: pd.DataFrame, name: str, level: float) -> None:
    """`name` is what the branching factor is called."""
    keys = [key for key in _KEYS if key in table]
    parts = [part for _, part in table.groupby(keys, sort=False, dropna=False)] if keys else [table]
    is_partial = len(parts) > _MOST_FITS
    for number, part in enumerate(parts[:_MOST_FITS]):
        titles = {"branching_factor": name}
        if "mu" in part and part["mu_upper"].fillna(part["mu"]).gt(0).any():
            titles["mu"] = "Background rate"
        for rate, title in titles.items():
            rows = _changes(part, rate)
            is_partial |= len(rows) > _MOST_TIMES
            places = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_TIMES)).round().astype(int)
            if number or rate == "mu":
                print()
            terminal.show(_shown(rows.iloc[places], rate, level), f"{title} through time", None)
    if is_partial:
        terminal.say_partial(f"Some of {len(table):,} rows")


def _rows(problem: Problem, level: float) -> Iterator[Rows]:
    for group in range(len(problem)):
        fits = solve_one(problem.take(np.array([group])))
        cell = np.empty(1, dtype=object)
        if not np.isnan(fits.model.mean_scale(fits.params())):
            cell[0] = rates_of(Fit._of(fits), level)
        yield Rows.of(estimates_frame(fits).assign(rates=cell), fits)


def _changes(rows: pd.DataFrame, rate: str) -> pd.DataFrame:
    """The rows at which this rate, and not only the other, takes a new value."""
    values = rows.reindex(columns=[rate, f"{rate}_lower", f"{rate}_upper"]).fillna(-1)
    return rows[values.ne(values.shift()).any(axis=1)]


def _shown(rows: pd.DataFrame, rate: str, level: float) -> pd.DataFrame:
    if rate not in rows or rows[rate].isna().all():
        return rows[[key for key in (*_KEYS, "status") if key in rows]]
    table = rows[[key for key in (*_KEYS, "time") if key in rows]]
    if "date" in rows:
        table = table.assign(date=rows["date"].dt.round("s").astype(str))
    interval = {f"{100 * level:g}% interval": ranges(rows, rate)}
    if rows[f"{rate}_median"].notna().any():
        return table.assign(**{MEDIAN: rows[f"{rate}_median"], **interval, MAXIMUM: rows[rate]})
    return table.assign(**{MAXIMUM: rows[rate], **interval})
