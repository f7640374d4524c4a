"""The tick that times were rounded to, and what a watch of such times saw."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.likelihood.observation import Observation, gaps_before, last_stamps, observe
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import Until
from hawkesn.units import Duration, duration

# Ticks of the calendar differ by up to this share, as February does from a mean month.
_UNEVEN = 0.1
# Periods of whole months are off whole mean months by less than this share of one.
_UNEVEN_PERIOD = 0.15
# A time this many ticks below the start of a tick is at that start, but for floating point.
_SLACK = 1e-6


def resolution_of(cascades: Cascades, resolution: Duration | None) -> float:
    """`resolution` in the unit of the times, or else the data's own tick. 0 means exact times."""
    if resolution is None:
        return float(cascades.resolution or 0.0)
    tick = duration(resolution, cascades.unit, "resolution")
    if not 0 <= tick < math.inf:
        raise InputError(
            f"`resolution` must be the length of a tick, or 0 for exact times, not {resolution!r}"
        )
    if 0 < tick < 1e-13 * cascades.durations.max(initial=0.0):
        raise InputError(f"`resolution` is {resolution!r}, finer than times this large can hold")
    return tick


def observe_rounded(
    data: Cascade | Iterable[Cascade], model: Model, until: Until, tick: float, *, joint: bool
) -> Observation:
    """`observe` for times that each stand for the tick that they begin.

    By default the watch ends with the last event's tick. It ends at `until` if the data stop
    short of that. If they reach it, it takes in the whole tick that holds `until`, since the
    events stamped there count. Cascades that are fitted jointly settle this together.
    """
    if not tick:
        return observe(data, model, until)
    rounded = _with_recoveries_on_ticks if model.scores_recoveries else on_ticks
    cascades = rounded(as_cascades(data), tick)
    seen = observe(cascades, model, until)
    if until is None:
        return replace(seen, ends=seen.ends + tick)
    reached = last_stamps(cascades) >= seen.ends - _SLACK * tick
    if joint:
        reached = np.isfinite(seen.ends) & reached.any()
    kept = cascades.until(seen.ends + _SLACK * tick)
    ticks = np.floor((seen.ends - kept.durations) / tick + _SLACK) + 1
    ends = np.where(reached, kept.durations + ticks * tick, seen.ends)
    return Observation(model, kept, ends, model.log_marks(kept))


def guess_resolution(cascades: Cascades) -> float:
    """The longest tick that the gaps are multiples of; the smallest gap if they have none."""
    gaps = gaps_before(cascades)
    if not len(gaps := gaps[gaps > 0]):
        return math.nan
    smallest = float(gaps.min())
    if smallest == 1 and (gaps == np.rint(gaps)).all():
        return smallest
    if not (gaps % 1).any() and gaps.max() < 2**53:
        whole = float(np.gcd.reduce(gaps.astype(np.int64)))
        # Months are whole days, yet their gaps show that they are not daily.
        return smallest if np.mean(gaps < 1.11 * smallest) > 0.5 and len(gaps) > 9 else whole
    # A tick such as 1/24 is written with few decimals, so only short gaps show it.
    short = gaps[gaps <= 20 * smallest] / smallest
    for parts in range(1, 13):
        if np.abs(short * parts - np.rint(short * parts)).max() < 0.02:
            return smallest / parts
    return smallest


def finer_than(cascades: Cascades, tick: float) -> NDArray[np.bool_]:
    """Which cascades have times less than a tick apart, and so were not rounded to it."""
    gaps = gaps_before(cascades)
    close = (gaps > 0) & (gaps < (1 - _UNEVEN) * tick)
    return np.logical_or.reduceat(close, cascades.offsets[:-1])


def on_ticks(cascades: Cascades, tick: float) -> Cascades:
    """Round down the times of the cascades that are finer than the tick."""
    if not len(cascades) or not (finer := finer_than(cascades, tick)).any():
        return cascades
    chosen = np.repeat(finer, cascades.sizes)

    def rounded(times: Floats) -> Floats:
        return np.where(chosen, tick * np.floor(times / tick + _SLACK), times)

    recoveries = None if cascades.recoveries is None else rounded(cascades.recoveries)
    return replace(cascades, times=rounded(cascades.times), recoveries=recoveries)


def _with_recoveries_on_ticks(outbreaks: Cascades, tick: float) -> Cascades:
    """`on_ticks`, which also rounds down the recoveries that are finer than their infections."""
    outbreaks = on_ticks(outbreaks, tick)
    assert outbreaks.recoveries is not None
    periods = np.where(np.isfinite(outbreaks.recoveries), outbreaks.recoveries - outbreaks.times, 0)
    finer = np.abs(periods / tick - np.rint(periods / tick)) > _UNEVEN_PERIOD
    rounded = outbreaks.times + tick * np.floor(periods / tick)
    return replace(outbreaks, recoveries=np.where(finer, rounded, outbreaks.recoveries))
