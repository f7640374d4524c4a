"""Our own Parquet files, which have a format version and a checksum on every page."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.errors import InputError
from hawkesn.io.output.atomic import replacing

# Version 2 added the origins of cascades, and version 3 their flags, types, history and magnitudes.
# A file has the lowest version that can hold it.
FORMAT_VERSION = 3
KEY = b"hawkesn"
WRITING: dict[str, Any] = {"compression": "zstd", "write_page_checksum": True}


def write_frame(
    frame: pd.DataFrame, path: str | Path, metadata: Mapping[str, Any] | None = None
) -> None:
    """Store a table without its index. `metadata` is anything that JSON can hold."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    stamp = {**table.schema.metadata, **stamp_for("table", metadata or {})}
    with replacing(path) as temporary:
        pq.write_table(table.replace_schema_metadata(stamp), temporary, **WRITING)


def stamp_for(kind: str, metadata: Mapping[str, Any], version: int = 1) -> dict[bytes, bytes]:
    stamp = {"version": version, "kind": kind, "metadata": dict(metadata)}
    return {KEY: json.dumps(stamp, default=lambda number: number.item()).encode()}


@contextmanager
def opened(path: str | Path, kind: str | None) -> Iterator[pq.ParquetFile]:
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
    if KEY not in (schema.metadata or {}):
        raise InputError(f"{path} was not stored by hawkesn: it has no format version")
    stamp = json.loads(schema.metadata[KEY])
    if stamp["version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {stamp['version']}, and this hawkesn reads up to "
            f"{FORMAT_VERSION}: upgrade hawkesn, or delete the file and run again"
        )
    if kind not in (None, stamp["kind"]):
        raise InputError(f"{path} is of the kind {stamp['kind']!r}, not {kind!r}")
