"""Forecasts for an export that learn from its own older cascades.

Cascades of like age share a model. Each older cascade is cut at the age of one of them, and shows
what came in that one's time ahead. Which cascades are learned from depends on their ages alone.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.forecasting.outlook import Outlook
from hawkesn.forecasting.trained.features import Features
from hawkesn.forecasting.trained.training import FEWEST_CASCADES, Trained
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream

# The features of cascades, from the end of each one's window and its time ahead.
Describe = Callable[[Cascades, Floats, Floats], Features]

# Like ages, and like times ahead, are within this factor. Beyond this ratio of the two, all are.
_LIKE, _WIDEST_RATIO = 3.0, 200.0
# A model learns from the latest so many, for more cost time and add little.
_MOST_EXAMPLES = 3000
# The lifetime is the age at which this share of the replies is still to come. It is measured on
# cascades that are this many times as old.
_LATE_SHARE, _OLDER = 0.05, 3.0
# A sum of times may come out just below an event's time stamp.
_ROUNDING = 1 + 1e-14


class Lesson(NamedTuple):
    """The `rows` that share a model. Each of `examples` is cut like one of those, its twin."""

    rows: Ints
    examples: Ints
    twins: Ints


@dataclass(frozen=True)
class Export:
    """`cascades` have begun, and hold no event after `until`."""

    cascades: Cascades
    until: Floats

    @cached_property
    def births(self) -> Floats:
        return self.cascades.times[self.cascades.offsets[:-1]]

    @cached_property
    def ages(self) -> Floats:
        return self.until - self.births

    def has_history(self, ahead: Floats, fewest: int) -> NDArray[np.bool_]:
        """For which cascades `fewest` others are old enough to show the answer."""
        old_enough = self.ages + self._spans(ahead)
        older = len(self.ages) - np.searchsorted(np.sort(self.ages), old_enough)
        return (older >= fewest) & (ahead > 0)

    def lessons(self, ahead: Floats, fewest: int, seed: int) -> Iterator[Lesson]:
        wanted = np.flatnonzero(self.has_history(ahead, fewest))
        old_enough, by_age = self.ages + self._spans(ahead), np.argsort(self.ages, kind="stable")
        spans = self._spans(ahead)[wanted]
        ages = np.maximum(self.ages[wanted], spans / _WIDEST_RATIO)
        keys = np.log([ages, np.maximum(spans, ages / _WIDEST_RATIO)])
        # From the least, so that no unit of time moves the bounds.
        keys -= keys.min(axis=1, keepdims=True, initial=math.inf)
        groups = np.unique(np.floor(keys / math.log(_LIKE) + 1e-9), axis=1, return_inverse=True)[1]
        for group in np.unique(groups):
            rows = wanted[groups.ravel() == group]
            rows = rows[np.argsort(old_enough[rows], kind="stable")]
            served = np.searchsorted(old_enough[rows], self.ages[by_age], "right")
            chosen = np.flatnonzero(served)[:_MOST_EXAMPLES]
            twins = rows[stream(seed, "like ages").integers(served[chosen])]
            yield Lesson(rows, by_age[chosen], twins)

    def learned(
        self, lesson: Lesson, ahead: Floats, describe: Describe, levels: Sequence[float], seed: int
    ) -> Outlook:
        """For the lesson's rows."""
        rows, examples, twins = lesson
        older = self.cascades.take(examples)
        cuts = (self.births[examples] + self.ages[twins]) * _ROUNDING
        sizes = older.until((cuts + ahead[twins]) * _ROUNDING).sizes
        if (older.until(cuts).sizes == sizes).all():
            # No cascade of such an age has ever grown, as most in a long export have not.
            return Outlook.certain(self.cascades.sizes[rows], len(levels))
        old = self._with_ages(describe(older, cuts, ahead[twins]), twins, ahead)
        new = describe(self.cascades.take(rows), self.until[rows], ahead[rows])
        trained = Trained(old, np.maximum(sizes, old.observed), seed)
        return trained.outlook(self._with_ages(new, rows, ahead), levels)

    def _with_ages(self, features: Features, rows: Ints, ahead: Floats) -> Features:
        ages, spans = self.ages[rows], self._spans(ahead)[rows]
        times = np.column_stack((ages + spans / _WIDEST_RATIO, spans, ages + spans))
        return replace(features, more=(*features.more, np.log(times)))

    def _spans(self, ahead: Floats) -> Floats:
        """For how long a cascade must have been followed to show the answer."""
        return np.where(np.isinf(ahead), self._lifetime, ahead) if np.isinf(ahead).any() else ahead

    @cached_property
    def _lifetime(self) -> float:
        """Infinite if the export is too young to show any cascades end."""
        cascades, sizes = self.cascades, self.cascades.sizes
        lags = cascades.times - np.repeat(self.births, sizes)
        if not (lags > 0).any():
            return math.inf
        for age in np.geomspace(np.median(lags[lags > 0]), self.ages.max(), 50):
            telling = (self.ages >= _OLDER * age) & (sizes > 1)
            if telling.sum() < FEWEST_CASCADES:
                break
            late = np.add.reduceat(lags > age, cascades.offsets[:-1], dtype=float)
            if np.mean(late[telling] / (sizes[telling] - 1)) <= _LATE_SHARE:
                return float(age)
        return math.inf
