"""NumPy's .npy files: a list of times, or an array with named fields."""

import math
from tokenize import TokenError

import numpy as np
import pandas as pd

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.opening import File
from hawkesn.io.formats import dataframe

NAME = "a NumPy array"


def recognises(file: File, layout: Layout) -> bool:
    return file.start.startswith(b"\x93NUMPY")


def read(file: File, layout: Layout) -> Table:
    npy = np.lib.format
    try:
        first = npy.read_magic(file.stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, _, kind = read_header(file.stream)
        if kind.hasobject or sum(length != 1 for length in shape) > 1:
            raise InputError(
                f"{file.origin} is a NumPy array of {'objects' if kind.hasobject else shape}, "
                "and not one list of times. Save it as a table with named columns"
            )
        limits.check_rows(math.prod(shape), file.origin)
        limits.check_held(math.prod(shape) * kind.itemsize, file.origin)
        file.stream.seek(0)
        values = npy.read_array(file.stream, allow_pickle=False).ravel()
        values = values.astype(values.dtype.newbyteorder("="))
        frame = pd.DataFrame(values if kind.names else {"time": values})
    except InputError:
        raise
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise InputError(f"{file.origin} is a NumPy array that is cut off or damaged") from None
    frame.index += 1
    return dataframe.read(frame, file.origin, layout, file.options)
