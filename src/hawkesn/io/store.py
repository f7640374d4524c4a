"""The workflow's own files: Parquet, with a format version and a checksum on every page."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.errors import InputError
from hawkesn.io.atomic import replacing
from hawkesn.io.labels import shared_strings

FORMAT_VERSION = 1
_KEY = b"hawkesn"
_EVENT_FIELDS = ("times", "marks", "recoveries", "users")
# A shard reads only the row groups that hold its cascades.
_GROUP_EVENTS = 250_000
_WRITING: dict[str, Any] = {"compression": "zstd", "write_page_checksum": True}


def write_cascades(cascades: Cascades, path: str | Path) -> None:
    """Store cascades, one a row, with their events in list columns."""
    schema = _as_rows(cascades[:0]).schema.with_metadata(_stamp("cascades", {}))
    with replacing(path) as temporary, pq.ParquetWriter(temporary, schema, **_WRITING) as writer:
        for chunk in cascades.chunks(_GROUP_EVENTS):
            writer.write_table(_as_rows(chunk), row_group_size=max(len(chunk), 1))


def load_cascades(path: str | Path, positions: Sequence[int] | None = None) -> Cascades:
    """All the stored cascades, or those at the given positions, in the given order."""
    with _opened(path, "cascades") as file:
        groups = np.arange(file.num_row_groups)
        counts = np.array([file.metadata.row_group(group).num_rows for group in groups], dtype=int)
        if positions is None:
            return _from_rows(file.read(use_threads=False))
        wanted, starts = np.asarray(positions, dtype=np.int64), offsets_of(counts)
        if (outside := wanted[(wanted < 0) | (wanted >= starts[-1])]).size:
            raise InputError(f"{path} holds {starts[-1]} cascades, and none at {outside[0]}")
        homes = np.searchsorted(starts, wanted, side="right") - 1
        needed, slots = np.unique(homes, return_inverse=True)
        rows = file.read_row_groups(needed.tolist(), use_threads=False)
        return _from_rows(rows.take(wanted - starts[homes] + offsets_of(counts[needed])[slots]))


def holds_cascades(path: Path) -> bool:
    """Whether a file was made by `write_cascades`."""
    try:
        stamp = pq.read_schema(path).metadata[_KEY] if path.is_file() else b"{}"
        return json.loads(stamp).get("kind") == "cascades"
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return False


def write_frame(
    frame: pd.DataFrame, path: str | Path, metadata: Mapping[str, Any] | None = None
) -> None:
    """Store a table without its index. `metadata` is anything that JSON can hold."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    stamp = {**table.schema.metadata, **_stamp("table", metadata or {})}
    with replacing(path) as temporary:
        pq.write_table(table.replace_schema_metadata(stamp), temporary, **_WRITING)


def load_frame(
    path: str | Path, columns: Sequence[str] | None = None, filters: Any = None
) -> pd.DataFrame:
    """A stored table, or some of its columns. `filters` are PyArrow's: [("model", "==", "PL")]."""
    with _opened(path, "table") as file:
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
    with _opened(path, None) as file:
        return json.loads(file.schema_arrow.metadata[_KEY])["metadata"]


def _stamp(kind: str, metadata: Mapping[str, Any]) -> dict[bytes, bytes]:
    stamp = {"version": FORMAT_VERSION, "kind": kind, "metadata": dict(metadata)}
    return {_KEY: json.dumps(stamp, default=lambda number: number.item()).encode()}


@contextmanager
def _opened(path: str | Path, kind: str | None) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            _check_stamp(file.schema_arrow, path, kind)
            yield file
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except PermissionError:
        raise InputError(f"cannot read {path}: permission denied") from None
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        raise InputError(
            f"{path} is damaged ({str(error).strip()}). Delete it and run again."
        ) from None


def _check_stamp(schema: pa.Schema, path: str | Path, kind: str | None) -> None:
    if _KEY not in (schema.metadata or {}):
        raise InputError(f"{path} was not stored by hawkesn: it has no format version")
    stamp = json.loads(schema.metadata[_KEY])
    if stamp["version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {stamp['version']}, and this hawkesn reads up to "
            f"{FORMAT_VERSION}: upgrade hawkesn, or delete the file and run again"
        )
    if kind not in (None, stamp["kind"]):
        raise InputError(f"{path} is of the kind {stamp['kind']!r}, not {kind!r}")


def _as_rows(cascades: Cascades) -> pa.Table:
    columns = {"names": pa.array(cascades.names, pa.string())}
    for field in _EVENT_FIELDS:
        if (values := getattr(cascades, field)) is None:
            continue
        if field == "users":
            values = pa.array([None if user is None else str(user) for user in values], pa.string())
        columns[field] = pa.LargeListArray.from_arrays(cascades.offsets, values)
    if cascades.capped is not None:
        columns["capped"] = pa.array(cascades.capped, pa.bool_())
    return pa.table(columns)


def _from_rows(rows: pa.Table) -> Cascades:
    fields: dict[str, Any] = {}
    for field in rows.column_names:
        column = rows[field]
        if field in _EVENT_FIELDS:
            column = pa.chunked_array(
                [chunk.flatten() for chunk in column.chunks], column.type.value_type
            )
        if field == "users":
            fields[field] = shared_strings(column)
        else:
            # Arrow's buffers are read-only, which compiled code would treat as another type.
            fields[field] = np.require(column.to_numpy(), requirements="W")
    sizes = [chunk.value_lengths().to_numpy() for chunk in rows["times"].chunks]
    return Cascades(offsets=offsets_of(np.concatenate([np.empty(0, int), *sizes])), **fields)
