"""Rates that vary, as the engine takes them: a constant model at their peaks, and schedules."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation.clocks import constant_clock
from hawkesn.simulation.thinning import Schedule, Varying
from hawkesn.variation.basis import Basis, Windows
from hawkesn.variation.rhythm import Rhythm
from hawkesn.variation.steps import DatedSteps

# Time 0 in UTC, for cascades that have a calendar.
Origin = np.datetime64 | None

# The cycles of a rhythm that are laid out before the last one repeats. Summer time needs many:
# they make 50 years of days, or two where a run has no end.
_FEW_CYCLES, _CYCLES_OF_ENDLESS, _CYCLES_OF_ZONED = 4, 731, 18_263


class Cells(NamedTuple):
    """A `Schedule` without its levels."""

    edges: Floats
    cells: Ints
    period: float = 0.0


class Peaks(NamedTuple):
    """The parameters of the constant model at the highest levels to come, with one entry a draw.

    `varying` is None if the rates stay there. Otherwise each draw has its one of `rows` in it.
    """

    params: dict[str, Floats]
    varying: Varying | None
    rows: Ints | int = 0


def follows_calendar(model: Model) -> bool:
    bases = model.scale_basis, model.background_basis
    return any(isinstance(one, DatedSteps) or getattr(one, "dated", False) for one in bases)


def has_rhythm(model: Model) -> bool:
    return isinstance(model.scale_basis, Rhythm) or isinstance(model.background_basis, Rhythm)


def changes_after(model: Model, origin: Origin, since: float, until: float = math.inf) -> bool:
    bases = model.scale_basis, model.background_basis
    return any(len(_cells_ahead(one, origin, since, until).edges) > 1 for one in bases)


def peaks_of(
    model: Model, draws: Mapping[str, Any], origin: Origin, since: float, until: float
) -> Peaks:
    """Each of `draws` is a number, or an array with one for each draw."""
    columns = {name: np.atleast_1d(np.asarray(draws[name], dtype=float)) for name in draws}
    if not model.varies:
        return Peaks(columns, None)
    # A posterior's draws repeat its particles, and levels for each draw would fill the memory.
    weights = np.array([columns[name] for name in model.weight_names])
    is_new = np.append(True, (weights[:, 1:] != weights[:, :-1]).any(axis=0))
    rows = is_new.cumsum() - 1
    scale, background = model.levels({name: columns[name][is_new] for name in columns})
    schedules = []
    for name, basis, levels in (
        (model.scale, model.scale_basis, scale),
        ("mu", model.background_basis, background),
    ):
        peaks, schedule = schedule_of(basis, levels, origin, since, until)
        columns[name] = peaks[rows]
        schedules.append(schedule)
    params = {name: columns[name] for name in model.constant.parameter_names()}
    if not changes_after(model, origin, since, until):
        return Peaks(params, None)
    return Peaks(params, Varying(schedules[0], schedules[1], constant_clock(1.0)), rows)


def schedule_of(
    basis: Basis | None, levels: Floats, origin: Origin, since: float, until: float
) -> tuple[Floats, Schedule]:
    """The highest level to come in each column of `levels`, and a schedule with a row for each."""
    ahead = _cells_ahead(basis, origin, since, until)
    peaks = levels[np.bincount(ahead.cells, minlength=len(levels)) > 0].max(axis=0)
    relative = levels / np.where(peaks > 0, peaks, 1.0)
    return peaks, Schedule(*ahead, np.ascontiguousarray(relative.T))


@lru_cache(maxsize=8)
def cells_between(basis: Basis | None, origin: Origin, start: float, end: float) -> Cells:
    """Every edge from `start` to `end`, which must be finite for a rhythm."""
    if basis is None:
        return Cells(np.array([start], dtype=float), np.zeros(1, np.int64))
    origins = None if origin is None else np.array([origin], "M8[us]")
    starts, ends = np.array([[start], [end]], dtype=float)
    grid = basis.grid(Windows(starts, ends, starts, origins))
    return Cells(grid.edges, grid.cells)


def _cells_ahead(basis: Basis | None, origin: Origin, since: float, until: float) -> Cells:
    if not isinstance(basis, Rhythm):
        return cells_between(basis, origin, since, until)
    cycles = _FEW_CYCLES
    if basis.dated and basis.clock.zone:
        cycles = _CYCLES_OF_ZONED if until < math.inf else _CYCLES_OF_ENDLESS
        cycles = cycles if basis.cycle == "daily" else math.ceil(cycles / 7)
    end = since + cycles * basis.period
    edges, cells, _ = cells_between(basis, origin, since, min(until, end))
    if until <= end:
        return Cells(edges, cells)
    # The cycle that repeats must not be one in which the clocks change.
    each = len(basis.heights) - 1
    kept = len(cells) if cells[-1] == cells[-1 - each] else len(cells) - each
    return Cells(edges[:kept], cells[:kept], basis.period)
