"""Claim 6: held-out events favour the power law, and HawkesN."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.study.holdout.table import COLUMNS, views
from hawkesn.study.shared.averages import compare_averages, judged_rows, wins
from hawkesn.study.shared.fit_tables import is_marked, prefix_fits
from hawkesn.study.shared.judge import PAPER_MODELS, Judge
from hawkesn.study.shared.readings import AVERAGE, MARKS, PAIRED, VIEW, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame

_CONTESTS = [("PL", "EXP"), ("PL", "QEXP"), ("PLN", "EXPN"), ("PLN", "QEXPN")]
_CONTESTS += [("EXPN", "EXP"), ("PLN", "PL"), ("QEXPN", "QEXP")]


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(
    fits: pd.DataFrame, seed: int, dataset: str, literal_only: bool = False
) -> list[Finding]:
    judge = Judge(6, dataset, seed, literal_only)
    return judge.given(PAPER_MODELS, fits, _holdout(judge, fits))


def _holdout(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    scores, marked = views(fits), any(map(is_marked, fits["model"].unique()))
    rows, subsample = judged_rows(fits["cascade"].nunique(), judge.stream("claim 6"))

    def contest(winner: str, loser: str, reading: Reading) -> Finding:
        part, view, average = f"{winner} beats {loser}", reading[VIEW], reading[AVERAGE]
        mark = "m" if marked and reading.literal(MARKS) else ""
        first, second = mark + winner, mark + loser
        own, rival = scores[view][[first, second]].iloc[rows].dropna().to_numpy().T
        if average == PAIRED:
            measure = f"share of cascades where {first} has the lower {view} score, ties as a half"
            found = judge.mean(part, measure, pd.Series(wins(own, rival)), above=0.5)
        else:
            measure = f"{average} {view} holdout score of {first} less that of {second}"
            estimate = compare_averages(np.subtract, [own, rival], average, judge.stream(part))
            found = judge.finding(part, measure, estimate, below=0)
        return replace(found, subsample=subsample)

    for pair in _CONTESTS:
        yield from judge.tried(partial(contest, *pair), VIEW, AVERAGE, *[MARKS] * marked)
