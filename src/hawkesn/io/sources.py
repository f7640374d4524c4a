"""From any one source to a `Table`. A file's content decides how it is read, not its name."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from hawkesn.errors import InputError
from hawkesn.io.columns import Layout
from hawkesn.io.files import Text, opened
from hawkesn.io.formats.delimited import read_delimited
from hawkesn.io.formats.frames import read_frame, read_parquet
from hawkesn.io.formats.json_records import is_json, read_json
from hawkesn.io.formats.workbook import read_workbook
from hawkesn.io.options import Options
from hawkesn.io.table import Table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(source: Source, layout: Layout, options: Options, what: str = "the") -> Table:
    """`what` tells one DataFrame from another in messages."""
    if isinstance(source, pd.DataFrame):
        return read_frame(source, f"{what} DataFrame", layout, options)
    path = as_path(source)
    with opened(path) as (kind, stream):
        if kind == "parquet":
            return read_parquet(stream, str(path), layout, options)
        if kind == "workbook":
            return read_workbook(stream, str(path), layout, options)
        text = Text(stream, str(path), options.encoding)
        return (read_json if is_json(text) else read_delimited)(text, layout, options)


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a path or a DataFrame, but found {type(source).__name__}. "
            "For a list of times, use hawkesn.Cascade"
        )
    name = os.fsdecode(source)
    if name.startswith(("http://", "https://")):
        raise InputError(f"{name} is an address: download the file first")
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file")
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path's own raises on "~name"
