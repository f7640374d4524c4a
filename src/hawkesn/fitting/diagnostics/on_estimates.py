"""Diagnostics of estimates that say more than the data can."""

import math

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.diagnostics.findings import WHERE, Sign
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.uncertainty.identification import many_absent_links, weakly_identified
from hawkesn.fitting.uncertainty.weights import curvature_of
from hawkesn.likelihood.observation import last_stamps
from hawkesn.links import times_scales, unit_areas

# A smaller outbreak tells too little of N for a sign in it to mean anything.
_SMALL = 30
# A standard deviation of 2 in a logarithm makes a 95% interval span a factor of 2,500.
_UNDETERMINED = 2.0
# So many events determine a shape of two parameters, or else leave it on a bound.
_ENOUGH_FOR_TWO = 200
_EXTRAPOLATED = 3
_EVENTS_A_LINK = 10


def shape_is_inferred(fits: Fits) -> bool:
    """Whether the infections alone must tell how long a case stays infectious."""
    model = fits.model
    constrained = fits.problem.options.constraints.names
    free = bool(model.shape) and not any(name in constrained for name in model.shape)
    return free and not model.scores_recoveries


def nobody_left(fits: Fits) -> Sign | None:
    """One outbreak in five that stopped well short of its population is best fitted so.

    Under HawkesN it is most of them. There it is named only for a cascade said to be over.
    """
    problem = fits.problem
    if not fits.model.finite or "N" not in problem.free or not shape_is_inferred(fits):
        return None
    sizes = problem.events
    full = fits.estimates.params["N"] - sizes < np.sqrt(sizes) / 2
    over = fits.model.sir | np.isinf(problem.largest(fits.observation.ends))
    return Sign(
        full & over & (problem.members == 1) & (sizes >= _SMALL) & fits.usable,
        f"N comes out at about the number of cases{WHERE}, as if the outbreak ended for want of "
        "anyone to infect. Infection times alone often favour that wrongly, and then recovery is "
        "far too slow and R0 too high. Give N or the recovery distribution with `fixed`",
    )


def extrapolated(fits: Fits) -> Sign | None:
    """The observed events have about one child each, so such a fit has a large branching factor."""
    model = fits.model
    observation = fits.observation
    # One link can reach far beyond the data, and yet leave the spectral radius small.
    flags = ((fits.branching_observed > _EXTRAPOLATED) | model.pairs) & fits.usable
    if not np.count_nonzero(flags) or model.shape.keys() <= fits.problem.fixed.keys():
        return None
    ends = observation.ends
    windows = fits.problem.largest(np.where(ends < np.inf, ends, last_stamps(observation.cascades)))
    params = fits.estimates.params_of(np.flatnonzero(flags))
    if model.pairs and flags[0]:
        scales = model.link_scales(params)
        observed, whole = (
            times_scales(scales, unit_areas(model, params, lag)).sum()
            for lag in (windows[0], np.inf)
        )
        flags[0] = 3 * observed < whole
    elif not model.pairs:
        lags = np.column_stack((windows, np.full(len(windows), np.inf)))[flags]
        observed, whole = model.tabulate("integral", lags, params).T
        flags[flags] = 3 * observed < whole
    longer = "" if np.isinf(ends).all() else ", or set `until` if the observation was longer"
    return Sign(
        flags,
        f"the kernel of {model.name} has most of its area beyond the observation window{WHERE}, "
        "so the branching factor is an extrapolation that these data do not determine. Hold its "
        f"shape at a known value with `fixed`{longer}",
    )


def weak_branching_factor(fits: Fits) -> Sign | None:
    if not np.count_nonzero(flags := weakly_identified(fits)):
        return None
    if fits.model.on_magnitudes:
        # Aftershocks die away so slowly that this is the rule, and `extrapolated` says it better.
        flags &= fits.branching_observed <= _EXTRAPOLATED
    name = "R0" if fits.model.sir else "the branching factor"
    remedy = "Holding N or the kernel's shape with `fixed`" if fits.model.finite else "More events"
    # Where only the weights are in doubt, there is an interval and no posterior median.
    what = "posterior median and interval" if fits.observation.is_plain else "interval"
    better = f"{what}, in a fit's summary or with `intervals=True`"
    return Sign(
        flags,
        f"{name} is weakly identified{WHERE}, so its maximum-likelihood value can be many times "
        f"the truth. Read its {better if fits.problem.labels is None else 'interval'}. "
        f"{remedy} would narrow it",
    )


