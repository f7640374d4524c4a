"""Diagnostics of constant rates: a daily or weekly rhythm, and a rate that changes."""

from functools import cache

import numpy as np

from hawkesn.cascade import offsets_of
from hawkesn.fitting.diagnostics import scores, tracks
from hawkesn.fitting.diagnostics.falls import confirm_fall
from hawkesn.fitting.diagnostics.findings import WHERE, Sign
from hawkesn.fitting.fits import Fits
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import seconds_in
from hawkesn.variation.rhythm import CYCLES

# A name in `CYCLES`, and the unit of the times.
Cycle = tuple[str, str]
# What plain numbers are tried for, in this order.
_USUAL_CYCLES = (("daily", "s"), ("daily", "min"), ("daily", "h"), ("daily", "d"), ("weekly", "d"))
# A fit to fewer scored events than this is not tested.
_FEWEST_EVENTS = 40
# A table's fits are tested about so many events at a time, which bounds the memory.
_MOST_AT_ONCE = 100_000
# The values of the statistics that warn, set by simulation. Outbreaks mostly slow down, so a fall
# needs less than a rise. Without a background a rhythm is less likely, and needs more.
_CLEAR_FALL, _CLEAR_RISE, _CLEAR_WAVE, _CLEAR_WAVE_OF_SCALE = 10.0, 16.0, 10.0, 12.0
# An outbreak that grew and ended by chance looks as if it slowed, the more so the more was fitted.
# A fall needs this much more for a background, for a free shape, and for that with a free N.
_FOR_BACKGROUND, _FOR_SHAPE, _FOR_SIZE = 2.0, 2.5, 2.5
# The last also adds this over the number of events.
_FOR_SMALL_SIZE = 250.0
# A fall whose score misses by less than this is left to the likelihood ratio.
_NEAR_MISS = 7.0


def varying_rates(fits: Fits) -> dict[str, Sign]:
    """`rhythm` and `changing_rate`. Either can pass for the other, so a fit gets the clearer."""
    (tested,) = ((fits.estimates.scored >= _FEWEST_EVENTS) & fits.usable).nonzero()
    model = fits.model
    # STEP's kappa cannot vary, so without a background there would be no advice to give.
    if model.varies or not len(tested) or (model.edges and not model.background):
        return {}
    free = _free(fits)
    cycles, periods = _cycles(
        fits.observation.cascades.unit, fits.problem.resolution, model.background
    )
    found = np.zeros((len(fits), scores.RESULTS))
    for part in _parts(fits, tested):
        found[part] = _score(*_only(fits, part), periods, free)

    falls = found[:, scores.FALL] - _clear_fall(free, fits.estimates.scored)
    if free[scores.SHAPE] and not model.background and tracks.is_exponential(model):
        for fit in (falls > -_NEAR_MISS).nonzero()[0].tolist():
            if falls[fit] <= 0:
                falls[fit], found[fit, scores.FALL_TIME] = confirm_fall(fits, fit)
    steps = np.maximum(falls, found[:, scores.RISE] - _CLEAR_RISE)
    waves = found[:, scores.WAVE] - (_CLEAR_WAVE if model.background else _CLEAR_WAVE_OF_SCALE)
    signs = {}
    if np.count_nonzero(flags := waves > np.maximum(steps, 0)):
        cycle, unit = cycles[int(found[flags.argmax(), scores.WAVE_PERIOD])]
        signs["rhythm"] = Sign(flags, _of_rhythm(fits, cycle, unit))
    if np.count_nonzero(flags := steps > np.maximum(waves, 0)):
        first = int(flags.argmax())
        is_fall = steps[first] == falls[first]
        time = found[first, scores.FALL_TIME if is_fall else scores.RISE_TIME]
        signs["changing_rate"] = Sign(flags, _of_step(fits, first, time, is_fall))
    return signs


def _parts(fits: Fits, tested: Ints) -> list[Ints]:
    if len(tested) == 1:
        return [tested]
    blocks = fits.problem.events[tested].cumsum() // _MOST_AT_ONCE
    return np.split(tested, np.flatnonzero(np.diff(blocks)) + 1)


def _only(fits: Fits, part: Ints) -> tuple[Observation, Ints, Columns]:
    """The exact times of some of the fits, their groups of cascades, and their estimates."""
    problem = fits.problem
    if len(part) == len(fits):
        return fits.exact_times, problem.groups, fits.estimates.params
    members = problem.groups[part + 1] - problem.groups[part]
    groups = offsets_of(members)
    cascades = np.arange(groups[-1]) + np.repeat(problem.groups[part] - groups[:-1], members)
    return fits.exact_times.take(cascades), groups, fits.estimates.params_of(part)


