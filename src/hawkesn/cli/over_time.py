"""`hawkesn fit --over-time`: the table of `Fit.over_time`, for one fit or many."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hawkesn.cli import messages, terminal
from hawkesn.cli.estimates import MAXIMUM, MEDIAN, ranges
from hawkesn.cli.views import KEYS, View, of_each_fit, stacked
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.model import Model
from hawkesn.units import unit_word
from hawkesn.variation.rhythm import Rhythm
from hawkesn.variation.steps import DatedSteps

# A terminal shows so many rows, evenly spread, of each of so many fits.
_MOST_TIMES, _MOST_FITS = 16, 4


def table_of(fit: Fit, level: float) -> pd.DataFrame:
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


def note_units(models: Sequence[Model], unit: str | None) -> None:
    if unit is not None:
        rate = f", mu per {unit_word(unit)}" * any(model.background for model in models)
        messages.note(f"units: time in {unit_word(unit)}s{rate}")


def show(table: pd.DataFrame, models: Sequence[Model], level: float) -> None:
    name = "R" if all(model.sir for model in models) else "Branching factor"
    parts = of_each_fit(table)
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


def _changes(rows: pd.DataFrame, rate: str) -> pd.DataFrame:
    """The rows at which this rate, and not only the other, takes a new value."""
    values = rows.reindex(columns=[rate, f"{rate}_lower", f"{rate}_upper"]).fillna(-1)
    return rows[values.ne(values.shift()).any(axis=1)]


def _shown(rows: pd.DataFrame, rate: str, level: float) -> pd.DataFrame:
    if rate not in rows or rows[rate].isna().all():
        return rows[[key for key in (*KEYS, "status") if key in rows]]
    table = rows[[key for key in (*KEYS, "time") if key in rows]]
    if "date" in rows:
        table = table.assign(date=rows["date"].dt.round("s").astype(str))
    interval = {f"{100 * level:g}% interval": ranges(rows, rate)}
    if rows[f"{rate}_median"].notna().any():
        return table.assign(**{MEDIAN: rows[f"{rate}_median"], **interval, MAXIMUM: rows[rate]})
    return table.assign(**{MAXIMUM: rows[rate], **interval})


VIEW = View("--over-time", "time", table_of, show, note_units)
