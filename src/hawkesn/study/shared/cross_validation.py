"""The paper's cross-validation, and the errors that forecasts make under it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.study.shared.verdicts import Estimate, bootstrap

# The rows to learn from, their final sizes, and the rows to forecast.
Method = Callable[[Ints, Ints, Ints], Floats]

_BOX = {"p05": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "p95": 0.95}


@dataclass(frozen=True)
class Rounds:
    """Each round trains on `train_folds` consecutive folds, and tests on all the others."""

    fold_of: Ints
    folds: int
    train_folds: int

    @staticmethod
    def drawn(count: int, settings: Mapping[str, Any], rng: np.random.Generator) -> "Rounds":
        folds = settings["folds"]
        return Rounds(rng.permutation(count) % folds, folds, settings["train_folds"])

    @property
    def tests(self) -> int:
        """How many rounds test each cascade."""
        return self.folds - self.train_folds

    @property
    def fewest_trained(self) -> int:
        return min(int((self._turns(start) < 0).sum()) for start in range(self.folds))

    def forecasts(self, method: Method, sizes: Ints, *shape: int) -> Floats:
        """A row for each cascade and a column for each of its tests; NaN if nothing was learned.

        `shape` is that of one cascade's forecast, if it is more than a number.
        """
        made = np.full((len(sizes), self.tests, *shape), np.nan)
        for start in range(self.folds):
            turns = self._turns(start)
            train, test = np.flatnonzero(turns < 0), np.flatnonzero(turns >= 0)
            if len(train) and len(test):
                made[test, turns[test]] = method(train, sizes[train], test)
        return made

    def repeated(self, forecasts: Floats) -> Floats:
        """The same layout, for a method that learns nothing."""
        return np.repeat(forecasts[:, None], self.tests, axis=1)

    def _turns(self, start: int) -> Ints:
        """Which of its tests this round is for each cascade; negative if it is trained on."""
        return (self.fold_of - start) % self.folds - self.train_folds


def relative_errors(forecasts: Floats, sizes: Ints) -> Floats:
    """|forecast - size| / size. A failure, whether NaN or infinite, has an infinite error."""
    return np.where(np.isfinite(forecasts), np.abs(forecasts / sizes[:, None] - 1), np.inf)


def without_failures(errors: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each method's errors on the cascades where no method fails.

    A method that fails on most cascades would leave few to compare on, so it keeps no errors.
    """
    works = {name: np.isfinite(values).all(axis=1) for name, values in errors.items()}
    sound = {name: flags for name, flags in works.items() if flags.mean() > 0.5}
    shared = np.all(list(sound.values()), axis=0)
    return {name: rows[shared] if name in sound else rows[:0] for name, rows in errors.items()}


def error_summary(errors: Floats) -> dict[str, float]:
    """Counts of cascades, and statistics over all their tests with the failures left in."""
    counts = {"cascades": len(errors), "failures": int(np.isinf(errors).any(axis=1).sum())}
    if not len(errors):
        return {**counts, **dict.fromkeys(("mean", *_BOX), np.nan)}
    box = np.quantile(errors, list(_BOX.values()), method="inverted_cdf")
    return {**counts, "mean": float(errors.mean()), **dict(zip(_BOX, box.tolist(), strict=True))}


def gain(errors: Floats, rivals: list[Floats], rng: np.random.Generator) -> Estimate:
    """The share by which a median error is below the best rival's. Whole cascades are resampled."""

    def share(own: Floats, *others: Floats) -> float:
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(1 - _median(own) / min(map(_median, others)))

    return bootstrap(share, errors, *rivals, rng=rng)


def _median(errors: Floats) -> np.float64:
    """The lower median, as in `error_summary`."""
    middle = (errors.size - 1) // 2
    return np.partition(errors, middle, axis=None)[middle]
