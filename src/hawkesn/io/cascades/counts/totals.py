"""New counts and running totals: which a column holds, and the cases that they give."""

import numpy as np
import pandas as pd

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts.periods import as_events
from hawkesn.io.columns.table import Mask, Table
from hawkesn.io.columns.titles import kind_of_count
from hawkesn.numerics.arrays import Floats, Ints

# Counts may be running totals if their falls are this small beside their peak, or this rare.
_SMALL_FALLS, _RARE_FALLS = 0.25, 0.1


def kind_of(table: Table, values: Floats, codes: Ints) -> str:
    """New or cumulative: as the user or the title says, or new if the counts often fall."""
    title = table.titles["count"]
    if table.options.counts:
        return table.options.counts
    if (said := kind_of_count(title)) == "new":
        return "new"
    changes, rising = changes_of(values, codes)
    if said == "cumulative":
        if rising:
            return "cumulative"
        doubt = "sound cumulative, but often fall"
    elif rising and (changes > 0).any() and not (values < 0).any():
        doubt = "hardly ever fall, so they may be running totals"
    else:
        return "new"
    types = " types" * table.options.counts_are_types
    raise InputError(
        f"{table.origin}: the counts in {title!r} {doubt}. Say what they are, with "
        f'`counts="new{types}"` or `counts="cumulative{types}"`. The number who are ill at each '
        f"time is neither{as_events(table)}"
    )


def changes_of(values: Floats, codes: Ints) -> tuple[Floats, bool]:
    """From each count to the next of its series, and whether they may be running totals."""
    known = ~np.isnan(values)
    values, codes = values[known], codes[known]
    changes = np.diff(values)[np.diff(codes) == 0]
    falls, peaks = -changes[changes < 0], pd.Series(values).groupby(codes).max().sum()
    rising = falls.sum() <= _SMALL_FALLS * peaks or len(falls) <= _RARE_FALLS * (changes != 0).sum()
    return changes, rising


def new_counts(table: Table, values: Floats, codes: Ints, kind: str) -> Floats:
    """A negative correction takes back the latest cases before it."""
    if gaps := int(np.isnan(values).sum()):
        table.note(f"periods with no count, taken to add no case: {gaps:,}")
    given = pd.Series(values)
    totals = given.fillna(0).groupby(codes).cumsum() if kind == "new" else given
    totals = totals.groupby(codes).ffill().fillna(0)
    if corrections := int((totals.groupby(codes).diff().fillna(totals) < 0).sum()):
        table.note(f"downward corrections, each taken off the cases before it: {corrections:,}")
    totals = totals[::-1].groupby(codes[::-1]).cummin()[::-1].clip(lower=0)
    return totals.groupby(codes).diff().fillna(totals).to_numpy()


def initial_rows(table: Table, regions: Ints, times: Floats, counts: Ints, leads: Floats) -> Mask:
    """A running total's first cases may be of any age. A lone first case needs no flag."""
    first, first_case = (
        times == pd.Series(own).groupby(regions).transform("min").to_numpy()
        for own in (times, np.where(counts > 0, times, np.inf))
    )
    opening = first | (first_case & (leads > 0))
    totals = np.bincount(regions, counts * opening)
    if started := int((totals > 1).sum()):
        most = f"{totals.max():,.0f}"
        where = most if started == 1 else f"up to {most} in {started:,} series"
        table.note(
            f"the running total starts at {where}. Those are the cases that the outbreak starts "
            "with: they lie in the first period and excite others, and no model has to explain them"
        )
    return opening & (totals[regions] > 1)
