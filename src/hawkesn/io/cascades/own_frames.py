"""A DataFrame that `to_frame` made, read back on the clock of its cascades.

The clock holds while each row is still one of the original events, so rows may be filtered and
sorted, and marks, recoveries, users, types and flags edited. Any other is read as a plain table.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.cascade.frame import ATTRIBUTE, Provenance
from hawkesn.cascade.one import LEADS, shared_labels
from hawkesn.errors import InputError
from hawkesn.io.cascades.grouping import Groups, without_empty
from hawkesn.io.cascades.labels import (
    Labelled,
    labels_in_rows,
    release_unsuited_role,
    require_column,
)
from hawkesn.io.columns import Layout, Table
from hawkesn.io.formats import read_table
from hawkesn.io.options import Options
from hawkesn.io.values.flags import checked_initial, read_flags
from hawkesn.io.values.marks import choose_marks, read_marks
from hawkesn.io.values.numbers import blank_missing, read_numbers, read_truths
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.time_axis import in_unit, moved_origins, times_on

_KEYS = ("cascade", "time")


def read_own_frame(frame: pd.DataFrame, layout: Layout, options: Options) -> Labelled | None:
    """None for any other frame, with a note if it had a clock that no longer holds."""
    provenance = frame.attrs.get(ATTRIBUTE)
    if not isinstance(provenance, dict):
        return None
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    if isinstance(provenance, Provenance) and not _is_recast(frame, layout, options):
        events = _events_of(frame, provenance.source)
        if events is not None and not _may_be_tallies(frame, events, provenance.source, layout):
            return _rebuilt(frame, events, provenance.source, layout, options)
    _note_lost_clock(provenance, options)
    return None


def _is_recast(frame: pd.DataFrame, layout: Layout, options: Options) -> bool:
    """Whether other columns than `to_frame` meant are to say which events there are."""
    titles = [*map(str, frame.columns)]
    counted = options.says_counts or "count" in layout.candidates(titles)
    renamed = any(layout.chosen.get(role, role) != role for role in _KEYS)
    return counted or renamed or bool(layout.counted_types(titles))


def _may_be_tallies(frame: pd.DataFrame, events: Ints, source: Cascades, layout: Layout) -> bool:
    """Grouping by time leaves one row for each run of tied events, and a column of their number."""
    if len(events) >= len(source.times) or "count" in layout.chosen:
        return False
    roles = {at for found in layout.candidates([*map(str, frame.columns)]).values() for at in found}
    spare = [at for at, kind in enumerate(frame.dtypes) if kind.kind in "iu" and at not in roles]
    if not spare:
        return False
    keys = _keys_of(source)
    ties = np.searchsorted(keys, keys[events], side="right") - events
    return ties.max() > 1 and any(np.array_equal(frame.iloc[:, at], ties) for at in spare)


def _keys_of(source: Cascades) -> NDArray[np.complex128]:
    """Each event's cascade and time, in rising order: complex numbers sort by real part first."""
    return np.repeat(np.arange(len(source)), source.sizes) + 1j * source.times


def _events_of(frame: pd.DataFrame, source: Cascades) -> Ints | None:
    """Each row's position among the source's events, if every row is one of them."""
    if not frame.columns.is_unique or "time" not in frame or frame["time"].dtype.kind not in "iuf":
        return None
    if "cascade" not in frame and len(source) > 1:
        return None
    times = frame["time"].to_numpy(dtype=float, na_value=np.nan)
    owners = np.repeat(np.arange(len(source)), source.sizes)
    names = frame["cascade"].to_numpy(object, na_value=None) if "cascade" in frame else source.names
    labels = frame.index.to_numpy()
    if labels.dtype.kind == "i" and ((labels >= 0) & (labels < len(owners))).all():
        same_times = np.array_equal(source.times[labels], times)
        if same_times and (source.names[owners[labels]] == names).all():
            return labels
    # The rows have lost their numbers, so they are looked up by cascade and time.
    if len(set(source.names)) < len(source):
        raise InputError(
            "some of the cascades in this DataFrame share a name, and its rows have changed, so "
            "they cannot be told apart. Give each its own name, and clear the frame's `attrs`"
        )
    codes = pd.Index(source.names, dtype=object).get_indexer(names)
    if not np.isfinite(times).all():
        return None
    known, wanted = _keys_of(source), codes + 1j * times
    # Tied rows are different events, so that rounded times do not pass for the original ones.
    earlier_ties = pd.Series(wanted).groupby(wanted, sort=False).cumcount().to_numpy()
    events = np.searchsorted(known, wanted) + earlier_ties
    found = (events < len(known)).all() and np.array_equal(known[events], wanted)
    return events if found else None


