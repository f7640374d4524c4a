"""Groups of cascades, each fitted jointly, and how their branching factors differ.

Real cascades vary more than any of the models allows, so the likelihood's own intervals are too
narrow. These take the cascade as the unit, by the jackknife: the sandwich estimate in a form that
needs no derivatives, and so serves any likelihood.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.fitting.batch import Rows, run_batch
from hawkesn.fitting.estimates import estimate
from hawkesn.fitting.fits import Fits, solve_one
from hawkesn.fitting.problem import Problem
from hawkesn.fitting.table import estimates_frame, in_order
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import Uncertainty, check_level
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.seeds import stream

# Cascades are left out in this many blocks, which gives a standard error to within a ninth.
_BLOCKS = 40
_LOWER, _UPPER = f"{BRANCHING}_lower", f"{BRANCHING}_upper"


def group_table(
    problems: Sequence[Problem], labels: Any, level: float, intervals: bool, cores: int | None
) -> pd.DataFrame:
    """A row for each group and model. `problems` are joint; each cascade has a label."""
    check_level(level)
    numbers, names = _numbered(labels, problems[0].data)
    work = partial(_rows, level=level, intervals=intervals)
    table = run_batch([(work, _grouped(problem, numbers, names)) for problem in problems], cores)
    table = in_order(table, [problem.model for problem in problems]).reset_index(drop=True)
    return table.assign(**_differences(table, len(problems)))


def _numbered(labels: Any, data: Cascades) -> tuple[np.ndarray, np.ndarray]:
    """Each cascade's group, and the labels: in a category's order, or as they first come."""
    if _are_by_name(labels, data):
        named = pd.Series(labels).rename(index=str)
        if named.index.has_duplicates:
            raise InputError(f"`by` names cascade {named.index[named.index.duplicated()][0]} twice")
        labels = named.reindex(data.names)
    if isinstance(labels, str) or np.ndim(labels) != 1 or len(labels) != len(data):
        raise InputError(f"`by` needs a label for each of the {len(data):,} cascades")
    series = pd.Series(labels)
    if (missing := series.isna().to_numpy()).any():
        raise InputError(
            f"`by` has no label for cascade {data.names[missing.argmax()]} "
            f"({missing.sum():,} lack one): give them one, or leave them out"
        )
    numbers, names = pd.factorize(series, sort=isinstance(series.dtype, pd.CategoricalDtype))
    return numbers, np.array(list(names), dtype=object)


def _are_by_name(labels: Any, data: Cascades) -> bool:
    """An index of whole numbers may only count rows, unless it holds every cascade's name."""
    if not isinstance(labels, pd.Series):
        return isinstance(labels, Mapping)
    if not pd.api.types.is_integer_dtype(labels.index):
        return True
    if isinstance(labels.index, pd.RangeIndex) and len(labels) != len(data):
        return False
    return bool(pd.Index(data.names).isin(labels.index.astype(str)).all())


def _grouped(problem: Problem, numbers: np.ndarray, labels: np.ndarray) -> Problem:
    order = np.argsort(numbers, kind="stable")
    data = problem.data.take(order)
    observation = problem.observation.take(order)
    groups = offsets_of(np.bincount(numbers))
    return replace(problem, data=data, observation=observation, groups=groups, labels=labels)


def _rows(problem: Problem, level: float, intervals: bool) -> Iterator[Rows]:
    for group in range(len(problem)):
        fits = solve_one(problem.take(np.array([group])))
        row: dict[str, Any] = {"cascades": len(fits.observation.ends)}
        whole = fits.params() | {BRANCHING: float(fits.branching_observed[0])}
        replicates = _jackknife(fits)
        uncertainty = Uncertainty(fits)
        for name in [*fits.problem.free, BRANCHING] if intervals else [BRANCHING]:
            error, lower, upper = _interval(whole[name], replicates[name], level)
            if _rests_on_bound(fits, name):
                # Every replicate may stay on the bound, and then their spread says nothing.
                least, most = uncertainty.intervals(level)[name]
                lower = float(np.fmin(lower, least))
                upper = float(np.fmax(upper, most))
            lower, upper = np.clip((lower, upper), *_allowed(fits, name))
            row |= {f"{name}_se": error} if name != BRANCHING else {}
            row |= {f"{name}_lower": lower, f"{name}_upper": upper}
        yield Rows.of(estimates_frame(fits).assign(**row), fits)


