"""The types of events. Only some fits need them, so no fault in them refuses the events."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hawkesn.io.columns.table import Table, gaps
from hawkesn.io.values.ids import coded, plain_labels
from hawkesn.io.values.numbers import blank_missing

# With a leading zero, a number is a code such as a postcode, and stays text.
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(\.0+)?", re.ASCII)


def read_types(table: Table) -> NDArray[Any] | None:
    """Each row's label, or None for a gap. A column of nothing but gaps gives no types."""
    if "type" not in table.columns:
        return None
    with table.doubting("type"):
        blank_missing(table, "type")
        column = table.columns["type"]
        labels = column if pa.types.is_boolean(column.type) else plain_labels(table, "type")
        if labels.null_count < len(labels):
            return types_from(labels)
        del table.titles["type"]
    return None


def types_from(labels: pa.ChunkedArray) -> NDArray[Any]:
    """Equal labels are one object. If all are whole numbers, or words for a gap, they are ints."""
    codes, distinct = coded(labels)
    values = distinct.tolist()
    if not pa.types.is_boolean(labels.type):
        unknown = gaps(pa.chunked_array([distinct], pa.string()))
        if not unknown.all() and all(map(_WHOLE.fullmatch, distinct[~unknown])):
            pairs = zip(values, unknown, strict=True)
            values = [None if gap else int(text.partition(".")[0]) for text, gap in pairs]
    return np.array([*values, None], dtype=object)[codes]
