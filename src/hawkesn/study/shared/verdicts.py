"""How a claim is judged: a measure, its bootstrap interval, and the range that the claim needs.

finding(3, "a finite population helps QEXP", "pheme", "gain in KS pass rate",
        bootstrap_mean(gains, stream(seed, "claim 3", "pheme")), above=0)
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hawkesn.numerics.arrays import Floats

HOLDS, FAILS, UNCLEAR, NOT_TESTABLE = "holds", "fails", "unclear", "not testable on this data"
# Of a whole claim, never of one part on one data set.
MIXED = "mixed"
LEVEL = 0.95
RESAMPLES = 1000
# Resampling fewer cases than this says little about their spread, so they get no interval.
FEWEST_CASES = 10


class Estimate(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    cases: int = 0


@dataclass(frozen=True)
class Finding:
    """One part of a claim, on one data set or simulation study.

    Without a `choice` it is the literal reading's. `subsample` counts the cascades that were
    drawn for it, and is NaN if it rests on all.
    """

    claim: int
    part: str
    dataset: str
    measure: str
    value: float
    low: float
    high: float
    cases: int
    rule: str
    verdict: str
    choice: str = ""
    option: str = ""
    literal: bool = True
    subsample: float = math.nan


def bootstrap(
    statistic: Callable[..., Any], *columns: ArrayLike, rng: np.random.Generator
) -> Estimate:
    """`statistic(*columns)` with its percentile interval. The columns are resampled together."""
    arrays = [np.asarray(column) for column in columns]
    cases = len(arrays[0])
    if not cases:
        return Estimate()
    resamples = (rng.integers(cases, size=cases) for _ in range(RESAMPLES))
    draws = [statistic(*(array[rows] for array in arrays)) for rows in resamples]
    return from_draws(statistic(*arrays), np.array(draws, dtype=float), cases)


def bootstrap_mean(values: ArrayLike, rng: np.random.Generator) -> Estimate:
    """The mean with its interval. A share costs the same however many cases it has."""
    numbers = np.asarray(values, dtype=float)
    levels, counts = np.unique(numbers, return_counts=True)
    if not 0 < len(levels) <= 100:
        return bootstrap(np.mean, numbers, rng=rng)
    cases = len(numbers)
    resampled_counts = rng.multinomial(cases, counts / cases, size=RESAMPLES)
    return from_draws(numbers.mean(), (resampled_counts * levels).sum(axis=1) / cases, cases)


def bootstrap_median(values: ArrayLike, rng: np.random.Generator) -> Estimate:
    """The median with its interval, at the cost of one sort. Values may be infinite."""
    ordered = np.sort(np.asarray(values, dtype=float))
    cases = len(ordered)
    if not cases:
        return Estimate()
    # The middle of a resample lies at the middle of `cases` uniform draws, which has a beta law.
    middle = (cases + 1) // 2
    lower = rng.beta(middle, cases + 1 - middle, size=RESAMPLES)
    upper = lower if cases % 2 else lower + (1 - lower) * rng.beta(1, middle, size=RESAMPLES)
    ranks = np.minimum(np.array([lower, upper]) * cases, cases - 1).astype(int)
    with np.errstate(invalid="ignore"):
        return from_draws(np.median(ordered), ordered[ranks].mean(axis=0), cases)


def finding(
    claim: int,
    part: str,
    dataset: str,
    measure: str,
    estimate: Estimate,
    *,
    above: float = -math.inf,
    below: float = math.inf,
) -> Finding:
    """Judge a part that says the measure lies `above` one figure, `below` one, or between two."""
    if not estimate.cases:
        return untestable(claim, part, dataset, "there is no case to measure it on")
    if math.isnan(estimate.value):
        return untestable(claim, part, dataset, f"this measure has no value here: {measure}")
    if below == math.inf:
        wanted, inside = f"above {above:g}", estimate.low > above
    elif above == -math.inf:
        wanted, inside = f"below {below:g}", estimate.high < below
    else:
        wanted = f"between {above:g} and {below:g}"
        inside = above < estimate.low and estimate.high < below
    outside = estimate.high <= above or estimate.low >= below
    rule = f"holds if the whole {LEVEL:.0%} interval is {wanted}; fails if none of it is"
    if estimate.cases < FEWEST_CASES:
        rule += f"; unclear under {FEWEST_CASES} cases"
    verdict = HOLDS if inside else FAILS if outside else UNCLEAR
    return Finding(claim, part, dataset, measure, *estimate, rule, verdict)


def untestable(claim: int, part: str, dataset: str, reason: str) -> Finding:
    return Finding(claim, part, dataset, "", *Estimate(), reason, NOT_TESTABLE)


def overall(verdicts: Iterable[str], parts: Iterable[str]) -> str:
    """A claim's verdict from those of its rows. `parts` says which part each row is of."""
    rows = list(zip(verdicts, parts, strict=True))
    tested = {verdict for verdict, _ in rows} - {NOT_TESTABLE}
    if not tested:
        return NOT_TESTABLE
    if FAILS in tested:
        return MIXED if HOLDS in tested else FAILS
    held = {part for verdict, part in rows if verdict == HOLDS}
    return HOLDS if tested == {HOLDS} and held == {part for _, part in rows} else UNCLEAR


def findings_frame(*findings: Iterable[Finding]) -> pd.DataFrame:
    """The columns have their types even with no row, since such tables are joined with others."""
    kinds: dict[str, Any] = {field.name: field.type for field in fields(Finding)}
    records = [asdict(row) for rows in findings for row in rows]
    return pd.DataFrame(records, columns=list(kinds)).astype(kinds)


def from_draws(value: float, draws: Floats, cases: int) -> Estimate:
    """`value` with the percentile interval of its resampled `draws`."""
    draws = draws[~np.isnan(draws)]
    if cases < FEWEST_CASES or not len(draws):
        return Estimate(float(value), cases=cases)
    tail = (1 - LEVEL) / 2
    low, high = np.quantile(draws, [tail, 1 - tail], method="inverted_cdf")
    return Estimate(float(value), float(low), float(high), cases)
