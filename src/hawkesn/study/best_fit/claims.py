"""Claim 4: EXPN suits large, short cascades, and PL small, long ones."""

from collections.abc import Iterator

import pandas as pd

from hawkesn.study.best_fit.table import COLUMNS, contests
from hawkesn.study.shared.fit_tables import prefix_fits
from hawkesn.study.shared.judge import Judge
from hawkesn.study.shared.verdicts import Finding, findings_frame


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(fits: pd.DataFrame, seed: int, dataset: str) -> list[Finding]:
    judge = Judge(4, dataset, seed)
    return judge.given(["EXPN", "PL"], fits, _size_and_duration(judge, fits))


def _size_and_duration(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    results = contests(fits, "EXPN", "PL")
    size, duration, wins = results["size"], results["duration"], results["first_wins"]
    measure = "share that {} fits better, of cascades {} the median, where both pass KS"
    yield judge.mean(
        "EXPN fits large, short cascades better",
        measure.format("EXPN", "larger and shorter than"),
        wins[(size > 50) & (duration < 50)],
        above=0.5,
    )
    yield judge.mean(
        "PL fits small, long cascades better",
        measure.format("PL", "smaller and longer than"),
        1 - wins[(size < 50) & (duration > 50)],
        above=0.5,
    )
