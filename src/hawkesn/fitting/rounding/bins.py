"""The time bins of rounded data, and the observation window that they imply.

A rounded time stands for the bin that it begins, whose width is the resolution. So the window runs
to the end of a bin, and any finer times are first rounded down to match.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.cascade.many import has_counted_recoveries
from hawkesn.errors import InputError
from hawkesn.fitting.rounding.seeds import with_seeds
from hawkesn.likelihood.observation import (
    UNEVEN_BINS,
    Observation,
    finer_than,
    gaps_before,
    last_stamps,
    observe,
)
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.time_axis import Until
from hawkesn.units import Duration, duration

# A gap of under this many resolutions is one bin, and ends where the next begins.
LONGEST_BIN = 1 + UNEVEN_BINS
# Periods of whole months are off whole mean months by less than this share of one.
_UNEVEN_PERIOD = 0.15
# A time this many bins below the start of a bin is at that start, but for floating point.
SLACK = 1e-6
# A bin this small a share of the times holds only some hundreds of floats.
_FINEST = 1e-13

# For `guess_resolution`. Floats hold every whole number below this.
_EXACT_INTEGERS = 2**53
# The longest month over the shortest, 31/28, and the gaps that it takes to tell months from days.
_MONTH_RATIO = 1.11
_GAPS_FOR_MONTHS = 10
# Gaps of up to so many smallest ones are tried against up to so many parts of the smallest, and
# may miss a whole number of parts by this much. All three are tuned.
_SHORT_GAP = 20
_MOST_PARTS = 12
_MISS = 0.02


def resolution_of(cascades: Cascades, resolution: Duration | None) -> float:
    """`resolution` in the unit of the times, or else the data's own. 0 means exact times."""
    if resolution is None:
        return float(cascades.resolution or 0.0)
    width = duration(resolution, cascades.unit, "resolution")
    if not 0 <= width < math.inf:
        raise InputError(
            "`resolution` must be the width of a time bin, or 0 for exact times, "
            f"not {resolution!r}"
        )
    if 0 < width < _FINEST * cascades.durations.max(initial=0.0):
        raise InputError(f"`resolution` is {resolution!r}, finer than times this large can hold")
    return width


def observe_rounded(
    data: Cascade | Iterable[Cascade], model: Model, until: Until, resolution: float, *, joint: bool
) -> Observation:
    """`observe` for times that each stand for the bin that they begin.

    By default the window ends with the last event's bin. It ends at `until` if the data stop
    short of that. If they reach it, it takes in the whole bin that holds `until`, since the
    events stamped there count. Cascades that are fitted jointly settle this together.
    """
    if not resolution:
        return observe(data, model, until)
    recorded = as_cascades(data)
    observation = _on_whole_bins(recorded, model, until, resolution, joint)
    return with_seeds(observation, recorded, resolution)


def _on_whole_bins(
    recorded: Cascades, model: Model, until: Until, resolution: float, joint: bool
) -> Observation:
    rounded = _with_recoveries_rounded_down if model.scores_recoveries else rounded_down
    cascades = _with_leads_on_bins(rounded(recorded, resolution), recorded, resolution)
    observation = observe(cascades, model, until)
    if until is None:
        return replace(observation, ends=observation.ends + resolution)
    reached = last_stamps(cascades) >= observation.ends - SLACK * resolution
    if joint:
        reached = np.isfinite(observation.ends) & reached.any()
    kept = cascades.until(observation.ends + SLACK * resolution)
    bins = np.floor((observation.ends - kept.durations) / resolution + SLACK) + 1
    ends = np.where(reached, kept.durations + bins * resolution, observation.ends)
    if cascades.leads is not None:
        # Nothing is known of the time since the last bulletin.
        is_later = cascades.times > np.repeat(kept.durations, cascades.sizes)
        opens = np.where(is_later, cascades.times - cascades.leads, np.inf)
        ends = np.minimum(ends, np.minimum.reduceat(opens, cascades.offsets[:-1]).clip(0))
    return Observation(observation.model, kept, ends, observation.model.log_marks(kept))


def leads_of(cascades: Cascades) -> Floats:
    """How long before its time stamp each event may have come, but not before the window opens."""
    if cascades.leads is None:
        return np.zeros(len(cascades.times))
    return np.where(cascades.times < 0, cascades.leads, np.minimum(cascades.leads, cascades.times))


def guess_resolution(cascades: Cascades) -> float:
    """The longest resolution that the gaps are multiples of; the smallest gap if they have none."""
    gaps = gaps_before(cascades)
    gaps = gaps[gaps > 0]
    if not len(gaps):
        return math.nan
    smallest = float(gaps.min())
    if smallest == 1 and (gaps == np.rint(gaps)).all():
        return smallest
    if not (gaps % 1).any() and gaps.max() < _EXACT_INTEGERS:
        # Months are whole days, yet their gaps show that they are not daily.
        if len(gaps) >= _GAPS_FOR_MONTHS and np.mean(gaps < _MONTH_RATIO * smallest) > 0.5:
            return smallest
        return float(np.gcd.reduce(gaps.astype(np.int64)))
    # A resolution such as 1/24 is written with few decimals, so only short gaps show it.
    short = gaps[gaps <= _SHORT_GAP * smallest] / smallest
    for parts in range(1, _MOST_PARTS + 1):
        if np.abs(short * parts - np.rint(short * parts)).max() < _MISS:
            return smallest / parts
    return smallest


def rounded_down(cascades: Cascades, resolution: float) -> Cascades:
    """Round down the times of the cascades that are finer than the resolution."""
    if not len(cascades):
        return cascades
    finer = finer_than(cascades, resolution)
    if not finer.any():
        return cascades
    chosen = np.repeat(finer, cascades.sizes)

    def rounded(times: Floats) -> Floats:
        return np.where(chosen, resolution * np.floor(times / resolution + SLACK), times)

    recoveries = None if cascades.recoveries is None else rounded(cascades.recoveries)
    return replace(cascades, times=rounded(cascades.times), recoveries=recoveries)


def _with_leads_on_bins(rounded: Cascades, recorded: Cascades, resolution: float) -> Cascades:
    """Under wider bins, bulletins that share one share a lead, which stops at the bin before."""
    if recorded.leads is None or resolution == recorded.resolution or not len(recorded):
        return rounded
    gaps = gaps_before(rounded)
    gaps[rounded.offsets[:-1]] = np.inf
    firsts = np.flatnonzero(gaps > 0)
    opens = np.minimum.reduceat(recorded.times - recorded.leads, firsts)
    leads = np.minimum(rounded.times[firsts] - opens, gaps[firsts] - resolution).clip(0)
    return replace(rounded, leads=np.repeat(leads, np.diff(firsts, append=len(gaps))))


def _with_recoveries_rounded_down(outbreaks: Cascades, resolution: float) -> Cascades:
    """`rounded_down`, which also rounds the recoveries that are finer than their infections."""
    outbreaks = rounded_down(outbreaks, resolution)
    if has_counted_recoveries(outbreaks) and resolution == outbreaks.resolution:
        return outbreaks
    assert outbreaks.recoveries is not None
    periods = np.where(np.isfinite(outbreaks.recoveries), outbreaks.recoveries - outbreaks.times, 0)
    bins = periods / resolution
    finer = np.abs(bins - np.rint(bins)) > _UNEVEN_PERIOD
    rounded = outbreaks.times + resolution * np.floor(bins)
    return replace(outbreaks, recoveries=np.where(finer, rounded, outbreaks.recoveries))
