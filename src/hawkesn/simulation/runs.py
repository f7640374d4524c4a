"""From a user's options to the engine's arrays, and from its output to cascades."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hawkesn.cascade import Cascade, Cascades, numbered_names, offsets_of
from hawkesn.errors import InputError
from hawkesn.links import type_codes
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.simulation.competing import Links
from hawkesn.simulation.engine import (
    FACTOR,
    LEVELS,
    MARK,
    MARK_POWER,
    MU,
    POPULATION,
    RECOVERY,
    ROWS,
    TIME,
    TYPE,
    Setting,
    run_many,
)
from hawkesn.simulation.strides import EVERY_EVENT, Tally
from hawkesn.simulation.thinning import Varying
from hawkesn.simulation.unseen import FIRST_SWEEPS

DEFAULT_CAP = 100_000
# Of one run, and of all the runs of one call: 0.8 GB for each column kept.
MOST_EVENTS = 100_000_000
_BLOCK = 1 << 20

Seed = int | np.random.Generator | None


def make_setting(
    model: Model,
    *,
    history: Cascade | None,
    since: float | None,
    until: float | None,
    marks: ArrayLike | None,
    max_events: int,
    population: float,
    first_marks: Floats | None = None,
    tally: Tally = EVERY_EVENT,
) -> Setting:
    """Check the options of a simulation. `population` is the most that a run has of all types."""
    cap = _whole(max_events, "max_events")
    if history is None:
        if since is not None:
            raise InputError("since is the time until which a history was observed: give a history")
        given, start = np.array([[0.0], [math.nan], [math.inf], [math.nan]]), 0.0
        imported = 0
    elif isinstance(history, Cascade):
        start = _time(max(history.times[-1], 0) if since is None else since, "since")
        if math.isinf(start):
            raise InputError("since must be finite")
        given = _history_rows(model, history, start)
        imported = 0 if history.imported is None else int(history.imported[: given.shape[1]].sum())
    else:
        raise InputError(f"history must be one Cascade, not {type(history).__name__}")
    end = _time(math.inf if until is None else until, "until")
    if end < start:
        raise InputError(f"until, {end:g}, comes before the end of the history, {start:g}")
    # A run always holds its history, and never needs more room than its population.
    cap = max(int(min(cap, population + imported)), given.shape[1])
    return Setting(
        history=given,
        imported=imported,
        since=start,
        until=end,
        cap=cap,
        pool=pool(marks, model) if model.marked and marks is not None else np.empty(0),
        marked=model.marked,
        least_magnitude=math.nan if model.least_magnitude is None else model.least_magnitude,
        recovery=np.empty(0),
        unseen=np.empty((0, 0)),
        exposure=np.empty(0),
        first_pool=np.empty(0) if first_marks is None else first_marks,
        burn_in=FIRST_SWEEPS,
        tally=tally,
    )


def local_size(setting: Setting) -> int:
    """How many of the population the history has used up."""
    return setting.history.shape[1] - setting.imported


def run_numbers(
    model: Model, params: Mapping[str, Any], count: int = 1, levels: Ints | int = 0
) -> Floats:
    """The numbers of `count` runs of a constant model, as the engine takes them."""
    numbers = np.empty((count, 5))
    numbers[:, MARK_POWER] = model.mark_power(params)
    numbers[:, POPULATION] = model.population(params)
    numbers[:, MU] = model.background_rate(params)
    numbers[:, FACTOR] = 1.0
    numbers[:, LEVELS] = levels
    return numbers


def run_cascades(
    setting: Setting,
    varying: Varying | None,
    clock: Floats,
    numbers: Floats,
    count: int,
    seed: Seed,
    links: Links | None = None,
) -> Cascades:
    """`count` runs, one after another from one generator, so that more runs change none before.

    With `links`, each event's type is its position among the model's.
    """
    count, rng = _whole(count, "count"), generator(seed)
    if (population := numbers[0, POPULATION]) < (used := local_size(setting)):
        local = " that were not imported" if setting.imported else ""
        raise InputError(f"N is {population:g}, but the history already has {used} events{local}")
    rows = [TIME, *[MARK] * setting.marked, *[RECOVERY] * bool(len(setting.recovery))]
    rows += [] if links is None else [TYPE]
    sizes, capped = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
    events, clocks = np.empty((ROWS, setting.cap + _BLOCK)), clock[None]
    blocks: dict[int, list[Floats]] = {row: [] for row in rows}
    done = total = 0
    while done < count:
        results = sizes[done:], capped[done:], np.empty((count - done, 0))
        runs = run_many(rng, setting, varying, links, clocks, numbers, events, True, *results)
        used = int(sizes[done : done + runs].sum())
        done, total = done + runs, total + used
        if total > MOST_EVENTS:
            raise InputError(
                f"the first {done:,} runs hold over {MOST_EVENTS:,} events, which is the limit: "
                "lower count, max_events or until"
            )
        for row in rows:
            blocks[row].append(events[row, :used].copy())
    columns = {row: np.concatenate(blocks.pop(row)) for row in rows}
    return Cascades(
        times=columns[TIME],
        offsets=offsets_of(sizes),
        names=numbered_names(count),
        marks=columns.get(MARK),
        recoveries=columns.get(RECOVERY),
        capped=capped.astype(bool),
        types=columns.get(TYPE),
    )


def run_sizes(
    setting: Setting,
    varying: Varying | None,
    clocks: Floats,
    numbers: Floats,
    rng: np.random.Generator,
    links: Links | None = None,
) -> tuple[Floats, Ints]:
    """For each row of `numbers`: a run's sizes at the horizons, and the events simulated."""
    sizes, capped = np.zeros(len(numbers), dtype=np.int64), np.zeros(len(numbers), dtype=np.int64)
    events = np.empty((ROWS, setting.cap))
    reached = np.empty((len(numbers), len(setting.tally.horizons)))
    run_many(rng, setting, varying, links, clocks, numbers, events, False, sizes, capped, reached)
    return reached, sizes


def _history_rows(model: Model, history: Cascade, since: float) -> Floats:
    seen = int(np.searchsorted(history.times, since, side="right"))
    rows = np.full((ROWS, seen), math.inf)
    rows[TIME], rows[TYPE] = history.times[:seen], type_codes(model, history)[:seen]
    if model.marked:
        model.log_marks(history)
        assert history.marks is not None
        rows[MARK] = history.marks[:seen]
    if history.recoveries is not None:
        ends = history.recoveries[:seen]
        rows[RECOVERY] = np.where(ends <= since, ends, math.inf)
    return rows


def pool(marks: ArrayLike, model: Model) -> Floats:
    try:
        counts = np.array(marks, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"marks must be numbers: {error}") from None
    if model.on_magnitudes:
        if not len(counts) or not np.isfinite(counts).all():
            raise InputError("marks must be one or more magnitudes, all finite")
    elif not len(counts) or not (np.isfinite(counts) & (counts >= 0)).all():
        raise InputError("marks must be one or more follower counts, finite and not negative")
    return counts


def _whole(value: Any, name: str) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or not 1 <= value <= MOST_EVENTS:
        raise InputError(f"{name} must be a whole number from 1 to {MOST_EVENTS:,}, not {value!r}")
    return int(value)


def _time(value: Any, name: str) -> float:
    try:
        if float(value) >= 0:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a time of 0 or more, not {value!r}")


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number of 0 or more, not {seed!r}") from None
