"""Ids, which stay text."""

import unicodedata
import uuid
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.io.columns.table import Table, gaps, holds, matching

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
TOTAL = r"(?i:(grand )?totals?):?"


class TotalsError(InputError):
    """The last row sums up the others."""


def read_labels(table: Table, role: str, gaps_as_null: bool = False) -> pa.ChunkedArray:
    """`plain_labels` of a column of ids, noting any that look spoiled. NA may be null too."""
    texts = _as_texts(table, role, gaps_as_null)
    for sign, pattern, suspicion in _SUSPECT:
        said = (note for note in table.options.notes[-5:] if note.startswith(table.origin))
        if holds(texts, sign) and not any(note.endswith(suspicion) for note in said):
            table.remark(role, matching(texts, pattern), suspicion)
    last = texts[-1:]
    if matching(last, TOTAL).any() and pc.sum(pc.equal(texts, last[0])).as_py() == 1 < len(texts):
        raise TotalsError(f"{table.place(role, len(texts) - 1)} marks a row of totals: delete it")
    return _with_nulls(texts)


def plain_labels(table: Table, role: str) -> pa.ChunkedArray:
    """A column as text, with null for an empty cell."""
    return _with_nulls(_as_texts(table, role, gaps_as_null=False))


def _with_nulls(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.if_else(pc.equal(texts, ""), None, texts)


def _as_texts(table: Table, role: str, gaps_as_null: bool) -> pa.ChunkedArray:
    column = table.columns[role] = _without_bytes(table.columns[role])
    texts = _from_floats(table, role) if pa.types.is_floating(column.type) else table.texts(role)
    if gaps_as_null:
        texts = pc.if_else(gaps(texts), "", texts)
    if table.separator is not None and holds(texts, "'"):
        texts = pc.replace_substring_regex(texts, f"^'({FORMULA})", r"\1")
    if (foreign := ~np.asarray(pc.string_is_ascii(texts), dtype=bool)).any():
        texts = pc.replace_substring(_composed(texts), "\u00a0", " ")
        if guess := table.guessed_encoding:
            advice = "If that is wrong, set `encoding`"
            table.remark(role, foreign, f"is not in UTF-8, and was read as {guess}. {advice}")
    return texts


def coded(texts: pa.ChunkedArray) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """Each value's number, or -1 for a gap, and the distinct values in order of appearance."""
    encoded = texts.dictionary_encode().combine_chunks()
    codes = encoded.indices.fill_null(-1).to_numpy()
    return codes, encoded.dictionary.to_numpy(zero_copy_only=False)


def shared_strings(texts: pa.ChunkedArray) -> NDArray[Any]:
    """An array of `str` and None in which equal values are one object, to save memory."""
    codes, distinct = coded(texts)
    return np.append(distinct, np.array([None]))[codes]


def _composed(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """In Unicode's NFC. Before version 26, Arrow's `utf8_normalize` only takes accents apart."""
    encoded = texts.dictionary_encode().combine_chunks()
    names = [unicodedata.normalize("NFC", one) for one in encoded.dictionary.to_pylist()]
    return pa.chunked_array([pa.array(names, texts.type).take(encoded.indices)])


def _without_bytes(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Binary ids as text: UUIDs in their usual form, and others as they read or in hexadecimal."""
    column = column.cast(getattr(column.type, "storage_type", column.type))
    binary = (pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)
    if not any(is_kind(column.type) for is_kind in binary):
        return column
    encoded = column.dictionary_encode().combine_chunks()
    raw = encoded.dictionary.to_pylist()
    if all(one.decode(errors="replace").isprintable() and one.isascii() for one in raw):
        names = [one.decode() for one in raw]
    elif all(len(one) == 16 for one in raw):
        names = [str(uuid.UUID(bytes=one)) for one in raw]
    else:
        try:
            names = [one.decode() for one in raw]
        except UnicodeError:
            names = [one.hex() for one in raw]
    return pa.chunked_array([pa.array(names, pa.string()).take(encoded.indices)])


def _from_floats(table: Table, role: str) -> pa.ChunkedArray:
    """pandas makes floats of whole-number ids when one is missing."""
    values = table.columns[role].to_numpy()
    exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
    cause = (
        "is an id stored as a float, which has lost its last digits. Store ids as text, as "
        "pandas does with dtype=str"
    )
    table.refuse(role, np.abs(values) >= exact, cause)
    known = ~np.isnan(values)
    if (values[known] % 1).any():
        return pc.if_else(known, table.texts(role), "")
    whole = pa.array(np.nan_to_num(values).astype(np.int64), mask=~known)
    return pa.chunked_array([whole.cast(pa.string()).fill_null("")])
