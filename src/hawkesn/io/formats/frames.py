"""Tables whose columns have types: DataFrames and Parquet files."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout
from hawkesn.io.options import Options
from hawkesn.io.table import Table


def read_frame(frame: pd.DataFrame, origin: str, layout: Layout, options: Options) -> Table:
    """A row is known by its label in the frame's index. A named index counts as columns."""
    limits.check_rows(len(frame), origin)
    labels = frame.index
    if named := [name for name in labels.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    titles = [str(title) for title in frame.columns]
    positions = layout.assign(titles, origin, options.notes)
    if len(titles) > 1 and frame.iloc[:, positions[layout.required[0]]].isna().any():
        filled = frame.notna().any(axis=1).to_numpy()
        frame, labels = frame[filled], labels[filled]
    columns = {role: _as_arrow(frame.iloc[:, at]) for role, at in positions.items()}
    return _table(origin, columns, titles, positions, labels, options)


def read_parquet(stream: Any, origin: str, layout: Layout, options: Options) -> Table:
    try:
        file = pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        limits.check_rows(file.metadata.num_rows, origin)
        titles = file.schema_arrow.names
        positions = layout.assign(titles, origin, options.notes)
        stored = file.read(sorted({titles[at] for at in positions.values()}), use_threads=False)
    except (OSError, UnicodeError, pa.ArrowException) as error:
        raise InputError(f"{origin} is cut off or damaged ({str(error).strip()})") from None
    columns = {role: stored[titles[at]] for role, at in positions.items()}
    return _table(origin, columns, titles, positions, range(1, len(stored) + 1), options)


def _as_arrow(series: pd.Series) -> pa.ChunkedArray:
    # Objects go through text, where no id is rounded to suit the type of its neighbours.
    if series.dtype != object or pd.api.types.infer_dtype(series) in ("string", "floating"):
        try:
            return pa.table({"values": pa.array(series, from_pandas=True)})["values"]
        except (pa.ArrowException, TypeError, OverflowError):
            pass
    texts = ["" if gap else _text(value) for value, gap in zip(series, series.isna(), strict=True)]
    return pa.chunked_array([texts], pa.string())


def _text(value: Any) -> str:
    return str(value.total_seconds() if hasattr(value, "total_seconds") else value)


def _table(
    origin: str,
    columns: dict[str, pa.ChunkedArray],
    titles: list[str],
    positions: dict[str, int],
    rows: Sequence[Any],
    options: Options,
) -> Table:
    if not len(rows):
        raise InputError(f"{origin} has no rows")
    for role, column in columns.items():
        if pa.types.is_dictionary(column.type):
            columns[role] = column.cast(column.type.value_type)
    unused = [title for at, title in enumerate(titles) if at not in positions.values()]
    chosen = {role: titles[at] for role, at in positions.items()}
    return Table(origin, columns, chosen, rows, options, unused)
