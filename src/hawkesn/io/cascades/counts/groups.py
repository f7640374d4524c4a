"""From counts for each period to events, which all lie at the start of their period."""

from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade import offsets_of
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.cascades.counts import bulletins, compartments, series
from hawkesn.io.cascades.counts.imported import imported_counts, imported_rows, with_imported
from hawkesn.io.cascades.counts.periods import as_events
from hawkesn.io.cascades.counts.totals import changes_of, initial_rows, kind_of, new_counts
from hawkesn.io.cascades.grouping import Groups, without_empty
from hawkesn.io.columns.roles import PARTS
from hawkesn.io.columns.table import Mask, Table
from hawkesn.io.files.text import shortened
from hawkesn.io.values.numbers import blank_missing, read_numbers
from hawkesn.io.values.times import Clock
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import DAY, seconds_in

_QUIET_PERIODS, _WEEKS = 3, 3


def _first_of_each(some: Floats, counts: Ints) -> Mask:
    """Flags for the events of all rows: the first `some` of each row's `counts`."""
    places = np.arange(counts.sum()) - np.repeat(offsets_of(counts)[:-1], counts)
    return places < np.repeat(some, counts)


def counted_groups(
    table: Table, clock: Clock, name: str
) -> tuple[Groups, float | None, dict[str, Any]]:
    """The groups, the period in ticks, and further fields of the groups' events.

    In the groups, a row stands as often as it has events.
    """
    values = _values(table)
    regions, names = series.without_totals(table, *series.regions(table, clock.times, name))
    flagged = imported_rows(table, regions, clock.times)
    # A region's imported rows are a series of their own.
    codes = regions if flagged is None else 2 * regions + ~flagged
    types = series.type_codes(table, codes, clock.times)
    rows = np.lexsort((clock.times, codes))
    rows = rows if table.left_out is None else rows[~table.left_out[rows]]
    if not len(rows):
        raise InputError(f"{table.origin} leaves no event to read")
    kind = None
    if types is not None:
        rows, codes, kind = _parted_by_type(table, rows, codes, types, values, clock.times)
    regions, codes, values, times = regions[rows], codes[rows], values[rows], clock.times[rows]
    removed = None
    if curve := compartments.is_curve(table):
        values, removed = compartments.running_totals(table, rows, codes, values)
    summed = series.summed_parts(table, values, codes, times)
    kind = "cumulative" if curve else kind
    kind = kind or kind_of(table, values if summed is None else summed, codes)
    _check_periods(table, clock.times, rows, codes, kind, summed is not None)
    whole_values = summed if kind == "cumulative" and summed is not None else values
    counts = new_counts(table, whole_values, codes, kind)
    imported = None if flagged is None else counts * flagged[rows]
    if flagged is None and "imported" in table.columns:
        with table.doubting("imported"):
            beside = imported_counts(table, rows, codes, times, kind)
            counts, imported = with_imported(table, rows, values, counts, beside), beside
    limits.check_rows(int(counts.sum()), f"{table.origin}, with a row for each event,")
    whole = counts.astype(np.int64)
    read_as = "an SIR curve" if curve else f"{kind} counts"
    typed = types is not None and "type" in table.columns
    steps = np.diff(times)[np.diff(codes) == 0]
    period = _period(steps[steps > 0], clock) or clock.resolution
    leads = np.zeros(len(rows))
    if kind == "cumulative":
        period = bulletins.period_of(steps, period, clock, whole)
        leads = bulletins.leads_of(times, regions, values, period)
    by_period = _by_period(times, regions, whole)
    _note(table, read_as, *by_period, None if leads.any() else period)
    bulletins.note_leads(table, leads, whole)
    if not leads.any():
        period = _told_period(table, clock, period, *by_period)
    if typed:
        series.note_types(table, rows, whole)
    if clock.start is not None:
        early = rows[(times < clock.start) & (whole > 0)]
        table.drop_history(np.isin(np.arange(len(table)), early))
    if table.left_out is not None:
        whole[table.left_out[rows]] = 0
    flags: dict[str, Any] = (
        {} if imported is None else {"imported": _first_of_each(imported, whole)}
    )
    if (
        kind == "cumulative"
        and (initial := initial_rows(table, regions, times, whole, leads)).any()
    ):
        flags["initial"] = np.repeat(initial, whole)
    if (leads * whole).any():
        flags["leads"] = np.repeat(leads, whole)
    if removed is not None and table.chosen.get("recovered", "") is not None:
        flags |= compartments.recoveries(table, whole, removed, codes, times, leads)
    sizes = np.bincount(regions, whole, len(names)).astype(np.int64)
    groups = Groups(names, offsets_of(sizes), np.repeat(rows, whole))
    return without_empty(groups, table), period, flags


