"""Parquet files with a row for each event."""

import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Header, Layout, Table
from hawkesn.io.files.opening import File


def recognises(file: File) -> bool:
    return file.start.startswith(b"PAR1")


def read(file: File, layout: Layout) -> Table:
    try:
        parts = pq.ParquetFile(file.stream, page_checksum_verification=True, pre_buffer=False)
        limits.check_rows(parts.metadata.num_rows, file.origin)
        header = Header(file.origin, parts.schema_arrow.names, layout, file.options)
        names = {role: parts.schema_arrow.names[at] for role, at in header.positions.items()}
        stored = parts.read(sorted(set(names.values())), use_threads=False)
    except (OSError, UnicodeError, pa.ArrowException) as error:
        raise InputError(f"{file.origin} is cut off or damaged ({str(error).strip()})") from None
    return header.table({role: stored[n] for role, n in names.items()}, range(1, len(stored) + 1))
