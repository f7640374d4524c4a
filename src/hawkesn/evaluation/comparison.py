"""Several models on the same cascades, side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hawkesn.cascade import Cascades, has_followers
from hawkesn.errors import InputError
from hawkesn.evaluation.goodness import spread_for_tests, widths_for_tests
from hawkesn.evaluation.holdout import scores_of
from hawkesn.evaluation.ranking import ranked
from hawkesn.evaluation.residuals import Residuals, residuals_each
from hawkesn.evaluation.statistics import run_tests
from hawkesn.fitting.applied import model_for, options_for, require_unit_of
from hawkesn.fitting.batch import Rows, Work, run_batch
from hawkesn.fitting.fits import Fits, solve
from hawkesn.fitting.options import ByType, Edges, Options, Vary
from hawkesn.fitting.problem import Problem, data_of
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.estimate import evenly_spread
from hawkesn.fitting.table import estimates_frame
from hawkesn.io.given import Data
from hawkesn.likelihood.choice import likelihood_of
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.constraints import Bounds
from hawkesn.time_axis import Until
from hawkesn.units import Duration

PAPER_MODELS = ("EXP", "EXPN", "PL", "PLN", "QEXP", "QEXPN", "SI")
_TESTS = ("ks_distance", "ks_p", "ed_p", "lb_p")
_COLUMNS = (
    *("cascade", "model", "events", "loglik", "aic", "delta_aic", "bic", *_TESTS, "holdout"),
    *("holdout_averaged", "branching_factor", "status", "branching_factor_seen", "method"),
    *("free", "test_resolution", "advice"),
)


def compare(
    cascades: Data | Fit | Sequence[Fit],
    models: str | Fit | Sequence[str | Fit] | None = None,
    until: Until = None,
    *,
    background: bool = False,
    vary: Vary | None = None,
    by_type: ByType = False,
    edges: Edges | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    sir: bool = False,
    method: str | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
    cores: int | None = 1,
) -> pd.DataFrame:
    """Fit each model to each cascade: a row for each pair, a cascade's lowest AIC first.

    The options are those of `fit_each`. The default models are the paper's seven, marked if there
    are marks. A fit among them stands for its model with its own options. Given fits in the place
    of cascades, it compares those as they are.

    The holdout scores come from a second fit, to the first 40% of the events; lower is better.
    Where no `resolution` is given and times lie on a lattice, the tests first spread them over its
    step, which the row gives as `test_resolution`. With a `resolution`, the tests take times drawn
    under each fit, and the holdout takes one even spread of the times for all the models.
    """
    options = Options(
        until,
        background,
        fixed,
        bounds,
        subcritical,
        sir,
        method,
        resolution,
        seed,
        vary,
        by_type,
        edges,
    )
    listed = [models] if isinstance(models, str | Fit) else models
    given = [cascades] if isinstance(cascades, Fit) else cascades
    if isinstance(given, list | tuple) and any(isinstance(item, Fit) for item in given):
        tasks = _as_they_are([*given, *(listed or ())], options)
    else:
        problems = _problems(data_of(cascades, options), listed, options)  # type: ignore[arg-type]
        tasks = [(_fit_and_assess, problem) for problem in problems]
    table = ranked(run_batch(tasks, cores))
    return table[[name for name in _COLUMNS if name in table]]


def _problems(
    data: Cascades, models: Sequence[str | Fit] | None, options: Options
) -> list[Problem]:
    if models is None:
        models = [f"m{name}" if has_followers(data) else name for name in PAPER_MODELS]
    if not (distinct := list(dict.fromkeys(models))):
        raise InputError("no models were given to compare")
    names = [name for name in distinct if not isinstance(name, Fit)]
    named = iter(Problem.of_each_model(data, names, options, joint=False) if names else ())
    problems = []
    for model in distinct:
        if isinstance(model, Fit):
            require_unit_of(model, data)
            own = options_for(model, data, options.until)
            if options.resolution is not None:
                own = replace(own, resolution=options.resolution)
            problems.append(Problem.of(data, model_for(model, data), own, joint=False))
        else:
            problems.append(next(named))
    return problems


def _as_they_are(fits: Sequence[object], options: Options) -> list[tuple[Work, Problem]]:
    if not all(isinstance(fit, Fit) for fit in fits):
        raise InputError("give either fits alone, or cascades and then the models to fit to them")
    if options.on_the_model or options.until is not None or options.resolution is not None:
        raise InputError("fits are compared as they are, so they take no options of fitting")
    tasks: list[tuple[Work, Problem]] = []
    for fit in fits:
        own = fits_of(fit)  # type: ignore[arg-type]
        own = replace(own, problem=replace(own.problem, joint=len(own.problem.data) > 1))
        tasks.append((partial(_assess_given, own), own.problem))
    return tasks


def _assess_given(fits: Fits, _: Problem) -> Iterator[Rows]:
    yield _assess(fits)


def _fit_and_assess(problem: Problem) -> Iterator[Rows]:
    return map(_assess, solve(problem))


def _assess(fits: Fits) -> Rows:
    problem = fits.problem
    # Times drawn under a fit would carry its knowledge of the future into the holdout.
    exact = evenly_spread(problem) if problem.resolution else fits.observation
    plugged, averaged = scores_of(fits, exact)
    frame = estimates_frame(fits).assign(holdout=plugged, holdout_averaged=averaged, **_test(fits))
    # Two log-likelihoods compare only if they are densities of the same data.
    basis = zip(
        frame["events"],
        problem.total(fits.observation.cascades.durations),
        frame["until"],
        fits.estimates.scored,
        strict=True,
    )
    kind = fits.model.scores_recoveries, problem.resolution
    return Rows.of(
        frame.assign(free=" ".join(problem.free), basis=[str((kind, *facts)) for facts in basis]),
        fits,
    )


def _test(fits: Fits) -> dict[str, Floats]:
    problem = fits.problem
    options = fits.problem.options
    scores = np.full((len(_TESTS) + 1, len(fits)), np.nan)
    if len(usable := fits.estimates.usable):
        tested = replace(problem, observation=fits.exact_times).take(usable)
        unstated = options.resolution is None and not problem.resolution
        widths = widths_for_tests(tested.observation, None if unstated else 0.0)
        if fits.model.sir or len(problem) < len(problem.data):
            parts = []
            for row, group in enumerate(usable):
                own = tested.observation.group(tested.groups, row)
                params = fits.params(group)
                own_widths = widths[tested.groups[row] : tested.groups[row + 1]]
                spread = spread_for_tests(own, params, own_widths, options.seed)
                parts.append(likelihood_of(spread).residuals(params))
            found = Residuals(np.concatenate(parts), np.cumsum([0, *map(len, parts)]))
        else:
            spread = spread_for_tests(tested.observation, {}, widths, options.seed)
            found = residuals_each(spread, fits.estimates.params_of(usable))
        tests = run_tests(found)
        width = np.maximum(tested.largest(widths), problem.resolution)
        scores[:, usable] = tests.ks_distance, tests.ks_p(), tests.ed_p, tests.lb_p, width
    return dict(zip((*_TESTS, "test_resolution"), scores, strict=True))