def _parted_by_type(
    table: Table, rows: Ints, codes: Ints, types: Ints, values: Floats, times: Floats
) -> tuple[Ints, Ints, str | None]:
    """The rows in order, a series for each type of each region, and the counts' kind if known.

    A correction within one type would move other cases than in the sum of the types. Types that
    nobody asked for must not change the events, so they then give way.
    """
    parts = codes.astype(np.int64) * (types.max() + 1) + types
    ordered = rows[np.argsort(parts[rows], kind="stable")]
    kind = None
    adds_up = table.options.counts == "new" or "cascade" in table.chosen
    if adds_up and not series.asks_for_types(table):
        summed = series.summed_parts(table, values[rows], codes[rows], times[rows])
        kind = kind_of(table, values[rows] if summed is None else summed, codes[rows])
        changes = values[rows] if kind == "new" else changes_of(values[ordered], parts[ordered])[0]
        if (changes < 0).any():
            title = table.titles.pop("type")
            del table.columns["type"]
            table.note(
                f"added up the types in {title!r}, since some counts are corrected. To keep them "
                f'apart, set `columns={{"type": "{title}"}}`'
            )
            return rows, codes, kind
    return ordered, parts, kind


def _by_period(times: Floats, regions: Ints, counts: Ints) -> tuple[Floats, Ints, Ints]:
    """The times, regions and counts of all types together."""
    sums = pd.Series(counts).groupby([regions, times]).sum()
    regions, times = (sums.index.get_level_values(level).to_numpy() for level in (0, 1))
    return times, regions, sums.to_numpy()


def _told_period(
    table: Table, clock: Clock, period: float | None, times: Floats, codes: Ints, counts: Ints
) -> float | None:
    """The period in ticks, from each region's counts by period."""
    if period and _is_weekly(clock, period, times[counts > 0], codes[counts > 0]):
        table.note("cases are given only on every seventh day, so the period is a week")
        return period * 7
    _note_quiet_end(table, counts, codes)
    return period


def _values(table: Table) -> Floats:
    blank_missing(table, "count")
    values = read_numbers(table, "count", "a count")
    cause = "is not a whole count: rates, shares and averages cannot be read as events"
    table.refuse("count", np.isinf(values) | (values > np.floor(values)), cause + as_events(table))
    return values


def _is_weekly(clock: Clock, period: float, times: Floats, codes: Ints) -> bool:
    """Some sources keep a row for each day, but put a week's cases on one of them."""
    if not clock.unit or not np.isclose(
        period / clock.ticks_per_unit * seconds_in(clock.unit), DAY
    ):
        return False
    days = np.round(np.diff(times)[np.diff(codes) == 0] / period)
    return (days == 7).sum() >= _WEEKS and not (days % 7).any()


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
    can_add = kind == "new" and not series.has_other_measures(table)
    adding = ', or set `counts="new"` to add the rows up' * can_add
    table.refuse(
        "time",
        repeats,
        "has a count already. Name the column that tells the series apart as cascade in "
        f"`columns`, or as type if they are parts of one outbreak{adding}{others}",
    )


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


def _note(
    table: Table, kind: str, times: Floats, regions: Ints, counts: Ints, period: float | None
) -> None:
    steps = np.diff(times)[np.diff(regions) == 0]
    titles = " and ".join(
        repr(table.titles[one]) for one in ("count", "imported") if one in table.titles
    )
    note = f"read {titles} as {kind}: {counts.sum():,} events in {len(counts):,} periods"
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
