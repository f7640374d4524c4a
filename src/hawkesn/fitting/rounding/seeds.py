"""The cases that a cascade starts with, where times are rounded.

With exact times, all the events at the first time are given. In a time bin they could also be the
offspring of one, and are drawn as such, unless they are `initial`. A reader marks them so where the
file tells, and this does where one event could hardly have caused the others.
"""

from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints

# So many tied events stand apart, if as many again take so many times the finest gap to come,
# and the next bin holds at most one for so many of them.
_FEWEST_APART, _SLOWER, _FALL = 3, 100, 20
# Fewer cases than this in one bin are no leap.
_FEWEST_IN_LEAP = 12


def with_seeds(observation: Observation, recorded: Cascades, resolution: float) -> Observation:
    """`recorded` has the observation's events and any later ones, before they were rounded down."""
    cascades = observation.cascades
    if observation.model.background and cascades.started:
        return observation
    initial = np.zeros(len(cascades.times), dtype=bool)
    several = np.flatnonzero(cascades.sizes >= 2 * _FEWEST_APART)
    firsts = recorded.offsets[several]
    tied = recorded.times[firsts + _FEWEST_APART - 1] == recorded.times[firsts]
    for cascade, first in zip(several[tied], firsts[tied], strict=True):
        times = recorded.times[first : first + cascades.sizes[cascade]]
        place = cascades.offsets[cascade]
        initial[place : place + _count_seeds(times, resolution, observation)] = True
    if not initial.any():
        return observation
    initial |= cascades.initial is not None and cascades.initial
    return replace(observation, cascades=replace(cascades, initial=initial))


def chances_of_first(observation: Observation, groups: Ints) -> Floats:
    """How likely each event is to be its cascade's first; 0 keeps the one recorded first.

    Counts by type do not say which type came first. Unless the model scores that event, the
    chances follow the group's cascades whose first bin holds one type. A source's mark is its own,
    so with marks the record stands.
    """
    model = observation.model
    cascades = observation.cascades
    scores_first = model.background and cascades.started
    if model.type_count == 1 or (model.marked and not scores_first):
        return np.zeros(len(cascades.times))
    chances = np.ones(len(cascades.times))
    if not scores_first:
        codes = observation.type_codes
        starts = cascades.offsets[:-1]
        differs = ~observation.is_excited & (codes != np.repeat(codes[starts], cascades.sizes))
        is_clear = ~np.logical_or.reduceat(differs, starts)
        group = np.repeat(np.arange(len(groups) - 1), np.diff(groups))
        counts = np.full((len(groups) - 1, model.type_count), 1 / model.type_count)
        np.add.at(counts, (group[is_clear], codes[starts[is_clear]]), 1)
        chances = counts[np.repeat(group, cascades.sizes), codes]
    return chances if observation.is_declared is None else chances * ~observation.is_declared


def first_leap(counts: Floats) -> int:
    """The first bin that infection cannot have filled, or -1.

    A leap that infection made would go on in the next bins, unless nobody was left.
    """
    now = counts[:-2]
    before = np.convolve(counts, [0, 1, 1, 1])[: len(now)]
    after = np.maximum(counts[1:-1], counts[2:])
    left = counts.sum() - counts.cumsum()[1:-1]
    # A record that begins late may well begin while the outbreak grows.
    after[0] /= 2
    leaps = (now >= np.maximum(_FEWEST_IN_LEAP, 5 * before)) & (after < now) & (left >= now)
    return int(leaps.argmax()) if leaps.any() else -1


def _count_seeds(times: Floats, resolution: float, observation: Observation) -> int:
    lags = times - times[0]
    tied = int(np.searchsorted(lags, 0, "right"))
    if len(lags) < 2 * tied:
        return 0
    gaps = np.diff(lags)
    finest = min(gaps[gaps > 0].min(), resolution)
    next_bin = np.searchsorted(lags, 1.5 * finest) - tied
    if lags[2 * tied - 1] > _SLOWER * finest and next_bin <= max(tied / _FALL, 1):
        return tied
    # A post can bring a burst of shares that then dies away, but a case infects at a steady rate.
    model = observation.model
    if not model.sir or model.marked or model.scores_recoveries:
        return 0
    counts = np.bincount(np.minimum(np.rint(lags / resolution), 3).astype(np.int64), minlength=4)
    return tied if first_leap(counts.astype(float)) == 0 else 0
