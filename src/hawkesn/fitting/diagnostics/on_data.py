"""Diagnostics of the data and the arguments, which hardly look at the estimates."""

import numpy as np

from hawkesn.fitting.diagnostics.findings import WHERE, Sign
from hawkesn.fitting.fits import Fits
from hawkesn.likelihood.choice import anyone_recovers

# Fewer marks than this show no distribution, and more than the second show nothing further.
_FEWEST_MARKS, _MOST_MARKS = 20, 500
# A set whose smallest cascade has this many events has hardly kept those that died at once.
_LARGE = 5
# Selection itself raises the branching factor, so no more than this much of it is believed.
_MOST_BELIEVED = 3.0
# Where so many are expected, none comes by chance once in twenty times.
_SURELY_MISSING = 3


def filled_marks(fits: Fits) -> Sign | None:
    text = fits.problem.source.reading.on_marks
    return Sign(True, text) if text and fits.model.marked else None


def until_in_seconds(fits: Fits) -> Sign | None:
    data = fits.problem.source
    until = fits.problem.options.until
    if until is None or not data.reading.became_seconds:
        return None
    text = data.reading.note_on_seconds(float(data.durations.max()), until)
    return Sign(True, text) if text else None


def moved_clock(fits: Fits) -> Sign | None:
    reading = fits.problem.source.reading
    text = reading.moved and reading.note_on_moved_clock(fits.problem.options.until)
    return Sign(True, text) if text else None


def rates_in_seconds(fits: Fits) -> Sign | None:
    if not fits.problem.source.reading.became_seconds:
        return None
    given = fits.problem.options.constraints.names
    if not (names := [name for name in given if fits.model.time_power(name) != 0]):
        return None
    return Sign(
        True,
        f"the date-times became seconds, so what was given for {' and '.join(names)} is taken in "
        'seconds, or per second. If you meant days, set `time_unit="d"`',
    )


def no_until(fits: Fits) -> Sign | None:
    problem = fits.problem
    model = fits.model
    if problem.options.until is not None or len(problem) == len(problem.data):
        return None
    if model.scores_recoveries:
        return None
    flags = problem.members > 1
    if model.background:
        # A stream loses one gap, which matters only if streams are many and short.
        flags &= problem.members >= np.sqrt(problem.events) / 2
    over = "" if model.background else ", or `until=inf` if they are over"
    return Sign(
        flags,
        "each cascade was ended at its last event, which hides the silence after it and biases a "
        "joint fit: its branching factor can be far too high. "
        f"Set `until` to how long the cascades were observed{over}",
    )


def only_large_cascades(fits: Fits) -> Sign | None:
    """The fit expects several cascades below the smallest, from first events with few children."""
    problem = fits.problem
    if len(problem) == len(problem.data) or fits.model.background or not fits.model.shape:
        return None
    if fits.observation.is_declared is not None:
        return None
    smallest = np.minimum.reduceat(problem.data.sizes, problem.groups[:-1])
    if not np.count_nonzero(smallest >= _LARGE):
        return None
    from scipy.special import pdtr

    observation, branching = fits.observation, fits.branching_observed
    rho = np.repeat(
        np.full(len(fits), fits.model.mark_power(fits.estimates.params)), problem.members
    )
    weights = np.exp(rho * observation.log_marks[observation.cascades.offsets[:-1]])
    with np.errstate(divide="ignore", invalid="ignore"):
        believed = fits.estimates.unmarked_branching * np.minimum(_MOST_BELIEVED / branching, 1)
    children = weights * np.repeat(np.nan_to_num(believed, nan=_MOST_BELIEVED), problem.members)
    # A child brings 1 / (1 - R) events, so this many of them leave a cascade below the smallest.
    too_few = np.floor((smallest - 2) * np.maximum(1 - branching, 0))
    missing = problem.total(pdtr(np.repeat(too_few, problem.members), children))
    flags = (smallest >= _LARGE) & (missing >= _SURELY_MISSING)
    return Sign(
        flags,
        f"no cascade has under {smallest[flags.argmax()]:,} events{WHERE}, though the model "
        "expects smaller ones. If only large ones were kept, that selection makes the branching "
        "factor too high, and blurs the differences between groups. Add the small ones",
    )


def more_than_population(fits: Fits) -> Sign | None:
    model, constraints = fits.model, fits.problem.options.constraints
    if not model.finite or model.types or "N" not in constraints.names:
        return None
    most = constraints.fixed["N"] if "N" in constraints.fixed else constraints.bounds["N"][1]
    cases = fits.problem.largest(fits.observation.local_sizes)
    if most is None or not (flags := cases > most).any():
        return None
    return Sign(
        flags,
        f"there are more cases than N{WHERE}: {cases[flags][0]:,.0f} in a population of "
        f"{np.broadcast_to(most, len(fits))[flags][0]:,.0f}. Raise N, or check the counts. Running "
        "totals, or the number who are ill at each time (prevalence), are not new cases",
    )


def marks_not_followers(fits: Fits) -> Sign | None:
    """Follower counts span orders of magnitude, and are whole unless they were simulated."""
    marks = fits.problem.source.marks
    if fits.model.on_magnitudes:
        return None
    if not fits.model.marked or marks is None or len(marks) < _FEWEST_MARKS:
        return None
    marks = marks[:: len(marks) // _MOST_MARKS + 1]
    # The paper's marks are at least 1, and their logs have a mean and a spread of 1.
    logs = np.log(np.maximum(marks, 1.0))
    if logs.std() >= 0.4 and not ((marks % 1).any() and (marks.min() < 1 or logs.mean() > 2)):
        return None
    held = " `subcritical` limits the wrong one of the two." * fits.problem.options.subcritical
    return Sign(
        True,
        "the marks do not look like follower counts. branching_factor assumes the paper's "
        f"distribution of followers, so read branching_factor_seen.{held} An event weighs "
        "mark^rho, a mark below 1 counts as 1, and rho ends at 1 unless `bounds` widens it. For "
        "the magnitudes of earthquakes, use the model ETAS",
    )


def hawkesn_stand_in(fits: Fits) -> Sign | None:
    model = fits.model
    if model.method != "hawkesn" or fits.problem.options.method or not anyone_recovers(model):
        return None
    return Sign(
        True,
        "the filter takes about a million cases, and fewer the more their marks vary, so this fit "
        "used the HawkesN likelihood, which tends to overstate the rates. Set an earlier `until`, "
        'or accept it with `method="hawkesn"`',
    )
