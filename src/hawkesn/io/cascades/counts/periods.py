"""Whether a table has a row for each period, as one of counts does."""

import numpy as np

from hawkesn.io.columns.roles import REGIONS
from hawkesn.io.columns.table import Table
from hawkesn.io.values.ids import coded
from hawkesn.io.values.times import read_times

# Events are hardly ever this evenly spaced: so many periods, with this share of equal steps.
_PERIODS, _EVEN = 6, 0.7


def is_periodic(table: Table) -> bool:
    """Whether there is one row for each period, or for each period and region."""
    times = read_times(table.trial())[1]
    known = ~np.isnan(times["time"])
    periods, repeats = np.unique(times["time"][known], return_counts=True)
    if len(periods) < _PERIODS or not np.isfinite(periods[[0, -1]]).all():
        return False
    steps = np.diff(periods)
    # The tolerance lets months pass for equal.
    if np.isclose(steps, np.median(steps), rtol=0.11).mean() < _EVEN:
        return False
    if (repeats == repeats[0]).all():
        return True
    regions = [table.texts_of(title) for title in table.spare(REGIONS)[:1]]
    for labels in [table.texts("cascade")] if "cascade" in table.columns else regions:
        codes = coded(labels)[0][known]
        order = np.lexsort((times["time"][known], codes))
        within = np.diff(times["time"][known][order])[np.diff(codes[order]) == 0]
        even = np.isclose(within, np.median(steps), rtol=0.11)
        return len(within) >= _PERIODS and bool(within.all() and even.mean() >= _EVEN)
    return False


def as_events(table: Table) -> str:
    """The end of a refusal. Periods that were read as events would fit as a steady stream."""
    if is_periodic(table):
        return ""
    return '. If each row is one event, set `columns={"count": None}`'
