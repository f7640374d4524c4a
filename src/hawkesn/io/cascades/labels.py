"""Each cascade's label, from a column that is constant within it."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.cascades.grouping import Index, note_twins
from hawkesn.io.columns.table import LABEL, Table, gaps, matching
from hawkesn.io.files.text import shortened
from hawkesn.io.values.ids import coded, plain_labels
from hawkesn.io.values.numbers import holds_truths
from hawkesn.numerics.arrays import Ints

# Where a label may stand, best first. A word such as "none" is a gap beside a real label, and is
# else the label itself.
_EVENT, _DROPPED_ROW, _GAP_WORD, _EMPTY = range(4)
_TITLES_SHOWN = 20


class Labelled(NamedTuple):
    """`labels` has a text or None for each cascade, if a column of them was asked for."""

    cascades: Cascades
    labels: NDArray[Any] | None = None


def require_column(table: Table, index: Index | None) -> None:
    by, tables = table.options.by, [table, *([index.table] if index else [])]
    if by is None or any(LABEL in one.columns for one in tables):
        return
    titles = [title for one in tables for title in (*one.titles.values(), *one.unused)]
    listed = ", ".join(map(shortened, titles[:_TITLES_SHOWN]))
    listed += ", ..." * (len(titles) > _TITLES_SHOWN)
    places = " or ".join(one.origin for one in tables)
    raise InputError(f"`by` names {by!r}, which is no column of {places}. The columns are {listed}")


def release_unsuited_role(table: Table) -> None:
    """Words under a title such as `mark` or `cases` are labels, and no numbers gone wrong."""
    for role in ("followers", "recovered", "count", "capped"):
        if role in table.chosen or role not in table.columns:
            continue
        if table.titles[role] != table.titles.get(LABEL):
            continue
        if role == "capped" and holds_truths(table, role):
            continue
        if role != "capped" and matching(table.texts(role), r"[-+.]?\d.*").any():
            continue
        table.release(role)
        rivals = [one for one in table.rivals.get(role, ()) if table.unused.get(one) is not None]
        if rivals:
            table.assign(role, rivals[0])


def labels_of(table: Table, index: Index | None, names: NDArray[Any]) -> NDArray[Any] | None:
    """Those of the cascades called `names`: from the events if they have the column."""
    if table.options.by is None:
        return None
    owners: NDArray[Any]
    if index is None:
        rows = np.arange(len(table))
        if "cascade" not in table.columns:
            return labels_in_rows(table, rows, np.zeros(len(table), np.int64), names)
        owners, every_name = coded(plain_labels(table, "cascade"))
    elif LABEL in table.columns:
        every_name, offsets, chosen = index.groups(table)
        rows = np.arange(len(table)) if chosen is None else chosen
        owners = np.repeat(np.arange(len(every_name)), np.diff(offsets))
    else:
        table, every_name = index.table, index.names
        rows = owners = np.arange(len(table))
    # A cascade that lost all its events has no position, and nor has a row without a cascade.
    position = {name: at for at, name in enumerate(names)}
    positions = np.array([*(position.get(name, -1) for name in every_name), -1])[owners]
    return labels_in_rows(table, rows[positions >= 0], positions[positions >= 0], names)


def labels_in_rows(table: Table, rows: Ints, owners: Ints, names: NDArray[Any]) -> NDArray[Any]:
    """`owners` has the position in `names` of each row's cascade."""
    every_code, texts = coded(plain_labels(table, LABEL))
    codes = every_code[rows]
    ranks = _ranks(table, rows, codes, texts)
    best = np.full(len(names), _EMPTY, np.int8)
    np.minimum.at(best, owners, ranks)
    telling = np.flatnonzero(ranks == best[owners])
    labelled, firsts = np.unique(owners[telling], return_index=True)
    own = np.full(len(names), -1)
    own[labelled] = codes[telling[firsts]]
    differing = telling[(codes[telling] != own[owners[telling]]) & (ranks[telling] < _GAP_WORD)]
    if len(differing):
        owner = owners[differing[0]]
        cause = (
            f"differs from {shortened(texts[own[owner]])} earlier in cascade {names[owner]}. "
            "`by` needs a column that is constant within each cascade"
        )
        table.fail(LABEL, int(rows[differing[0]]), cause)
    if len(worded := np.flatnonzero(best == _GAP_WORD)):
        word = shortened(texts[own[worded[0]]])
        table.note(f"{word} in {table.titles[LABEL]!r} is taken as a label, and not as a gap")
    note_twins(table, texts[np.unique(own[own >= 0])], "groups")
    return np.append(texts, np.array([None]))[own]


def _ranks(table: Table, rows: Ints, codes: NDArray[Any], texts: NDArray[Any]) -> NDArray[np.int8]:
    is_word = gaps(pa.chunked_array([texts], pa.string())) | np.isin(texts, table.options.missing)
    ranks = np.append(np.where(is_word, _GAP_WORD, _EVENT), _EMPTY).astype(np.int8)[codes]
    if table.left_out is not None:
        ranks[table.left_out[rows] & (ranks == _EVENT)] = _DROPPED_ROW
    return ranks
