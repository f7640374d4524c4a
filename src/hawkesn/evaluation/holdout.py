"""How well a fit to the start of a cascade predicts the rest."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hawkesn.evaluation.proportional import log_evidence_in_proportion
from hawkesn.fitting.estimates import estimate
from hawkesn.fitting.fits import Fits, solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.uncertainty.posterior import log_evidence
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.likelihood.hawkes.marginal import Totals, totals
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import Observation, observe
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.parameters.space import row_of

# As in the paper.
_FITTED_SHARE = 0.4


def prefix_sizes(sizes: Ints, share: float) -> Ints:
    """How many events are the first `share` of each cascade: rounded down, and at least one."""
    return np.maximum(np.floor(sizes * share + 1e-9).astype(np.int64), 1)


def holdout_scores(
    start: Observation, whole: Observation, params: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """The negative log-likelihood per held-out event, each given all the events before it.

    The first score plugs in `params`, and is infinite where N is below the whole size. The second
    keeps their shape, but averages over kappa and N as the start alone weighs them. With a
    background rate, mu keeps its ratio to kappa. Both are NaN for a cascade with nothing held out.
    """
    background = start.model.background
    held_out = (whole.scored - start.scored).astype(float)
    held_out[held_out == 0] = np.nan
    columns = {name: values[:, None] for name, values in params.items()}
    sums = _totals_with_background if background else totals
    before = sums(start, columns)
    after = sums(whole, columns)
    point = np.ones(1) if background else columns["kappa"], columns.get("N", np.array(math.inf))
    plugged = after.loglik(*point) - before.loglik(*point)
    averaged = after.log_evidence(start.model.finite) - before.log_evidence(start.model.finite)
    return -plugged[:, 0] / held_out, -averaged[:, 0] / held_out


def scores_of(fits: Fits, whole: Observation) -> tuple[Floats, Floats]:
    """`holdout_scores` for any fits, each made again on the start of `whole`, at exact times."""
    problem = fits.problem
    scores = np.full((2, len(fits)), np.nan)
    if not len(usable := fits.estimates.usable):
        return scores[0], scores[1]
    if not whole.is_plain:
        scores[:, 0] = _in_proportion(problem, whole)
        return scores[0], scores[1]
    entire = replace(problem, observation=whole).take(usable)
    cascades = entire.observation.cascades
    prefixes = cascades.first(prefix_sizes(cascades.sizes, _FITTED_SHARE))
    start = replace(entire, observation=observe(prefixes, fits.model, prefixes.durations))
    early = estimate(start.observation, start.groups, start.spaces, problem.options.fixed or {})
    if not len(kept := early.usable):
        return scores[0], scores[1]
    model = fits.model
    params = early.params_of(kept)
    constrained = {model.scale, "N", "mu"} & set(problem.options.constraints.names)
    if model.has_recoveries or constrained or len(problem) < len(whole.ends):
        for row, group in enumerate(kept):
            one = np.array([group])
            pair = _by_sampling(start.take(one), entire.take(one), row_of(params, row))
            scores[:, usable[group]] = pair
    else:
        before, after = (
            part.take(kept).observation.under(model.hawkes) for part in (start, entire)
        )
        scores[:, usable[kept]] = holdout_scores(before, after, model.to_hawkes_each(params))
    return scores[0], scores[1]


def _in_proportion(problem: Problem, whole: Observation) -> tuple[float, float]:
    """For one group that is not plain. The start chooses its own knots, and its last rate holds."""
    cascades = whole.cascades
    history = np.add.reduceat(cascades.times < 0, cascades.offsets[:-1], dtype=np.int64)
    prefixes = cascades.first(history + prefix_sizes(cascades.sizes - history, _FITTED_SHARE))
    start = replace(observe(prefixes, whole.model, None), shifts=whole.shifts)
    exact = replace(problem.options, resolution=0)
    early = solve_one(replace(problem, observation=start, options=exact))
    held_out = int(whole.scored.sum() - start.scored.sum())
    if not held_out or not early.usable[0]:
        return math.nan, math.nan
    params = early.params()
    parts = early.problem, replace(problem, observation=whole.under(early.model))
    plugged = averaged = 0.0
    for sign, part in zip((1, -1), parts, strict=True):
        likelihood = likelihood_of(part.observation)
        plugged += sign * likelihood(params)
        averaged += sign * log_evidence_in_proportion(likelihood, part.spaces.of(0), params)
    return plugged / held_out, averaged / held_out


def _by_sampling(start: Problem, whole: Problem, params: Params) -> tuple[float, float]:
    """Where no closed form averages over the scale and N. A background rate is plugged in."""
    if not (held_out := int(whole.observation.scored.sum() - start.observation.scored.sum())):
        return math.nan, math.nan
    held = {name: value for name, value in params.items() if name not in (start.model.scale, "N")}
    logliks = []
    evidences = []
    for part in (start, whole):
        likelihood = likelihood_of(part.observation)
        space = replace(part.spaces.of(0).holding(held), subcritical=False)
        near = {name: space.clip(name, value) for name, value in params.items()}
        logliks.append(likelihood(params))
        evidences.append(log_evidence(likelihood, space, near))
    return (logliks[0] - logliks[1]) / held_out, (evidences[0] - evidences[1]) / held_out


def _totals_with_background(seen: Observation, columns: Mapping[str, Floats]) -> Totals:
    """Totals whose kappa is a factor on the fitted kappa and mu together.

    Doubling both adds log 2 for each event and takes the compensator off once more. The
    compensator is linear in 1/N, so two values of N give all of it.
    """
    sizes = seen.cascades.sizes.astype(float)
    scored = seen.scored.astype(float)
    populations = np.outer(sizes, [1, 2] if seen.model.finite else [math.inf])
    logliks = np.empty((*populations.shape, 2))
    for cascade, row in enumerate(populations):
        params = {name: float(values[cascade, 0]) for name, values in columns.items()}
        likelihood = ShapeSums(seen.take([cascade]))
        likelihood.set_shape(params)
        for place, factor in np.ndindex(len(row), 2):
            point = {name: params[name] * (1 + factor) for name in ("kappa", "mu")}
            point["N"] = row[place]
            logliks[cascade, place, factor] = likelihood.best(point, point).loglik
    with np.errstate(invalid="ignore"):
        areas = scored[:, None] * math.log(2) + logliks[..., 0] - logliks[..., 1]
    # Events that the fit makes impossible stay so at any area.
    areas[~np.isfinite(areas)] = 1.0
    full = areas[:, :1]
    last = areas[:, -1:]
    size = sizes[:, None]
    found = Totals(
        log_height=np.zeros_like(size),
        log_excitation=logliks[:, -1:, 0] + last,
        whole=2 * last - full,
        spare=size * full,
        size=size,
        scored=scored[:, None],
    )
    depletion = found.log_depletion(populations[:, -1:])
    return replace(found, log_excitation=found.log_excitation - depletion)
