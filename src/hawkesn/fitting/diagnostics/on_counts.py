"""Diagnostics of SIR fitted to counts, which reporting shapes as much as infection does."""

import math
from collections.abc import Callable

import numpy as np

from hawkesn.fitting.diagnostics.findings import WHERE, Flags, Sign, as_argument
from hawkesn.fitting.diagnostics.on_estimates import shape_is_inferred
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.rounding.seeds import first_leap
from hawkesn.numerics.arrays import Floats

# Of a joint fit, only so many of the largest outbreaks are looked at.
_MOST_TRIED = 20
# Fewer time bins than this show no pattern.
_FEWEST_BINS = 12
# In standard deviations of a Poisson count: a larger jump counts as this much, so that one stray
# day neither makes nor hides the case.
_LARGEST_JUMP = 5.0
# In standard errors, which chance exceeds in under one outbreak in a hundred.
_CLEAR = 2.5
# An outbreak of this many cases would hardly have grown from an R0 this near 1.
_LARGE, _NEAR_ONE = 500, 0.25
_HOLD = "If the mean time from one case to the next is known, hold the recovery rate with `fixed`"


def late_record(fits: Fits) -> Sign | None:
    data = fits.problem.data
    # The user or the file may have said already that the first cases are given.
    if not _applies(fits) or data.initial is not None or data.times.min() < 0:
        return None
    flags, counts = _showing(fits, lambda counts: first_leap(counts) == 0, least_mean=0.1)
    if counts is None:
        return None
    return Sign(
        flags,
        f"the first time bin holds {counts[0]:,.0f} cases{WHERE}, so the outbreak seems to have "
        "begun before the record. They are taken as given cases that it starts with, all newly "
        "infectious. Any earlier ones are missing, which makes the rates too fast: add them",
    )


def burst(fits: Fits) -> Sign | None:
    if not _applies(fits):
        return None
    flags, counts = _showing(fits, lambda counts: first_leap(counts) > 0, least_mean=0.1)
    if counts is None:
        return None
    leap = first_leap(counts)
    later = as_argument(leap * fits.problem.resolution, fits.observation.cascades.unit)
    return Sign(
        flags,
        f"{counts[leap]:,.0f} cases come in one time bin, {later} after the first{WHERE}, with few "
        "before and no growth after. That suggests a common source or a batch of reports. SIR has "
        "neither, so these may not be the rates of the disease",
    )


def noisy_counts(fits: Fits) -> Sign | None:
    basis = fits.model.scale_basis
    through_time = bool(fits.problem.resolution and basis and not basis.period)
    if not (_applies(fits) or through_time):
        return None
    flags, counts = _showing(fits, _is_noisy, least_mean=2.0)
    if counts is None:
        return None
    effect = "The standard errors are too small"
    if fits.model.sir and shape_is_inferred(fits):
        effect = f"SIR takes that for short infections, and puts R0 too near 1. {_HOLD}"
    return Sign(
        flags,
        f"the counts zigzag more than chance allows{WHERE}, as when cases are reported in batches "
        f"or on weekdays. {effect}",
    )


def near_threshold(fits: Fits) -> Sign | None:
    """Near R0 = 1 the epidemic curve has one shape, so only its wiggles tell the recovery rate."""
    if not _applies(fits) or not shape_is_inferred(fits) or fits.model.scale_basis:
        return None
    near = np.abs(fits.branching_observed - 1) < _NEAR_ONE
    near &= (fits.problem.largest(fits.observation.cascades.sizes) >= _LARGE) & fits.usable
    # The other signs have much the same remedy, and say more.
    clearer, _ = _showing(fits, lambda counts: first_leap(counts) >= 0, least_mean=0.1)
    clearer |= _showing(fits, _is_noisy, least_mean=2.0)[0]
    return Sign(
        near & ~clearer,
        f"R0 comes out near 1 for a large outbreak{WHERE}. Counts show the speed of growth well, "
        "but the time to recovery, and so R0, only through their ups and downs, which uneven "
        f"reporting or several waves also make. {_HOLD}",
    )


def _applies(fits: Fits) -> bool:
    """Between irregular bulletins there are no counts to judge."""
    regular = fits.problem.data.leads is None
    return bool(fits.model.sir and fits.problem.resolution and not fits.model.marked and regular)


def _showing(
    fits: Fits, shows: Callable[[Floats], bool], least_mean: float
) -> tuple[Flags, Floats | None]:
    """The fits with an outbreak whose counts show a sign, and the first such counts.

    Only outbreaks with at least `least_mean` cases to a time bin are looked at.
    """
    flags = np.zeros(len(fits), dtype=bool)
    first_counts = None
    cascades = fits.observation.cascades
    groups = fits.problem.groups
    width = fits.problem.resolution
    bins = (cascades.durations - fits.observation.firsts) / width + 1
    crowded = (cascades.sizes >= least_mean * bins) & (bins > 2.5)
    for group in np.flatnonzero(fits.usable):
        own = groups[group] + np.flatnonzero(crowded[groups[group] : groups[group + 1]])
        for outbreak in np.sort(own[np.argsort(-cascades.sizes[own])[:_MOST_TRIED]]):
            times = cascades[int(outbreak)].times
            counts = np.bincount(np.rint((times - times[0]) / width).astype(np.int64)).astype(float)
            if shows(counts):
                flags[group] = True
                first_counts = counts if first_counts is None else first_counts
    return flags, first_counts


def _is_noisy(counts: Floats) -> bool:
    """Infection makes a rise last. A rise that the next bin undoes is noise in the reports."""
    return first_leap(counts) < 0 and (_zigzags(counts) or _weekly(counts))


def _zigzags(counts: Floats) -> bool:
    """On this scale Poisson noise has variance 1, which is minus the covariance of two jumps."""
    jumps = np.clip(np.diff(2 * np.sqrt(counts + 3 / 8)), -_LARGEST_JUMP, _LARGEST_JUMP)
    if len(reversals := -jumps[1:] * jumps[:-1]) < _FEWEST_BINS:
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
