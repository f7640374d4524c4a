"""From counts for each period to events, which all lie at the start of their period."""

import re

import numpy as np
import pandas as pd

from hawkesn.cascade import offsets_of
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.cascades import series
from hawkesn.io.cascades.count_tables import AS_EVENTS
from hawkesn.io.cascades.grouping import Groups, without_empty
from hawkesn.io.columns.roles import COMPARTMENTS, PARTS
from hawkesn.io.columns.table import Table
from hawkesn.io.files.text import shortened
from hawkesn.io.values.numbers import blank_missing, read_numbers
from hawkesn.io.values.times import Clock
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import DAY, seconds_in

_SAYS_NEW = re.compile(r"new|daily|weekly|incid", re.IGNORECASE)
_SAYS_CUMULATIVE = re.compile(r"cum|total|to.?date|running", re.IGNORECASE)
# Counts may be running totals if their falls are this small beside their peak, or this rare.
_SMALL_FALLS, _RARE_FALLS = 0.25, 0.1
_QUIET_PERIODS, _WEEKS = 3, 3


def counted_groups(table: Table, clock: Clock, name: str) -> tuple[Groups, float | None]:
    """The groups, in which a row stands as often as it has events, and the period in ticks."""
    values = _values(table)
    codes, names = series.without_totals(table, *series.regions(table, clock.times, name))
    rows = np.lexsort((clock.times, codes))
    rows = rows if table.left_out is None else rows[~table.left_out[rows]]
    if not len(rows):
        raise InputError(f"{table.origin} leaves no event to read")
    codes, values = codes[rows], values[rows]
    steps = np.diff(clock.times[rows])[np.diff(codes) == 0]
    curve = table.is_called("count", COMPARTMENTS["S"]) and "count" not in table.chosen
    if curve:
        values = _ever_infected(table, rows, codes, values)
    summed = series.summed_parts(table, values, codes, clock.times[rows])
    kind = "cumulative" if curve else _kind(table, values if summed is None else summed, codes)
    _check_periods(table, clock.times, rows, codes, kind, summed is not None)
    values = summed if kind == "cumulative" and summed is not None else values
    counts = _new_counts(table, values, codes, kind)
    limits.check_rows(int(counts.sum()), f"{table.origin}, with a row for each event,")
    whole = counts.astype(np.int64)
    sizes = np.bincount(codes, whole, len(names)).astype(np.int64)
    period = _period(steps[steps > 0], clock) or clock.resolution
    _note(table, "the fall in susceptibles" if curve else f"{kind} counts", whole, steps, period)
    if period and _is_weekly(clock, period, clock.times[rows][whole > 0], codes[whole > 0]):
        table.note("cases are given only on every seventh day, so the period is a week")
        period *= 7
    else:
        _note_quiet_end(table, whole, codes)
    return without_empty(Groups(names, offsets_of(sizes), np.repeat(rows, whole)), table), period


def _values(table: Table) -> Floats:
    blank_missing(table, "count")
    values = read_numbers(table, "count", "a count")
    cause = "is not a whole count: rates, shares and averages cannot be read as events"
    table.refuse("count", np.isinf(values) | (values > np.floor(values)), f"{cause}. {AS_EVENTS}")
    return values


def _is_weekly(clock: Clock, period: float, times: Floats, codes: Ints) -> bool:
    """Some sources keep a row for each day, but put a week's cases on one of them."""
    if not clock.unit or not np.isclose(
        period / clock.ticks_per_unit * seconds_in(clock.unit), DAY
    ):
        return False
    days = np.round(np.diff(times)[np.diff(codes) == 0] / period)
    return (days == 7).sum() >= _WEEKS and not (days % 7).any()


def _ever_infected(table: Table, rows: Ints, codes: Ints, susceptible: Floats) -> Floats:
    """Those who are exposed or infectious at first, and all who left the susceptible one since."""
    others = [found[0] for part in "EI" if (found := table.spare(COMPARTMENTS[part]))]
    people = susceptible + sum(
        read_numbers(table.viewing(title, "count"), "count")[rows] for title in others
    )
    ever = people[np.searchsorted(codes, codes)] - susceptible
    falls = np.zeros(len(table), bool)
    falls[rows[1:]] = (np.diff(ever) < 0) & (np.diff(codes) == 0)
    table.refuse("count", falls, "is a rise in the susceptibles, which no SIR curve has")
    unknown = np.zeros(len(table), bool)
    unknown[rows] = ~(ever % 1 == 0)
    table.refuse("count", unknown, "is in an SIR curve that lacks whole numbers of people")
    return ever


