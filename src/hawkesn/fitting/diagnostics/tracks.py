"""What the score tests need to know of each event, from one pass with an exponential kernel.

For EXP that is exact. Any other model brings its own residuals, and an exponential of the same
speed only says roughly how each of them would respond to a change in a parameter.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hawkesn.fitting.diagnostics.findings import Flags
from hawkesn.kernels.forms import Exponential
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.observation import Observation
from hawkesn.links import populations
from hawkesn.model import Columns, Model
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing
from hawkesn.parameters.space import row_of

Tracks = NDArray[np.float32]
# The columns of `Tracks`, which has a row for each event. First, of the gap since the last scored
# event: its length (negative if this one is given), its residual, the background rate in it, and
# the chance that the background ended it.
GAP, RESIDUAL, BACKGROUND, SPONTANEOUS = range(4)
# Then what is known as it opens: that chance for the gap before, the mean age and log mark of the
# excitation, and the population used up, over the share that is left.
QUIET, AGE, MARK, DEPLETION, COLUMNS = range(4, 9)
# The rows of the parameters, with a column for each fit. The height is that of the kernel at lag 0.
HEIGHT, DECAY, MU, POPULATION, MARK_POWER, PARAMETERS = range(6)
# Keeps a ratio finite where all excitation has died away.
_TINY = 1e-300
# Where a kernel's median is looked for, as shares of the cascade's span.
_LAGS = np.geomspace(1e-9, 1, 41)
_LEAST_SPAN = 1e-100
# Stands in for none, whose logarithm would be infinite.
_FEWEST_OFFSPRING = 1e-9


def tracks_of(observation: Observation, groups: Ints, params: Columns) -> Tracks:
    """Under the parameters of each group of cascades."""
    times, log_marks, offsets, _ = observation.arrays
    model = observation.model
    is_scored = observation.is_scored
    parameters = _as_exponential(observation, groups, params)
    rows = np.empty((len(times), COLUMNS), np.float32)
    shared = (times, offsets, groups, is_scored, observation.is_local, parameters, rows)
    has_residuals = model.has_recoveries or not is_exponential(model)
    if model.types and is_exponential(model.single) and not (model.pairs or model.finite):
        # All together, the types are one whose events differ in their number of offspring.
        offspring = np.log(model.link_scales(params).sum(axis=1)[:, 0] + _FEWEST_OFFSPRING)
        log_marks = parameters[MARK_POWER] * log_marks + offspring[observation.type_codes]
        ((name, rate),) = model.shape.items()
        parameters[DECAY] = params[name] - rate.above
        parameters[HEIGHT] = model.unit_curve(row_of(params, 0)).beta
        parameters[MARK_POWER] = 1.0
        has_residuals = False
    if model.method == "exact":
        _sir_residuals(*shared)
    elif has_residuals:
        rows[:, RESIDUAL][is_scored] = _residuals(observation, groups, params)
    _follow(*shared, log_marks, observation.opens, has_residuals)
    return rows


def _residuals(observation: Observation, groups: Ints, params: Columns) -> Floats:
    likelihood = likelihood_of(observation)
    if len(groups) == 2:
        return likelihood.pooled_residuals(row_of(params, 0))
    each = {name: np.repeat(values, np.diff(groups)) for name, values in params.items()}
    return likelihood.residuals_each(observation, each)


def is_exponential(model: Model) -> bool:
    form = model.kernel.form
    return isinstance(form, Exponential) and list(form.rate.values()) == [1] and not model.types


def _as_exponential(observation: Observation, groups: Ints, params: Columns) -> Floats:
    model = observation.model
    parameters = np.zeros((PARAMETERS, len(groups) - 1))
    parameters[MU] = model.background_rate(params)
    parameters[POPULATION] = populations(model, params).sum(axis=0)
    parameters[MARK_POWER] = model.mark_power(params)
    if (form := model.kernel.form) and is_exponential(model):
        ((name, rate),) = model.shape.items()
        parameters[DECAY] = decay = params[name] - rate.above
        is_scaled = form.scaled and not model.sir
        parameters[HEIGHT] = params[model.scale] * (decay if is_scaled else 1)
        return parameters
    if model.pairs:
        model, params = model.link(params, 0, 0)
    # The mean delay is the median of that part of the kernel which the longest cascade can show.
    spans = np.maximum.reduceat(observation.cascades.durations, groups[:-1]) + _LEAST_SPAN
    areas = model.tabulate("integral", spans[:, None] * _LAGS, params)
    median = (areas >= 0.5 * areas[:, -1:]).argmax(axis=1)
    parameters[DECAY] = 1 / (spans * _LAGS[median])
    return parameters


@compiled_borrowing
def _follow(
    times: Floats,
    offsets: Ints,
    groups: Ints,
    is_scored: Flags,
    is_local: Flags,
    parameters: Floats,
    tracks: Tracks,
    log_marks: Floats,
    opens: Floats,
    has_residuals: bool,
) -> None:
    """Fill the tracks, and the residuals too unless they are there. Each group has its own fit."""
    for fit in range(len(groups) - 1):
        decay = parameters[DECAY, fit]
        mean_delay = 1 / decay
        power = parameters[MARK_POWER, fit]
        inverse_size = 1 / parameters[POPULATION, fit]
        for cascade in range(groups[fit], groups[fit + 1]):
            opened = opens[cascade]
            now = times[offsets[cascade]]
            # Sums over the earlier events of their excitation, and of that times age and log mark.
            excitation = aged = marked = 0.0
            # Events with one time stamp do not excite each other, so they wait to join.
            waiting = waiting_marks = 0.0
            area = used = quiet = 0.0
            for i in range(offsets[cascade], offsets[cascade + 1]):
                gap = times[i] - now
                if gap > 0:
                    excitation += waiting
                    marked += waiting_marks
                    waiting = waiting_marks = 0.0
                inverse_excitation = 1 / (excitation + _TINY)
                tracks[i, AGE] = aged * inverse_excitation * decay
                tracks[i, MARK] = marked * inverse_excitation
                if gap > 0:
                    lost = -vector_math.expm1(-decay * gap)
                    # What comes before the window opens is history.
                    early = -vector_math.expm1(-decay * (opened - now)) if now < opened else 0.0
                    area += excitation * max(lost - early, 0.0) * mean_delay
                    aged = (aged + gap * excitation) * (1 - lost)
                    excitation *= 1 - lost
                    marked *= 1 - lost
                    now = times[i]
                tracks[i, GAP] = now - opened if is_scored[i] else -1.0
                if is_scored[i]:
                    susceptible = 1 - used * inverse_size
                    background = parameters[MU, fit] * susceptible
                    height = parameters[HEIGHT, fit] * susceptible
                    unexcited = background * (now - opened)
                    if not has_residuals:
                        tracks[i, RESIDUAL] = unexcited + height * area
                    elif area > 0:
                        height = max(tracks[i, RESIDUAL] - unexcited, 0.0) / area
                    rate = background + height * excitation
                    tracks[i, BACKGROUND] = background
                    tracks[i, QUIET] = quiet
                    tracks[i, SPONTANEOUS] = quiet = background / (rate + _TINY)
                    tracks[i, DEPLETION] = used / susceptible
                    opened = now
                    area = 0.0
                weight = vector_math.exp(power * log_marks[i]) if power else 1.0
                waiting += weight
                waiting_marks += weight * log_marks[i]
                used += is_local[i]


@compiled_borrowing
def _sir_residuals(
    times: Floats,
    offsets: Ints,
    groups: Ints,
    is_scored: Flags,
    is_local: Flags,
    parameters: Floats,
    tracks: Tracks,
) -> None:
    """Nearly those of classic SIR with unseen recoveries, whose exact ones cost as much as a fit.

    The number infectious is taken as binomial. A silence keeps it so, and after an infection the
    binomial with the right mean and variance takes its place.
    """
    for fit in range(len(groups) - 1):
        gamma = parameters[DECAY, fit]
        for cascade in range(groups[fit], groups[fit + 1]):
            first = offsets[cascade]
            mean = variance = residual = used = 0.0
            for i in range(first, offsets[cascade + 1]):
                if i > first:
                    rate = parameters[HEIGHT, fit] * (1 - used / parameters[POPULATION, fit])
                    chance = 1 - variance / mean
                    trials = mean / chance
                    left = -vector_math.expm1(-(rate + gamma) * (times[i] - times[i - 1]))
                    infects = chance * left * rate / (rate + gamma)
                    residual -= trials * math.log1p(-infects)
                    chance *= (1 - left) / (1 - infects)
                    # Whoever infects is known to be infectious, and so is no longer a trial.
                    known = 1.0 if is_scored[i] else 0.0
                    mean = known + (trials - known) * chance
                    variance = (trials - known) * chance * (1 - chance)
                if is_scored[i]:
                    tracks[i, RESIDUAL] = residual
                    residual = 0.0
                mean += 1
                used += is_local[i]