def undetermined_shape(fits: Fits) -> Sign | None:
    """A kernel with several parameters may have more of them than the events can set."""
    model = fits.model
    estimates = fits.estimates
    # A power law that the events leave open runs to a bound, and its status says so.
    if model.kernel.form or model.pairs:
        return None
    if len(names := [name for name in model.shape if name in fits.problem.free]) < 2:
        return None
    flags = np.isin(estimates.status, (status.OK, status.ON_BOUND))
    if len(names) == 2:
        flags &= estimates.scored < _ENOUGH_FOR_TWO
    for group in np.flatnonzero(flags).tolist():
        spreads = curvature_of(fits, group, rounding=False).spreads
        flags[group] = not all(spreads.get(name, 0.0) < _UNDETERMINED for name in names)
    return Sign(
        flags,
        f"the events do not determine the shape of {model.name}{WHERE}: very different values of "
        f"{', '.join(names)} fit about as well. Use a simpler kernel, hold some with `fixed`, or "
        "fit cascades jointly",
    )


def restates_size(fits: Fits) -> Sign | None:
    """Each of a finished cascade's n events but the first has a parent: n - 1 children in all."""
    problem = fits.problem
    model = fits.model
    if model.finite or model.background or problem.options.until is None:
        return None
    if model.scale not in problem.free or model.scores_recoveries or not fits.observation.is_plain:
        return None
    ends = problem.largest(fits.observation.ends)
    as_counted = np.isclose(fits.branching_observed, fits.estimates.scored / problem.events, 1e-3)
    # A stream with a fast kernel has that value too, but it does not fall silent.
    as_counted &= problem.largest(fits.observation.cascades.durations) < 0.9 * ends
    return Sign(
        (np.isinf(ends) | as_counted) & (problem.members == 1) & fits.usable,
        f"the branching factor of one finished cascade only restates its size{WHERE}: without "
        "marks it is 1 - 1/n for n events. To learn how kinds of cascade differ, fit groups of "
        "them jointly, with `by` in fit_each",
    )


def unfinished(fits: Fits) -> Sign | None:
    """Until an outbreak is over, only the bend of its curve tells N."""
    problem = fits.problem
    observation = fits.observation
    if "N" not in problem.free or fits.model.background or not fits.model.shape:
        return None
    if _follows_a_trend(fits):
        return None
    cascades = observation.cascades
    ends = observation.ends
    if np.isinf(ends).all() or not (fits.model.sir or problem.options.until is not None):
        return None
    last_tenth = np.repeat(0.9 * ends + 0.1 * observation.firsts, cascades.sizes)
    late = np.add.reduceat(cascades.times > last_tenth, cascades.offsets[:-1], dtype=np.int64)
    # A finished outbreak ends in a trickle, at well under half its mean rate.
    going_on = problem.total(late) >= np.maximum(0.04 * problem.events, 5)
    bounded = fits.estimates.params["N"] < math.inf
    return Sign(
        going_on & bounded & (problem.members == 1) & (problem.events >= _SMALL) & fits.usable,
        f"the outbreak is unfinished at the end of the observation{WHERE}, so N rests on a "
        "constant rate of infection: any slowing so far is put down to running out of people. If "
        "behaviour, control or reporting changed, N and its interval can be far too low. Give a "
        "known N with `fixed`",
    )


def rate_or_population(fits: Fits) -> Sign | None:
    if not _follows_a_trend(fits) or fits.problem.fixed.keys() >= set(fits.model.population_names):
        return None
    return Sign(
        fits.usable,
        f"a rate that varies and a free N cannot be told apart{WHERE}: a falling rate and running "
        "out of people explain the same slowdown. Give a known N with `fixed`, or use a model with "
        "no final N, whose rate then includes the depletion",
    )


def few_events_a_link(fits: Fits) -> Sign | None:
    if fits.model.type_count < 2:
        return None
    links = fits.problem.free_links
    return Sign(
        fits.usable & (fits.estimates.scored < _EVENTS_A_LINK * links),
        f"there are under {_EVENTS_A_LINK} events for each of the links' {links:,} weights{WHERE}, "
        "so most are noise, and that raises the branching factor. Merge types, hold links at zero "
        "with `fixed`, or fit more cascades jointly",
    )


def absent_links(fits: Fits) -> Sign | None:
    return Sign(
        many_absent_links(fits),
        f"many links end at zero{WHERE}, so about as many others are noise, which can only add. "
        "The maximum's branching factor is too high: read its posterior median and interval, which "
        "allow for that, or hold absent links at zero with `fixed`",
    )


def _follows_a_trend(fits: Fits) -> bool:
    """Whether a rate may fall for good, which a rhythm cannot."""
    bases = fits.model.scale_basis, fits.model.background_basis
    return any(basis is not None and basis.period is None for basis in bases)
