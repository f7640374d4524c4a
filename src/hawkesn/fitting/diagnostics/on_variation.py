"""Diagnostics of constant rates: a daily or weekly rhythm, and a rate that changes."""

from functools import cache

import numpy as np

from hawkesn.cascade import offsets_of
from hawkesn.fitting.diagnostics import scores, tracks
from hawkesn.fitting.diagnostics.falls import confirm_fall
from hawkesn.fitting.diagnostics.findings import WHERE, Flags, Sign
from hawkesn.fitting.fits import Fits
from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Columns, Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.space import row_of
from hawkesn.units import seconds_in
from hawkesn.variation.rhythm import CYCLES

# What plain numbers are tried for, in this order, each with its unit.
_USUAL_CYCLES = (("daily", "s"), ("daily", "min"), ("daily", "h"), ("daily", "d"), ("weekly", "d"))
# Where a kernel's median is looked for, as shares of the cascade's span.
_LAGS = np.geomspace(1e-9, 1, 41)
_LEAST_SPAN = 1e-100
# A fit to fewer scored events than this is not tested.
_FEWEST_EVENTS = 40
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
    is_tested = (fits.estimates.scored >= _FEWEST_EVENTS) & fits.usable
    (tested,) = is_tested.nonzero()
    if fits.model.varies or not len(tested):
        return {}
    problem = fits.problem
    observation, groups, params = fits.exact_times, problem.groups, fits.estimates.params
    if len(tested) < len(fits):
        observation = observation.take(np.repeat(is_tested, problem.members).nonzero()[0])
        groups = offsets_of(problem.members[tested])
        params = fits.estimates.params_of(tested)
    cycles, periods, origins = _calendar(observation, groups, problem.resolution)
    free = _free(fits)
    times, _, offsets, _ = observation.arrays
    rows = _tracks(observation, times, offsets, groups, params)
    found = np.zeros((len(groups) - 1, scores.RESULTS))
    work = np.empty(scores.WORK_SHAPE)
    scores.score_each(times, offsets, groups, rows, origins, periods, free, work, found)

    clear_fall = _clear_fall(free, fits.estimates.scored[tested])
    clear_wave = _CLEAR_WAVE if fits.model.background else _CLEAR_WAVE_OF_SCALE
    slowings = found[:, scores.FALL] - clear_fall
    if free[scores.SHAPE] and not fits.model.background and _is_exponential(fits.model):
        for row in (slowings > -_NEAR_MISS).nonzero()[0]:
            if slowings[row] <= 0:
                slowings[row], found[row, scores.FALL_TIME] = confirm_fall(fits, tested[row])
    steps = np.maximum(slowings, found[:, scores.RISE] - _CLEAR_RISE)
    waves = found[:, scores.WAVE] - clear_wave
    if not np.count_nonzero(np.maximum(steps, waves) > 0):
        return {}
    signs = {}
    if np.count_nonzero(shown := waves > np.maximum(steps, 0)):
        cycle, unit = cycles[int(found[shown.argmax(), scores.WAVE_PERIOD])]
        signs["rhythm"] = Sign(_among(is_tested, shown), _of_rhythm(fits, cycle, unit))
    if np.count_nonzero(shown := steps > np.maximum(waves, 0)):
        first = shown.argmax()
        is_fall = steps[first] == slowings[first]
        time = found[first, scores.FALL_TIME if is_fall else scores.RISE_TIME]
        own = slice(offsets[groups[first]], offsets[groups[first + 1]])
        in_background = fits.model.background and _is_in_background(rows[own], times[own] <= time)
        time += 0.0 if observation.shifts is None else observation.shifts[groups[first]]
        rate = "mu" if in_background else fits.model.scale
        signs["changing_rate"] = Sign(_among(is_tested, shown), _of_step(fits, rate, time, is_fall))
    return signs


def _clear_fall(free: Floats, events: Ints) -> Floats | float:
    clear = _CLEAR_FALL + _FOR_BACKGROUND * free[scores.MU] + _FOR_SHAPE * free[scores.SHAPE]
    if free[scores.SHAPE] and free[scores.SIZE]:
        return clear + _FOR_SIZE + _FOR_SMALL_SIZE / events
    return clear


def _among(tested: Flags, shown: Flags) -> Flags:
    flags = tested.copy()
    flags[tested] = shown
    return flags


def _is_in_background(rows: tracks.Tracks, is_before: Flags) -> bool:
    """Whether a step shows more clearly in the background's events than in the kernel's."""
    is_scored = rows[:, tracks.GAP] >= 0
    rows, is_before = rows[is_scored], is_before[is_scored]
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


