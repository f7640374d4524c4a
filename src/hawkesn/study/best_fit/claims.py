"""Claim 4: EXPN suits large, short cascades, and PL small, long ones."""

from collections.abc import Iterator
from functools import cache, partial

import pandas as pd

from hawkesn.study.best_fit import table
from hawkesn.study.shared.fit_tables import prefix_fits
from hawkesn.study.shared.judge import Judge
from hawkesn.study.shared.readings import CORNERS, TIMES, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame

COLUMNS = [*table.COLUMNS, "ks_distance_spread", "ks_pass_spread"]
_PERCENT = {"halves": 50, "quarters": 25}


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(
    fits: pd.DataFrame, seed: int, dataset: str, literal_only: bool = False
) -> list[Finding]:
    judge = Judge(4, dataset, seed, literal_only)
    return judge.given(["EXPN", "PL"], fits, _size_and_duration(judge, fits))


def _size_and_duration(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    contests = cache(partial(table.contests, fits, "EXPN", "PL"))

    def corner(model: str, high: str, low: str, kind: str, reading: Reading) -> Finding:
        results = contests("" if reading.literal(TIMES) else "_spread")
        edge = _PERCENT[reading[CORNERS]]
        wins = results["first_wins"][(results[high] > 100 - edge) & (results[low] < edge)]
        return judge.mean(
            f"{model} fits {kind} cascades better",
            f"share that {model} fits better where both pass KS, of cascades in the top {edge}% by "
            f"{high} and the bottom {edge}% by {low}",
            wins if model == "EXPN" else 1 - wins,
            above=0.5,
        )

    for part in (
        ("EXPN", "size", "duration", "large, short"),
        ("PL", "duration", "size", "small, long"),
    ):
        yield from judge.tried(partial(corner, *part), TIMES, CORNERS)
