"""Fit a model to one cascade, to many jointly, or to each of many."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.fitting.diagnostics.findings import quietly
from hawkesn.fitting.options import ByType, Edges, Options, Vary
from hawkesn.fitting.problem import Problem, data_of
from hawkesn.fitting.result import Fit, fitted
from hawkesn.io.given import Data, labelled_by
from hawkesn.parameters.constraints import Bounds
from hawkesn.time_axis import Until
from hawkesn.units import Duration

if TYPE_CHECKING:
    import pandas as pd


def fit(
    cascades: Data,
    model: str,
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
) -> Fit:
    """The maximum-likelihood fit of `model` to a cascade, or to several jointly.

    `until` ends the observation: by default at each cascade's last event. It may be a number, a
    duration, a date or infinite. `background` adds a constant rate `mu`. `fixed` holds parameters
    at given values, and `bounds` gives them a (low, high) range, where None keeps the default end.
    `subcritical` keeps the branching factor at 1 or less; it does not bind a finite population.
    With `sir`, the model is its SIR twin, under the likelihood `method`: see `fit_sir`.

    `vary` lets `mu`, or `kappa` (`beta` in SIR), change with the time at which an event happens:
    `{"mu": "daily"}`, or "weekly", "smooth", or a list of the times or dates of steps. See
    `Fit.over_time`. Imported events, and those before `start`, are given and not scored.

    `by_type` fits a link from each type of event to each, under one shape, or with "pairs" a shape
    for each link; see `Fit.branching_matrix`. Unless the cascades die out, each type has a
    background rate even without `background`. `edges` are the lags between the bins of "STEP".

    `resolution` says that each time was rounded down to bins of that width. The exact times are
    then drawn, by `seed`. Dates and counts bring their own, and 0 takes any times as exact. A
    suspect fit gives a `FitWarning` that names the likely cause.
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
    return fitted(data_of(cascades, options), model, options)


def fit_sir(
    cascades: Data,
    model: str,
    until: Until = None,
    *,
    method: str | None = None,
    background: bool = False,
    vary: Vary | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    resolution: Duration | None = None,
    seed: int = 0,
) -> Fit:
    """`fit` of the SIR twin of `model`, whose parameters have SIR's names: `beta`, `gamma`.

    `method` is "observed" (uses the recoveries), "exact" (sums over unobserved exponential
    recoveries; no marks or background), "filter" (any model, but approximate) or "hawkesn" (as in
    the paper, and biased). The default is the first of these that applies. `resolution` applies to
    infections and recoveries alike.
    """
    options = Options(
        until, background, fixed, bounds, subcritical, True, method, resolution, seed, vary
    )
    return fitted(data_of(cascades, options), model, options)


def fit_each(
    cascades: Data,
    model: str | Sequence[str],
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
    by: Any = None,
    intervals: bool = False,
    level: float = 0.95,
    cores: int | None = 1,
) -> "pd.DataFrame":
    """`fit` for each cascade by itself: a row for each cascade and model, whatever its status.

    With several models, `fixed` and `bounds` bind those that have the parameter. `intervals` adds
    standard errors, intervals of probability `level`, and posterior medians where the intervals
    come from the posterior. `cores` is the number of threads, or None for all.

    `by` gives each cascade a label, in order or by its name, or names a DataFrame's column of them.
    Each group is then fitted jointly, and its row has the difference of its branching factor from
    the first group's. Those intervals take the cascade as the unit.
    """
    # A single fit should not wait for pandas.
    from hawkesn.fitting.groups import group_table
    from hawkesn.fitting.table import fit_table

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
    names = list(dict.fromkeys([model] if isinstance(model, str) else model))
    if not names:
        raise InputError("no models were given to fit")
    if isinstance(by, str):
        cascades, by = labelled_by(cascades, by)
    data = data_of(cascades, options)
    problems = Problem.of_each_model(data, names, options, joint=by is not None)
    if by is not None:
        return group_table(problems, by, level, intervals, cores)
    return fit_table(problems, level if intervals else None, cores)


def warm_up() -> None:
    """Compile what `fit_sir` runs."""
    with quietly():
        for method in ("exact", "filter", "hawkesn"):
            fit_sir(Cascade([0, 1, 1.5, 2, 4]), "EXPN", method=method).intensity([3.0])
