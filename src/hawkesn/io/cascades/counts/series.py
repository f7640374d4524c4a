"""Which rows of a table of counts form which series, and which only sum up others."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.io.cascades.grouping import cascade_codes
from hawkesn.io.columns.roles import REGIONS
from hawkesn.io.columns.table import Table, joined_labels, matching
from hawkesn.io.columns.titles import says_other_measure
from hawkesn.io.files.text import shortened
from hawkesn.io.values.ids import TOTAL, coded, plain_labels
from hawkesn.numerics.arrays import Floats, Ints

_SUMS_UP = rf"{TOTAL}|(?i:all( (ages|regions|areas|districts|counties|states|countries))?|overall)"


def regions(table: Table, times: Floats, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """By the cascade column, or else by as many columns of regions as tell the rows apart."""
    if "cascade" not in table.columns and "cascade" not in table.chosen:
        titles = table.spare(REGIONS)
        texts = [table.viewing(title, "cascade").texts("cascade") for title in titles]
        singly = [[at] for at in range(len(titles))]
        for picked in singly + [list(range(count + 1)) for count in range(len(titles))]:
            labels = joined_labels([texts[at] for at in picked])
            table.columns["cascade"] = labels
            table.titles["cascade"] = " + ".join(titles[at] for at in picked)
            pairs = pd.DataFrame({"of": labels.to_pandas(), "at": times}).dropna()
            if not pairs.duplicated().any():
                break
        for at in picked if titles else ():
            del table.unused[titles[at]]
    if "cascade" in table.columns:
        return cascade_codes(table)
    return np.zeros(len(table), np.int32), np.array([name], object)


def without_totals(
    table: Table, codes: NDArray[Any], names: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """A series that sums up the others would count each case twice."""
    totals = np.array([bool(re.fullmatch(_SUMS_UP, name)) for name in names])
    if len(names) > 1 and "World" in names:
        table.note("'World' is read as a cascade, though it holds the cases of the others")
    if totals.all() or not totals.any():
        return codes, names
    table.note(f"left out {shortened(names[totals][0])}, which sums up the other series")
    table.leave_out(totals[codes])
    return np.maximum(np.cumsum(~totals) - 1, 0)[codes], names[~totals]


def asks_for_types(table: Table) -> bool:
    options = table.options
    return bool(table.chosen.get("type")) or options.counts_are_types or options.needs_types


def type_codes(table: Table, codes: Ints, times: Floats) -> Ints | None:
    """Each row's type, if each type is a series of its own. Rows that sum them up are left out.

    Unless the user asked for types, they are series only if they share periods.
    """
    if "type" not in table.columns:
        return None
    with table.doubting("type"):
        types, labels = coded(plain_labels(table, "type"))
    if "type" not in table.columns or len(labels) < 2:
        return None
    if not asks_for_types(table):
        shared = pd.DataFrame({"of": codes, "at": times}).dropna().duplicated().any()
        if not shared or any(map(says_other_measure, labels)):
            return None
    totals = np.array([bool(re.fullmatch(_SUMS_UP, label)) for label in labels])
    if totals.any() and not totals.all():
        table.note(f"left out {shortened(labels[totals][0])}, which sums up the other types")
        table.leave_out(np.append(totals, False)[types])
    return types.astype(np.int64) + 1


def has_other_measures(table: Table) -> bool:
    """Whether some column says that rows count other things than cases."""
    texts = (
        title for title, one in table.unused.items() if one is not None and one.type == "string"
    )
    labels = (table.texts_of(title).unique()[:50].to_pylist() for title in texts)
    return any(says_other_measure(label) for column in labels for label in column)


def note_types(table: Table, rows: Ints, counts: Ints) -> None:
    cases = pd.Series(counts).groupby(table.texts("type").to_numpy()[rows], sort=False).sum()
    listed = ", ".join(f"{shortened(str(label))} {count:,}" for label, count in cases[:10].items())
    note = f"the cases of each type: {listed}{', ...' * (len(cases) > 10)}"
    if not (asks_for_types(table) or "cascade" in table.columns):
        note += (
            f'. They form one cascade; `columns={{"cascade": "{table.titles["type"]}"}}` parts them'
        )
    table.note(note)


def summed_parts(table: Table, values: Floats, codes: Ints, times: Floats) -> Floats | None:
    """For each row, its period's sum, if the cascades that the user named have whole parts."""
    if "cascade" not in table.chosen or np.isnan(values).any():
        return None
    periods = pd.Series(values).groupby([codes, times])
    parts = periods.transform("size")
    if parts.max() == 1 or parts.groupby(codes).nunique().max() > 1:
        return None
    return periods.transform("sum").to_numpy()


def refuse_totals_among_parts(table: Table) -> None:
    """Rows that are added up, such as those of age groups, must not include their own sum."""
    for title, column in table.unused.items():
        if column is not None and column.type in (pa.string(), pa.large_string()):
            labels = table.viewing(title, "count")
            if not (totals := matching(labels.texts("count"), _SUMS_UP)).all():
                cause = "would be added to its own parts. Keep either the totals or the other rows"
                labels.refuse("count", totals, cause)
