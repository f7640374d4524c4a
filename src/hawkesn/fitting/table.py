"""Fits as a table, with a row for each cascade or group and each model."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.fitting.batch import Rows, run_batch
from hawkesn.fitting.diagnostics.findings import Finding, codes_of_each
from hawkesn.fitting.fits import Fits, solve
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.result import Fit, fits_of, uncertainty_of
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import Uncertainty, check_level
from hawkesn.model import Model, rate_of


def fit_table(problems: Sequence[Problem], level: float | None, cores: int | None) -> pd.DataFrame:
    """With a `level`, the rows hold standard errors and intervals too."""
    if level is not None:
        check_level(level)
    table = run_batch([(partial(_rows, level=level), problem) for problem in problems], cores)
    return in_order(table, [problem.model for problem in problems]).reset_index(drop=True)


def estimates_frame(fits: Fits) -> pd.DataFrame:
    problem = fits.problem
    model = fits.model
    estimates = fits.estimates
    on_bound = [Finding(name, flags, "") for name, flags in estimates.on_bound.items()]
    return pd.DataFrame(
        {
            problem.key: problem.names,
            "model": model.name,
            **({"method": model.method} if model.sir else {}),
            "events": problem.events,
            "until": problem.largest(fits.observation.ends),
            **estimates.params,
            "loglik": estimates.loglik,
            "aic": estimates.aic,
            "bic": estimates.bic,
            "branching_factor": estimates.branching_factor,
            "status": estimates.status,
            "on_bound": codes_of_each(on_bound, len(fits)),
            BRANCHING: fits.branching_observed,
        }
    )


def interval_columns(uncertainty: Uncertainty, level: float) -> dict[str, Any]:
    row: dict[str, Any] = {f"{name}_se": se for name, se in uncertainty.standard_errors().items()}
    for name, (lower, upper) in uncertainty.intervals(level).items():
        row |= {f"{name}_lower": lower, f"{name}_upper": upper}
    row |= {f"{name}_median": median for name, median in uncertainty.medians().items()}
    return row | {"interval_method": uncertainty.method}


def row_of_fit(fit: Fit, joint: bool, level: float | None) -> pd.DataFrame:
    """The row that `fit_table` gives, for a fit that is already made."""
    row = estimates_frame(fits_of(fit))
    if not joint and len(fit.cascades) == 1:
        row["cascade"] = fit.cascades.names
    spreads = {} if level is None else interval_columns(uncertainty_of(fit), level)
    return row.assign(**spreads, advice=" ".join(fit.advice_codes))


def in_order(table: pd.DataFrame, models: Sequence[Model]) -> pd.DataFrame:
    """Released columns keep their places, for programs that count them. Newer ones come after."""
    kernels = [name for model in models for name in (model.scale, *model.shape)]
    rates = dict.fromkeys([*kernels, *(model.mark_name for model in models), "N", "mu"])
    # The weights of a rate that varies stand in its place.
    weights = [name for name in table if str(name).endswith("]")]
    names = [name for rate in rates for name in (rate, *weights) if rate_of(name) == rate]

    def columns(*kinds: str) -> list[str]:
        return [f"{name}_{kind}" for name in names for kind in kinds]

    first = ["cascade", "group", "model", "method", "cascades", "events"]
    ending = ["branching_factor", "status", "on_bound"]
    if models[0].sir:
        released = [*names, "loglik", *ending, *columns("se"), "until", *columns("lower", "upper")]
    else:
        released = [
            "until",
            *names,
            "loglik",
            "aic",
            "bic",
            *ending,
            *columns("se", "lower", "upper"),
        ]
    branching = [BRANCHING, *(f"{BRANCHING}_{kind}" for kind in ("median", "lower", "upper"))]
    known = [*first, *released, *branching, *columns("median")]
    return table[[name for name in dict.fromkeys([*known, *table]) if name in table]]


def _rows(problem: Problem, level: float | None) -> Iterator[Rows]:
    if level is None:
        yield from (Rows.of(estimates_frame(fits), fits) for fits in solve(problem))
        return
    # Intervals take a fit by itself, and cost far more than the overhead of that.
    for group in range(len(problem)):
        (fits,) = solve(problem.take(np.array([group])))
        spreads = pd.DataFrame([interval_columns(Uncertainty(fits), level)])
        yield Rows.of(pd.concat([estimates_frame(fits), spreads], axis=1), fits)
