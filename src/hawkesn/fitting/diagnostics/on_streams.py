"""Diagnostics of the background rate: one that is missing, and one that a long window dilutes."""

from dataclasses import replace

import numpy as np

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.fitting.diagnostics.findings import WHERE, Flags, Sign, as_argument
from hawkesn.fitting.estimates import estimate
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.likelihood.observation import gaps_before
from hawkesn.likelihood.ranges import default_spaces
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing

# Fewer events than this cannot look steady.
_FEWEST_EVENTS = 20
# Of a joint fit, only so many of the largest steady cascades are fitted again.
_MOST_TRIED = 8
# A cascade with no background gains this much log-likelihood from one about once in 80 times.
_CLEAR_GAIN = 2.5


def steady_stream(fits: Fits) -> Sign | None:
    problem = fits.problem
    # Imported cases keep a stream going as a background rate does, and so can a varying kappa.
    if fits.model.background or not fits.observation.is_local.all() or fits.model.scale_basis:
        return None
    # The start of a cascade often looks steady, so the events past `until` have their say.
    if not (steady := _are_steady(problem.data)).any():
        return None
    # A cascade that lasts by chance looks just like a stream. But streams do not die out.
    flags = 2 * problem.total(steady * problem.data.sizes) > problem.total(problem.data.sizes)
    flags &= 3 * problem.total(steady.astype(int)) >= problem.members
    # Such fits are those that the check would make, so they can spare it.
    as_checked = problem.options.until is None and not (problem.resolution or problem.data.started)
    if fits.model.finite and as_checked and not fits.model.sir and not fits.model.types:
        flags &= ~(_used_up(fits.estimates.params["N"], problem.events) & (problem.members == 1))
    if flags.any():
        flags[flags] = _gain_from_background(fits, steady, np.flatnonzero(flags))
    finite = ", with a finite `until`" if np.isinf(fits.observation.ends).any() else ""
    return Sign(
        flags,
        f"the events come as a steady stream{WHERE}. With no background rate each must be "
        "another's offspring, which forces the branching factor to about 1 or more. "
        f"Set `background=True`{finite}",
    )


def silent_end(fits: Fits) -> Sign | None:
    """The last silence is three times the longest gap, in most of a fit's cascades."""
    problem = fits.problem
    observation = fits.observation
    if not fits.model.background or problem.options.until is None or fits.model.finite:
        return None
    cascades = observation.cascades
    longest = np.maximum.reduceat(gaps_before(cascades), cascades.offsets[:-1])
    silences = observation.ends - cascades.durations
    silent = (silences > 3 * longest) & (cascades.sizes >= _FEWEST_EVENTS)
    # A burst that dies away leaves such a silence too, but its gaps are not alike.
    silent &= 4 * longest < cascades.durations - observation.firsts
    silence = as_argument(silences[silent.argmax()], cascades.unit)
    return Sign(
        2 * problem.total(silent.astype(int)) >= problem.members,
        f"no event comes in the last {silence} before `until`{WHERE}, far longer than any gap, and "
        "that pulls the background rate down. `until` counts from the first event, or from "
        "`start`: check that the observation lasted so long",
    )


def _are_steady(cascades: Cascades) -> Flags:
    times = np.require(cascades.times, np.float64, ["C", "W"])
    even = np.zeros(len(cascades), dtype=bool)
    _spread_evenly(times, np.require(cascades.offsets, np.int64, ["C", "W"]), even)
    return even


@compiled_borrowing
def _spread_evenly(times: Floats, offsets: Ints, even: Flags) -> None:
    """Whether each fifth of the span holds a twentieth of the events, and neither end half.

    Nor may the last two fifths hold three times as many as the first two, which is growth.
    """
    for cascade in range(len(even)):
        own = times[offsets[cascade] : offsets[cascade + 1]]
        size = len(own)
        span = own[-1] - own[0]
        even[cascade] = size >= _FEWEST_EVENTS and span > 0
        start = early = late = 0
        for fifth in range(1, 6 if even[cascade] else 0):
            stop = start
            limit = own[0] + span * fifth / 5 if fifth < 5 else np.inf
            while stop < size and own[stop] < limit:
                stop += 1
            held = stop - start
            even[cascade] &= 20 * held >= size and (1 < fifth < 5 or 2 * held < size)
            early += held if fifth < 3 else 0
            late += held if fifth > 3 else 0
            start = stop
        even[cascade] &= late < 3 * early


def _used_up(population: Floats, sizes: Ints) -> Flags:
    """An outbreak that reaches half its population is no stream, however even it looks."""
    return ~(population > 2 * sizes)


def _gain_from_background(fits: Fits, steady: Flags, groups: Ints) -> Flags:
    """Whether the steady cascades of each of `groups` fit clearly better with a background rate.

    SIR is judged by its Hawkes twin, left free.
    """
    problem = fits.problem
    model = fits.model.hawkes.constant.single
    sizes = fits.observation.cascades.sizes
    tried = []
    for first, stop in zip(problem.groups[groups], problem.groups[groups + 1], strict=True):
        own = first + np.flatnonzero(steady[first:stop])
        tried.append(np.sort(own[np.argsort(-sizes[own], kind="stable")[:_MOST_TRIED]]))
    parts = offsets_of([len(own) for own in tried])
    some = fits.observation.take(np.concatenate(tried)).under(model)
    some = replace(some, ends=np.minimum(some.ends, some.cascades.durations + problem.resolution))
    exact = HiddenTimes(some, problem.resolution, 0, parts).spread() if problem.resolution else some
    # Both fits must score the same events, so the window opens at the first.
    exact = exact.from_first_events()
    constraints = problem.options.constraints.take(groups)
    constraints = constraints.only([]) if fits.model.sir or not fits.model.is_basic else constraints
    plain, with_rate = (
        estimate(exact.under(way), parts, default_spaces(some.under(way), parts, constraints), ())
        for way in (model, replace(model, background=True))
    )
    events = np.add.reduceat(some.cascades.sizes, parts[:-1])
    # Cascades that were picked for looking steady each gain a little, and jointly that adds up.
    with np.errstate(invalid="ignore"):
        gain = (with_rate.loglik - plain.loglik) / np.diff(parts)
    # A wave with a long tail gains a little too, from a rate that explains few of its events.
    explained = with_rate.params["mu"] * np.add.reduceat(exact.ends, parts[:-1]) / events
    # So does a slow outbreak under the twin, which lacks the noise of SIR's recoveries.
    trusted = (explained > 0.1) & (not fits.model.has_recoveries)
    gained = gain > np.where(trusted, _CLEAR_GAIN, 10 * _CLEAR_GAIN)
    if model.finite:
        largest = np.maximum.reduceat(some.cascades.sizes, parts[:-1])
        gained &= ~_used_up(plain.params["N"], largest)
    return gained