def _kind(table: Table, values: Floats, codes: Ints) -> str:
    """New or cumulative: as the user or the title says, or new if the counts often fall."""
    title, known = table.titles["count"], ~np.isnan(values)
    if table.options.counts:
        return table.options.counts
    if _SAYS_NEW.search(title) and "cum" not in title.lower():
        return "new"
    values, codes = values[known], codes[known]
    changes = np.diff(values)[np.diff(codes) == 0]
    falls, peaks = -changes[changes < 0], pd.Series(values).groupby(codes).max().sum()
    rising = falls.sum() <= _SMALL_FALLS * peaks or len(falls) <= _RARE_FALLS * (changes != 0).sum()
    if _SAYS_CUMULATIVE.search(title):
        if rising:
            return "cumulative"
        doubt = "sound cumulative, but often fall"
    elif rising and (changes > 0).any() and (values >= 0).all():
        doubt = "hardly ever fall, so they may be running totals"
    else:
        return "new"
    raise InputError(
        f"{table.origin}: the counts in {title!r} {doubt}. Say what they are, with "
        f'`counts="new"` or `counts="cumulative"`. {AS_EVENTS}'
    )


def _check_periods(
    table: Table, times: Floats, rows: Ints, codes: Ints, kind: str, summed: bool
) -> None:
    same_region = np.diff(codes) == 0
    if table.is_called("time", f"{PARTS['week']} {PARTS['month']}"):
        in_file = np.lexsort((rows, codes))
        jumps = np.diff(times[rows[in_file]])[same_region]
        if (jumps < -10).any() and (jumps > 0).mean() > 0.5:
            raise InputError(
                f"{table.origin}: {table.titles['time']!r} starts again, as in a new year. Add a "
                "column `year`, or number the periods on"
            )
    repeats = np.zeros(len(table), bool)
    repeats[rows[1:]] = same_region & (np.diff(times[rows]) == 0)
    if summed or (kind == "new" and ("cascade" in table.chosen or table.options.counts)):
        if repeats.any():
            series.refuse_totals_among_parts(table)
        table.remark("time", repeats, "has several rows, whose counts were added up")
        return
    others = ", ".join(map(shortened, list(table.unused)[:8]))
    others = others and f". The other columns are {others}"
    adding = ', or set `counts="new"` to add the rows up' if kind == "new" else ""
    table.refuse(
        "time",
        repeats,
        f"has a count already. Name the column that tells the series apart as cascade in `columns`"
        f"{adding}{others}",
    )


def _new_counts(table: Table, values: Floats, codes: Ints, kind: str) -> Floats:
    """A negative correction takes back the latest cases before it."""
    if gaps := int(np.isnan(values).sum()):
        table.note(f"periods with no count, taken to add no case: {gaps:,}")
    given = pd.Series(values)
    totals = given.fillna(0).groupby(codes).cumsum() if kind == "new" else given
    totals = totals.groupby(codes).ffill().fillna(0)
    if corrections := int((totals.groupby(codes).diff().fillna(totals) < 0).sum()):
        table.note(f"downward corrections, each taken off the cases before it: {corrections:,}")
    totals = totals[::-1].groupby(codes[::-1]).cummin()[::-1].clip(lower=0)
    counts = totals.groupby(codes).diff().fillna(totals).to_numpy()
    first = np.diff(codes, prepend=-1) != 0
    if kind == "cumulative" and counts[first].max() > max(10, counts[~first].max(initial=0)):
        table.note(
            f"the running total starts at {counts[first].max():,.0f}. Those cases were put in the "
            "first period, though they may be older, which would bias a fit"
        )
    return counts


def _period(steps: Floats, clock: Clock) -> float | None:
    """The usual step between rows, or the shortest if periods with no case are left out."""
    if not len(steps):
        return None
    if clock.dated and clock.unit:
        second = clock.ticks_per_unit / seconds_in(clock.unit)
        for length in (seconds_in("mo") * second, seconds_in("y") * second):
            if abs(np.median(steps) / length - 1) < 0.09:
                return length
    usual = float(np.quantile(steps, 0.2, method="lower"))
    multiples = np.isclose(steps / usual, np.round(steps / usual), atol=0.05)
    if multiples.mean() >= 0.8:
        return float(f"{usual:.12g}")
    return clock.resolution or (1.0 if not clock.dated and not (steps % 1).any() else None)


def _note(table: Table, kind: str, counts: Ints, steps: Floats, period: float | None) -> None:
    note = (
        f"read {table.titles['count']!r} as {kind}: {counts.sum():,} events in {len(counts):,} rows"
    )
    if period and (skips := int((steps > 1.5 * period).sum())):
        note += f". Periods that have no row add no case ({skips:,} such gaps)"
    if idle := table.idle():
        note += f". Made no use of {', '.join(map(shortened, idle[:10]))}"
    table.note(note)


def _note_quiet_end(table: Table, counts: Ints, codes: Ints) -> None:
    """Periods with no case are evidence, which events alone do not carry."""
    from_end = pd.Series(counts[::-1]).groupby(codes[::-1])
    quiet = (from_end.cumsum() == 0) & (from_end.transform("sum") > 0)
    if (longest := quiet.groupby(codes[::-1]).sum().max()) >= _QUIET_PERIODS:
        table.note(
            f"a series ends with {longest:,} periods that have no case. A fit sees them only if "
            "`until` reaches that far: for an outbreak that is over, give it inf"
        )
