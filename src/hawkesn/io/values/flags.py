"""Columns that flag an event as given: as `imported`, or as one of the `initial` cases."""

import numpy as np

from hawkesn.io.columns.table import Mask, Table, gaps, matching
from hawkesn.io.values.numbers import FALSE, TRUE, blank_missing, holds_truths, read_truths
from hawkesn.numerics.arrays import Ints

_IMPORTED = rf"{TRUE}|(?i:import(ed)?( case)?|travel(.(related|associated))?|abroad|overseas)"
_LOCAL = (
    rf"{FALSE}|(?i:local( case)?|locally.acquired|no[nt].imported|domestic|indigenous"
    "|autochthonous|community)"
)


def holds_flags(table: Table) -> bool:
    """Whether the column `imported` says yes or no, and gives no larger count."""
    texts = table.texts("imported")
    return bool((matching(texts, f"{_IMPORTED}|{_LOCAL}") | gaps(texts)).all())


def read_imported(table: Table) -> Mask:
    """Which rows are imported. A gap is not."""
    blank_missing(table, "imported")
    texts = table.texts("imported")
    imported, unknown = matching(texts, _IMPORTED), gaps(texts)
    used = np.ones(len(table), bool) if table.left_out is None else ~table.left_out
    unread = used & ~(imported | unknown | matching(texts, _LOCAL))
    table.unreadable("imported", unread, "is not imported or local, yes or no, 1 or 0")
    if count := (used & unknown).sum():
        table.remark("imported", used & unknown, f"is taken for local. Such rows: {count:,}")
    return imported


def read_flags(table: Table) -> dict[str, Mask]:
    """Those of each row, by their role."""
    flags = {}
    if "imported" in table.columns:
        with table.doubting("imported"):
            flags["imported"] = read_imported(table)
    if "initial" in table.columns and holds_truths(table, "initial"):
        flags["initial"] = read_truths(table, "initial")
    else:
        table.release("initial")
    return flags


def checked_initial(table: Table, initial: Mask | None, offsets: Ints) -> Mask | None:
    """The flags of sorted events, unless the column turns out to mean something else."""
    if initial is None or np.isin(np.flatnonzero(initial[1:] > initial[:-1]) + 1, offsets).all():
        return initial
    title = table.titles.pop("initial")
    table.note(f"made no use of {title!r}, as it flags other events than a cascade's first ones")
    return None
