"""The one reader of cascades, for the library, the command and the workflow."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.cascades.events import cascades_from
from hawkesn.io.cascades.folders import read_each, tables_in
from hawkesn.io.cascades.grouping import Index
from hawkesn.io.columns.layout import Layout
from hawkesn.io.columns.roles import EVENTS, INDEX
from hawkesn.io.files.opening import as_path
from hawkesn.io.formats import Source, read_table
from hawkesn.io.formats.stored import holds_cascades, load_cascades
from hawkesn.io.options import Options


def read_cascades(
    source: Source,
    index: Source | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
) -> Cascades:
    """Read cascades from a file, a folder with a file for each, or a DataFrame.

    `index` gives each cascade's first and last row, counted from 1. `columns` maps the roles
    cascade, time, followers, recovered and user to a column's name, or to None to ignore that role.
    The other options settle what a file leaves open: `encoding` ("cp1251"), `decimal` ("." or ","),
    `date_format` ("day-first", "month-first" or "%d/%m/%Y %H:%M") and a workbook's `sheet`.

    Bad input raises `InputError`. Whatever was assumed or passed over is told in a `UserWarning`.
    """
    layout, options = EVENTS.choosing(columns), Options(encoding, decimal, date_format, sheet)
    path = None if isinstance(source, pd.DataFrame) else as_path(source)
    if path and os.path.isdir(path):  # noqa: PTH112 - Path's own raises if it may not look
        if index is not None:
            raise InputError(f"an index goes with one data file, but {path} is a folder")
        cascades = _read_folder(path, layout, options)
    elif path and index is None and not columns and holds_cascades(path):
        cascades = load_cascades(path)
    else:
        cascades = _read_one(source, index, layout, options)
    options.warn()
    return cascades


def _read_one(source: Source, index: Source | None, layout: Layout, options: Options) -> Cascades:
    ranges = None
    if index is not None:
        # The index is small, so its faults are found before the data are read.
        ranges = Index(read_table(index, INDEX, replace(options, sheet=None), "the index"))
    table = read_table(source, layout, options)
    return cascades_from(table, ranges, "1", meant_as_one="cascade" in layout.chosen)


def _read_folder(folder: Path, layout: Layout, options: Options) -> Cascades:
    tables = tables_in(folder, options)
    if tables.keys() == {"data", "index"}:
        return _read_one(tables["data"], tables["index"], layout, options)
    return read_each(
        folder,
        tables,
        lambda path, name: cascades_from(
            read_table(path, layout, options), None, name, meant_as_one=True
        ),
    )
