"""Numbers that describe when a cascade's events came. None has a unit of time."""

from collections.abc import Sequence

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.forecasting.window import Window
from hawkesn.numerics.arrays import Floats

# Keeps the logarithm of a wait finite: a second in an hour.
_INSTANT = 1 / 3600
_BINS = 20


def timing(window: Window) -> dict[str, Floats]:
    """Each number by name, with a value for each cascade. Most are logarithms."""
    seen, clock = window.seen, window.clock
    sizes, starts, lasts = seen.sizes, seen.offsets[:-1], seen.offsets[1:] - 1
    named = {"count": np.log(sizes)}
    # The recent rate over the mean rate. A higher power looks less far back.
    weights = np.sqrt(np.sqrt(clock))
    for power in (0.25, 0.5, 1, 2, 4, 8, 16, 32):
        named[f"pace_{power}"] = np.log(((power + 1) * totals(seen, weights) + 1) / sizes)
        weights = weights * weights
    for rate in (4, 16, 64):
        named[f"early_{rate}"] = np.log((totals(seen, np.exp(-rate * clock)) - 0.5) / sizes)
    for events in (1, 5):
        wait = np.where(sizes > events, clock[np.minimum(starts + events, lasts)], 1.0)
        named[f"wait_for_{events}"] = np.log(wait + _INSTANT)
    for events in (1, 3):
        since = 1 - clock[np.maximum(lasts + 1 - events, starts)]
        named[f"since_last_{events}"] = np.log(since + _INSTANT)
    gaps = np.diff(clock, append=0.0)
    gaps[lasts] = 0.0
    named["longest_gap"] = np.log(np.maximum.reduceat(gaps, starts) * sizes + 0.1)
    return named | _bursts(seen, clock)


def mean_timing(views: Sequence[Window]) -> dict[str, Floats]:
    """`timing`, averaged over several guesses at rounded times."""
    each = [timing(view) for view in views]
    return {name: np.mean([named[name] for named in each], axis=0) for name in each[0]}


def totals(seen: Cascades, values: np.ndarray) -> Floats:
    """The sum, for each cascade, of a value that each event has."""
    return np.add.reduceat(values, seen.offsets[:-1], dtype=float)


def _bursts(seen: Cascades, clock: Floats) -> dict[str, Floats]:
    cells = np.repeat(np.arange(len(seen)) * _BINS, seen.sizes)
    cells += np.minimum(clock * _BINS, _BINS - 1).astype(int)
    counts = np.bincount(cells, minlength=len(seen) * _BINS).reshape(-1, _BINS)
    # Square roots give Poisson counts one variance, so that what stands out is a real burst.
    roots = np.sqrt(counts + 3 / 8)
    return {
        "roughness": np.log((np.diff(roots[:, 2:], 2) ** 2).mean(axis=1) + 0.1),
        "revival": np.log1p((roots - np.minimum.accumulate(roots, axis=1)).max(axis=1)),
        "peak": np.log(counts.max(axis=1) / seen.sizes),
    }
