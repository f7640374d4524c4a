"""Three tests of whether residuals are independent Exp(1), for many cascades at once."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtrc, kolmogi, kolmogorov, ndtr

from hawkesn.evaluation.residuals import Residuals
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled

# As in R's ks.test, which the paper used: the exact law below this count, the limit from it on.
_EXACT_BELOW = 100
_FEWEST_RESIDUALS = 3


@dataclass(frozen=True)
class Tests:
    """An entry for each cascade; NaN where it has under three residuals."""

    count: Ints
    ks_distance: Floats
    ed_p: Floats
    lb_p: Floats

    def ks_p(self) -> Floats:
        from scipy.stats import kstwo

        p = kolmogorov(np.sqrt(self.count) * self.ks_distance)
        exact = (self.count < _EXACT_BELOW) & ~np.isnan(p)
        p[exact] = kstwo.sf(self.ks_distance[exact], self.count[exact])
        return p

    def passes(self, significance: float) -> dict[str, Floats]:
        """1 or 0 for each test. KS compares distances, as exact p-values are slow to compute."""
        counts, which = np.unique(np.maximum(self.count, 1), return_inverse=True)
        critical = np.array([_critical_distance(int(count), significance) for count in counts])
        margins = {
            "ks_pass": critical[which] - self.ks_distance,
            "ed_pass": self.ed_p - significance,
            "lb_pass": self.lb_p - significance,
        }
        return {name: np.heaviside(margin, 1.0) for name, margin in margins.items()}


def run_tests(residuals: Residuals) -> Tests:
    """Kolmogorov-Smirnov (two-sided), excess dispersion (one-sided) and Ljung-Box at lag 1.

    KS and Ljung-Box drop the zero residuals of tied events. Other repeats stay: if they went too,
    events like clockwork would leave almost nothing to test.
    """
    count, distance, mean, squares, products = _statistics(residuals.values, residuals.offsets).T
    with np.errstate(divide="ignore", invalid="ignore"):
        ljung_box = count * (count + 2) * (products / squares) ** 2 / (count - 1)
        with_zeros = np.diff(residuals.offsets)
        variance = (squares + mean**2 * count * (1 - count / with_zeros)) / (with_zeros - 1)
    dispersion = np.sqrt(with_zeros / 8) * (variance - 1)
    return Tests(count.astype(np.int64), distance, ndtr(-dispersion), chdtrc(1, ljung_box))


@cache
def _critical_distance(count: int, significance: float) -> float:
    from scipy.stats import kstwo

    exact = count < _EXACT_BELOW
    return kstwo.isf(significance, count) if exact else kolmogi(significance) / np.sqrt(count)


def _statistics(values: Floats, offsets: Ints) -> Floats:
    kept = values > 0
    values = values[kept]
    offsets = np.append(0, np.cumsum(kept))[offsets]
    ordered = -np.expm1(-values)
    for start, stop in zip(offsets[:-1].tolist(), offsets[1:].tolist(), strict=True):
        ordered[start:stop].sort()
    return _summarise(values, ordered, offsets)


@compiled
def _summarise(values: Floats, ordered_shares: Floats, offsets: Ints) -> Floats:
    """For each cascade: count, KS distance, mean, and the centred squares and lag-1 products."""
    rows = np.full((len(offsets) - 1, 5), np.nan)
    for cascade in range(len(rows)):
        start = offsets[cascade]
        stop = offsets[cascade + 1]
        count = rows[cascade, 0] = stop - start
        if count < _FEWEST_RESIDUALS:
            continue
        mean = distance = squares = products = 0.0
        for i in range(start, stop):
            mean += values[i] / count
            above = ordered_shares[i] - (i - start) / count
            distance = max(distance, above, 1 / count - above)
        for i in range(start, stop):
            squares += (values[i] - mean) ** 2
            products += (values[i] - mean) * (values[i - 1] - mean) if i > start else 0.0
        rows[cascade, 1] = distance
        rows[cascade, 2] = mean
        rows[cascade, 3] = squares
        rows[cascade, 4] = products
    return rows
