"""The marks of events: follower counts, or the magnitudes of earthquakes.

The paper's data call their followers `magnitude`. A column of that title holds magnitudes if they
are asked for, or if it has negative fractions. Its numbers are the marks either way.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.columns.roles import MAGNITUDES
from hawkesn.io.columns.table import Table
from hawkesn.io.options import Options
from hawkesn.io.values.numbers import blank_missing, read_numbers
from hawkesn.numerics.arrays import Floats

# In single precision, a magnitude of 2.3 is a little less than 2.3.
_SAME_MAGNITUDE = 1e-6
_CODES_FOR_MISSING = (-9999, -999, -99.9, -99, -9.99, -9.9, 99, 99.9, 999, 9999)


def choose_marks(table: Table) -> None:
    """Leave one column of marks at most, and leave out the events below `min_magnitude`."""
    chosen, least = table.chosen, table.options.min_magnitude
    if chosen.get("followers") and chosen.get("magnitude"):
        raise InputError("an event has one mark: name followers or magnitude in `columns`")
    needed = least is not None or table.options.needs_magnitudes or bool(chosen.get("magnitude"))
    _find_magnitudes(table, needed)
    for role in ("followers", "magnitude"):
        blank_missing(table, role)
    if least is not None:
        _drop_small_events(table, least)
    if "magnitude" not in table.columns:
        return
    if "followers" in table.columns:
        table.release("magnitude" if "followers" in chosen or not needed else "followers")
    elif chosen.get("followers", "") is None and "magnitude" not in chosen:
        table.release("magnitude")
    elif not needed:
        with table.doubting("magnitude"):
            table.columns["magnitude"] = pa.chunked_array([_magnitudes(table)])


def _find_magnitudes(table: Table, needed: bool) -> None:
    guessed = "followers" not in table.chosen and table.is_called("followers", MAGNITUDES)
    if "magnitude" in table.chosen:
        if guessed:
            table.release("followers")
    elif needed and table.is_called("followers", MAGNITUDES):
        title = table.titles["followers"]
        table.release("followers")
        table.assign("magnitude", title)
    elif not {"magnitude", "count"} & table.columns.keys():
        # Only the JMA's catalogue means magnitudes by a bare M.
        names = f"{MAGNITUDES} m" if "地震" in table.titles["time"] else MAGNITUDES
        for title in table.spare(names)[:1]:
            table.assign("magnitude", title)


def _drop_small_events(table: Table, least: float) -> None:
    if "magnitude" not in table.columns:
        raise InputError(
            f"`min_magnitude` needs magnitudes, and {table.origin} has none. If a column holds "
            'them, set `columns={"magnitude": "NAME"}`'
        )
    magnitudes = _magnitudes(table)
    counted = np.ones(len(table), bool) if table.left_out is None else ~table.left_out
    small, unknown = magnitudes < least - _SAME_MAGNITUDE, np.isnan(magnitudes)
    dropped = counted & (small | unknown)
    if dropped.sum() == counted.sum():
        raise InputError(f"{table.origin} has no event of `min_magnitude`, {least:g}, or more")
    if not dropped.any():
        return
    note = f"left out {(counted & small).sum():,} of {counted.sum():,} events"
    note += f" for a magnitude below {least:g}"
    if lacking := (counted & unknown).sum():
        note += f", and {lacking:,} for having none"
    table.note(note)
    table.dropped += int(dropped.sum())
    table.leave_out(dropped)


def read_marks(table: Table) -> Floats | None:
    """Those that `choose_marks` left. A gap is NaN, until `with_marks_filled`."""
    if "magnitude" in table.columns:
        magnitudes = _of_events(table, _magnitudes(table))
        advice = "is read as a magnitude. If it stands for none, name it in `missing`"
        table.remark("magnitude", np.isin(magnitudes, _CODES_FOR_MISSING), advice)
        return magnitudes
    if "followers" not in table.columns:
        return None
    advice = 'To do without marks, set `columns={"followers": None}`'
    marks = _of_events(table, read_numbers(table, "followers", f"a number of followers. {advice}"))
    # The smallest earthquakes of a catalogue have negative magnitudes.
    if table.is_called("followers", MAGNITUDES) and (marks < 0).any():
        if (marks > np.floor(marks)).any():
            _find_magnitudes(table, needed=True)
            return read_marks(table)
        title = table.titles["followers"]
        advice += f', or for magnitudes, `columns={{"magnitude": "{title}"}}`'
    table.refuse("followers", marks < 0, f"is a negative number of followers. {advice}")
    table.refuse("followers", np.isinf(marks), "is not a finite number of followers")
    return marks


def _magnitudes(table: Table) -> Floats:
    magnitudes = read_numbers(table, "magnitude", "a magnitude")
    table.refuse("magnitude", np.isinf(magnitudes), "is not a finite magnitude")
    return magnitudes


def _of_events(table: Table, marks: Floats) -> Floats:
    if table.left_out is not None:
        marks[table.left_out] = np.nan
    return marks


def with_marks_filled(cascades: Cascades, origin: str, options: Options) -> Cascades:
    """A gap in the marks gets the median of those known. A marked model says so; ETAS refuses."""
    if cascades.marks is None or not (gaps := np.isnan(cascades.marks)).any():
        return cascades
    roles = dict(cascades.reading.roles)
    role = "magnitude" if "magnitude" in roles else "followers"
    if gaps.all():
        title = roles.pop(role, role)
        options.notes.append(f"{origin}: {title!r} holds no values, so there are no marks")
        reading = cascades.reading._replace(roles=tuple(roles.items()))
        return replace(cascades, marks=None, reading=reading)
    cascades.marks[gaps] = median = np.median(cascades.marks[~gaps])
    note = (
        f"the {'magnitudes' if role == 'magnitude' else role} of {gaps.sum():,} of {len(gaps):,} "
        f"events were missing, and were filled with the median of the others, {median:g}"
    )
    if originals := gaps[cascades.offsets[:-1]].sum():
        note += f". Of those events, {originals:,} start a cascade, where the mark matters most"
    return replace(cascades, reading=cascades.reading._replace(on_marks=note))
