"""Signs that an SIR fit has taken more from an outbreak's cases than they can tell."""

import math
from collections.abc import Iterator

import numpy as np

from hawkesn.fitting.advice.case import Case
from hawkesn.numerics.arrays import Floats

# Only so many of the largest outbreaks are looked at.
_MOST_TRIED = 20
_FEWEST_TICKS, _FEWEST_IN_BURST = 12, 12
# In standard deviations of a Poisson count: a larger jump counts as this much, so that one stray
# day neither makes nor hides the case.
_LARGEST_JUMP = 5.0
_CLEAR = 2.5
_NEAR_ONE, _SMALL, _LARGE = 0.25, 30, 500
_HOLD = "If the mean time from one case to the next is known, hold the recovery law with `fixed`"


def doubtful_counts(case: Case) -> str | None:
    """The clearest of the signs below, since they have much the same remedy."""
    if not (case.asked.sir and case.tick and case.usable.any()) or case.seen.model.marked:
        return None
    return _burst(case) or _noise(case) or _near_threshold(case)


def nobody_left(case: Case) -> str | None:
    """One outbreak in five that stopped well short of its population is best fitted so.

    Under HawkesN it is most of them. There it is named only for a cascade said to be over.
    """
    if not (case.asked.sir or np.isinf(case.seen.ends).all()):
        return None
    sizes, given = case.seen.cascades.sizes, case.asked.options
    if "N" not in case.shown or len(sizes) > len(case.statuses) or not _law_is_inferred(case):
        return None
    full = (case.shown["N"] - sizes < np.sqrt(sizes) / 2) & (sizes >= _SMALL) & case.usable
    if "N" in (given.fixed or {}) or not full.any():
        return None
    return (
        f"N comes out at about the number of cases{case.where(np.flatnonzero(full))}, as if the "
        "outbreak ended for want of anyone to infect. Infection times alone often favour that "
        "wrongly, and then recovery is far too slow and R0 too high. Give N or the recovery law "
        "with `fixed`"
    )


def blurred_end(case: Case) -> str | None:
    """Draws of the periods stay within the last fit's support, so the fit hardly moves its end."""
    kernel = case.seen.model.kernel
    if not (case.asked.sir and case.tick and case.usable.any()) or case.data.recoveries is None:
        return None
    if kernel.support(**kernel.typical_values()) == math.inf:
        return None
    return (
        f"{kernel.name} has a longest infectious period, which rounded recoveries can place up to "
        "a tick too late, with too narrow an interval. A law such as GAMMA has no such end"
    )


def _burst(case: Case) -> str | None:
    """A leap that infection made would go on in the next ticks, unless nobody was left."""
    for outbreak, counts in _counts(case, 0.1):
        now, before = counts[:-2], np.convolve(counts, [0, 1, 1, 1])[: len(counts) - 2]
        after, left = np.maximum(counts[1:-1], counts[2:]), counts.sum() - counts.cumsum()[1:-1]
        # A record that begins late may well begin while the outbreak grows.
        after[0] /= 2
        leaps = (now >= np.maximum(_FEWEST_IN_BURST, 5 * before)) & (after < now) & (left >= now)
        if not leaps.any():
            continue
        tick, where = int(leaps.argmax()), case.where(np.array([outbreak]))
        if not tick:
            return (
                f"the first tick holds {now[0]:,.0f} cases{where}, so the outbreak seems to have "
                "begun before the record. SIR traces them all to one case in that tick, which "
                "makes the rates too fast. Add the earlier cases"
            )
        return (
            f"{now[tick]:,.0f} cases come in one tick, {case.length(tick * case.tick)} after the "
            f"first{where}, with few before and no growth after. That suggests a common source or "
            "a batch of reports. SIR has neither, so these may not be the rates of the disease"
        )
    return None


def _noise(case: Case) -> str | None:
    """Infection makes a rise last. A rise that the next tick undoes is noise in the reports."""
    tried = _counts(case, 2.0)
    if not (noisy := [outbreak for outbreak, each in tried if _zigzags(each) or _weekly(each)]):
        return None
    effect = "The standard errors are too small"
    if _law_is_inferred(case):
        effect = f"SIR takes that for short infections, and puts R0 too near 1. {_HOLD}"
    return (
        "the counts zigzag more than chance allows"
        f"{case.where(np.array(noisy))}, as when cases are reported in batches or on weekdays. "
        f"{effect}"
    )


def _near_threshold(case: Case) -> str | None:
    """Near R0 = 1 the epidemic curve has one shape, so only its wiggles tell the recovery rate."""
    if "branching_factor" not in case.shown or not _law_is_inferred(case):
        return None
    largest = np.maximum.reduceat(case.seen.cascades.sizes, case.groups[:-1])
    near = np.abs(case.shown["branching_factor"] - 1) < _NEAR_ONE
    near &= (largest >= _LARGE) & case.usable
    if not near.any():
        return None
    return (
        f"R0 comes out near 1 for a large outbreak{case.where(np.flatnonzero(near))}. Counts "
        "show the speed of growth well, but the time to recovery, and so R0, only through their "
        f"ups and downs, which uneven reporting or several waves also make. {_HOLD}"
    )


def _law_is_inferred(case: Case) -> bool:
    kernel, given = case.seen.model.kernel, case.asked.options
    names = {*kernel.parameters, *kernel.sir_names.values()}
    limited = {*(given.fixed or {}), *(given.bounds or {})}
    return case.data.recoveries is None and bool(names) and not names & limited


def _counts(case: Case, least_mean: float) -> Iterator[tuple[int, Floats]]:
    """The cases in each tick, of the outbreaks with at least so many to a tick."""
    cascades = case.seen.cascades
    ticks = (cascades.durations - case.seen.firsts) / case.tick + 1
    crowded = np.flatnonzero((cascades.sizes >= least_mean * ticks) & (ticks > 2.5))
    for outbreak in np.sort(crowded[np.argsort(-cascades.sizes[crowded])[:_MOST_TRIED]]):
        times = cascades[outbreak].times
        places = np.rint((times - times[0]) / case.tick).astype(np.int64)
        yield int(outbreak), np.bincount(places).astype(float)


def _zigzags(counts: Floats) -> bool:
    """On this scale Poisson noise has variance 1, which is minus the covariance of two jumps."""
    jumps = np.clip(np.diff(2 * np.sqrt(counts + 3 / 8)), -_LARGEST_JUMP, _LARGEST_JUMP)
    if len(reversals := -jumps[1:] * jumps[:-1]) < _FEWEST_TICKS:
        return False
    return bool(reversals.mean() - 1 > _CLEAR * reversals.std() / math.sqrt(len(reversals)))


def _weekly(counts: Floats) -> bool:
    """An F-test of whether a count's distance from its week's mean depends on the weekday."""
    from scipy.special import fdtrc

    if (weeks := (len(counts) - 6) // 7) < 3:
        return False
    roots = np.sqrt(counts + 3 / 8)
    offsets = (roots[3:-3] - np.convolve(roots, np.ones(7) / 7, "valid"))[: 7 * weeks]
    by_day = offsets.reshape(weeks, 7)
    # Poisson noise alone gives each root a variance of a quarter.
    within = max(float(by_day.var(axis=0, ddof=1).mean()), 0.25)
    return bool(fdtrc(6, 7 * (weeks - 1), weeks * by_day.mean(axis=0).var(ddof=1) / within) < 1e-3)
