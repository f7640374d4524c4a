"""Whether times that were fitted as exact are rounded enough to move the estimates.

One pass over the events forecasts the shift, and settles most fits. Those that it leaves in doubt
are fitted again with their times spread, and the two fits are compared.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.fitting.estimates import estimate_within, loglik_at
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.kernel_table import tabulate
from hawkesn.fitting.rounding.ticks import gaps_before, observe_rounded
from hawkesn.fitting.space import Options, search_space
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled

# Forecast shifts, in standard errors: a fit is cleared below the first, and is moved above the
# second.
_HARMLESS, _SURE = 0.6, 1.4
# Past this z-score, the ties' excess over neighbouring ticks leaves any fit in doubt.
_EXCESS, _EXCESS_IF_MANY = 3.0, 0.5
# Of a batch, only so many of the fits most in doubt are tried again.
_MOST_TRIED = 12
_NONE = np.zeros(0, dtype=np.int64)


def moved_by_rounding(
    seen: Observation, groups: Ints, options: Options, fitted: Callable[[], Mapping[str, Floats]]
) -> Ints:
    """Some of the groups that are moved, if any is.

    `fitted` gives the estimates, with NaN for a group that has none to judge.
    """
    times, _, offsets, _ = seen.arrays
    ties, smallest, longest = _survey(times, offsets)
    if not ties or smallest == math.inf:
        return _NONE
    params = fitted()
    lags = np.array([smallest, 2 * smallest, longest + smallest])
    areas = tabulate(seen.model.kernel, "integral", lags, params)
    shifts, doubts = _forecast(times, offsets, groups, smallest, areas, options.background)
    if not (doubts > 1).any():
        return _NONE
    joint, tick = len(groups) == 2, guess_tick(seen.cascades)
    if tick > 0.99 * smallest and shifts.max() > _SURE and not (options.fixed or options.bounds):
        return np.flatnonzero(shifts > _SURE)
    tried = np.sort(np.argsort(-doubts, kind="stable")[: min((doubts > 1).sum(), _MOST_TRIED)])
    if not joint:
        seen, groups, options = seen.take(tried), np.arange(len(tried) + 1), options.take(tried)
    rounded = observe_rounded(seen.cascades, seen.model, seen.ends, tick, joint=joint)
    spread = HiddenTimes(rounded, tick, 0, groups).spread()
    best = estimate_within(spread, groups, search_space(seen, groups, options), options).loglik
    before = loglik_at(spread, groups, {name: values[tried] for name, values in params.items()})
    # Twice the loss is the squared distance between the two fits, in standard errors.
    return tried[before < best - 0.5]


def guess_tick(cascades: Cascades) -> float:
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


@compiled
def _survey(times: Floats, offsets: Ints) -> tuple[int, float, float]:
    """The number of ties, the smallest gap and the longest span."""
    ties, smallest, longest = 0, math.inf, 0.0
    for cascade in range(len(offsets) - 1):
        own = times[offsets[cascade] : offsets[cascade + 1]]
        for i in range(1, len(own)):
            gap = own[i] - own[i - 1]
            ties += gap == 0
            smallest = min(smallest, gap if gap > 0 else math.inf)
        longest = max(longest, own[-1] - own[0])
    return ties, smallest, longest


@compiled
def _forecast(
    times: Floats, offsets: Ints, groups: Ints, tick: float, areas: Floats, background: bool
) -> tuple[Floats, Floats]:
    """Each group's shift, and a doubt that is above 1 unless the group is cleared.

    `areas` are the kernel's over one tick, over two, and over the span.

    The rule for ties denies their parents to the events that share a tick with them. Each such
    event pulls the log of the kernel's rate by 1, against an information of about a half for each
    mean delay that holds events. A fit that rounding has ruined finds too slow a kernel to show
    that, but then ties are more common than neighbouring ticks explain. Where a light tail must
    explain a tie after a long silence, the pull is the silence's length in mean delays.
    """
    shifts, doubts = np.zeros(len(groups) - 1), np.zeros(len(groups) - 1)
    for group in range(len(shifts)):
        # The kernel's rate, per tick. One with a long tail starts faster than its area shows.
        share, start = areas[group, 0] / areas[group, 2], 2 - areas[group, 1] / areas[group, 0]
        per_silence = 0.0 if background or start > 1.05 * share else share / tick
        share = max(share, start)
        events = ties = opening = stranded = information = excess = variance = 0.0
        for cascade in range(groups[group], groups[group + 1]):
            own = times[offsets[cascade] : offsets[cascade + 1]]
            events += len(own) - 1
            run, before, silence = 1.0, 0.0, 0.0
            for i in range(1, len(own) + 1):
                gap = own[i] - own[i - 1] if i < len(own) else math.inf
                if gap == 0:
                    run += 1
                    continue
                # Two neighbouring ticks share their events as coin tosses do, if the rate is even.
                if run + before > 1:
                    excess += (run - before) ** 2 / (run + before) - 1
                    variance += 2 - 2 / (run + before)
                if run > 1 and gap > 1.5 * tick:
                    excess, variance = excess + run - 1, variance + 2 - 2 / run
                ties, opening = ties + run - 1, opening + (0.0 if silence else run - 1)
                stranded += (run - 1) * max(silence * per_silence - 1, 0.0)
                information += min(gap * (share / tick), 1.0) / 2
                run, before, silence = 1.0, run if gap < 1.5 * tick else 0.0, gap
        if ties and share == 0:
            # A kernel that starts late gives no forecast.
            doubts[group] = 2.0
        elif ties and share > 0:
            shifts[group] = min(events * share / 2, ties) / math.sqrt(information)
            # Events that tie with the first are not scored at all.
            most = max(shifts[group], max(opening, stranded) / math.sqrt(information))
            limit = _EXCESS if 4 * ties < events else _EXCESS_IF_MANY
            doubts[group] = max(most / _HARMLESS, excess / math.sqrt(variance) / limit)
    return shifts, doubts
