"""Claims 2 and 3: which tests are passed, and by which models."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.study.goodness_of_fit import table
from hawkesn.study.goodness_of_fit.table import TESTS
from hawkesn.study.shared.fit_tables import prefix_fits
from hawkesn.study.shared.judge import NEAR_RATE, PAPER_MODELS, Judge, Outcomes, near, outcomes_of
from hawkesn.study.shared.readings import MARGIN, PASS_RATE, TIMES, Reading
from hawkesn.study.shared.verdicts import Finding, findings_frame

COLUMNS = ["cascade", *table.COLUMNS]
_LB_PASS_RATE = 0.976


def claims(fits: list[str], seed: int) -> pd.DataFrame:
    return findings_frame(*(judged(own, seed, name) for name, own in prefix_fits(fits, COLUMNS)))


def judged(
    fits: pd.DataFrame, seed: int, dataset: str, literal_only: bool = False
) -> list[Finding]:
    tests, population = (Judge(claim, dataset, seed, literal_only) for claim in (2, 3))
    outcomes = outcomes_of(fits)
    return [
        *tests.given([*PAPER_MODELS, "SI"], fits, _tests(tests, outcomes)),
        *population.given(PAPER_MODELS, fits, _finite_population(population, outcomes)),
    ]


def _passes(outcomes: Outcomes, reading: Reading, *tests: str) -> pd.DataFrame:
    """The share of these tests that each model passes on each cascade."""
    first, *others = (outcomes(TESTS[test], reading) for test in tests)
    return sum(others, first) / len(tests)


def _tests(judge: Judge, outcomes: Outcomes) -> Iterator[Finding]:
    passes = partial(_passes, outcomes)

    def ljung_box(reading: Reading) -> Finding:
        return judge.mean(
            "Ljung-Box passes on about 97.6% of cascades",
            "LB pass rate, over the six models",
            passes(reading, "LB")[PAPER_MODELS].mean(axis="columns"),
            **near(_LB_PASS_RATE, NEAR_RATE, reading),
        )

    def harder(reading: Reading) -> Finding:
        return judge.mean(
            "KS is harder to pass than ED",
            "KS pass rate less ED's, over the six models",
            (passes(reading, "KS") - passes(reading, "ED"))[PAPER_MODELS].mean(axis="columns"),
            below=0,
        )

    def least(reading: Reading) -> Finding:
        overall = passes(reading, *TESTS)
        weakest = overall[PAPER_MODELS].mean().fillna(np.inf).idxmin()
        return judge.mean(
            "SI passes least",
            f"SI's pass rate over the three tests, less that of the weakest other model, {weakest}",
            overall["SI"] - overall[weakest],
            below=0,
        )

    yield from judge.tried(ljung_box, TIMES, MARGIN)
    yield from judge.tried(harder, TIMES)
    yield from judge.tried(least, TIMES)


def _finite_population(judge: Judge, outcomes: Outcomes) -> Iterator[Finding]:
    def effect(hawkes: str, reading: Reading) -> Finding:
        words, limits = {
            "QEXP": ("helps QEXP", {"above": 0.0}),
            "PL": ("hurts PL", {"below": 0.0}),
            "EXP": ("leaves EXP alike", near(0, NEAR_RATE, reading)),
        }[hawkes]
        passes = _passes(outcomes, reading, *reading[PASS_RATE].split(" and "))
        measure = f"{reading[PASS_RATE]} pass rate of {hawkes}N less that of {hawkes}"
        gains = passes[f"{hawkes}N"] - passes[hawkes]
        return judge.mean(f"A finite population {words}", measure, gains, **limits)

    yield from judge.tried(partial(effect, "QEXP"), TIMES, PASS_RATE)
    yield from judge.tried(partial(effect, "PL"), TIMES, PASS_RATE)
    yield from judge.tried(partial(effect, "EXP"), TIMES, PASS_RATE, MARGIN)
