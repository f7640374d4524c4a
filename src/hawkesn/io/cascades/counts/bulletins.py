"""Running totals at irregular times. A rise may have come at any time since the row before."""

import numpy as np
import pandas as pd

from hawkesn.io.columns.table import Table
from hawkesn.io.values.times import Clock
from hawkesn.numerics.arrays import Floats, Ints

# Steps that differ by less than this share are one period, as months are.
_UNEVEN = 0.1


def period_of(steps: Floats, usual: float | None, clock: Clock, counts: Ints) -> float | None:
    """No longer than the shortest step. A row for each single case is an exact time."""
    shortest = float(steps[steps > 0].min(initial=np.inf))
    if usual and shortest >= (1 - _UNEVEN) * usual:
        return usual
    if shortest == np.inf or (not usual and np.count_nonzero(counts > 1) <= 1):
        return usual
    return min(clock.resolution or shortest, shortest)


def leads_of(times: Floats, regions: Ints, totals: Floats, period: float | None) -> Floats:
    """For each row, by how much the time since its region's last known total exceeds a period."""
    if not period:
        return np.zeros(len(times))
    rows = pd.DataFrame({"region": regions, "time": times})
    known = rows[~np.isnan(totals)].drop_duplicates().sort_values(["region", "time"])
    known["lead"] = known.groupby("region")["time"].diff() - period
    leads = rows.merge(known, how="left")["lead"].to_numpy()
    return np.where(leads > _UNEVEN * period, leads, 0.0)


def note_leads(table: Table, leads: Floats, counts: Ints) -> None:
    if cases := counts[leads > 0].sum():
        table.note(
            f"the totals come at irregular times, so a fit lets {cases:,} cases fall anywhere "
            "since the total before"
        )
