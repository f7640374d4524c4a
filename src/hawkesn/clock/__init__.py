"""Numbers, durations, dates and time zones, put on one clock."""

from hawkesn.clock.dates import as_moment, on_whole_days
from hawkesn.clock.events import flat_numbers, on_one_clock, plain_start
from hawkesn.clock.reading import DATES_IN_SECONDS, InputWarning, Reading

__all__ = [
    "DATES_IN_SECONDS",
    "InputWarning",
    "Reading",
    "as_moment",
    "flat_numbers",
    "on_one_clock",
    "on_whole_days",
    "plain_start",
]
