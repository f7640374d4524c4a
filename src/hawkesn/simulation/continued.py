"""The sizes that a cascade reaches from a history, for each of many draws of the parameters."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade
from hawkesn.links import populations
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import closed_form_clocks, constant_clock, offspring_clock
from hawkesn.simulation.engine import FACTOR, MARK_POWER, MU, POPULATION, Setting
from hawkesn.simulation.final_size import last_sizes
from hawkesn.simulation.linked import has_links, linked, used_up
from hawkesn.simulation.schedules import peaks_of
from hawkesn.simulation.sir import with_recoveries


def continued_sizes(
    model: str | Model,
    draws: Mapping[str, Floats],
    history: Cascade,
    since: float,
    until: float,
    rng: np.random.Generator,
    *,
    marks: ArrayLike | None = None,
    mark_spans: Ints | None = None,
    max_events: int = runs.DEFAULT_CAP,
) -> tuple[Ints, NDArray[np.bool_]]:
    """The size at `until` of one continuation for each draw of parameters, and if it was capped.

    Sizes and `max_events` count all the events of the history too.
    """
    parsed = parse_model(model) if isinstance(model, str) else model
    values = {name: np.asarray(draws[name], dtype=float) for name in draws}
    setting = runs.make_setting(
        parsed,
        history=history,
        since=since,
        until=until,
        marks=marks,
        max_events=max_events,
        population=np.max(populations(parsed, values).sum(axis=0)),
    )
    if has_links(parsed):
        return _continued_with_links(parsed, values, history, setting, mark_spans, rng)
    if parsed.has_recoveries:
        return _continued_outbreaks(parsed, values, history, setting, rng)
    if parsed.sir:
        parsed, values = parsed.hawkes, parsed.to_hawkes_each(values)
    for extreme in (np.min, np.max):
        parsed.check({name: float(extreme(column)) for name, column in values.items()})
    values, varying, levels = peaks_of(parsed, values, history.origin, since, until)
    parsed = parsed.constant
    numbers = runs.run_numbers(parsed, values, len(values["kappa"]), levels)
    # A population of the history's size is full, however the draw was rounded.
    numbers[:, POPULATION] = np.maximum(numbers[:, POPULATION], runs.local_size(setting))
    # Neighbouring draws of one shape share a clock, which is dear for a kernel with no form.
    shapes = np.column_stack([numbers[:, MARK_POWER], *(values[name] for name in parsed.shape)])
    firsts = np.flatnonzero(np.append(True, (shapes[1:] != shapes[:-1]).any(axis=1)))
    edges = np.append(firsts, len(numbers))
    largest = np.maximum.reduceat(values["kappa"], firsts)
    shared = {name: column[firsts] for name, column in values.items()}
    shared["kappa"] = np.where(largest > 0, largest, 1.0)
    numbers[:, FACTOR] = values["kappa"] / np.repeat(shared["kappa"], np.diff(edges))
    # With no end of time, no background and no change to come, the size needs no times.
    timed = setting.until < math.inf or numbers[:, MU].any() or varying is not None
    outcomes = [
        runs.run_sizes(setting, varying, clock[None], numbers[first:last], rng)
        if timed
        else last_sizes(setting, clock[None], numbers[first:last], rng)
        for clock, (first, last) in zip(
            _clocks(parsed, shared, setting.until), pairwise(edges), strict=True
        )
    ]
    sizes, capped = np.concatenate(outcomes, axis=1)
    return sizes, capped.astype(bool)


def _continued_with_links(
    model: Model,
    draws: dict[str, Floats],
    history: Cascade,
    setting: Setting,
    mark_spans: Ints | None,
    rng: np.random.Generator,
) -> tuple[Ints, NDArray[np.bool_]]:
    """Neighbouring draws that are alike share their links."""
    table, used = np.column_stack(list(draws.values())), used_up(model, setting, history)
    firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1)))
    outcomes = []
    for first, last in pairwise([*firsts, len(table)]):
        params = dict(zip(draws, table[first].tolist(), strict=True))
        links, clock, numbers = linked(model, params, setting, history.origin, used, mark_spans)
        alike = np.repeat(numbers, last - first, axis=0)
        outcomes.append(runs.run_sizes(setting, None, clock[None], alike, rng, links))
    sizes, capped = np.concatenate(outcomes, axis=1)
    return sizes, capped.astype(bool)


def _continued_outbreaks(
    model: Model,
    draws: dict[str, Floats],
    history: Cascade,
    setting: Setting,
    rng: np.random.Generator,
) -> tuple[Ints, NDArray[np.bool_]]:
    """One chain over the unseen recoveries serves all the draws, so like ones take their turns."""
    if model.finite:
        draws["N"] = np.maximum(draws["N"], runs.local_size(setting))
    names = [*model.shape, *(name for name in draws if name not in model.shape)]
    distinct, which = np.unique(
        np.column_stack([draws[name] for name in names]), axis=0, return_inverse=True
    )
    columns = dict(zip(names, distinct.T, strict=True))
    peaks, varying, levels = peaks_of(model, columns, history.origin, setting.since, setting.until)
    numbers = runs.run_numbers(model.constant, peaks, len(distinct), levels)
    sizes, capped = np.zeros((2, len(which)), dtype=np.int64)
    for number, row in enumerate(distinct.tolist()):
        params, own = dict(zip(names, row, strict=True)), which.ravel() == number
        setting = with_recoveries(setting, model, params, history, resume=number > 0)
        clock, alike = constant_clock(peaks["beta"][number]), numbers[np.full(own.sum(), number)]
        sizes[own], capped[own] = runs.run_sizes(setting, varying, clock[None], alike, rng)
    return sizes, capped.astype(bool)


def _clocks(model: Model, draws: Mapping[str, Floats], until: float) -> Iterator[Floats]:
    if model.kernel.form is not None:
        yield from closed_form_clocks(model.kernel, draws)
        return
    for row in zip(*draws.values(), strict=True):
        yield offspring_clock(model.curve(dict(zip(draws, row, strict=True))), until)
