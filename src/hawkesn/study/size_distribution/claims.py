"""Claim 8: outbreaks stay small more often under SIR than under HawkesN."""

from functools import partial

import numpy as np
import pandas as pd

from hawkesn.study.shared.judge import Judge
from hawkesn.study.shared.readings import SMALL_OUTBREAK, Reading
from hawkesn.study.shared.sir_laws import LAWS, grid_name
from hawkesn.study.shared.verdicts import Finding, findings_frame

_SHARE_OF_N = {"a tenth of N": 0.1, "one case": 0.0, "half of N": 0.5}


def claims(sizes: pd.DataFrame, seed: int) -> pd.DataFrame:
    judges = {law: Judge(8, grid_name(law), seed) for law in LAWS}
    return findings_frame(
        *(
            judge.tried(partial(_small, judge, sizes[sizes["law"] == law]), SMALL_OUTBREAK)
            for law, judge in judges.items()
        )
    )


def _small(judge: Judge, runs: pd.DataFrame, reading: Reading) -> Finding:
    most = np.maximum(_SHARE_OF_N[reading[SMALL_OUTBREAK]] * runs["N"], 1)
    small = runs[["SIR", "HawkesN"]].le(most, axis="index").astype(int)
    return judge.mean(
        "SIR gives small outbreaks more often than HawkesN",
        f"share of runs that end with at most {reading[SMALL_OUTBREAK]}: SIR's less HawkesN's",
        small["SIR"] - small["HawkesN"],
        above=0,
    )
