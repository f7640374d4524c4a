"""Files that are pieces of one table, so that a cascade may run from one into the next."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.cascades.grouping import ids_repeat
from hawkesn.io.columns.roles import REGIONS
from hawkesn.io.columns.table import Table, joined_labels
from hawkesn.io.formats import parquet
from hawkesn.io.values.calendar import complete_time
from hawkesn.io.values.times import kind_of, read_times

_PIECE = re.compile(r"(.*[/_.-])?(part|shard|chunk)[_.-]?\d.*|.*\d+-of-\d+.*|.*=.*/.*", re.I)
_PERIOD = re.compile(r"(.*\D)?(20\d\d[-_]?[01]\d[-_]?[0-3]\d|day[-_]?\d+)(\D.*)?", re.I)
_UNIX_TIME = 1e9


def is_piece(name: str) -> bool:
    """Whether a file has the kind of name that programs give the pieces of one table."""
    return bool(_PIECE.fullmatch(name))


def is_period(name: str) -> bool:
    return bool(_PERIOD.fullmatch(name))


def series_of(table: Table) -> pa.ChunkedArray | None:
    """Each row's cascade, if the table names cascades that another file may continue."""
    if "cascade" in table.columns:
        return table.texts("cascade")
    if "cascade" in table.chosen:
        return None
    if "count" in table.columns and (regions := table.spare(REGIONS)):
        return joined_labels([table.viewing(one, "cascade").texts("cascade") for one in regions])
    return table.texts("id") if "id" in table.columns and ids_repeat(table, True) else None


def continue_each_other(tables: list[Table], folder: str) -> bool:
    """Whether cascades of the same name in several files are the same cascade.

    With plain numbers for times, each file may have a cascade "1" of its own. It then starts
    when the others do, or overlaps them. Parquet is often split with no regard to time.
    """
    series: list[Any] = [series_of(table) for table in tables]
    if any(labels is None for labels in series):
        return False
    names = Counter(name for labels in series for name in labels.unique().to_pylist())
    if not (shared := [name for name, files in names.items() if files > 1 and name]):
        return False
    spans = []
    for table, labels in zip(tables, series, strict=True):
        complete_time(copy := table.trial())
        if table.rooted or kind_of(copy, "time") == "date":
            return True
        if ((times := read_times(copy)[1]["time"]) >= _UNIX_TIME).any():
            return True
        by_name = pd.Series(times).groupby(labels.to_numpy())
        spans.append(by_name.agg(["min", "max"]).reindex(shared).dropna())
    ordered = pd.concat(spans).sort_values(["min", "max"])
    before = ordered.groupby(level=0).shift().dropna(how="all")
    later = ordered[ordered.index.duplicated()]
    overlaps = later["min"].to_numpy() == before["min"].to_numpy()
    if tables[0].format != parquet.NAME:
        overlaps |= later["min"].to_numpy() < before["max"].to_numpy()
    if overlaps.mean() < 0.5:
        return True
    tables[0].options.notes.append(
        f"{folder}: cascades of the same name in several files, such as {shared[0]!r}, overlap in "
        "time, and were kept apart. If they are one, call the files part-1, part-2 and so on"
    )
    return False


def joined(tables: list[Table], folder: str) -> Table:
    """One table. A column that a file lacks is gaps there."""
    sizes = [len(table) for table in tables]
    limits.check_rows(sum(sizes), folder)
    titles = {role: title for table in reversed(tables) for role, title in table.titles.items()}
    for role in {"cascade", "count"} & titles.keys():
        if lacking := [table for table in tables if role not in table.columns]:
            raise InputError(f"{lacking[0].origin} has no {role} column, unlike the other files")
    unused = dict.fromkeys(title for table in tables for title in table.unused)
    first = tables[0]
    first.options.notes.append(f"{folder}: read its {len(tables):,} files as pieces of one table")
    return replace(
        first,
        origin=folder,
        columns={
            role: _stacked([one.columns.get(role) for one in tables], sizes) for role in titles
        },
        titles=titles,
        rows=np.concatenate([np.asarray(table.rows) for table in tables]),
        unused={
            title: None if any(part is None for part in parts) else _stacked(parts, sizes)
            for title in unused
            for parts in [[table.unused.get(title) for table in tables]]
        },
        rooted=all(table.rooted for table in tables),
        files=(
            [one.origin for one in tables],
            np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        ),
    )


def has_event_ids(table: Table) -> bool:
    """Whether `id` differs in every row, so that the same id in another file is the same event."""
    return table.is_called("id", "id id_str") and len(table.columns["id"].unique()) == len(table)


def _stacked(parts: list[pa.ChunkedArray | None], sizes: list[int]) -> pa.ChunkedArray:
    kinds = {part.type for part in parts if part is not None}
    kind = kinds.pop() if len(kinds) == 1 else pa.string()
    try:
        chunks = [
            [pa.nulls(size, kind)] if part is None else part.cast(kind).chunks
            for part, size in zip(parts, sizes, strict=True)
        ]
    except pa.ArrowException:
        raise InputError("a column holds types that differ between the files") from None
    return pa.chunked_array([chunk for some in chunks for chunk in some], kind)
