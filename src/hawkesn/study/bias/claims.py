"""Claim 1: HawkesN finds beta with little bias, and the rest better as outbreaks grow."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.numerics.arrays import Floats
from hawkesn.study.shared.judge import Judge
from hawkesn.study.shared.readings import END, OVER_CELLS, SMALL_BIAS, Reading
from hawkesn.study.shared.sir_laws import LAWS, grid_name
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap,
    bootstrap_mean,
    bootstrap_median,
    findings_frame,
)

_TENTH = 0.1
_OVER_CELLS = {"mean": bootstrap_mean, "median": bootstrap_median}


def claims(table: pd.DataFrame, last: pd.DataFrame, seed: int) -> pd.DataFrame:
    """`table` watches each outbreak to its end, and `last` to its last infection."""
    whole = table[table["method"] == "hawkesn"]
    return findings_frame(
        *(_bias(law, _errors(whole, law), _errors(last, law), seed) for law in LAWS)
    )


def _errors(table: pd.DataFrame, law: str) -> pd.DataFrame:
    """A row for each cell, with each parameter's absolute error and the branching factor."""
    own = table[table["law"] == law].rename(columns={"beta": "true_beta"})
    cell = ["true_beta", "pace", "branching_factor"]
    return own.pivot(index=cell, columns="parameter", values="absolute_error").reset_index()


def _bias(law: str, whole: pd.DataFrame, last: pd.DataFrame, seed: int) -> Iterator[Finding]:
    judge, pace = Judge(1, grid_name(law), seed), LAWS[law].pace

    def cells(reading: Reading) -> pd.DataFrame:
        return (last if reading.literal(END) else whole).dropna()

    def small(reading: Reading) -> Finding:
        part, errors, average = "The bias in beta is small", cells(reading), reading[OVER_CELLS]
        if reading.literal(SMALL_BIAS):
            values, limit, unit = errors["beta"] - errors[pace], 0.0, f"less that in {pace}"
        else:
            values, limit, unit = errors["beta"] / errors["true_beta"], _TENTH, "as a share of beta"
        measure = f"{average} over cells of HawkesN's absolute error in beta, {unit}"
        estimate = _OVER_CELLS[average](values, judge.stream(part))
        return judge.finding(part, measure, estimate, below=limit)

    def falls(parameter: str, reading: Reading) -> Finding:
        part = f"The bias in {parameter} falls as the branching factor grows"
        measure = "rank correlation over cells of absolute error and branching factor"
        columns = cells(reading)[[parameter, "branching_factor"]].to_numpy().T
        estimate = bootstrap(_rank_correlation, *columns, rng=judge.stream(part))
        return judge.finding(part, measure, estimate, below=0)

    yield from judge.tried(small, END, SMALL_BIAS, OVER_CELLS)
    for parameter in (pace, "N"):
        yield from judge.tried(partial(falls, parameter), END)


def _rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's, and NaN for a constant column. SciPy's costs ten times as much a resample."""

    def centred_ranks(values: Floats) -> Floats:
        ordered = np.sort(values)
        doubled = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
        return doubled - float(len(values))

    x, y = centred_ranks(first), centred_ranks(second)
    spread = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / spread) if spread else np.nan
