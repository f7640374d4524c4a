"""Claim 8: outbreaks stay small more often under SIR than under HawkesN."""

from collections.abc import Iterator

import pandas as pd

from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.sir_laws import LAWS, grid_name
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap_mean,
    finding,
    findings_frame,
)

# The paper gives no figure for a small outbreak.
_SMALL_OUTBREAK = 0.1


def claims(sizes: pd.DataFrame, seed: int) -> pd.DataFrame:
    return findings_frame(_small_outbreaks(sizes, seed))


def _small_outbreaks(sizes: pd.DataFrame, seed: int) -> Iterator[Finding]:
    part = "SIR gives small outbreaks more often than HawkesN"
    measure = f"share of runs that infect at most {_SMALL_OUTBREAK:.0%} of N: SIR's less HawkesN's"
    for name in LAWS:
        runs = sizes[sizes["law"] == name]
        small = runs[["SIR", "HawkesN"]].le(_SMALL_OUTBREAK * runs["N"], axis="index").astype(int)
        estimate = bootstrap_mean(small["SIR"] - small["HawkesN"], stream(seed, "claim 8", name))
        yield finding(8, part, grid_name(name), measure, estimate, above=0)
