"""What a prior learns from: many windows on a data set's cascades, and what came after each."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades, as_cascades, offsets_of
from hawkesn.forecasting.prior import REACHES
from hawkesn.forecasting.timing import timing, totals
from hawkesn.forecasting.window import Window
from hawkesn.io.formats.stored import load_cascades
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.seeds import stream
from hawkesn.simulation.simulate import simulate

TO_COME = [f"to_come_{reach:g}" for reach in REACHES]

# Windows last from a minute to two days, if the run's observation time is an hour.
_SHORTEST, _LONGEST = 1 / 60, 48
_THINNED_SHARE, _LEAST_KEPT = 0.8, 0.02
# The standard deviation of the log of the power that bends a clock.
_BEND = 0.18
# Windows with fewer events than this tell little, so fewer of them are drawn.
_ENOUGH_EVENTS = 8
_CANDIDATES, _BATCH = 30, 250
_MOST_CASCADES, _MOST_EVENTS = 40_000, 4_000_000


def rows(
    cascades: str, sizes: pd.DataFrame, observation: float, windows: int, seed: int, dataset: str
) -> pd.DataFrame:
    rng = stream(seed, "prior examples", dataset)
    return examples(pool_of(cascades, sizes, rng), observation, windows, rng)


def pool_of(path: str, sizes: pd.DataFrame, rng: np.random.Generator) -> Cascades:
    """The stored cascades, or a random part if they are too many to hold."""
    most = min(_MOST_CASCADES, int(_MOST_EVENTS / sizes["size"].mean()) + 1)
    return load_cascades(path, np.sort(rng.permutation(len(sizes))[:most]).tolist())


def examples(
    cascades: Cascades, observation: float, count: int, rng: np.random.Generator
) -> pd.DataFrame:
    """`count` windows: the `timing` of each, and the events to come within each of `REACHES`.

    Windows are chosen by what they show, and never by what came after.
    """
    bare = Cascades(cascades.times, cascades.offsets, cascades.names)
    positions = rng.integers(len(bare), size=_CANDIDATES * count)
    lengths = observation * _log_uniform(_SHORTEST, _LONGEST, len(positions), rng)
    weights = np.minimum(_counts(bare, positions, lengths), _ENOUGH_EVENTS) ** 2.0
    chosen = rng.choice(len(positions), count, replace=False, p=weights / weights.sum())
    batches = np.array_split(chosen, -(-count // _BATCH))
    parts = [_described(bare.take(positions[some]), lengths[some], rng) for some in batches]
    return pd.concat(parts, ignore_index=True)


def simulated_examples(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Of HawkesN cascades, from dying to explosive. Real sets hold little smooth, steady growth."""
    runs, many = [], count // 2 + 1
    ranges = (0.7, 5), (30, 3000), (1 / 12, 12), (0.3, 2)
    draws = zip(*(_log_uniform(low, high, many, rng) for low, high in ranges), strict=True)
    for number, (branching, population, delay, power) in enumerate(draws):
        model, params = "EXPN", {"kappa": branching, "theta": 1 / delay}
        if number % 2:
            kappa = branching * power * delay**power
            model, params = "PLN", {"kappa": kappa, "theta": power, "c": delay}
        runs.append(simulate(model, params | {"N": round(population)}, seed=rng)[0])
    return examples(as_cascades(runs), 1.0, count, rng)


def _log_uniform(low: float, high: float, count: int, rng: np.random.Generator) -> Floats:
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def _counts(cascades: Cascades, positions: Ints, lengths: Floats) -> Ints:
    """How many of its cascade's first few events each window holds."""
    starts, sizes = cascades.offsets[positions], cascades.sizes[positions]
    return np.sum(
        [
            (event < sizes) & (cascades.times[starts + np.minimum(event, sizes - 1)] <= lengths)
            for event in range(_ENOUGH_EVENTS)
        ],
        axis=0,
    )


def _described(whole: Cascades, lengths: Floats, rng: np.random.Generator) -> pd.DataFrame:
    whole = _bent(_thinned(whole, lengths, rng), lengths, rng)
    window, clock = Window.of(whole, lengths), whole.times / np.repeat(lengths, whole.sizes)
    to_come = [totals(whole, clock <= 1 + reach) - window.seen.sizes for reach in REACHES]
    return pd.DataFrame(timing(window) | dict(zip(TO_COME, to_come, strict=True)))


def _bent(whole: Cascades, lengths: Floats, rng: np.random.Generator) -> Cascades:
    """Each clock is raised to a power near 1, as if on a platform that fades faster or slower."""
    powers = np.repeat(np.exp(rng.normal(0, _BEND, len(whole))), whole.sizes)
    ends = np.repeat(lengths, whole.sizes)
    return replace(whole, times=ends * (whole.times / ends) ** powers)


def _thinned(whole: Cascades, lengths: Floats, rng: np.random.Generator) -> Cascades:
    """Most cascades keep only a random share of their events.

    Most data sets hold only cascades that reached some size. Without this, the prior would learn
    that a small cascade is bound to reach it too.
    """
    seen = whole.until(lengths).sizes
    least = np.clip(_ENOUGH_EVENTS / 2 / seen, _LEAST_KEPT, 1.0)
    shares = np.where(rng.random(len(whole)) < _THINNED_SHARE, least ** rng.random(len(whole)), 1.0)
    kept = rng.random(len(whole.times)) < np.repeat(shares, whole.sizes)
    kept[whole.offsets[:-1]] = True
    return replace(whole, times=whole.times[kept], offsets=offsets_of(totals(whole, kept)))
