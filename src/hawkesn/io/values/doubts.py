"""Notes on times that can be read, but may not mean what they seem to."""

import numpy as np

from hawkesn.io.columns.table import Table, matching
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.units import seconds_in, unit_word

_CODES_FOR_MISSING = (-9999, -999, -99, 999, 9999, 99999)
_SAMPLE, _FEWEST_WAITS = 100, 12
# A date is astray if it is about a year from the others, and this many times their span.
_FAR_DAYS, _FAR_SPANS = 300, 3
_MOST_YEARS = 3000


def note_codes_for_missing(table: Table, times: Floats, least: float, most: float) -> None:
    """Line lists write 0 for "never ill", and numbers such as -999 for "not known"."""
    for value in (least, most):
        same = times == value
        rest = times[~same & ~np.isnan(times)]
        if len(rest) < 3:
            return
        apart = value in _CODES_FOR_MISSING and np.abs(rest - value).min() > np.ptp(rest)
        heaped = value in (0, -1) and same.sum() > max(4, 0.4 * len(times))
        if apart or (heaped and not {"cascade", "count", "followers"} & table.columns.keys()):
            advice = f"If it stands for no time, set `missing={value:g}`"
            table.remark("time", same, f"is the time in {same.sum():,} rows. {advice}")


def note_waiting_times(table: Table, times: Floats, in_order: bool, offsets: Ints) -> None:
    """Waits fall as often as they rise, and most are short. A list of cases may be in any order."""
    if not in_order or {"recovered", "user", "id"} & table.columns.keys() or table.whole:
        return
    sample = times[: min(offsets[np.searchsorted(offsets, min(_SAMPLE, len(times)))], 10_000)]
    changes = np.delete(np.diff(sample), offsets[1:][offsets[1:] < len(sample)] - 1)
    if len(changes := changes[changes != 0]) < _FEWEST_WAITS or not sample.min() >= 0:
        return
    if 0.35 < np.mean(changes < 0) < 0.65 and np.median(sample) < 0.35 * sample.max():
        table.note(
            f"the numbers in {table.titles['time']!r} are in no order, and were sorted. If they "
            "are waiting times between events, add them up first"
        )


def note_far_dates(table: Table, times: Floats, day: float) -> None:
    """A slip in a year, or 1900-01-01 for "not known", would stretch the whole cascade."""
    if table.rooted or table.whole or ("cascade" in table.columns and "count" not in table.columns):
        return
    known = ~np.isnan(times) if table.left_out is None else ~np.isnan(times) & ~table.left_out
    if np.ptp(times[known]) < _FAR_DAYS * day or len(dates := np.unique(times[known])) < 8:
        return
    cut = int(np.diff(dates).argmax()) + 1
    early = cut < len(dates) / 2
    far, rest = (dates[:cut], dates[cut:]) if early else (dates[cut:], dates[:cut])
    gap = dates[cut] - dates[cut - 1]
    if len(far) <= 3 and gap > max(_FAR_DAYS * day, _FAR_SPANS * np.ptp(rest)):
        table.remark(
            "time",
            known & np.isin(times, far),
            f"is {gap / day:,.0f} days or more {'before' if early else 'after'} the other events. "
            "If it is a slip, correct it, or name it in `missing`",
        )


def note_rounded_unix_times(table: Table) -> None:
    """A spreadsheet saves a long number with the six digits that it shows."""
    if table.separator is None:
        return
    if (short := matching(table.texts("time", _SAMPLE), r"\d(\.\d{1,5})?[eE]\+\d\d")).all():
        table.remark("time", short, "has lost its last digits. Export the column as text")


def note_other_unit(table: Table, times: Floats, least: float, most: float) -> None:
    """`time_unit` converts dates but only names plain numbers, which these may not be."""
    asked = table.options.time_unit
    if asked is None:
        return
    if asked != "y" and 1800 < least < most < 2100 and (times % 1 > 0).any():
        what, unit = "a decimal year", "y"
    elif (size := max(most, -least)) > 1e8 and size * seconds_in(asked) > (
        _MOST_YEARS * seconds_in("y")
    ):
        unit = "s" if size < 4e9 else "ms"
        what = f"Unix time in {unit_word(unit)}s"
    else:
        return
    advice = f'If it is {what}, set `time_unit="{unit}"`'
    table.remark("time", times == most, f"was read as {unit_word(asked)}s. {advice}")