def _rests_on_bound(fits: Fits, name: str) -> bool:
    held_by = (fits.model.scale, "branching_factor") if name == BRANCHING else (name,)
    return any(bounded in held_by for bounded in fits.on_bound())


def _allowed(fits: Fits, name: str) -> tuple[float, float]:
    space = fits.problem.spaces.of(0)
    if name != BRANCHING:
        return space.low[name], space.high[name]
    return 0.0, 1.0 if space.subcritical and not fits.model.marked else math.inf


def _jackknife(fits: Fits) -> dict[str, Floats]:
    """The estimates with each block of cascades left out in turn."""
    problem = fits.problem
    count = len(fits.observation.ends)
    blocks = min(count, _BLOCKS) if count > 1 and fits.usable[0] else 0
    block_of = stream(problem.options.seed, "jackknife").permutation(count) % _BLOCKS
    replicates = {name: np.empty(blocks) for name in (*fits.params(), BRANCHING)}
    for block in range(blocks):
        kept = np.flatnonzero(block_of != block)
        rest = replace(
            problem, observation=problem.observation.take(kept), groups=np.array([0, len(kept)])
        )
        events = fits.exact_times.take(kept)
        fixed = problem.fixed
        found = estimate(events, rest.groups, rest.spaces, fixed, starts=fits.estimates.params)
        refit = Fits(rest, found)
        for name, value in (refit.params() | {BRANCHING: refit.branching_observed[0]}).items():
            replicates[name][block] = value
    return replicates


def _interval(value: float, replicates: Floats, level: float) -> tuple[float, float, float]:
    """A standard error, and Student's interval: in logarithms, unless an estimate is zero."""
    blocks = len(replicates)
    if math.isnan(value):
        return math.nan, math.nan, math.nan
    if not blocks or not np.isfinite([value, *replicates]).all():
        # A lone cascade shows nothing of how cascades vary, and nor does an infinite estimate.
        return math.inf, 0.0, math.inf
    error = math.sqrt((blocks - 1) * replicates.var())
    if min(value, replicates.min()) <= 0:
        reach = _reach(replicates, level)
        return error, max(value - reach, 0.0), value + reach
    with np.errstate(over="ignore"):
        factor = float(np.exp(_reach(np.log(replicates), level)))
    return error, value / factor, value * factor


def _reach(replicates: Floats, level: float) -> float:
    """Half of Student's interval, with Satterthwaite's degrees of freedom.

    Where a few cascades move the estimate most, as the largest does N, its variance rests on those
    few alone.
    """
    blocks = len(replicates)
    squares = np.square(replicates - replicates.mean())
    unevenness = blocks * squares.var()
    freedom = min(2 * squares.sum() ** 2 / unevenness, blocks - 1) if unevenness else blocks - 1
    return float(stdtrit(freedom, (1 + level) / 2)) * math.sqrt((blocks - 1) * squares.mean())


def _differences(table: pd.DataFrame, models: int) -> dict[str, Floats]:
    """From the first group under the same model, by combining the two intervals (Zou's MOVER)."""
    value, lower, upper = (table[name].to_numpy(float) for name in (BRANCHING, _LOWER, _UPPER))
    first = np.arange(len(table)) % models
    with np.errstate(invalid="ignore"):
        difference = value - value[first]
        below = np.hypot(value - lower, (upper - value)[first])
        above = np.hypot(upper - value, (value - lower)[first])
        columns = {
            "difference": difference,
            "difference_lower": np.where(np.isinf(below), -np.inf, difference - below),
            "difference_upper": np.where(np.isinf(above), np.inf, difference + above),
        }
    for column in columns.values():
        column[np.isnan(value + value[first])] = np.nan
        column[:models] = 0.0
    return columns