def _score(
    observation: Observation, groups: Ints, params: Columns, periods: Floats, free: Floats
) -> Floats:
    cascades = observation.cascades
    origins = np.zeros(len(cascades)) if observation.shifts is None else observation.shifts
    is_joint = len(cascades) >= len(groups)
    if is_joint and cascades.origins is not None:
        since = cascades.origins - np.repeat(cascades.origins[groups[:-1]], np.diff(groups))
        seconds = since.astype("m8[s]").astype(float)
        origins = origins + seconds / seconds_in(cascades.unit or "s")
    elif is_joint and not cascades.started:
        # With no clock in common, cascades cannot share a rhythm.
        periods = periods[:0]
    times, _, offsets, _ = observation.arrays
    rows = tracks.tracks_of(observation, groups, params)
    work = np.empty(scores.WORK_SHAPE)
    found = np.zeros((len(groups) - 1, scores.RESULTS))
    scores.score_each(times, offsets, groups, rows, origins, periods, free, work, found)
    return found


def _clear_fall(free: Floats, events: Ints) -> Floats | float:
    clear = _CLEAR_FALL + _FOR_BACKGROUND * free[scores.MU] + _FOR_SHAPE * free[scores.SHAPE]
    if free[scores.SHAPE] and free[scores.SIZE]:
        return clear + _FOR_SIZE + _FOR_SMALL_SIZE / (events + 1)
    return clear


def _is_in_background(fits: Fits, fit: int, time: float) -> bool:
    """Whether a step shows more clearly in the background's events than in the kernel's."""
    observation, groups, params = _only(fits, np.array([fit]))
    is_scored = observation.is_scored
    rows = tracks.tracks_of(observation, groups, params)[is_scored]
    is_before = observation.cascades.times[is_scored] <= time
    spontaneous = rows[:, tracks.SPONTANEOUS]
    unexcited = rows[:, tracks.BACKGROUND] * rows[:, tracks.GAP]

    def clarity(counts: tracks.Tracks, expected: tracks.Tracks) -> float:
        weights = np.square(counts)
        side = is_before - weights[is_before].sum() / (weights.sum() + 1)
        return float((side @ (counts - expected)) ** 2 / (np.square(side) @ weights + 1))

    of_kernel = clarity(1 - spontaneous, rows[:, tracks.RESIDUAL] - unexcited)
    return clarity(spontaneous, unexcited) > of_kernel


def _of_rhythm(fits: Fits, cycle: str, unit: str) -> str:
    model = fits.model
    argument = f'`vary={{"{"mu" if model.background else model.scale}": "{cycle}"}}`'
    effect = "Constant rates take its busy times for contagion"
    if fits.observation.cascades.unit is not None:
        return f"the events follow a {cycle} rhythm{WHERE}. {effect}. Set {argument}"
    period = CYCLES[cycle].seconds / seconds_in(unit)
    return (
        f"the events follow a rhythm of period {period:g}{WHERE}. {effect}. If that is a "
        f'{"day" if cycle == "daily" else "week"}, set `time_unit="{unit}"` and {argument}'
    )


def _of_step(fits: Fits, fit: int, time: float, is_fall: bool) -> str:
    model = fits.model
    in_background = model.edges or (model.background and _is_in_background(fits, fit, time))
    rate = "mu" if in_background else model.scale
    if (shifts := fits.exact_times.shifts) is not None:
        time += shifts[fits.problem.groups[fit]]
    if width := fits.problem.resolution:
        time = max(round(time / width), 1) * width
    step = np.format_float_positional(time, 6 if width else 4, fractional=False, trim="-")
    way = "fall" if is_fall else "rise"
    other = ""
    if fits.problem.options.fixed:
        other = ". A wrong value in `fixed` can look the same"
    elif is_fall and not model.finite and not model.background:
        other = f". A population that runs out, as in {model.name}N, can look the same"
    if not fits.problem.options.fixed and not model.background and not model.sir:
        other += f". {'So can' if other else 'The cause may also be'} a kernel of the wrong form"
    return (
        f"{rate} seems to {way} at about time {step}{fits.observation.cascades.unit or ''}{WHERE}. "
        "A constant rate then describes neither the time before nor the time after. Set "
        f'`vary={{"{rate}": [{step}]}}`, or `vary={{"{rate}": "smooth"}}` for a gradual '
        f"change{other}"
    )


def _free(fits: Fits) -> Floats:
    """For each of the scores' directions. The rates always count: a wrong level is no change."""
    model = fits.model
    fixed = fits.problem.fixed
    # Recoveries that were seen set the shape, and leave the infections no say in it.
    shape = not model.scores_recoveries and not model.shape.keys() <= fixed.keys()
    shape |= model.edges is not None
    power = model.marked and model.mark_name not in fixed
    size = not fixed.keys() >= set(model.population_names)
    return np.array([True, model.background, shape, power, size], dtype=float)


@cache
def _cycles(unit: str | None, resolution: float, is_stream: bool) -> tuple[list[Cycle], Floats]:
    """The cycles that `vary` could follow, and their periods. Only a stream's unit is guessed."""
    guessed = _USUAL_CYCLES if is_stream else ()
    periods = {}
    for name, own in [(name, unit) for name in CYCLES] if unit else guessed:
        period = CYCLES[name].seconds / seconds_in(own)
        # A change of unit may have rounded the resolution.
        if period * (1 + 1e-6) >= CYCLES[name].knots[0] * resolution:
            periods[name, own] = period
    return list(periods), np.array(list(periods.values()))
