"""The compiled event loop that Hawkes, HawkesN and SIR share.

Every event is a source of contacts, and a heap holds each source's next one. A contact is drawn
at the susceptible share of its day; the share only falls, so thinning by the ratio of the two is
exact. In SIR a source's rate is constant, and it falls silent at its recovery. Rates that
vary are thinned too, from their peaks; where none does, that is not even compiled. Nor are `links`,
with which a contact has a type, and the share is that of its own population. A run that takes
`strides` divides the share by its stride, so that too only falls.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.model import MARK_ALPHA
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled
from hawkesn.simulation.clocks import LATEST, area_at, just_after, lag_at
from hawkesn.simulation.competing import Links, next_link, share_left
from hawkesn.simulation.strides import Tally, last_stride, stage_is_over
from hawkesn.simulation.thinning import Varying, next_contact
from hawkesn.simulation.unseen import LATER_SWEEPS, resample_recoveries

# The rows of an array of events.
TIME, MARK, RECOVERY, TYPE, ROWS = range(5)
# The columns of a run's numbers. FACTOR is on the clock's rate, and LEVELS is a schedule's row.
MARK_POWER, POPULATION, MU, FACTOR, LEVELS = range(5)
# What is known of each source, in the columns of the work array.
_WEIGHT, _SPENT, _SHARE, _CONTACT_TYPE = range(4)
_BACKGROUND = -1


class Setting(NamedTuple):
    """What all the runs of one call have in common."""

    # The events given, in rows. A NaN mark or type is drawn; an infinite recovery is still to come.
    history: Floats
    # How many of them use up nobody in the population.
    imported: int
    since: float
    until: float
    cap: int
    # The marks to resample; if there are none, the paper's law.
    pool: Floats
    marked: bool
    # What magnitudes count from; NaN if the marks are followers.
    least_magnitude: float
    # The recovery clock of SIR; empty for Hawkes and HawkesN.
    recovery: Floats
    # The rows and the clock that `resample_recoveries` takes, if it is needed; else empty.
    unseen: Floats
    exposure: Floats
    # The marks of those who start a cascade, if they differ from `pool`.
    first_pool: Floats
    # The sweeps over unseen recoveries before the first run.
    burn_in: int
    tally: Tally


@compiled
def run_many(
    rng: np.random.Generator,
    setting: Setting,
    varying: Varying | None,
    links: Links | None,
    clocks: Floats,
    numbers: Floats,
    events: Floats,
    keep: bool,
    sizes: Ints,
    capped: Ints,
    reached: Floats,
) -> int:
    """Fill `sizes` and `capped`, and return how many runs there was room for in `events`.

    `clocks` and `numbers` each have one row, or a row a run. Unless `keep`, each run overwrites the
    last. `sizes` count the simulated events, and `reached` gets the real ones at each horizon.
    """
    sources = np.empty((setting.cap + 1, 3 if links is None else 4))
    due = np.empty(setting.cap + 1)
    owners = np.empty(setting.cap + 1, dtype=np.int64)
    start = 0
    for run in range(len(sizes)):
        if start + setting.cap > events.shape[1]:
            return run
        row, clock = run % len(numbers), clocks[run % len(clocks)]
        if len(setting.unseen):
            times, ends = setting.history[TIME], setting.history[RECOVERY]
            law, sweeps = setting.recovery, LATER_SWEEPS if run else setting.burn_in
            cases, population = setting.unseen, numbers[row, POPULATION]
            resample_recoveries(
                rng, times, ends, cases, setting.exposure, setting.since, law, population, sweeps
            )
        work = events, start, sources, due, owners
        sizes[run], capped[run] = _run(
            rng, setting, varying, links, clock, numbers[row], work, reached[run]
        )
        start += sizes[run] if keep else 0
    return len(sizes)


@compiled
def _run(
    rng: np.random.Generator,
    setting: Setting,
    varying: Varying | None,
    links: Links | None,
    clock: Floats,
    numbers: Floats,
    work: tuple[Floats, int, Floats, Floats, Ints],
    reached: Floats,
) -> tuple[int, int]:
    events, start, sources, due, owners = work
    history, imported, now, until, cap, pool, marked, least, recovery = setting[:9]
    first_pool, (horizons, stage, limit) = setting.first_pool, setting.tally
    rho, population = numbers[MARK_POWER], numbers[POPULATION]
    mu, factor, levels = numbers[MU], numbers[FACTOR], int(numbers[LEVELS])
    times, marks, ends = events[TIME, start:], events[MARK, start:], events[RECOVERY, start:]
    given = size = history.shape[1]
    for event in range(given):
        times[event] = history[TIME, event]
    if links is not None:
        types, used = events[TYPE, start:], links.used.copy()
        for event in range(given):
            types[event] = history[TYPE, event]
        if math.isnan(types[0]):
            first = int(rng.random() * len(links.first_types))
            types[0], first_pool = links.first_types[first], first_pool[first : first + 1]
            used[links.first_types[first]] += 1
        shares = np.empty(len(used))
        for child in range(len(used)):
            shares[child] = share_left(used[child], links.populations[child])
    ready = queued = capped = passed = 0
    # The real events of the population, and how many the latest simulated one stands for.
    local, step = float(given - imported), 1.0
    stride, stage_start = 1.0, given
    # The source whose next contact is to be drawn, ahead of the events that have no contact yet.
    source, waiting = _BACKGROUND, mu > 0
    while True:
        share = (1 - local / population) / stride
        while waiting or ready < size:
            if not waiting:
                source, ready = ready, ready + 1
                age = now - times[source]
                mark = history[MARK, source] if source < given else math.nan
                if marked:
                    own_pool = pool
                    if links is not None:
                        span = links.mark_spans[int(types[source])]
                        own_pool = pool[span[0] : span[1]]
                    own_pool = first_pool if source < given and len(first_pool) else own_pool
                    marks[source] = _draw_mark(rng, own_pool) if math.isnan(mark) else mark
                weight = mark_weight(marks[source], rho, least) if marked else 1.0
                sources[source, _WEIGHT] = factor * weight * step
                sources[source, _SPENT] = area_at(clock, age) if age > 0 else 0.0
                if len(recovery):
                    ends[source] = history[RECOVERY, source] if source < given else math.inf
                    if ends[source] == math.inf:
                        depth = area_at(recovery, age) + rng.standard_exponential()
                        ends[source] = max(times[source] + lag_at(recovery, depth), just_after(now))
            waiting = False
            sources[source, _SHARE] = share
            if links is not None:
                if source == _BACKGROUND:
                    contact, child, _ = next_link(
                        rng, links.background, links.steady, 0, shares, now, 1.0, 0.0, until
                    )
                else:
                    parent, born = int(types[source]), times[source]
                    weight, spent = sources[source, _WEIGHT], sources[source, _SPENT]
                    contact, child, sources[source, _SPENT] = next_link(
                        rng, links.offspring, clock, parent, shares, born, weight, spent, until
                    )
                sources[source, _CONTACT_TYPE], sources[source, _SHARE] = child, shares[child]
            elif varying is None:
                wait = rng.standard_exponential() / share
                if source == _BACKGROUND:
                    contact = now + min(wait / mu, LATEST)
                else:
                    sources[source, _SPENT] += wait / sources[source, _WEIGHT]
                    contact = times[source] + lag_at(clock, sources[source, _SPENT])
            elif source == _BACKGROUND:
                contact, _ = next_contact(
                    rng, varying.background, levels, varying.steady, now, mu * share, 0.0, until
                )
            else:
                weight, spent = sources[source, _WEIGHT] * share, sources[source, _SPENT]
                last = min(until, ends[source]) if len(recovery) else until
                contact, sources[source, _SPENT] = next_contact(
                    rng, varying.scale, levels, clock, times[source], weight, spent, last
                )
            if len(recovery) and source != _BACKGROUND and contact >= ends[source]:
                continue
            if contact <= until and contact < math.inf:
                _push(due, owners, queued, contact, source)
                queued += 1
        if queued == 0 or local + 1 > population:
            break
        # Rounding must not tie an event with its cause.
        now, source, waiting = max(due[0], just_after(now)), owners[0], True
        queued -= 1
        _pop(due, owners, queued)
        if now > until:
            break
        while passed < len(horizons) and now > horizons[passed]:
            reached[passed] = local + imported
            passed, stage_start = passed + 1, size
        if links is not None:
            child = int(sources[source, _CONTACT_TYPE])
            share = shares[child]
        if share == sources[source, _SHARE] or rng.random() * sources[source, _SHARE] < share:
            if size == cap or local > limit:
                capped, until = 1, times[size - 1]
                break
            times[size] = now
            step = last_stride(stride, local, population)
            if links is not None:
                types[size] = child
                step = last_stride(stride, used[child], links.populations[child])
                used[child] += step
                shares[child] = share_left(used[child], links.populations[child]) / stride
            size, local = size + 1, local + step
            if stage_is_over(size - stage_start, queued, stage):
                stride, stage_start = 2 * stride, size
                if links is not None:
                    shares /= 2
    reached[passed:] = math.inf if capped else local + imported
    if len(recovery):
        for event in range(size):
            ends[event] = ends[event] if ends[event] <= until else math.inf
    return size, capped


@compiled
def mark_weight(mark: float, power: float, least_magnitude: float) -> float:
    if math.isnan(least_magnitude):
        return max(mark, 1.0) ** power
    return math.exp(power * (mark - least_magnitude))


@compiled
def _draw_mark(rng: np.random.Generator, pool: Floats) -> float:
    if len(pool):
        return pool[int(rng.random() * len(pool))]
    return math.exp(rng.standard_exponential() / (MARK_ALPHA - 1))


@compiled
def _push(due: Floats, owners: Ints, slot: int, time: float, owner: int) -> None:
    while slot > 0:
        parent = (slot - 1) >> 1
        if due[parent] <= time:
            break
        due[slot], owners[slot] = due[parent], owners[parent]
        slot = parent
    due[slot], owners[slot] = time, owner


@compiled
def _pop(due: Floats, owners: Ints, last: int) -> None:
    """Drop the earliest entry: sink its hole to a leaf, and put the last entry there."""
    slot, child = 0, 1
    while child < last:
        child += due[child + 1] < due[child] and child + 1 < last
        due[slot], owners[slot] = due[child], owners[child]
        slot, child = child, 2 * child + 1
    if last:
        _push(due, owners, slot, due[last], owners[last])
