"""The sizes that a cascade reaches from a history, for each of many draws of the parameters."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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
from hawkesn.simulation.strides import Tally


class Continued(NamedTuple):
    """`sizes` has a row for each run, and a column for each horizon. `work` counts their events."""

    sizes: Floats
    work: int

    @staticmethod
    def joined(parts: Sequence[tuple[Floats, ArrayLike]]) -> "Continued":
        sizes, work = zip(*parts, strict=True)
        return Continued(np.vstack(sizes), sum(int(np.sum(own)) for own in work))


def continued_sizes(
    model: str | Model,
    draws: Mapping[str, Floats],
    history: Cascade,
    since: float,
    horizons: ArrayLike,
    rng: np.random.Generator,
    *,
    marks: ArrayLike | None = None,
    mark_spans: Ints | None = None,
) -> Continued:
    """One continuation for each draw of parameters, at one time or several in rising order.

    Sizes count the history too. In an infinite population, one past `LARGEST_SIZE` is infinite.
    """
    parsed = parse_model(model) if isinstance(model, str) else model
    values = {name: np.asarray(draws[name], dtype=float) for name in draws}
    times = np.array(horizons, dtype=float, ndmin=1)
    if times[-1] == math.inf and _never_ends(parsed, values):
        others = np.append(since, times[:-1])
        sizes, work = continued_sizes(
            parsed, values, history, since, others, rng, marks=marks, mark_spans=mark_spans
        )
        return Continued(np.column_stack((sizes[:, 1:], np.full(len(sizes), math.inf))), work)
    tally, until = Tally.of(times, len(history), finite=parsed.finite), times[-1]
    setting = runs.make_setting(
        parsed,
        history=history,
        since=since,
        until=until,
        marks=marks,
        max_events=len(history) + tally.room,
        population=np.max(populations(parsed, values).sum(axis=0)),
        tally=tally,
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
    timed = times[0] < math.inf or numbers[:, MU].any() or varying is not None
    outcomes = [
        runs.run_sizes(setting, varying, clock[None], numbers[first:last], rng)
        if timed
        else last_sizes(setting, clock[None], numbers[first:last], rng)
        for clock, (first, last) in zip(
            _clocks(parsed, shared, setting.until), pairwise(edges), strict=True
        )
    ]
    return Continued.joined(outcomes)


def _never_ends(model: Model, draws: Mapping[str, Floats]) -> bool:
    lasting = model.background_array(draws)[:, -1].sum(axis=0)
    return not model.finite and bool((lasting > 0).all())


def _continued_with_links(
    model: Model,
    draws: dict[str, Floats],
    history: Cascade,
    setting: Setting,
    mark_spans: Ints | None,
    rng: np.random.Generator,
) -> Continued:
    """Neighbouring draws that are alike share their links."""
    table, used = np.column_stack(list(draws.values())), used_up(model, setting, history)
    firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1)))
    outcomes = []
    for first, last in pairwise([*firsts, len(table)]):
        params = dict(zip(draws, table[first].tolist(), strict=True))
        links, clock, numbers = linked(model, params, setting, history.origin, used, mark_spans)
        alike = np.repeat(numbers, last - first, axis=0)
        outcomes.append(runs.run_sizes(setting, None, clock[None], alike, rng, links))
    return Continued.joined(outcomes)


def _continued_outbreaks(
    model: Model,
    draws: dict[str, Floats],
    history: Cascade,
    setting: Setting,
    rng: np.random.Generator,
) -> Continued:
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
    sizes, work = np.zeros((len(which), len(setting.tally.horizons))), np.zeros(len(which))
    for number, row in enumerate(distinct.tolist()):
        params, own = dict(zip(names, row, strict=True)), which.ravel() == number
        setting = with_recoveries(setting, model, params, history, resume=number > 0)
        clock, alike = constant_clock(peaks["beta"][number]), numbers[np.full(own.sum(), number)]
        sizes[own], work[own] = runs.run_sizes(setting, varying, clock[None], alike, rng)
    return Continued(sizes, int(work.sum()))


def _clocks(model: Model, draws: Mapping[str, Floats], until: float) -> Iterator[Floats]:
    if model.kernel.form is not None:
        yield from closed_form_clocks(model.kernel, draws)
        return
    for row in zip(*draws.values(), strict=True):
        yield offspring_clock(model.curve(dict(zip(draws, row, strict=True))), until)
