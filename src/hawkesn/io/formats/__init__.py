"""A file for each format. A file's content decides how it is read, not its name.

A format has `recognises(file)` and `read(file, layout)`, which gives a `Table`.
"""

import os
from typing import TypeAlias

import pandas as pd

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.opening import as_path, opened
from hawkesn.io.formats import dataframe, delimited, json_records, parquet, tweets, workbook
from hawkesn.io.options import Options

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
# The first to recognise a file reads it.
FORMATS = (parquet, workbook, tweets, json_records, delimited)


def read_table(source: Source, layout: Layout, options: Options, what: str = "the") -> Table:
    """`what` tells one DataFrame from another in messages."""
    if isinstance(source, pd.DataFrame):
        return dataframe.read(source, f"{what} DataFrame", layout, options)
    with opened(as_path(source), options) as file:
        usable = (one for one in FORMATS if "time" in layout.required or one is not tweets)
        return next(one for one in usable if one.recognises(file)).read(file, layout)
