"""Which years have a week 53. The calendars of ISO 8601 and of the CDC's MMWR differ on that."""

from datetime import date

from hawkesn.numerics.arrays import Floats

# Week 1 is the first with four days in the year. So a year is long if it begins or ends on the
# middle day of the week: a Thursday for ISO, whose weeks begin on Monday, and else a Wednesday.
_ISO, _MMWR = 3, 2


def years_with_week_53(years: Floats, weeks: Floats, is_mmwr: bool, is_iso: bool) -> list[int]:
    """Those that the data show, and those of each calendar that the data and titles leave open."""
    known = years[(years >= 1) & (years <= 9999)].astype(int)
    shown = set(years[weeks == 53].astype(int).tolist())
    span = range(known.min(initial=9999), known.max(initial=0) + 1)
    middles = [_MMWR] if is_mmwr else [_ISO] if is_iso else [_ISO, _MMWR]
    calendars = [{year for year in span if _is_long(year, middle)} for middle in middles]
    if not (calendars := [long for long in calendars if shown <= long]):
        calendars = [shown]
    passed = [len(long - {span[-1]}) for long in calendars if span]
    # Some sources give every year 52 weeks.
    is_short = not shown and len(middles) > 1 and min(passed, default=0) > 1
    return [] if is_short else sorted(set.intersection(*calendars))


def _is_long(year: int, middle: int) -> bool:
    return middle in (date(year, 1, 1).weekday(), date(year, 12, 31).weekday())
