"""A fit as a few lines of text."""

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hawkesn.fitting import status
from hawkesn.fitting.fits import Fits
from hawkesn.fitting.matrix import best_matrix, matrix_ends
from hawkesn.fitting.over_time import summarised
from hawkesn.fitting.uncertainty.integrands import BRANCHING
from hawkesn.fitting.uncertainty.intervals import POSTERIOR, Uncertainty
from hawkesn.model import Model, rate_of
from hawkesn.units import unit_word

_WIDTH = 100
# A branching factor that varies is shown at so many times at most.
_MOST_TIMES = 12
# Past so many types only the strongest links are shown, and past so many parameters no link's.
_MOST_TYPES, _MOST_LINKS, _MOST_ROWS = 8, 12, 60


class Row(NamedTuple):
    parameter: str
    estimate: float
    standard_error: float
    lower: float
    upper: float
    note: str
    median: float


def parameter_rows(fits: Fits, uncertainty: Uncertainty, level: float) -> list[Row]:
    ends = uncertainty.intervals(level)
    errors = uncertainty.standard_errors()
    medians = uncertainty.medians()
    return [
        Row(name, value, errors[name], *ends[name], _note(fits, name, ends[name][1]), medians[name])
        for name, value in fits.params().items()
    ]


def summarise(fits: Fits, uncertainty: Uncertainty, level: float, advice: Sequence[str]) -> str:
    estimates = fits.estimates
    unit = fits.observation.cascades.unit
    rows = parameter_rows(fits, uncertainty, level)
    total = len(rows)
    if total > _MOST_ROWS and fits.model.types:
        # The links are shown above.
        rows = [row for row in rows if "," not in row.parameter][:_MOST_ROWS]
    method = f" ({fits.model.method})" if fits.model.sir else ""
    lines = [
        textwrap.fill(_heading(fits), _WIDTH),
        *_branching(fits, uncertainty, level),
        *_links(fits, uncertainty, level),
        f"log-likelihood {estimates.loglik[0]:.3f}{method}, "
        f"AIC {estimates.aic[0]:.2f}, BIC {estimates.bic[0]:.2f}",
    ]
    interval = f"{100 * level:g}% interval"
    width = max([8, *(len(row.parameter) + 1 for row in rows)])
    if uncertainty.method == POSTERIOR:
        lines.append(f"{'posterior median':>{width + 12}}{interval:>24}{'maximum':>12}")
        cells = [(row.median, row.lower, row.upper, row.estimate) for row in rows]
    else:
        lines.append(f"{'estimate':>{width + 12}}{'std. error':>12}{interval:>24}")
        cells = [(row.estimate, row.standard_error, row.lower, row.upper) for row in rows]
    for row, numbers in zip(rows, cells, strict=True):
        shown = "".join(f"{_number(number):>12}" for number in numbers)
        notes = "; ".join(filter(None, (unit_of(fits.model, row.parameter, unit), row.note)))
        lines.append(f"{row.parameter:{width}}{shown}  {notes}".rstrip())
    if left_out := total - len(rows):
        lines.append(f"and {left_out:,} more parameters, which the fit's table has")
    notes_wrapped = [
        textwrap.fill(f"note: {text}", _WIDTH, subsequent_indent=" " * 6) for text in advice
    ]
    return "\n".join([*lines, *notes_wrapped])


def unit_of(model: Model, name: str, unit: str | None) -> str:
    """A parameter's unit in words, such as "per day"; empty if it has none, or that is unknown."""
    power = model.time_power(name)
    if unit is None or power == 0:
        return ""
    word = unit_word(unit)
    return {-1: f"per {word}", 1: f"{word}s", None: f"for times in {word}s"}[power]


def _heading(fits: Fits) -> str:
    model = fits.model
    cascades = fits.observation.cascades
    name, events, whole = (
        (f"{model.name} as SIR", "cases", "outbreak")
        if model.sir
        else (model.name, "events", "cascade")
    )
    source = f"{len(cascades):,} {whole}s" if len(cascades) > 1 else f"one {whole}"
    suffix = f" {cascades.unit}" if cascades.unit else ""
    end = fits.observation.ends.max()
    width = fits.problem.resolution
    until = f"{end:g}{suffix if end < math.inf else ''}"
    bins = f", in time bins of {width:g}{suffix}" if width else ""
    outcome = fits.estimates.status[0]
    declared = fits.observation.is_declared
    given = "" if declared is None else f" ({declared.sum():,} given)"
    data = f"{len(cascades.times):,} {events}{given} of {source}"
    return f"{name} on {data}, until {until}{bins}: {outcome}"


