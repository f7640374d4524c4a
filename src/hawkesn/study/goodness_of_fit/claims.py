"""Claims 2 and 3: which tests are passed, and by which models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hawkesn.study.goodness_of_fit.table import TESTS
from hawkesn.study.shared.fit_tables import headline, prefix_fits
from hawkesn.study.shared.judge import NEAR_RATE, PAPER_MODELS, Judge, near
from hawkesn.study.shared.verdicts import Finding, findings_frame

COLUMNS = ["cascade", "model", *TESTS.values()]
_LB_PASS_RATE = 0.976


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(fits: pd.DataFrame, seed: int, dataset: str) -> list[Finding]:
    tests, population = Judge(2, dataset, seed), Judge(3, dataset, seed)
    return [
        *tests.given([*PAPER_MODELS, "SI"], fits, _tests(tests, fits)),
        *population.given(PAPER_MODELS, fits, _finite_population(population, fits)),
    ]


def _tests(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    passes = {test: headline(fits, column) for test, column in TESTS.items()}
    yield judge.mean(
        "Ljung-Box passes on about 97.6% of cascades",
        "LB pass rate, over the six models",
        passes["LB"][PAPER_MODELS].mean(axis="columns"),
        **near(_LB_PASS_RATE, NEAR_RATE),
    )
    yield judge.mean(
        "KS is harder to pass than ED",
        "KS pass rate less ED's, over the six models",
        (passes["KS"] - passes["ED"])[PAPER_MODELS].mean(axis="columns"),
        below=0,
    )
    overall = (passes["KS"] + passes["ED"] + passes["LB"]) / 3
    weakest = overall[PAPER_MODELS].mean().fillna(np.inf).idxmin()
    yield judge.mean(
        "SI passes least",
        f"SI's pass rate over the three tests, less that of the weakest other model, {weakest}",
        overall["SI"] - overall[weakest],
        below=0,
    )


def _finite_population(judge: Judge, fits: pd.DataFrame) -> Iterator[Finding]:
    passes = headline(fits, "ks_pass")
    for hawkes, effect, limits in (
        ("QEXP", "helps QEXP", {"above": 0.0}),
        ("PL", "hurts PL", {"below": 0.0}),
        ("EXP", "leaves EXP alike", near(0, NEAR_RATE)),
    ):
        measure = f"KS pass rate of {hawkes}N less that of {hawkes}"
        gains = passes[f"{hawkes}N"] - passes[hawkes]
        yield judge.mean(f"A finite population {effect}", measure, gains, **limits)
