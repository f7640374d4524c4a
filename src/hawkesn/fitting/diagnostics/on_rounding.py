"""Diagnostics of rounded times: taken as exact, given the wrong resolution, or too coarse."""

import math
from dataclasses import replace

import numpy as np

from hawkesn.errors import InputError
from hawkesn.fitting import status
from hawkesn.fitting.diagnostics.findings import WHERE, Flags, Sign, as_argument
from hawkesn.fitting.diagnostics.ties import risk_of_ties, survey_ties
from hawkesn.fitting.estimates import estimate, loglik_at
from hawkesn.fitting.fits import Fits, solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.rounding.bins import guess_resolution, observe_rounded
from hawkesn.fitting.rounding.hidden import HiddenTimes
from hawkesn.fitting.uncertainty.weights import curvature_of
from hawkesn.likelihood.observation import finer_than, gaps_before
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats

# A forecast shift above this many standard errors stays over 1 even if it is off by a third.
_SURE = 1.4
# With recoveries, in standard errors. It is below 1 because the fit to rounded times is noisy.
_SHIFT = 0.7
# A time bin below this share of the mean infectious period, over the root of the cases, moves
# nothing.
_HARMLESS = 0.3
# Fewer distinct times than this can all be far apart by chance.
_FEWEST_STEPS = 8


def rounded_times(fits: Fits) -> Sign | None:
    problem = fits.problem
    if problem.resolution or problem.options.resolution is not None:
        return None
    if fits.model.scores_recoveries:
        flags = _moved_with_recoveries(fits)
        stamps = problem.likelihood.timeline(fits.observation).cascades
    else:
        flags = _moved_by_ties(fits)
        stamps = problem.source
    if not np.count_nonzero(flags):
        return None
    width = as_argument(guess_resolution(stamps), problem.source.unit)
    return Sign(
        flags,
        f"the times look rounded to bins of {width}, and taking them as exact can move an estimate "
        f"by more than its standard error{WHERE}. Give that as `resolution`; or if the ties are "
        "repeated rows, remove them",
    )


def wrong_resolution(fits: Fits) -> Sign | None:
    problem = fits.problem
    data = fits.problem.source
    if not (resolution := problem.resolution):
        return None
    given = as_argument(resolution, data.unit)
    if (finer := problem.largest(finer_than(problem.data, resolution))).any():
        return Sign(
            finer, f"some times are finer than the `resolution` of {given}, and were rounded down"
        )
    gaps = gaps_before(data)
    steps = np.count_nonzero(gaps)
    untied = steps + len(data) == len(gaps)
    if steps < _FEWEST_STEPS or untied or gaps[gaps > 0].min() < 1.5 * resolution:
        return None
    coarser = guess_resolution(data)
    return Sign(
        coarser >= 1.5 * resolution,
        f"`resolution` is {given}, but the times look rounded to bins of "
        f"{as_argument(coarser, data.unit)}: give that instead",
    )


def unresolved(fits: Fits) -> Sign | None:
    if not (resolution := fits.problem.resolution):
        return None
    return Sign(
        fits.estimates.status == status.UNRESOLVED,
        f"the rate of {fits.model.name} cannot be resolved at a `resolution` of "
        f"{as_argument(resolution, fits.problem.source.unit)}{WHERE}: the kernel acts mostly "
        "within one time bin, or there are too few bins. It may be faster than fitted. Use finer "
        "times, or hold its shape at a known value with `fixed`",
    )


def blurred_support(fits: Fits) -> Sign | None:
    """Draws of the periods stay within the last fit's support, so the fit hardly moves its end."""
    kernel = fits.model.kernel
    if not (fits.model.scores_recoveries and fits.problem.resolution):
        return None
    return Sign(
        fits.usable & (kernel.support(**kernel.typical_values()) < math.inf),
        f"{kernel.name} has a longest infectious period, which rounded recoveries can place up to "
        "a time bin too late, with too narrow an interval. A kernel such as GAMMA has no such end",
    )


