"""Fits on a terminal, where the branching factor comes first, as far as the data determine it.

A weakly identified maximum can be many times the truth. So wherever a fit's intervals come from the
posterior, its median leads, and the maximum stands beside it under its own name.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cli import terminal
from hawkesn.cli.describe import has_varying_branching
from hawkesn.fitting import status
from hawkesn.fitting.result import Fit, fits_of, uncertainty_of
from hawkesn.fitting.summary import summarise
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.model import rate_of

# Each row costs a posterior, and the branching factors must not scroll out of sight.
MOST_ROWS = 12
# More weights than this are listed by fit, as each fit may have knots of its own.
_MOST_WEIGHTS = 12
_KEYS = ("cascade", "group", "model")
MEDIAN, MAXIMUM = "posterior median", "ML estimate"


def show_one(fit: Fit, level: float) -> None:
    """Its advice has been given already, in the command's words."""
    if len(fit.cascades) == 1:
        terminal.say(f"cascade {fit.cascades.names[0]}", style="bold")
    for line in summarise(fits_of(fit), uncertainty_of(fit), level, advice=()).splitlines():
        terminal.say(line, indent=10 if "  " in line.strip() else 2)
    if fit.advice_codes:
        terminal.say(f"advice: {', '.join(fit.advice_codes)}", indent=2)


def show(
    rows: pd.DataFrame, parameters: list[str], level: float, every_interval: bool, total: int
) -> None:
    """`rows` have the columns of intervals, and are the first of `total`."""
    interval = f"{100 * level:g}% interval"
    from_posterior = _column(rows, f"{BRANCHING}_median").notna().any()
    name = "R0" if "method" in rows else "branching factor"
    if has_varying_branching(rows):
        name = "mean R" if "method" in rows else "mean branching factor"
    if "group" in rows:
        _show_groups(rows, name, interval)
    else:
        _show_branching(rows, name, interval, from_posterior)
    if has_varying_branching(rows):
        terminal.say("That is a mean over time, which may hide much: --over-time gives its course.")
    print()
    weights = [name for name in parameters if rate_of(name) != name]
    listed = weights if len(weights) > _MOST_WEIGHTS else []
    columns = [name for name in parameters if name not in listed]
    terminal.show(_maxima(rows, columns, from_posterior), "Maximum-likelihood fits", None)
    if not every_interval:
        _list_weights(rows, listed)
    if every_interval:
        _show_intervals(rows, parameters)
    if from_posterior:
        terminal.say(
            "Where there is a posterior median, read it and its interval. The maximum-likelihood "
            f"(ML) {name} and parameters can then be far from the truth."
        )
    if len(rows) < total:
        terminal.say_partial(f"The first {len(rows)} of {total:,} rows")


def _show_branching(rows: pd.DataFrame, name: str, interval: str, from_posterior: bool) -> None:
    maximum, ends = _column(rows, BRANCHING), ranges(rows, BRANCHING)
    if from_posterior:
        lead = {MEDIAN: rows[f"{BRANCHING}_median"], interval: ends, MAXIMUM: maximum}
    else:
        lead = {MAXIMUM: maximum, interval: ends}
    facts = _having(rows, *_KEYS, "method", "events")
    if rows["until"].nunique() == 1:
        facts = facts.assign(until=rows["until"].max())
    table = facts.assign(**lead, **_verdicts(rows))
    terminal.show(table, name[0].upper() + name[1:], None)


def _show_groups(rows: pd.DataFrame, name: str, interval: str) -> None:
    first = rows["group"].iloc[0]
    compared = rows["group"] != first
    lead = {
        name.removesuffix(" factor"): _column(rows, BRANCHING),
        interval: ranges(rows, BRANCHING),
        "difference": rows["difference"].where(compared),
        "its interval": ranges(rows, "difference").where(compared),
    }
    table = _having(rows, *_KEYS, "method", "cascades").assign(**lead, **_verdicts(rows))
    terminal.show(table, f"Each group's {name}, and its difference from that of {first}", None)
    terminal.say("The intervals take the cascade as the unit.")


def _verdicts(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The status takes room only if it says more than the column `on_bound` does."""
    usual = rows["status"].isin([status.OK, status.ON_BOUND]).all()
    return {name: rows[name] for name in (["advice"] if usual else ["status", "advice"])}


def _maxima(rows: pd.DataFrame, parameters: list[str], from_posterior: bool) -> pd.DataFrame:
    table = _having(rows, *_KEYS, *parameters, "loglik", "aic", "on_bound")
    if "group" in rows:
        table = table.assign(events=rows["events"])
    # The paper's distribution is one of followers, and says nothing of magnitudes.
    by_paper = _column(rows, "branching_factor").where(rows["model"] != "ETAS")
    differs = ~np.isclose(by_paper, _column(rows, BRANCHING)) & by_paper.notna()
    # It has no posterior median, so beside one it would stand as the only number of its kind.
    if not from_posterior and differs.any():
        table = table.assign(paper_branching=by_paper)
    return table


def _list_weights(rows: pd.DataFrame, weights: list[str]) -> None:
    for row in rows.to_dict("records"):
        own = [f"{name}={terminal.number(row[name])}" for name in weights if pd.notna(row[name])]
        if own:
            whose = " ".join(str(row[key]) for key in _KEYS if key in row)
            terminal.say(f"{whose}: {', '.join(own)}", indent=2)


def _show_intervals(rows: pd.DataFrame, parameters: list[str]) -> None:
    listed = [
        _parameter_row(row, name)
        for row in rows.to_dict("records")
        for name in parameters
        if not pd.isna(row[name])
    ]
    if not listed:
        return
    print()
    terminal.show(pd.DataFrame(listed), "Parameters", None)
    if (_column(rows, "N_upper") == math.inf).any():
        terminal.say("An upper end of inf for N: the data also fit an infinite population.")


def _parameter_row(row: Mapping[Any, Any], name: str) -> dict[str, Any]:
    return {key: row[key] for key in _KEYS if key in row} | {
        "parameter": name,
        "median": row.get(f"{name}_median", math.nan),
        "lower": row.get(f"{name}_lower", math.nan),
        "upper": row.get(f"{name}_upper", math.nan),
        "maximum": row[name],
        "se": row.get(f"{name}_se", math.nan),
    }


def ranges(rows: pd.DataFrame, name: str) -> pd.Series:
    ends = zip(_column(rows, f"{name}_lower"), _column(rows, f"{name}_upper"), strict=True)
    texts = [
        ""
        if np.isnan([lower, upper]).any()
        else f"{terminal.number(lower)} to {terminal.number(upper)}"
        for lower, upper in ends
    ]
    return pd.Series(texts, index=rows.index, dtype=object)


def _column(rows: pd.DataFrame, name: str) -> pd.Series:
    """Rows that failed bring no columns of numbers."""
    return rows[name].astype(float) if name in rows else pd.Series(math.nan, index=rows.index)


def _having(rows: pd.DataFrame, *names: str) -> pd.DataFrame:
    return rows[[name for name in names if name in rows]]
