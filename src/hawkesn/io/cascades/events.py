"""From a table to checked cascades, each sorted and counted from its start."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.cascade.one import FLAGS, LEADS
from hawkesn.clock import DATES_IN_SECONDS, Reading
from hawkesn.clock.dates import dates_after
from hawkesn.errors import InputError
from hawkesn.io.cascades import exports, strays
from hawkesn.io.cascades.counts.groups import counted_groups
from hawkesn.io.cascades.counts.tables import as_events_or_counts
from hawkesn.io.cascades.counts.wide import turn_dates_down
from hawkesn.io.cascades.grouping import Groups, Index, by_column, without_rows
from hawkesn.io.cascades.labels import Labelled, labels_of, release_unsuited_role, require_column
from hawkesn.io.columns.roles import CUMULATIVE, PARTS
from hawkesn.io.columns.table import Table, matching
from hawkesn.io.values import doubts
from hawkesn.io.values.calendar import complete_time
from hawkesn.io.values.flags import checked_initial, read_flags
from hawkesn.io.values.ids import TotalsError, read_labels, shared_strings
from hawkesn.io.values.marks import choose_marks, read_marks
from hawkesn.io.values.numbers import blank_missing, holds_truths, read_numbers, read_truths
from hawkesn.io.values.times import Clock, kind_of, read_clock
from hawkesn.io.values.types import read_types
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import DAY, seconds_in

_SORTED_AT_ONCE = 1_000_000
_OF_EVENTS = ("followers", "magnitude", "recovered", "user", "type", *FLAGS)
_TOLD_ROLES = ("cascade", "time", "count", *_OF_EVENTS)


def cascades_from(table: Table, index: Index | None, name: str | None = None) -> Labelled:
    """The table's columns are used up. A gap in the marks is NaN, until `with_marks_filled`.

    `name` is that of a file in a folder, which is expected to be one cascade.
    """
    require_column(table, index)
    release_unsuited_role(table)
    table = _prepared(table, indexed=index is not None)
    clock = read_clock(table)
    (names, offsets, rows), period, flags = _groups(table, clock, index, name)
    labels = labels_of(table, index, names)
    fields: dict[str, Any] = {"times": clock.times, "recoveries": clock.recoveries}
    clock = clock._replace(times=np.empty(0), recoveries=None, resolution=period)
    table.note_rivals(harmless=" ".join([*PARTS.values(), CUMULATIVE]))
    # At 35 million rows, each column that is let go early saves 300 MB.
    del table.columns["time"]
    table.unused.clear()
    fields |= {"marks": read_marks(table), "users": _users(table), "types": read_types(table)}
    capped = read_truths(table, "capped") if "capped" in table.columns else None
    table.columns.clear()
    if len(table) > _SORTED_AT_ONCE:
        pa.default_memory_pool().release_unused()
    fields = {field: values for field, values in fields.items() if values is not None}
    if rows is not None:
        for field in fields:
            fields[field] = fields[field][rows]
    if capped is not None:
        capped = np.logical_or.reduceat(capped if rows is None else capped[rows], offsets[:-1])
    fields |= flags
    _sort_each(fields, offsets)
    fields["initial"] = checked_initial(table, fields.get("initial"), offsets)
    firsts = fields["times"][offsets[:-1]]
    starts = np.repeat(firsts, np.diff(offsets)) if clock.start is None else clock.start
    for field in fields.keys() & {"times", "recoveries"}:
        fields[field] -= starts
        fields[field] /= clock.ticks_per_unit
    for field in fields.keys() & LEADS:
        fields[field] /= clock.ticks_per_unit
    zeros = firsts if clock.start is None else np.full(len(firsts), clock.start)
    facts = _facts(table, clock, firsts) | _calendar(table, clock, names, zeros)
    cascades = Cascades(offsets=offsets, names=names, capped=capped, **fields, **facts)
    return Labelled(cascades, labels)


def _prepared(table: Table, indexed: bool) -> Table:
    """The table with its time in one column, and with `count` only if it is one of counts."""
    if "time" not in table.columns:
        table = turn_dates_down(table)
    elif not indexed:
        table = strays.without_strays(table)
    blank_missing(table, "time")
    complete_time(table)
    if indexed:
        if table.chosen.get("count") or table.options.says_counts or table.counted_types:
            raise InputError("an `index` goes with a table of events, not one of counts")
        table.release("count")
    else:
        exports.name_originals(table)
        table = as_events_or_counts(table)
        strays.count_events_once(table)
        strays.note_other_events(table)
        exports.note_accounts(table)
    if table.rooted:
        exports.count_once(table)
        if "cascade" in table.columns:
            exports.note_what_is_lacking(table)
    blank_missing(table, "recovered")
    choose_marks(table)
    _look_past_outcome(table)
    return table


def _look_past_outcome(table: Table) -> None:
    """In some line lists, `recovered` says whether and not when."""
    if "recovered" not in table.columns or "recovered" in table.chosen:
        return
    if not holds_truths(table, "recovered"):
        return
    digits = matching(table.texts("recovered"), r"[01.]+").any()
    if digits and kind_of(table, "time") == "number":
        early = read_numbers(table, "recovered") < read_numbers(table.trial(), "time")
        if not early.any():
            return
    table.note(f"{table.titles['recovered']!r} holds yes or no, so there are no recovery times")
    table.release("recovered")


def _groups(
    table: Table, clock: Clock, index: Index | None, name: str | None
) -> tuple[Groups, float | None, dict[str, Any]]:
    """The rows of each cascade, the resolution in ticks, and further fields of their events."""
    if "count" in table.columns:
        return counted_groups(table, clock, name or "1")
    found = index.groups(table) if index else by_column(table, clock.times, name is not None)
    groups = found or Groups(np.array([name or "1"], object), offsets_of([len(table)]))
    if index is None and not clock.dated:
        doubts.note_waiting_times(table, clock.times, groups.rows is None, groups.offsets)
    if clock.start is not None:
        table.drop_history(clock.times < clock.start)
    groups = without_rows(groups, table)
    rows = slice(None) if groups.rows is None else groups.rows
    flags = {role: flagged[rows] for role, flagged in read_flags(table).items()}
    if "imported" in flags and "imported" not in table.chosen and flags["imported"].all():
        advice = 'If it means something else, set `columns={"imported": None}`'
        table.note(f"{table.titles['imported']!r} flags every event as an imported case. {advice}")
    return groups, clock.resolution, flags


def _facts(table: Table, clock: Clock, firsts: Floats) -> dict[str, Any]:
    """The unit and the resolution, and what the user may be told of the reading."""
    ticks, started = clock.ticks_per_unit, clock.start is not None
    became_seconds = clock.dated and table.options.time_unit is None
    resolution = clock.resolution and clock.resolution / ticks
    if became_seconds and (resolution or 0) >= DAY:
        table.options.notes.append(DATES_IN_SECONDS)
    moved = 0.0 if clock.dated or started else float(firsts[np.abs(firsts).argmax()] / ticks)
    roles = tuple((role, table.titles[role]) for role in _TOLD_ROLES if role in table.titles)
    reading = Reading(table.format, roles, table.dropped, moved, became_seconds)
    return {"unit": clock.unit, "resolution": resolution, "started": started, "reading": reading}


def _calendar(table: Table, clock: Clock, names: NDArray[Any], zeros: Floats) -> dict[str, Any]:
    """The origins and the zone, if the table has dates. `zeros` are each cascade's, in ticks."""
    if clock.calendar:
        origins, zone = clock.calendar.moments(zeros), clock.calendar.zone
    elif table.published and table.unit and all(name in table.published[0] for name in names):
        dates, zone = table.published
        published = np.array([dates[name] for name in names], "M8[us]")
        origins = dates_after(published, zeros * seconds_in(table.unit) * 1e6)
    else:
        return {}
    return {} if np.isnat(origins).any() else {"origins": origins, "zone": zone}


