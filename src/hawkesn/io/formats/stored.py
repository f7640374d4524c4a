"""Cascades as the workflow stores them: one a row, with their events in list columns."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hawkesn.cascade import Cascades, offsets_of
from hawkesn.cascade.many import has_magnitudes
from hawkesn.cascade.one import FLAGS, LEADS, OPTIONAL
from hawkesn.clock import Reading
from hawkesn.errors import InputError
from hawkesn.io.output.parquet import KEY, opened, stamp_for
from hawkesn.io.values.ids import shared_strings
from hawkesn.io.values.types import types_from

EVENT_FIELDS = ("times", *OPTIONAL)
_CLOCK_FIELDS = ("unit", "resolution", "started", "zone")


def load_cascades(path: str | Path, positions: Sequence[int] | None = None) -> Cascades:
    """All the stored cascades, or those at the given positions, in the given order."""
    with opened(path, "cascades") as file:
        groups = np.arange(file.num_row_groups)
        counts = np.array([file.metadata.row_group(group).num_rows for group in groups], dtype=int)
        if positions is None:
            return _from_rows(file.read(use_threads=False), file)
        wanted, starts = np.asarray(positions, dtype=np.int64), offsets_of(counts)
        if (outside := wanted[(wanted < 0) | (wanted >= starts[-1])]).size:
            raise InputError(f"{path} holds {starts[-1]} cascades, and none at {outside[0]}")
        homes = np.searchsorted(starts, wanted, side="right") - 1
        needed, slots = np.unique(homes, return_inverse=True)
        rows = file.read_row_groups(needed.tolist(), use_threads=False)
        places = wanted - starts[homes] + offsets_of(counts[needed])[slots]
        return _from_rows(rows.take(places), file)


def holds_cascades(path: Path) -> bool:
    """Whether a file holds stored cascades."""
    try:
        stamp = pq.read_schema(path).metadata[KEY] if path.is_file() else b"{}"
        return json.loads(stamp).get("kind") == "cascades"
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return False


def stamp_of(cascades: Cascades) -> dict[bytes, bytes]:
    """Older releases would fail on a new column, and misread history and magnitudes."""
    version = 1 if cascades.origins is None else 2
    flagged = any(getattr(cascades, field) is not None for field in (*FLAGS, *LEADS, "types"))
    if flagged or has_magnitudes(cascades) or (cascades.started and (cascades.times < 0).any()):
        version = 3
    return stamp_for("cascades", clock_metadata(cascades), version)


def clock_metadata(cascades: Cascades) -> dict[str, Any]:
    """What a file's stamp holds of its cascades. Older files have none of it."""
    facts = {field: getattr(cascades, field) for field in _CLOCK_FIELDS}
    facts |= {"on_marks": cascades.reading.on_marks, "magnitudes": has_magnitudes(cascades)}
    return {key: fact for key, fact in facts.items() if fact}


def _from_rows(rows: pa.Table, file: pq.ParquetFile) -> Cascades:
    facts = json.loads(file.schema_arrow.metadata[KEY])["metadata"]
    fields: dict[str, Any] = {field: facts[field] for field in _CLOCK_FIELDS if field in facts}
    roles = (("magnitude", "marks"),) if facts.get("magnitudes") else ()
    fields["reading"] = Reading("stored cascades", roles, on_marks=facts.get("on_marks", ""))
    for field in rows.column_names:
        column = rows[field]
        if field in EVENT_FIELDS:
            column = pa.chunked_array(
                [chunk.flatten() for chunk in column.chunks], column.type.value_type
            )
        if field == "users":
            fields[field] = shared_strings(column)
        elif field == "types":
            fields[field] = types_from(column)
        else:
            # Arrow's buffers are read-only, which compiled code would treat as another type.
            fields[field] = np.require(column.to_numpy(), requirements="W")
    sizes = [chunk.value_lengths().to_numpy() for chunk in rows["times"].chunks]
    return Cascades(offsets=offsets_of(np.concatenate([np.empty(0, int), *sizes])), **fields)
