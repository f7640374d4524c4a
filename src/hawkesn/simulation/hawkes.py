"""Simulation of Hawkes, HawkesN and SI, from one event or on from a history."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade, Cascades
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import closed_form_clocks, offspring_clock
from hawkesn.simulation.final_size import last_sizes


def simulate(
    model: str | runs.Fitted,
    params: Mapping[str, float] | None = None,
    *,
    count: int = 1,
    seed: runs.Seed = None,
    until: float = math.inf,
    marks: ArrayLike | None = None,
    history: Cascade | None = None,
    since: float | None = None,
    max_events: int = runs.DEFAULT_CAP,
) -> Cascades:
    """Draw `count` cascades from a model and its parameters, or from a fit.

    A run starts with one event at time 0, or with the events of `history`, watched until `since`
    (by default its last event). It ends at `until`, when it dies out or fills its population, or
    at `max_events`; in that last case its `capped` is true. A marked model resamples the follower
    counts in `marks`: by default those that the fit saw, or else the paper's power law.
    """
    parsed, values, pool = runs.resolve(model, params, marks)
    setting = runs.make_setting(
        parsed,
        history=history,
        since=since,
        until=until,
        marks=pool,
        max_events=max_events,
        population=values.get("N", math.inf),
    )
    clock = offspring_clock(parsed.curve(values), setting.until)
    return runs.run_cascades(setting, clock, values, count, seed)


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


def _clocks(model: Model, draws: Mapping[str, Floats], until: float) -> Iterator[Floats]:
    if model.kernel.form is not None:
        yield from closed_form_clocks(model.kernel, draws)
        return
    for row in zip(*draws.values(), strict=True):
        yield offspring_clock(model.curve(dict(zip(draws, row, strict=True))), until)
