"""A function for each cause: its words if the case shows it, and else None."""

import math

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.advice.case import Case
from hawkesn.fitting.advice.outbreaks import blurred_end, doubtful_counts, nobody_left
from hawkesn.fitting.advice.recoveries import moved_with_recoveries, sees_recoveries
from hawkesn.fitting.advice.symptoms import (
    marks_unlike_followers,
    mostly_unwatched,
    needs_background,
    silent_at_the_end,
    steady_cascades,
    used_up,
)
from hawkesn.fitting.rounding.risk import guess_tick, moved_by_rounding
from hawkesn.fitting.rounding.ticks import finer_than, gaps_before


def _seconds(case: Case) -> str | None:
    if not case.data.reading.became_seconds:
        return None
    given, model = case.asked.options, case.seen.model
    limited = [*(given.fixed or {}), *(given.bounds or {})]
    if not (names := [name for name in limited if model.time_power(name) != 0]):
        return None
    return (
        f"the date-times became seconds, so what was given for {' and '.join(names)} is taken in "
        'seconds, or per second. If you meant days, set `time_unit="d"`'
    )


def rounding(case: Case) -> str | None:
    if case.tick or case.asked.resolution is not None:
        return None
    if sees_recoveries(case):
        moved, guess = moved_with_recoveries(case)
    else:
        moved = moved_by_rounding(case.seen, case.groups, case.options, case.fitted)
        guess = guess_tick(case.seen.cascades) if len(moved) else math.nan
    if not len(moved):
        return None
    tick = case.length(guess)
    return (
        f"the times look rounded to ticks of {tick}, and taking them as exact can move an estimate "
        f"by more than its standard error{case.where(moved)}. Give that tick as `resolution`; or "
        "if the ties are repeated rows, remove them"
    )


def _wrong_tick(case: Case) -> str | None:
    if not case.tick:
        return None
    tick, data = case.length(case.tick), case.data
    if finer_than(data, case.tick).any():
        return f"some times are finer than the `resolution` of {tick}, and were rounded down to it"
    gaps = gaps_before(data)
    steps = np.count_nonzero(gaps)
    if steps < 8 or steps + len(data) == len(gaps) or gaps[gaps > 0].min() < 1.5 * case.tick:
        return None
    if (coarser := guess_tick(data)) < 1.5 * case.tick:
        return None
    return (
        f"`resolution` is {tick}, but the times look rounded to ticks of {case.length(coarser)}: "
        "give that instead"
    )


def _unresolved(case: Case) -> str | None:
    if not case.tick or not len(groups := np.flatnonzero(case.statuses == status.UNRESOLVED)):
        return None
    return (
        f"the rate of {case.seen.model.name} cannot be resolved at a `resolution` of "
        f"{case.length(case.tick)}{case.where(groups)}: the kernel acts mostly within one tick, or "
        "there are too few ticks. It may be faster than fitted. Use finer times, or hold its shape "
        "at a known value with `fixed`"
    )


def _steady(case: Case) -> str | None:
    if case.asked.options.background or case.asked.sir:
        return None
    # The start of a cascade often looks steady, so the events past `until` have their say.
    if not len(steady := steady_cascades(case.data)):
        return None
    # Such fits are those that the check would make, so they can spare it.
    one_each = len(case.statuses) == len(case.data)
    as_checked = one_each and case.asked.until is None and not (case.tick or case.data.started)
    population = (case.params or {}).get("N") if as_checked else None
    if population is not None and used_up(population[steady], case.data.sizes[steady]).all():
        return None
    groups = needs_background(case.seen, steady, case.options, case.tick, case.asked.joint)
    if not len(groups):
        return None
    finite = ", with a finite `until`" if np.isinf(case.seen.ends).any() else ""
    return (
        f"the events come as a steady stream{case.where(groups)}. With no background rate each "
        "must be another's offspring, which forces the branching factor to about 1 or more. "
        f"Set `background=True`{finite}"
    )


def _ended_at_last_events(case: Case) -> str | None:
    cascades, background = case.seen.cascades, case.asked.options.background
    if not case.asked.joint or case.asked.until is not None or len(cascades) == 1:
        return None
    if case.asked.sir and cascades.recoveries is not None:
        return None
    # A stream loses one gap, which matters only if streams are many and short.
    if background and len(cascades) < math.sqrt(len(cascades.times)) / 2:
        return None
    over = "" if background else ", or `until=inf` if they are over"
    return (
        "each cascade was ended at its last event, which hides the silence after it and biases a "
        "joint fit: its branching factor can be far too high. "
        f"Set `until` to how long the cascades were watched{over}"
    )


def _extrapolated(case: Case) -> str | None:
    kernel, fixed = case.seen.model.kernel, case.asked.options.fixed or {}
    held = (name in fixed or kernel.sir_names.get(name) in fixed for name in kernel.parameters)
    if not case.shown or all(held):
        return None
    groups = mostly_unwatched(case.seen, case.groups, case.shown)
    if not len(groups := groups[case.usable[groups]]):
        return None
    longer = "" if np.isinf(case.seen.ends).all() else ", or set `until` if the watch was longer"
    return (
        f"the kernel of {case.seen.model.name} has most of its area beyond the time watched"
        f"{case.where(groups)}, so the branching factor is an extrapolation that these data do not "
        f"determine. Hold its shape at a known value with `fixed`{longer}"
    )


def _silence(case: Case) -> str | None:
    if not case.asked.options.background or case.asked.until is None or case.seen.model.finite:
        return None
    if not len(silent := silent_at_the_end(case.seen)):
        return None
    silence = case.seen.ends[silent[0]] - case.seen.cascades.durations[silent[0]]
    return (
        f"no event comes in the last {case.length(silence)} before `until`{case.where(silent)}, "
        "far longer than any gap, and that pulls the background rate down. `until` counts from the "
        "first event, or from `start`: check that the watch lasted so long"
    )


def _marks(case: Case) -> str | None:
    if not case.seen.model.marked or not marks_unlike_followers(case.seen):
        return None
    held = " `subcritical` limits the wrong one of the two." if case.options.subcritical else ""
    return (
        "the marks do not look like follower counts. branching_factor assumes the paper's law for "
        f"followers, so read branching_factor_seen.{held} An event weighs mark^rho, a mark below 1 "
        "counts as 1, and rho ends at 1 unless `bounds` widens it: give a magnitude M as "
        "10^(M - the least M)"
    )


CAUSES = (
    _seconds,
    rounding,
    _wrong_tick,
    _unresolved,
    doubtful_counts,
    nobody_left,
    blurred_end,
    _steady,
    _ended_at_last_events,
    _extrapolated,
    _silence,
    _marks,
)
