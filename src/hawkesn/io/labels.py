"""Ids as text."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def coded(texts: pa.ChunkedArray) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """Each value's number, or -1 for a gap, and the distinct values in order of appearance."""
    encoded = texts.dictionary_encode().combine_chunks()
    codes = encoded.indices.fill_null(-1).to_numpy()
    return codes, encoded.dictionary.to_numpy(zero_copy_only=False)


def shared_strings(texts: pa.ChunkedArray) -> NDArray[Any]:
    """An array of `str` and None in which equal values are one object, to save memory."""
    codes, distinct = coded(texts)
    return np.append(distinct, np.array([None]))[codes]
