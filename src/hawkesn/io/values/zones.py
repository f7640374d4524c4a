"""The time zone of a column of dates, and whole dates on that zone's wall clock."""

import re

import numpy as np
import pyarrow as pa

from hawkesn.clock import zones
from hawkesn.clock.dates import dates_after
from hawkesn.io.columns.table import Table
from hawkesn.io.values.dates import named_offset
from hawkesn.numerics.arrays import Floats
from hawkesn.units import DAY

_TIME_OF_DAY = r":\d\d(?:[.,]\d+)? ?(?:[AP]M )?"
_OFFSET = re.compile(_TIME_OF_DAY + r"(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?(?!\d)")
_IN_UTC = re.compile(_TIME_OF_DAY + r"(?:Z|UTC|GMT)\b", re.IGNORECASE)
_SAMPLE = 100
_DAY = DAY * 1e6
# Fewer times than this may share a time of day by chance.
_ENOUGH_DATES = 5


def zone_of(table: Table, times: Floats) -> str | None:
    """The zone of the time column, whose `times` are microseconds since 1970.

    Text gives only offsets. If a sample of them fits no known zone, the first one counts.
    """
    column = table.columns["time"]
    if pa.types.is_timestamp(column.type):
        return column.type.tz and (column.type.tz if zones.rules_of(column.type.tz) else zones.UTC)
    if pa.types.is_date(column.type):
        return None
    first = int(np.isnan(times).argmin())
    # The reader has refused a column in which only some times have a zone.
    if _offset_at(column, first) is None:
        return zones.UTC if "%z" in (table.options.date_format or "").lower() else None
    spread = np.linspace(first, len(times) - 1, _SAMPLE).astype(np.int64)
    rows = np.union1d(spread, [np.nanargmin(times), np.nanargmax(times)])
    written = {row: _offset_at(column, row) for row in rows[~np.isnan(times[rows])]}
    known = {row: minutes for row, minutes in written.items() if minutes is not None}
    offsets = np.array(list(known.values()), "m8[m]")
    moments = dates_after(zones.EPOCH, times[list(known)])
    return zones.zone_with(moments, offsets) or zones.fixed_zone(offsets[0])


def is_written_in_utc(table: Table) -> bool:
    """Whether the times are text with no offset, which summer time therefore cannot move."""
    if pa.types.is_timestamp(table.columns["time"].type):
        return False
    texts = table.texts("time", _SAMPLE).to_pylist()
    return not any(_OFFSET.search(named_offset(text)) for text in texts)


def on_wall_clock(times: Floats, zone: str) -> Floats:
    """Microseconds since 1970, as the zone's clocks show them."""
    offsets = zones.offsets_at(dates_after(zones.EPOCH, times), zone)
    return times + offsets / np.timedelta64(1, "us")


def local_dates(times: Floats, zone: str) -> Floats | None:
    """The times `on_wall_clock`, if they are dates there: all at one time of day."""
    known = ~np.isnan(times)
    sample = on_wall_clock(times[: known.argmax() + _SAMPLE], zone)
    time_of_day = sample[known.argmax()] % _DAY
    if (sample[known[: len(sample)]] % _DAY != time_of_day).any():
        return None
    shown = on_wall_clock(times, zone)
    if (shown[known] % _DAY != time_of_day).any():
        return None
    return None if time_of_day and len(np.unique(shown[known])) < _ENOUGH_DATES else shown


def _offset_at(column: pa.ChunkedArray, row: int) -> int | None:
    """In minutes. Rows are taken one by one, as Arrow's `take` would join all the chunks."""
    text = str(column[row].as_py())
    if found := _OFFSET.search(named_offset(text)):
        minutes = 60 * int(found[2]) + int(found[3] or 0)
        return -minutes if found[1] == "-" else minutes
    return 0 if _IN_UTC.search(text) else None