def _moved_by_ties(fits: Fits) -> Flags:
    """A forecast settles most fits. The others are made again on spread times, and compared."""
    survey = survey_ties(fits)
    if not np.count_nonzero(survey.ties):
        return survey.ties > 0
    judged = (survey.ties > 0) & (survey.smallest_gap < np.inf) & fits.usable
    if not judged.any():
        return judged
    problem, fitted = _as_hawkes(fits)
    params = {name: np.where(judged, values, np.nan) for name, values in fitted.items()}
    risk = risk_of_ties(fits, survey, params)
    doubted = np.flatnonzero(risk.doubt > 1)
    widths = np.full(len(fits), np.nan)
    for group in doubted:
        cascades = problem.observation.cascades[problem.groups[group] : problem.groups[group + 1]]
        widths[group] = guess_resolution(cascades)
    as_forecast = (widths > 0.99 * survey.smallest_gap) & (not problem.options.constraints.names)
    moved = as_forecast & (risk.shift > _SURE)
    for width in np.unique(widths[doubted]):
        if len(tried := np.flatnonzero((widths == width) & ~moved)):
            own = {name: values[tried] for name, values in params.items()}
            # Twice the loss is the squared distance between the two fits, in standard errors.
            moved[tried] = _loss_on_spread_times(problem.take(tried), own, width) > 0.5
    return moved


def _as_hawkes(fits: Fits) -> tuple[Problem, Columns]:
    """SIR from infections alone is judged by its Hawkes twin, left free."""
    problem = fits.problem
    if not fits.model.sir:
        return problem, fits.estimates.params
    options = replace(problem.options, fixed=None, bounds=None, sir=False, method=None)
    twin = replace(problem, observation=fits.observation.under(fits.model.hawkes), options=options)
    return twin, estimate(twin.observation, twin.groups, twin.spaces, ()).params


def _loss_on_spread_times(problem: Problem, params: Columns, width: float) -> Floats:
    observation = problem.observation
    groups = problem.groups
    joint = len(problem) < len(observation.ends)
    binned = observe_rounded(
        observation.cascades, problem.model, observation.ends, width, joint=joint
    )
    spread = HiddenTimes(binned, width, 0, groups).spread()
    best = estimate(spread, groups, problem.spaces, ()).loglik
    with np.errstate(invalid="ignore"):
        return best - loglik_at(spread, groups, params)


def _moved_with_recoveries(fits: Fits) -> Flags:
    """The Hawkes twin cannot tell, so the fit is made both ways.

    Such a fit bears far wider bins if recovery is exponential, and far narrower ones if its hazard
    starts from zero.
    """
    moved = np.zeros(len(fits), dtype=bool)
    for group in range(len(fits)):
        problem = fits.problem.take(np.array([group]))
        cascades = problem.observation.cascades
        assert cascades.recoveries is not None
        ends = np.repeat(problem.observation.ends, cascades.sizes)
        if not (
            recovered := np.isfinite(cascades.recoveries) & (cascades.recoveries <= ends)
        ).any():
            continue
        stamps = problem.likelihood.timeline(problem.observation).cascades
        ties = np.count_nonzero(gaps_before(stamps) == 0) - len(cascades) - np.sum(~recovered)
        width = guess_resolution(stamps)
        period = np.mean((cascades.recoveries - cascades.times)[recovered])
        if ties > 0 and width > _HARMLESS * period / math.sqrt(len(recovered)):
            moved[group] = _differs_if_rounded(fits, group, problem, width)
    return moved


def _differs_if_rounded(fits: Fits, group: int, problem: Problem, width: float) -> bool:
    until = None if problem.options.until is None else problem.observation.ends
    options = replace(problem.options, until=until, resolution=width)
    try:
        rounded = solve_one(Problem.of(problem.data, fits.model, options, joint=True))
    except InputError:
        return False
    outcome = rounded.estimates.status[0]
    if fits.estimates.status[group] == status.IMPOSSIBLE or outcome == status.UNRESOLVED:
        return outcome in status.CONVERGED
    errors, rounded_errors = (
        curvature.standard_errors()
        for curvature in (curvature_of(fits, group), curvature_of(rounded))
    )
    plain = fits.params(group)
    return any(
        abs(plain[name] - value) > _SHIFT * np.fmin(errors[name], rounded_errors[name])
        for name, value in rounded.params().items()
    )
