"""The workflow's own files: storing cascades, and loading part of a stored table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.formats.stored import EVENT_FIELDS, stamp_of
from hawkesn.io.output.atomic import replacing
from hawkesn.io.output.parquet import KEY, WRITING, opened

# A shard reads only the row groups that hold its cascades.
_GROUP_EVENTS = 250_000


def write_cascades(cascades: Cascades, path: str | Path) -> None:
    """Store cascades, one a row, with their events in list columns."""
    schema = _as_rows(cascades[:0]).schema.with_metadata(stamp_of(cascades))
    with replacing(path) as temporary, pq.ParquetWriter(temporary, schema, **WRITING) as writer:
        for chunk in cascades.chunks(_GROUP_EVENTS):
            writer.write_table(_as_rows(chunk), row_group_size=max(len(chunk), 1))


def load_frame(
    path: str | Path, columns: Sequence[str] | None = None, filters: Any = None
) -> pd.DataFrame:
    """A stored table, or some of its columns. `filters` are PyArrow's: [("model", "==", "PL")]."""
    with opened(path, "table") as file:
        if missing := [name for name in columns or () if name not in file.schema_arrow.names]:
            raise InputError(f"{path} has no column {missing[0]!r}")
        if filters is None:
            table = file.read(columns, use_threads=False)
        else:
            table = pq.read_table(
                path,
                columns=columns,
                filters=filters,
                use_threads=False,
                page_checksum_verification=True,
            )
        return table.to_pandas(use_threads=False)


def stored_metadata(path: str | Path) -> dict[str, Any]:
    """The `metadata` that `write_frame` was given."""
    with opened(path, None) as file:
        return json.loads(file.schema_arrow.metadata[KEY])["metadata"]


def _as_rows(cascades: Cascades) -> pa.Table:
    columns = {"names": pa.array(cascades.names, pa.string())}
    for field in EVENT_FIELDS:
        if (values := getattr(cascades, field)) is None:
            continue
        if field == "users":
            values = pa.array([None if user is None else str(user) for user in values], pa.string())
        elif field == "types":
            values = pa.array([None if pd.isna(one) else str(one) for one in values], pa.string())
        columns[field] = pa.LargeListArray.from_arrays(cascades.offsets, values)
    if cascades.capped is not None:
        columns["capped"] = pa.array(cascades.capped, pa.bool_())
    if cascades.origins is not None:
        columns["origins"] = pa.array(cascades.origins, pa.timestamp("us", "UTC"))
    return pa.table(columns)
