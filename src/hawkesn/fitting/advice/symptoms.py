"""Signs in the data that a model is being misapplied. Each has a cheap first look."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.fitting.estimates import estimate_within
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.rounding.ticks import gaps_before
from hawkesn.fitting.space import Options, search_space
from hawkesn.likelihood.observation import Observation
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled

_FEWEST_EVENTS = 20
_MOST_TRIED = 8
# A cascade with no background gains this much log-likelihood from one about once in 80 times.
_CLEAR_GAIN = 2.5
_NONE = np.zeros(0, dtype=np.int64)


def steady_cascades(cascades: Cascades) -> Ints:
    """Those whose events are spread over their whole span, if they hold most of the events."""
    times = np.require(cascades.times, np.float64, ["C", "W"])
    return _steady(times, np.require(cascades.offsets, np.int64, ["C", "W"]))


@compiled
def _steady(times: Floats, offsets: Ints) -> Ints:
    found, count, events = np.empty(len(offsets) - 1, np.int64), 0, 0
    for cascade in range(len(found)):
        own = times[offsets[cascade] : offsets[cascade + 1]]
        size, span = len(own), own[-1] - own[0]
        if size < _FEWEST_EVENTS or span == 0:
            continue
        # Each fifth of the span holds a twentieth of the events, and neither end holds half.
        start, even = 0, True
        for fifth in range(1, 6):
            stop, limit = start, own[0] + span * fifth / 5 if fifth < 5 else np.inf
            while stop < size and own[stop] < limit:
                stop += 1
            even &= 20 * (stop - start) >= size and (1 < fifth < 5 or 2 * (stop - start) < size)
            start = stop
        if even:
            found[count], count, events = cascade, count + 1, events + size
    # Among many cascades a few are even by chance.
    return found[: count if 2 * events > len(times) else 0]


def used_up(population: Floats, sizes: Ints) -> NDArray[np.bool_]:
    """An outbreak that reaches half its population is no stream, however even it looks."""
    return ~(population > 2 * sizes)


def needs_background(
    seen: Observation, steady: Ints, options: Options, tick: float, joint: bool
) -> Ints:
    """The groups of the `steady` cascades that fit clearly better with a background rate."""
    sizes = seen.cascades.sizes
    # A cascade that lasts by chance looks just like a stream. But streams do not die out.
    if joint and 3 * len(steady) < len(sizes):
        return _NONE
    tried = np.sort(steady[np.argsort(-sizes[steady], kind="stable")[:_MOST_TRIED]])
    some, parts = seen.take(tried), np.array([0, len(tried)])
    if not joint:
        parts, options = np.arange(len(tried) + 1), options.take(tried)
    some = replace(some, ends=np.minimum(some.ends, some.cascades.durations + tick))
    exact = HiddenTimes(some, tick, 0, parts).spread() if tick else some
    # Both fits must score the same events, so the watch begins at the first.
    exact = _from_first_events(exact)
    plain, with_rate = (
        estimate_within(exact, parts, search_space(some, parts, way), way)
        for way in (options, replace(options, background=True))
    )
    events = np.add.reduceat(some.cascades.sizes, parts[:-1])
    # Cascades that were picked for looking steady each gain a little, and jointly that adds up.
    with np.errstate(invalid="ignore"):
        gain = (with_rate.loglik - plain.loglik) / np.diff(parts)
    # A wave with a long tail gains a little too, from a rate that explains few of its events.
    explained = with_rate.params["mu"] * np.add.reduceat(exact.ends, parts[:-1]) / events
    gained = gain > np.where(explained > 0.1, _CLEAR_GAIN, 10 * _CLEAR_GAIN)
    if seen.model.finite:
        gained &= ~used_up(plain.params["N"], np.maximum.reduceat(sizes[tried], parts[:-1]))
    if 2 * gained.sum() < len(gained):
        return _NONE
    return np.array([0]) if joint else tried[gained]


def silent_at_the_end(seen: Observation) -> Ints:
    """Cascades whose last silence is three times their longest gap, if they are most of them."""
    cascades = seen.cascades
    longest = np.maximum.reduceat(gaps_before(cascades), cascades.offsets[:-1])
    silent = (seen.ends - cascades.durations > 3 * longest) & (cascades.sizes >= _FEWEST_EVENTS)
    # A burst that dies away leaves such a silence too, but its gaps are not alike.
    silent &= 4 * longest < cascades.durations - seen.firsts
    return np.flatnonzero(silent) if 2 * silent.sum() >= len(silent) else _NONE


def mostly_unwatched(seen: Observation, groups: Ints, shown: Mapping[str, Floats]) -> Ints:
    """Some of the groups whose kernel has two thirds of its area beyond their longest watch.

    The events seen have about one child each, so such a fit has a large branching factor.
    """
    branching, kernel, cascades = shown["branching_factor"], seen.model.kernel, seen.cascades
    found = []
    for group in np.flatnonzero(branching > 3)[: 4 * _MOST_TRIED]:
        own = cascades[groups[group] : groups[group + 1]]
        recoveries = () if own.recoveries is None else own.recoveries
        moments = np.concatenate(
            [own.times, seen.ends[groups[group] : groups[group + 1]], recoveries]
        )
        shape = {name: float(shown[name][group]) for name in kernel.parameters}
        lags = np.array([moments[moments < np.inf].max(), np.inf])
        watched, whole = seen.model.curve({"kappa": 1.0, **shape}).integral(lags)
        found += [group] * bool(3 * watched < whole)
    return np.array(found, dtype=np.int64)


def marks_unlike_followers(seen: Observation) -> bool:
    """Follower counts span orders of magnitude and are whole, unless the paper's law drew them."""
    assert seen.cascades.marks is not None
    every = len(seen.log_marks) // 500 + 1
    marks, logs = seen.cascades.marks[::every], seen.log_marks[::every]
    if len(marks) < _FEWEST_EVENTS:
        return False
    # Under the paper's law marks are at least 1, and their logs have a mean and a spread of 1.
    if logs.std() < 0.4:
        return True
    return bool((marks % 1).any() and (marks.min() < 1 or logs.mean() > 2))


def _from_first_events(seen: Observation) -> Observation:
    cascades, firsts = seen.cascades, seen.firsts
    times = cascades.times - np.repeat(firsts, cascades.sizes)
    moved = replace(cascades, times=times, started=False)
    return replace(seen, cascades=moved, ends=seen.ends - firsts)
