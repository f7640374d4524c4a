"""Claim 9: the observed size is likelier under PLN than under EXPN."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hawkesn.numerics.seeds import stream
from hawkesn.study.shared.judge import NEAR_SHARE, near
from hawkesn.study.shared.verdicts import (
    Finding,
    bootstrap_mean,
    finding,
    findings_frame,
    untestable,
)
from hawkesn.study.size_likelihood.table import MODELS

# The one data set on which the paper finds EXPN and PLN alike.
_ALIKE_ON = "NEWS"


def claims(scores: pd.DataFrame, datasets: Iterable[str], seed: int) -> pd.DataFrame:
    return findings_frame(
        _likelier(scores[scores["dataset"] == name], name, seed) for name in datasets
    )


def _likelier(scores: pd.DataFrame, dataset: str, seed: int) -> Finding:
    if dataset == _ALIKE_ON:
        part = "The observed size is as likely under PLN as under EXPN"
        limits = near(0.5, NEAR_SHARE)
    else:
        part, limits = "The observed size is likelier under PLN than under EXPN", {"above": 0.5}
    if set(scores["model"]) != set(MODELS):
        return untestable(9, part, dataset, f"the run does not fit both {' and '.join(MODELS)}")
    chances = scores.pivot(index="cascade", columns="model", values="probability").dropna()
    wins = (1 + np.sign(chances["PLN"] - chances["EXPN"])) / 2
    measure = "share of cascades whose size is likelier under PLN, with ties as a half"
    estimate = bootstrap_mean(wins, stream(seed, "claim 9", dataset))
    return finding(9, part, dataset, measure, estimate, **limits)
