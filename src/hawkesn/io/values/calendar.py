"""Times that stand in several columns, or as weeks and months, made into one column."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.errors import InputError
from hawkesn.io.columns.layout import name_of
from hawkesn.io.columns.roles import CLOCKS, DATES, PARTS, STAMPS
from hawkesn.io.columns.table import Table, gaps, matching, mostly_match
from hawkesn.io.columns.titles import says
from hawkesn.io.options import DATE_ORDERS
from hawkesn.io.values.numbers import read_numbers
from hawkesn.io.values.weeks import years_with_week_53
from hawkesn.numerics.arrays import Floats

_TIME_OF_DAY = r"([01]?\d|2[0-3]):\d\d[^/]{0,22}"
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}( 00:00:00[.0]*)?"
_YEAR_AND = r"(?P<year>(?:19|20)\d\d)[-/ ]?[Ww]?(?P<part>\d\d?)"
_PACKED_DATE = r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0)?"
_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_SAMPLE = 100


def complete_time(table: Table) -> None:
    """If the time column is a part of the time, such as the time of day, add the rest to it."""
    if table.unit:
        return
    if pa.types.is_timestamp(table.columns["time"].type):
        if _mostly(table, _DATE):
            _add_time_of_day(table)
        return
    _unpack_dates(table)
    if _mostly(table, _TIME_OF_DAY):
        _add_date(table)
    elif _mostly(table, _DATE):
        _add_time_of_day(table)
    elif any(table.is_called("time", names) for names in PARTS.values()) and _mostly(
        table, r"\d\d?([.,]\d*)?|[A-Za-z]{3,9}"
    ):
        _join_parts(table)
    elif table.options.date_format is None:
        _read_periods(table)


def _mostly(table: Table, pattern: str) -> bool:
    return mostly_match(table.texts("time", _SAMPLE), pattern, 0.5)


def _unpack_dates(table: Table) -> None:
    """20240305 is a date if its title says so, and a number beside it is then the time of day."""
    if table.options.date_format is not None:
        return
    title = table.titles["time"]
    if re.search("date|day|onset", title, re.IGNORECASE) and _mostly(table, _PACKED_DATE):
        table.columns["time"] = _dashed(table.texts("time"))
    for one in table.spare(DATES)[:1]:
        if not _mostly(table.viewing(one, "time"), _PACKED_DATE):
            return
        table.unused[one] = _dashed(_texts(table, one))
        # Leading zeros may be lost, so only six digits show that there are seconds.
        clock = table.texts("time")
        if table.is_called("time", "time") and "time" not in table.chosen:
            padded = pc.replace_substring_regex(clock, r"^(\d+)(\.\d*)?$", r"00000\1\2")
            pattern = r"0*([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:\.\d*)?)"
            if matching(clock, r"\d{6}(\.\d*)?").any() and matching(padded, pattern).all():
                split = pc.replace_substring_regex(padded, f"^{pattern}$", r"\1:\2:\3")
                table.columns["time"] = split


def _dashed(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(texts, f"^{_PACKED_DATE}$", r"\1-\2-\3")


def _add_time_of_day(table: Table) -> None:
    """From a column with a usual name, or with that of the date, as `Onset time` has."""
    if "count" in table.columns or table.options.date_format not in (None, *DATE_ORDERS):
        return
    title = table.titles["time"]
    twin = name_of(title).replace("date", "time")
    # A date that the user names beside a plain `time` is wanted by itself.
    for one in table.spare(CLOCKS if twin == "time" else f"{twin} {CLOCKS}"):
        clock = _texts(table, one)
        if matching(clock, _TIME_OF_DAY).all():
            _become_time(table, _joined([_days(table.texts("time")), clock], " "), [title, one])
            return


def _days(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """A spreadsheet gives a date a time of midnight."""
    return pc.replace_substring_regex(texts, r" 00:00:00(\.0*)?$", "")


def _add_date(table: Table) -> None:
    """Without any date, hours, minutes and seconds are left to be read as time elapsed."""
    kept = [title for title, column in table.unused.items() if _is_plain(column)]
    parts = _parts(table)
    dates = table.spare(DATES)
    stamps = [one for one in table.spare(STAMPS) if "time" not in table.chosen]
    if not dates and stamps:
        table.assign("time", stamps[0])
        return
    dates = dates or [one for one in kept if _mostly(table.viewing(one, "time"), _DATE)]
    if len(dates) > 1 and not table.spare(DATES):
        raise InputError(
            f"{table.origin}: {table.titles['time']!r} is a time of day, and its date may be "
            f"{dates[0]!r} or {dates[1]!r}. Call the right one `date`"
        )
    clock = table.texts("time")
    if dates:
        days = _days(_texts(table, dates[0]))
        _become_time(table, _joined([days, clock], " "), [dates[0], table.titles["time"]])
    elif {"year", "month", "day"} <= parts.keys():
        titles = [parts[part] for part in ("year", "month", "day")]
        days = _joined([_texts(table, title) for title in titles], "-")
        _become_time(table, _joined([days, clock], " "), [*titles, table.titles["time"]])
    elif "day" in parts:
        raise _split(table, [*parts.values(), table.titles["time"]])


def _join_parts(table: Table) -> None:
    title = table.titles["time"]
    own = next(part for part, names in PARTS.items() if table.is_called("time", names))
    if not (others := _parts(table)) and not table.spare(DATES):
        return
    table.release("time")
    parts = others | {own: title}
    clock: list[str] = [part for part in ("hour", "minute", "second") if part in parts]
    if own in ("week", "month") and "year" not in parts:
        table.assign("time", title)
    elif "year" in parts and "week" in parts and not {"month", "day"} <= parts.keys():
        years, weeks = (_numbers(table, parts[part]) for part in ("year", "week"))
        _become_weeks(table, years, weeks, [parts["year"], parts["week"]])
    elif {"year", "month"} <= parts.keys() and _numbers_fit(table, parts):
        titles = [parts[part] for part in ("year", "month", "day") if part in parts]
        date = [_years(table, parts), *(_texts(table, one) for one in titles[1:])]
        days = _joined(date if "day" in parts else [*date, _constant("1", table)], "-")
        _add_clock(table, days, titles, parts, clock)
    elif "hour" in parts and (dates := table.spare(DATES)):
        _add_clock(table, _texts(table, dates[0]), dates[:1], parts, clock)
    elif "month" in parts and _numbers_fit(table, parts):
        raise _split(table, list(parts.values()))
    elif len(spans := [part for part in _SECONDS if part in parts]) > 1:
        seconds = sum(_numbers(table, parts[part]) * _SECONDS[part] for part in spans)
        _become_time(table, pa.chunked_array([seconds]), [parts[part] for part in spans])
        table.unit = "s"
    else:
        table.assign("time", title)


def _years(table: Table, parts: dict[str, str]) -> pa.ChunkedArray:
    """A decimal year may be rounded over the turn of the year, which its month shows."""
    texts = _texts(table, parts["year"])
    if not matching(texts, r"\d{4}\.\d*[1-9]\d*").any():
        return texts
    years = _numbers(table, parts["year"]) - (_numbers(table, parts["month"]) - 0.5) / 12
    whole = pa.array(np.round(years), from_pandas=True).cast(pa.int64(), safe=False)
    return pa.chunked_array([whole.cast(pa.string()).fill_null("")])


def _add_clock(
    table: Table, days: pa.ChunkedArray, titles: list[str], parts: dict[str, str], clock: list[str]
) -> None:
    if "second" in clock and "minute" not in clock:
        raise _split(table, list(parts.values()))
    if "hour" in clock:
        fields = [
            _texts(table, parts[part]) if part in clock else _constant("0", table)
            for part in ("hour", "minute", "second")
        ]
        padded = [pc.replace_substring_regex(one, r"^(\d)(\D|$)", r"0\1\2") for one in fields]
        days = _joined([days, _joined(padded, ":")], " ")
        titles = titles + [parts[part] for part in clock]
    _become_time(table, days, titles)


def _read_periods(table: Table) -> None:
    """2024-W05 is a week. 2024-05 is a month, unless the title says that it is a week."""
    title = table.titles["time"]
    weekly = re.search("week", title, re.IGNORECASE)
    if _mostly(table, r"\d{4}[- ]?[Ww]\d\d?") or (weekly and _mostly(table, r"20\d\d[-/]?\d\d")):
        texts = table.texts("time")
        table.refuse("time", ~matching(texts, _YEAR_AND) & ~gaps(texts), "is not a year and week")
        found = pc.extract_regex(texts, _YEAR_AND).flatten()
        years, weeks = (part.cast(pa.float64()).to_numpy() for part in found)
        _become_weeks(table, years, weeks, [title])
    elif _mostly(table, r"(1[89]|20)\d\d[-/](0[1-9]|1[0-2])"):
        months = pc.replace_substring_regex(table.texts("time"), r"^(\d{4}).(\d\d)$", r"\1-\2-01")
        table.columns["time"] = months


def _become_weeks(table: Table, years: Floats, weeks: Floats, titles: list[str]) -> None:
    is_iso = says(" ".join(titles), "iso|isoweek") or (
        len(titles) == 1 and _mostly(table, ".*[Ww].*")
    )
    long_years = years_with_week_53(years, weeks, says(" ".join(titles), "mmwr"), is_iso)
    counted = 52 * (years - np.nanmin(years)) + np.searchsorted(long_years, years) + weeks
    _become_time(table, pa.chunked_array([counted]), titles)
    table.unit = "w"


def _become_time(table: Table, column: pa.ChunkedArray, titles: list[str]) -> None:
    for title in titles:
        table.unused.pop(title, None)
    table.columns["time"], table.titles["time"] = column, " + ".join(titles)


def _parts(table: Table) -> dict[str, str]:
    return {part: found[0] for part, names in PARTS.items() if (found := table.spare(names))}


def _numbers_fit(table: Table, parts: dict[str, str]) -> bool:
    """A day above 31 is counted from some start, and needs no month."""
    return "day" not in parts or not (_numbers(table, parts["day"]) > 31).any()


def _split(table: Table, titles: list[str]) -> InputError:
    return InputError(
        f"{table.origin}: the time is split over {', '.join(map(repr, titles))}, which make no "
        "whole date. Add a column with the whole date, or with the time since some start"
    )


def _is_plain(column: pa.ChunkedArray | None) -> bool:
    kinds = (pa.types.is_string, pa.types.is_large_string, pa.types.is_temporal)
    return column is not None and any(is_kind(column.type) for is_kind in kinds)


def _texts(table: Table, title: str) -> pa.ChunkedArray:
    """pandas writes 2024.0 for 2024 if the column has a gap."""
    texts = table.viewing(title, "time").texts("time")
    return pc.replace_substring_regex(texts, r"^(\d+)\.0$", r"\1")


def _numbers(table: Table, title: str) -> Floats:
    return read_numbers(table.viewing(title, "time"), "time")


def _constant(text: str, table: Table) -> pa.ChunkedArray:
    return pa.chunked_array([pa.repeat(text, len(table))])


def _joined(columns: list[pa.ChunkedArray], between: str) -> pa.ChunkedArray:
    """A gap in any part is a gap in the whole."""
    whole = pc.binary_join_element_wise(*columns, between)
    return pc.if_else(np.any([gaps(column) for column in columns], axis=0), "", whole)