def _branching(fits: Fits, uncertainty: Uncertainty, level: float) -> list[str]:
    name = "R0" if fits.model.sir else "branching factor"
    name += " (spectral radius)" * bool(fits.model.types)
    maximum = _number(fits.branching_observed[0])
    lower, upper = uncertainty.intervals(level)[BRANCHING]
    interval = f", {100 * level:g}% interval {lower:.4g} to {upper:.4g}" if lower < upper else ""
    if fits.model.scale_basis:
        return _through_time(fits, uncertainty, level)
    if uncertainty.method == POSTERIOR:
        median = _number(uncertainty.medians()[BRANCHING])
        lines = [f"{name} {median} (posterior median){interval}; maximum likelihood {maximum}"]
    else:
        lines = [f"{name} {maximum}{interval}"]
    if fits.model.marked and not fits.model.on_magnitudes:
        by_paper = _number(fits.estimates.branching_factor[0])
        lines.append(
            f"  under the observed marks; the maximum is {by_paper} under the paper's "
            "distribution of followers"
        )
    if "branching_factor" in fits.on_bound():
        lines[-1] += " (held at the subcritical limit)"
    return lines


def _links(fits: Fits, uncertainty: Uncertainty, level: float) -> list[str]:
    types = fits.model.types
    if not types or math.isnan(fits.branching_observed[0]):
        return []
    matrix = best_matrix(fits)
    width = max(map(len, types))
    if len(types) <= _MOST_TYPES:
        cell = max(min(width, 12), 9) + 2
        rows = [("", types), *zip(types, (map(_number, row) for row in matrix), strict=True)]
        lines = [
            f"  {name:{width}}" + "".join(f"{text[: cell - 1]:>{cell}}" for text in row)
            for name, row in rows
        ]
        return ["mean offspring of a parent of the row's type, by the child's type", *lines]
    lower, upper = matrix_ends(fits, uncertainty, level)
    lines = [f"the strongest links, with their {100 * level:g}% intervals"]
    for place in np.argsort(-matrix, axis=None, kind="stable")[:_MOST_LINKS]:
        parent, child = link = divmod(int(place), len(types))
        value, least, most = (_number(own[link]) for own in (matrix, lower, upper))
        lines.append(
            f"  {types[parent]:{width}} to {types[child]:{width}}{value:>12}  ({least} to {most})"
        )
    return lines


def _through_time(fits: Fits, uncertainty: Uncertainty, level: float) -> list[str]:
    """The mean of a branching factor that varies would hide what was asked."""
    model = fits.model
    basis = model.scale_basis
    assert basis is not None
    if math.isnan(fits.branching_observed[0]):
        return []
    shown = np.unique(np.linspace(0, len(basis.labels) - 1, _MOST_TIMES).round().astype(int))
    heights = np.eye(len(basis.labels))[shown]
    best, lower, upper, median = summarised(fits, uncertainty, "branching_factor", heights, level)
    by_median = uncertainty.method == POSTERIOR
    lines = [
        f"{'R' if model.sir else 'branching factor'} through time"
        f"{' (posterior median)' * by_median}, with its {100 * level:g}% interval"
    ]
    width = max(map(len, basis.labels))
    for place, *numbers in zip(shown, median if by_median else best, lower, upper, strict=True):
        value, least, most = map(_number, numbers)
        when = f"{'from' if basis.is_stepwise else 'at'} {basis.labels[place]:{width}}"
        lines.append(f"  {when}{value:>12}  ({least} to {most})")
    return lines


def _note(fits: Fits, name: str, upper: float) -> str:
    if name in fits.problem.fixed:
        return "fixed"
    notes = ["on a bound"] if fits.estimates.on_bound[name][0] else []
    if name in fits.unresolved():
        notes.append("cannot be resolved at this resolution")
    elif rate_of(name) == "N" and upper == math.inf:
        notes.append("unbounded: the data also fit an infinite population")
    elif fits.estimates.status[0] in status.CONVERGED and not notes and math.isnan(upper):
        notes.append("not determined by these data")
    return "; ".join(notes)


def _number(value: float) -> str:
    return "-" if math.isnan(value) else format(value, ".4g")
