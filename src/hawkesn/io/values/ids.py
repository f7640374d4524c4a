"""Ids, which stay text."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.io.columns.table import Table, holds, matching

# Text that a spreadsheet would run as a formula, and such text that is already behind apostrophes.
FORMULA = r"'*[=+\-@]"
_MERGED = "so different ids may have become one. Export the column as text"
# Ids that another program has probably spoiled: a character that each holds, its form, and a note.
_SUSPECT = [
    ("+", r"\d\.\d+[eE]\+(1[1-9]|2\d)", f"looks like a long id that was rounded, {_MERGED}"),
    ("#", r"#(NAME\?|N/A|(REF|VALUE|DIV/0|NUM)!)", f"is a spreadsheet's error, {_MERGED}"),
    (".", r"\d+\.0", "is kept as text, and so differs from the same id without '.0'"),
    ("N", r"NA|NaN|NULL", "is kept as an id, though it may stand for a missing one"),
]
_TOTAL = r"(?i:(grand )?totals?):?"


def read_labels(table: Table, role: str) -> pa.ChunkedArray:
    """A column of ids as text, with null for an empty cell."""
    column = table.columns[role]
    texts = _from_floats(table, role) if pa.types.is_floating(column.type) else table.texts(role)
    if table.separator is not None and holds(texts, "'"):
        texts = pc.replace_substring_regex(texts, f"^'({FORMULA})", r"\1")
    if (foreign := ~np.asarray(pc.string_is_ascii(texts), dtype=bool)).any():
        texts = pc.replace_substring(pc.utf8_normalize(texts, "NFC"), "\u00a0", " ")
        if table.guessed_encoding:
            advice = "If that is wrong, set the encoding option"
            table.remark(role, foreign, f"is not in UTF-8, and was read as cp1252. {advice}")
    for sign, pattern, suspicion in _SUSPECT:
        if holds(texts, sign):
            table.remark(role, matching(texts, pattern), suspicion)
    last = texts[-1:]
    if matching(last, _TOTAL).any() and pc.sum(pc.equal(texts, last[0])).as_py() == 1 < len(texts):
        table.fail(role, len(texts) - 1, "marks a row of totals: delete that row")
    return pc.if_else(pc.equal(texts, ""), None, texts)


def coded(texts: pa.ChunkedArray) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """Each value's number, or -1 for a gap, and the distinct values in order of appearance."""
    encoded = texts.dictionary_encode().combine_chunks()
    codes = encoded.indices.fill_null(-1).to_numpy()
    return codes, encoded.dictionary.to_numpy(zero_copy_only=False)


def shared_strings(texts: pa.ChunkedArray) -> NDArray[Any]:
    """An array of `str` and None in which equal values are one object, to save memory."""
    codes, distinct = coded(texts)
    return np.append(distinct, np.array([None]))[codes]


def _from_floats(table: Table, role: str) -> pa.ChunkedArray:
    """pandas makes floats of whole-number ids when one is missing."""
    values = table.columns[role].to_numpy()
    exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
    cause = "is an id stored as a float, which has lost its last digits. Store ids as text"
    table.refuse(role, np.abs(values) >= exact, cause)
    known = ~np.isnan(values)
    if (values[known] % 1).any():
        return pc.if_else(known, table.texts(role), "")
    whole = pa.array(np.nan_to_num(values).astype(np.int64), mask=~known)
    return pa.chunked_array([whole.cast(pa.string()).fill_null("")])
