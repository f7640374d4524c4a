"""Claim 1: HawkesN finds beta with little bias, and the rest better as outbreaks grow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.sir_laws import LAWS, grid_name
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap,
    bootstrap_mean,
    finding,
    findings_frame,
)

# The paper gives no figure for a small bias.
_SMALL_BIAS = 0.1


def claims(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    return findings_frame(_bias(table, seed))


def _bias(table: pd.DataFrame, seed: int) -> Iterator[Finding]:
    papers = table[table["method"] == "hawkesn"].dropna(subset="absolute_error")
    for name, law in LAWS.items():
        for parameter in ("beta", law.pace, "N"):
            cells = papers[(papers["law"] == name) & (papers["parameter"] == parameter)]
            errors, rng = cells["absolute_error"], stream(seed, "claim 1", name, parameter)
            if parameter == "beta":
                part, limit = "The bias in beta is small", _SMALL_BIAS
                measure = "mean over cells of HawkesN's absolute error in beta, as a share of beta"
                estimate = bootstrap_mean(errors / cells["truth"], rng)
            else:
                part, limit = f"The bias in {parameter} falls as the branching factor grows", 0
                measure = "rank correlation over cells of absolute error and branching factor"
                estimate = bootstrap(_rank_correlation, errors, cells["branching_factor"], rng=rng)
            yield finding(1, part, grid_name(name), measure, estimate, below=limit)


def _rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's, and NaN for a constant column. SciPy's costs ten times as much a resample."""

    def centred_ranks(values: Floats) -> Floats:
        ordered = np.sort(values)
        doubled = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
        return doubled - float(len(values))

    x, y = centred_ranks(first), centred_ranks(second)
    spread = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / spread) if spread else np.nan