def _users(table: Table) -> NDArray[Any] | None:
    """No model needs them, so a fault in them is no reason to refuse the events."""
    if "user" not in table.columns:
        return None
    try:
        users = read_labels(table, "user")
    except TotalsError:
        raise
    except InputError as error:
        table.options.notes.append(f"{error}. The users were left out")
        users = table.columns["user"][:0]
    if users.null_count == len(users):
        del table.titles["user"]
        return None
    return shared_strings(users)


def _sort_each(fields: dict[str, NDArray[Any]], offsets: Ints) -> None:
    """Sort in place, and only the cascades that need it.

    Of tied events the flagged ones come first, and otherwise ties keep their order.
    """
    times = fields["times"]
    flags = [fields[role] for role in FLAGS if role in fields]
    falls = np.concatenate(([False], times[1:] < times[:-1]))
    for flagged in flags:
        falls[1:] |= (times[1:] == times[:-1]) & (flagged[1:] > flagged[:-1])
    falls[offsets[:-1]] = False
    unsorted = np.flatnonzero(np.logical_or.reduceat(falls, offsets[:-1]))
    sizes = np.diff(offsets)
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes[unsorted]) // _SORTED_AT_ONCE)) + 1
    for batch in np.split(unsorted, cuts):
        ends = offsets_of(sizes[batch])
        events = np.arange(ends[-1]) + np.repeat(offsets[batch] - ends[:-1], sizes[batch])
        unflagged = (~flagged[events] for flagged in flags)
        order = events[np.lexsort((*unflagged, times[events], np.repeat(batch, sizes[batch])))]
        for values in fields.values():
            values[events] = values[order]
