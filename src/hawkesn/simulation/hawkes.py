"""Simulation of Hawkes, HawkesN and SI, from one event or on from a history."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hawkesn.cascade import Cascade, Cascades
from hawkesn.model import Model, parse_model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation import runs
from hawkesn.simulation.clocks import closed_form_clocks, offspring_clock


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
    if parsed.kernel.form is not None:
        sizes, capped = runs.run_sizes(
            setting, closed_form_clocks(parsed.kernel, values), numbers, rng
        )
        return sizes, capped.astype(bool)
    outcomes = []
    for draw in range(len(numbers)):
        curve = parsed.curve({name: column[draw] for name, column in values.items()})
        clock = offspring_clock(curve, setting.until)
        outcomes.append(runs.run_sizes(setting, clock[None], numbers[draw : draw + 1], rng))
    sizes, capped = np.concatenate(outcomes, axis=1)
    return sizes, capped.astype(bool)
