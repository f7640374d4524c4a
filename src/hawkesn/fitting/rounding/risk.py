"""Whether times that were fitted as exact are rounded enough to move the estimates.

One pass over the events clears most fits. Those that it leaves at risk are fitted again with their
times spread, and the two fits are compared.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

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

# A fit is at risk from this forecast of its shift, in standard errors, or from this z-score of
# the ties' excess over what neighbouring ticks suggest.
_SHIFT, _EXCESS = 0.4, 3.0
# Of a batch, only so many of the fits most at risk are tried again.
_MOST_TRIED = 12


class Moved(NamedTuple):
    """The groups whose estimates the rounding moves, of those `tried`."""

    groups: Ints
    tried: int
    tick: float


def moved_by_rounding(
    seen: Observation, groups: Ints, options: Options, fitted: Callable[[], Mapping[str, Floats]]
) -> Moved | None:
    """`fitted` gives the estimates, with NaN for a group that has none to judge."""
    times, _, offsets, _ = seen.arrays
    ties, smallest, longest = _survey(times, offsets)
    if not ties or smallest == math.inf:
        return None
    params = fitted()
    areas = tabulate(seen.model.kernel, "integral", np.array([smallest, longest]), params)
    risks = _risks(times, offsets, groups, smallest, areas)
    if not risks.max() > 1:
        return None
    tried = np.sort(np.argsort(-risks, kind="stable")[: min((risks > 1).sum(), _MOST_TRIED)])
    joint, tick = len(groups) == 2, guess_tick(seen.cascades)
    if not joint:
        seen, groups = seen.take(tried), np.arange(len(tried) + 1)
    rounded = observe_rounded(seen.cascades, seen.model, seen.ends, tick, joint=joint)
    spread = HiddenTimes(rounded, tick, 0, groups).spread()
    best = estimate_within(spread, groups, search_space(seen, groups, options), options).loglik
    before = loglik_at(spread, groups, {name: values[tried] for name, values in params.items()})
    # Twice the loss is the squared distance between the two fits, in standard errors.
    moved = tried[before < best - 0.5]
    return Moved(moved, len(tried), tick) if len(moved) else None


def guess_tick(cascades: Cascades) -> float:
    """The longest tick that the gaps are multiples of; the smallest gap if they have none."""
    gaps = gaps_before(cascades)
    if not len(gaps := gaps[gaps > 0]):
        return math.nan
    smallest = float(gaps.min())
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
def _risks(times: Floats, offsets: Ints, groups: Ints, tick: float, areas: Floats) -> Floats:
    """Above 1 for a group at risk. `areas` are the kernel's over one tick, and over the span.

    The rule for ties denies their parents to the events that share a tick with them. Each such
    event pulls the log of the kernel's rate by 1, against an information of about a half for each
    mean delay that holds events. A fit that rounding has ruined finds too slow a kernel to show
    that, but then ties are more common than neighbouring ticks explain.
    """
    risks = np.zeros(len(groups) - 1)
    for group in range(len(risks)):
        share = areas[group, 0] / areas[group, 1]
        events = ties = opening = information = excess = variance = 0.0
        for cascade in range(groups[group], groups[group + 1]):
            own = times[offsets[cascade] : offsets[cascade + 1]]
            events += len(own) - 1
            run, before, first = 1.0, 0.0, True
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
                ties, opening = ties + run - 1, opening + (run - 1 if first else 0.0)
                information += min(gap * (share / tick), 1.0) / 2
                run, before, first = 1.0, run if gap < 1.5 * tick else 0.0, False
        if ties and share >= 0:
            orphans = max(min(events * share / 2, ties), opening)
            shift = orphans / math.sqrt(information)
            risks[group] = max(shift / _SHIFT, excess / math.sqrt(variance) / _EXCESS)
    return risks
