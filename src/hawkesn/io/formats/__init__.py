"""A file for each format. A file's content decides how it is read, not its name.

A format has a `NAME`, `recognises(file, layout)`, and `read(file, layout)`, which gives a `Table`.
Its docstring says what it was checked against.
"""

import os
from typing import TypeAlias

import pandas as pd

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.opening import File, as_path, opened
from hawkesn.io.formats import (
    dataframe,
    delimited,
    json_arrays,
    json_records,
    numpy_array,
    parquet,
    workbook,
)
from hawkesn.io.formats.quakes import comcat, scedc, zmap
from hawkesn.io.formats.research import deephawkes, easytpp, owid, tideh, tree
from hawkesn.io.formats.social import bluesky, jetstream, mastodon, reddit, telegram, tweets
from hawkesn.io.options import Options

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
# The first to recognise a file reads it: binary formats, then JSON, then other text.
FORMATS = (
    *(parquet, workbook, numpy_array),
    *(json_arrays, jetstream, bluesky, reddit, easytpp, mastodon, tweets, telegram, comcat),
    *(json_records, tree, deephawkes, tideh, scedc, zmap, delimited),
)


def read_table(source: Source, layout: Layout, options: Options, what: str = "the") -> Table:
    """`what` tells one DataFrame from another in messages."""
    if isinstance(source, pd.DataFrame):
        table = dataframe.read(source, f"{what} DataFrame", layout, options)
        table.format = dataframe.NAME
        return owid.without_aggregates(table)
    with opened(as_path(source), options) as file:
        return read_file(file, layout)


def read_file(file: File, layout: Layout) -> Table:
    found = next(one for one in FORMATS if one.recognises(file, layout))
    table = found.read(file, layout)
    table.format = found.NAME
    return owid.without_aggregates(table)
