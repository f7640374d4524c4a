"""Comparing methods on the same cascades: by their medians, their means, or their wins."""

from collections.abc import Callable, Sequence

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.study.shared.verdicts import RESAMPLES, Estimate, from_draws

# A bootstrap on more cascades than this costs minutes, and narrows no verdict that matters.
MOST_JUDGED = 20_000
_BLOCK_VALUES = 100_000


def judged_rows(count: int, rng: np.random.Generator) -> tuple[Ints, float]:
    """The cascades to resample, and their number if they are not all."""
    if count <= MOST_JUDGED:
        return np.arange(count), np.nan
    return rng.permutation(count)[:MOST_JUDGED], MOST_JUDGED


def compare_averages(
    contrast: Callable[..., Floats],
    columns: Sequence[Floats],
    average: str,
    rng: np.random.Generator,
) -> Estimate:
    """`contrast` of each column's "median" or "mean", with its interval.

    A row is a cascade, and may hold several values. Values may be infinite. Where the contrast has
    no value, as for two infinite medians, the resample counts against both ends of the interval.
    """
    cases = len(columns[0])
    if not cases:
        return Estimate()
    if average == "mean":
        columns = [column.reshape(cases, -1).mean(axis=1) for column in columns]

    def measured(rows: Ints) -> Floats:
        blocks = (column.take(rows, axis=0).reshape(len(rows), -1) for column in columns)
        with np.errstate(divide="ignore", invalid="ignore"):
            return contrast(*map(_AVERAGES[average], blocks))

    value = float(measured(np.arange(cases)[None])[0])
    if np.isnan(value):
        return Estimate(cases=cases)
    block = max(_BLOCK_VALUES // columns[0].size, 1)
    counts = np.diff([*range(0, RESAMPLES, block), RESAMPLES])
    draws = np.concatenate([measured(rng.integers(cases, size=(n, cases))) for n in counts])
    lowest, highest = (
        from_draws(value, np.where(np.isnan(draws), end, draws), cases) for end in (-np.inf, np.inf)
    )
    return lowest._replace(high=highest.high)


def wins(lower: Floats, higher: Floats) -> Floats:
    """1 where `lower` is indeed lower, 0 where it is higher, and a half for a tie."""
    return (lower < higher) + (lower == higher) / 2


def _lower_median(block: Floats) -> Floats:
    middle = (block.shape[1] - 1) // 2
    return np.partition(block, middle, axis=1)[:, middle]


_AVERAGES: dict[str, Callable[[Floats], Floats]] = {
    "median": _lower_median,
    "mean": lambda block: block.mean(axis=1),
}
