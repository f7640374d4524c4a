"""Imported cases in a table of counts: in a column beside the local ones, or in their own rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hawkesn.errors import InputError
from hawkesn.io.cascades.counts.totals import changes_of, new_counts
from hawkesn.io.columns.table import Mask, Table, matching
from hawkesn.io.columns.titles import says
from hawkesn.io.values.flags import holds_flags, read_imported
from hawkesn.io.values.numbers import blank_missing, read_numbers
from hawkesn.numerics.arrays import Floats, Ints

_LOCAL = "local|locally|domestic|indigenous|autochthonous|community"
# New imported cases would hardly rise this often and never fall.
_RISES = 4


def imported_rows(table: Table, regions: Ints, times: Floats) -> Mask | None:
    """Where `imported` is no count, but says whose count a row has."""
    if "imported" not in table.columns or not holds_flags(table):
        return None
    if not matching(table.texts("imported"), r"[\d.]*|(?i:n/?a|nan|null)|-").all():
        return read_imported(table)
    # With ones and zeros, each period then has a row for either.
    keys = pd.DataFrame({"of": regions, "at": times, "flag": table.texts("imported").to_numpy()})
    keys["type"] = table.texts("type").to_numpy() if "type" in table.columns else ""
    is_parted = keys.duplicated(["of", "at", "type"]).any() and not keys.duplicated().any()
    return read_imported(table) if is_parted else None


def imported_counts(table: Table, rows: Ints, codes: Ints, times: Floats, kind: str) -> Floats:
    """The new cases of the column `imported`, whose counts are of the same kind as the others."""
    title = table.titles["imported"]
    view = replace(table, columns={"count": table.columns["imported"]}, titles={"count": title})
    blank_missing(view, "count")
    values = read_numbers(view, "count", "a count of imported cases")
    view.refuse("count", np.isinf(values) | (values > np.floor(values)), "is not a whole count")
    values = values[rows]
    if kind == "cumulative":
        values = pd.Series(values).groupby([codes, times]).transform("sum", min_count=1).to_numpy()
    changes, rising = changes_of(values, codes)
    if kind == "new":
        differs = (changes > 0).sum() >= _RISES and not (changes < 0).any()
    else:
        differs = not rising
    if differs and not table.options.counts:
        raise InputError(
            f"{table.origin}: {table.titles['count']!r} holds {kind} counts, but {title!r} seems "
            f'not to. Make them alike, or if they are, set `counts="{kind}"`'
        )
    return new_counts(view, values, codes, kind)


def with_imported(
    table: Table, rows: Ints, values: Floats, counts: Floats, imported: Floats
) -> Floats:
    """All the new cases. `counts` are local, unless a third column shows them to be the sum."""
    title, beside = table.titles["count"], table.titles["imported"]
    if (imported <= counts).all() and imported.any() and not says(title, _LOCAL):
        if _is_sum_of_local(table, rows, values):
            table.note(
                f"{title!r} includes the imported cases of {beside!r}: {imported.sum():,.0f}"
            )
            return counts
        doubt = f"{title!r} may include the cases of {beside!r}"
        remedy = "If so, give the other cases a column called local"
        if "imported" not in table.chosen:
            raise InputError(
                f'{doubt}. {remedy}. If not, set `columns={{"imported": "{beside}"}}` to add them'
            )
        table.note(f"{doubt}, which are then counted twice. {remedy}")
    table.note(
        f"took {title!r} for local cases only, and added the imported ones of {beside!r}: "
        f"{imported.sum():,.0f}. They excite others, and no model has to explain them"
    )
    return counts + imported


def _is_sum_of_local(table: Table, rows: Ints, values: Floats) -> bool:
    if not (local := table.spare("local")):
        return False
    parts = table.unused[local[0]], table.columns["imported"]
    views = (replace(table, columns={"count": one}, titles={"count": local[0]}) for one in parts)
    total = np.nansum([read_numbers(view, "count")[rows] for view in views], axis=0)
    return bool((np.nan_to_num(values) == total).all())
