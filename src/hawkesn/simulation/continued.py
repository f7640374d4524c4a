"""The sizes that a cascade reaches from a history, for each of many draws of the parameters."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import closed_form_clocks, constant_clock, offspring_clock
from hawkesn.simulation.final_size import last_sizes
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
    max_events: int = runs.DEFAULT_CAP,
) -> tuple[Ints, NDArray[np.bool_]]:
    """The size at `until` of one continuation for each draw of parameters, and if it was capped.

    Sizes and `max_events` count the history too.
    """
    parsed = parse_model(model) if isinstance(model, str) else model
    values = {name: np.asarray(draws[name], dtype=float) for name in draws}
    if parsed.has_recoveries:
        return _continued_outbreaks(parsed, values, history, since, until, rng, marks, max_events)
    if parsed.sir:
        parsed, values = parsed.hawkes, parsed.to_hawkes_each(values)
    for extreme in (np.min, np.max):
        parsed.check({name: float(extreme(column)) for name, column in values.items()})
    numbers = runs.run_numbers(values, len(values["kappa"]))
    setting = runs.make_setting(
        parsed,
        history=history,
        since=since,
        until=until,
        marks=marks,
        max_events=max_events,
        population=numbers[:, 1].max(),
    )
    # A population of the history's size is full, however the draw was rounded.
    numbers[:, 1] = np.maximum(numbers[:, 1], setting.history.shape[1])
    # Neighbouring draws of one shape share a clock, which is dear for a kernel with no form.
    shapes = np.column_stack([numbers[:, 0], *(values[name] for name in parsed.kernel.parameters)])
    firsts = np.flatnonzero(np.append(True, (shapes[1:] != shapes[:-1]).any(axis=1)))
    edges = np.append(firsts, len(numbers))
    largest = np.maximum.reduceat(values["kappa"], firsts)
    shared = {name: column[firsts] for name, column in values.items()}
    shared["kappa"] = np.where(largest > 0, largest, 1.0)
    numbers[:, 3] = values["kappa"] / np.repeat(shared["kappa"], np.diff(edges))
    # With no end of time and no background, the size needs no times.
    sizes_of = runs.run_sizes if setting.until < math.inf or numbers[:, 2].any() else last_sizes
    outcomes = [
        sizes_of(setting, clock[None], numbers[first:last], rng)
        for clock, (first, last) in zip(
            _clocks(parsed, shared, setting.until), pairwise(edges), strict=True
        )
    ]
    sizes, capped = np.concatenate(outcomes, axis=1)
    return sizes, capped.astype(bool)


def _continued_outbreaks(
    model: Model,
    draws: dict[str, Floats],
    history: Cascade,
    since: float,
    until: float,
    rng: np.random.Generator,
    marks: ArrayLike | None,
    max_events: int,
) -> tuple[Ints, NDArray[np.bool_]]:
    """One chain over the unseen recoveries serves all the draws, so like ones take their turns."""
    if model.finite:
        draws["N"] = np.maximum(draws["N"], np.searchsorted(history.times, since, side="right"))
    names = [*model.shape, *(name for name in draws if name not in model.shape)]
    distinct, which = np.unique(
        np.column_stack([draws[name] for name in names]), axis=0, return_inverse=True
    )
    setting = runs.make_setting(
        model,
        history=history,
        since=since,
        until=until,
        marks=marks,
        max_events=max_events,
        population=np.max(model.population(draws)),
    )
    sizes, capped = np.zeros((2, len(which)), dtype=np.int64)
    for number, row in enumerate(distinct.tolist()):
        params, own = dict(zip(names, row, strict=True)), which.ravel() == number
        setting = with_recoveries(setting, model, params, history, resume=number > 0)
        clock, numbers = constant_clock(params["beta"]), runs.run_numbers(params, own.sum())
        sizes[own], capped[own] = runs.run_sizes(setting, clock[None], numbers, rng)
    return sizes, capped.astype(bool)


def _clocks(model: Model, draws: Mapping[str, Floats], until: float) -> Iterator[Floats]:
    if model.kernel.form is not None:
        yield from closed_form_clocks(model.kernel, draws)
        return
    for row in zip(*draws.values(), strict=True):
        yield offspring_clock(model.curve(dict(zip(draws, row, strict=True))), until)