def _rebuilt(
    frame: pd.DataFrame, events: Ints, source: Cascades, layout: Layout, options: Options
) -> Labelled:
    # These are taken as they are, where the reader would make trimmed text of them.
    named = (*layout.chosen.values(), options.by)
    raw = [title for title in ("cascade", "user", "type") if title not in named]
    if "magnitude" in frame and "followers" not in frame:
        options = replace(options, needs_magnitudes=True)
    table = read_table(frame.drop(columns=raw, errors="ignore"), layout, options)
    require_column(table, None)
    release_unsuited_role(table)
    for role in ("time", "recovered"):
        blank_missing(table, role)
    choose_marks(table)
    owners = np.searchsorted(source.offsets, events, side="right") - 1
    fields = _fields(frame, table, source.times[events])
    fields |= {name: own[events] for name in LEADS if (own := getattr(source, name)) is not None}
    zeros = None
    if options.start is not None:
        asked = in_unit(source, source.unit or options.time_unit)
        zeros = times_on(asked, options.start, "start")
        table.drop_history(fields["times"] < zeros[owners])
    rows = np.argsort(events, kind="stable")
    rows = rows if table.left_out is None else rows[~table.left_out[rows]]
    present = np.unique(owners)
    sizes = np.bincount(owners[rows], minlength=len(source))[present]
    offsets = without_empty(Groups(source.names[present], offsets_of(sizes)), table).offsets
    kept = present[sizes > 0]
    fields = {field: values[rows] for field, values in fields.items() if values is not None}
    fields["initial"] = checked_initial(table, fields.get("initial"), offsets)
    capped = None if source.capped is None else source.capped[kept]
    if "capped" in table.columns:
        capped = np.logical_or.reduceat(read_truths(table, "capped")[rows], offsets[:-1])
    cascades = replace(
        source,
        offsets=offsets,
        names=source.names[kept],
        capped=capped,
        origins=None if source.origins is None else source.origins[kept],
        reading=source.reading._replace(dropped=source.reading.dropped + table.dropped),
        **fields,
    )
    if zeros is not None:
        cascades = replace(_counted_from(cascades, zeros[kept]), started=True)
    elif not source.started:
        cascades = _counted_from(cascades, cascades.times[offsets[:-1]])
    labels = None
    if options.by is not None:
        labels = labels_in_rows(table, np.arange(len(table)), owners, source.names)[kept]
    return Labelled(in_unit(cascades, options.time_unit), labels)


def _fields(frame: pd.DataFrame, table: Table, times: Floats) -> dict[str, Any]:
    """What each row holds."""
    fields = {"times": times, "marks": read_marks(table), "users": _labels(frame, table, "user")}
    if (types := _labels(frame, table, "type")) is not None:
        # A column of lists, say, is no reason to refuse the events.
        with suppress(InputError):
            fields["types"] = shared_labels(types)
    if "recovered" in table.columns:
        ends = read_numbers(table, "recovered")
        table.drop("recovered", ends < times, "is a recovery that comes before the infection")
        fields["recoveries"] = np.where(np.isnan(ends), np.inf, ends)
    return fields | read_flags(table)


def _labels(frame: pd.DataFrame, table: Table, role: str) -> NDArray[Any] | None:
    title = role if role in frame and role not in table.chosen else table.titles.get(role)
    if title not in frame:
        return None
    return np.where(frame[title].isna(), np.array(None), frame[title].to_numpy(dtype=object))


def _counted_from(cascades: Cascades, zeros: Floats) -> Cascades:
    if not zeros.any():
        return cascades
    shifts = np.repeat(zeros, cascades.sizes)
    ends, origins = cascades.recoveries, cascades.origins
    return replace(
        cascades,
        times=cascades.times - shifts,
        recoveries=None if ends is None else ends - shifts,
        origins=None if origins is None else moved_origins(cascades, origins, zeros),
    )


def _note_lost_clock(provenance: dict[str, Any], options: Options) -> None:
    losses = {
        "unit (give `time_unit`)": provenance.get("unit") and not options.time_unit,
        "start (give `start`)": provenance.get("started") and options.start is None,
        "resolution (give it to the fit)": provenance.get("resolution"),
        "calendar": provenance.get("dated"),
    }
    if lost := [what for what, is_lost in losses.items() if is_lost]:
        options.notes.append(
            "the DataFrame's times or cascades may not be those that `to_frame` gave, so it was "
            f"read as a plain table, without their {', '.join(lost)}"
        )