def _of_step(fits: Fits, rate: str, time: float, is_fall: bool) -> str:
    if width := fits.problem.resolution:
        time = max(round(time / width), 1) * width
    step = np.format_float_positional(time, 6 if width else 4, fractional=False, trim="-")
    way = "fall" if is_fall else "rise"
    held = ", or check the values in `fixed`" if fits.problem.options.fixed else ""
    return (
        f"{rate} seems to {way} at about time {step}{fits.observation.cascades.unit or ''}{WHERE}. "
        "A constant rate then describes neither the time before nor the time after. Set "
        f'`vary={{"{rate}": [{step}]}}`, or `vary={{"{rate}": "smooth"}}` for a gradual '
        f"change{held}"
    )


def _free(fits: Fits) -> Floats:
    """For each of the scores' directions. The rates always count: a wrong level is no change."""
    model = fits.model
    fixed = fits.problem.options.fixed or {}
    # Recoveries that were seen set the shape, and leave the infections no say in it.
    shape = not model.scores_recoveries and not model.shape.keys() <= fixed.keys()
    power = model.marked and model.mark_name not in fixed
    size = model.finite and "N" not in fixed
    return np.array([True, model.background, shape, power, size], dtype=float)


def _calendar(
    observation: Observation, groups: Ints, resolution: float
) -> tuple[list[tuple[str, str]], Floats, Floats]:
    """The cycles that `vary` could follow, their periods, and each cascade's 0 on their clock."""
    cascades = observation.cascades
    cycles, periods = _cycles(cascades.unit, resolution)
    origins = np.zeros(len(cascades)) if observation.shifts is None else observation.shifts
    if len(origins) < len(groups):
        return cycles, periods, origins
    if cascades.origins is None:
        return cycles, periods if cascades.started else periods[:0], origins
    since = cascades.origins - np.repeat(cascades.origins[groups[:-1]], np.diff(groups))
    seconds = since.astype("m8[ms]").astype(float) / 1000
    return cycles, periods, origins + seconds / seconds_in(cascades.unit or "s")


@cache
def _cycles(unit: str | None, resolution: float) -> tuple[list[tuple[str, str]], Floats]:
    periods = {}
    for name, own in [(name, unit) for name in CYCLES] if unit else _USUAL_CYCLES:
        period = CYCLES[name].seconds / seconds_in(own)
        # A change of unit may have rounded the resolution.
        if period * (1 + 1e-6) >= CYCLES[name].knots[0] * resolution:
            periods[name, own] = period
    return list(periods), np.array(list(periods.values()))


def _tracks(
    observation: Observation, times: Floats, offsets: Ints, groups: Ints, params: Columns
) -> tracks.Tracks:
    model = observation.model
    is_scored = observation.is_scored
    parameters = _as_exponential(observation, groups, params)
    rows = np.empty((len(times), tracks.COLUMNS), np.float32)
    shared = (times, offsets, groups, is_scored, observation.is_local, parameters, rows)
    has_residuals = model.has_recoveries or not _is_exponential(model)
    if model.method == "exact":
        tracks.sir_residuals(*shared)
    elif has_residuals:
        rows[:, tracks.RESIDUAL][is_scored] = _residuals(observation, groups, params)
    tracks.follow(*shared, observation.log_marks, observation.opens, has_residuals)
    return rows


def _residuals(observation: Observation, groups: Ints, params: Columns) -> Floats:
    likelihood = likelihood_of(observation)
    if len(groups) == 2:
        return likelihood.residuals(row_of(params, 0))
    each = {name: np.repeat(values, np.diff(groups)) for name, values in params.items()}
    return likelihood.residuals_each(observation, each)


def _is_exponential(model: Model) -> bool:
    form = model.kernel.form
    return isinstance(form, Exponential) and list(form.rate.values()) == [1]


def _as_exponential(observation: Observation, groups: Ints, params: Columns) -> Floats:
    model = observation.model
    parameters = np.zeros((tracks.PARAMETERS, len(groups) - 1))
    parameters[tracks.MU] = model.background_rate(params)
    parameters[tracks.POPULATION] = model.population(params)
    parameters[tracks.MARK_POWER] = model.mark_power(params)
    if (form := model.kernel.form) and _is_exponential(model):
        ((name, rate),) = model.shape.items()
        parameters[tracks.DECAY] = decay = params[name] - rate.above
        is_scaled = form.scaled and not model.sir
        parameters[tracks.HEIGHT] = params[model.scale] * (decay if is_scaled else 1)
        return parameters
    # The mean delay is the median of that part of the kernel which the longest cascade can show.
    spans = np.maximum.reduceat(observation.cascades.durations, groups[:-1]) + _LEAST_SPAN
    areas = model.tabulate("integral", spans[:, None] * _LAGS, params)
    median = (areas >= 0.5 * areas[:, -1:]).argmax(axis=1)
    parameters[tracks.DECAY] = 1 / (spans * _LAGS[median])
    return parameters
