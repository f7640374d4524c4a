"""A pandas DataFrame."""

from typing import Any

import pandas as pd
import pyarrow as pa

from hawkesn.io import limits
from hawkesn.io.columns import Header, Layout, Table
from hawkesn.io.files.json_values import as_text
from hawkesn.io.files.nesting import flattened
from hawkesn.io.options import Options

NAME = "a DataFrame"


def read(frame: pd.DataFrame, origin: str, layout: Layout, options: Options) -> Table:
    """A row is known by its label in the frame's index. A named index counts as columns."""
    limits.check_rows(len(frame), origin)
    labels = frame.index
    if named := [name for name in labels.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    elif isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex) and not _fits(frame, layout):
        frame = frame.reset_index(names="date")
    frame = _unnested(frame)
    header = Header(origin, [str(title) for title in frame.columns], layout, options)
    if len(header.titles) > 1 and frame.iloc[:, header.needed].isna().any():
        filled = frame.notna().any(axis=1).to_numpy()
        frame, labels = frame[filled], labels[filled]
    columns = {at: _as_arrow(frame.iloc[:, at]) for at in header.wanted(len(frame))}
    return header.table(columns, labels)


def _fits(frame: pd.DataFrame, layout: Layout) -> bool:
    return "date" in frame or layout.fits([str(title) for title in frame.columns])


def _unnested(frame: pd.DataFrame) -> pd.DataFrame:
    """A column of dicts, as JSON leaves them, becomes a column for each key."""
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    nested = [
        one.dtype == object and isinstance(next(iter(one.dropna()), 0), dict) for one in columns
    ]
    if not any(nested):
        return frame
    parts = [
        pd.DataFrame(
            [flattened(cell, f"{one.name}.") if isinstance(cell, dict) else {} for cell in one],
            dtype=object,
        )
        if is_nested
        else one.reset_index(drop=True)
        for one, is_nested in zip(columns, nested, strict=True)
    ]
    return pd.concat(parts, axis=1)


def _as_arrow(series: pd.Series) -> pa.ChunkedArray:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    elif series.dtype == object and pd.api.types.infer_dtype(series) == "timedelta":
        series = pd.to_timedelta(series)
    # Objects go through text, where no id is rounded to suit the type of its neighbours.
    if series.dtype != object or pd.api.types.infer_dtype(series) in ("string", "floating"):
        try:
            return pa.table({"values": pa.array(series, from_pandas=True)})["values"]
        except (pa.ArrowException, TypeError, OverflowError, UnicodeError):
            pass
    texts = ["" if gap else _text(value) for value, gap in zip(series, series.isna(), strict=True)]
    return pa.chunked_array([texts], pa.string())


def _text(value: Any) -> str:
    return as_text(value.total_seconds() if hasattr(value, "total_seconds") else value)
