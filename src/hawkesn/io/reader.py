"""The one reader of cascades, for the library, the command and the workflow."""

import io
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.io.cascades.events import cascades_from
from hawkesn.io.cascades.folders import read_each, tables_in
from hawkesn.io.cascades.grouping import Index
from hawkesn.io.cascades.labels import Labelled
from hawkesn.io.cascades.own_frames import read_own_frame
from hawkesn.io.columns import Layout
from hawkesn.io.columns.layout import Chosen
from hawkesn.io.columns.roles import EVENTS, INDEX
from hawkesn.io.columns.table import LABEL
from hawkesn.io.files.opening import File, as_path
from hawkesn.io.files.text import shortened
from hawkesn.io.formats import Source, read_file, read_table
from hawkesn.io.formats.stored import holds_cascades, load_cascades
from hawkesn.io.options import Options
from hawkesn.io.values.ids import plain_labels
from hawkesn.io.values.marks import with_marks_filled
from hawkesn.time_axis import in_unit
from hawkesn.units import Moment, checked_unit


def read_cascades(
    source: Source,
    index: Source | None = None,
    *,
    columns: Chosen | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
    time_unit: str | None = None,
    start: Moment | None = None,
    counts: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    drop_rows: bool = False,
    min_magnitude: float | None = None,
) -> Cascades:
    """Read cascades from a file, a folder or a DataFrame, of events or of counts for each period.

    `index` gives each cascade's first and last row, counted from 1. `columns` maps the roles
    cascade, time, followers, magnitude, recovered, user, type, count and imported to a column's
    name, or to None to ignore that role. `time_unit` ("s", "h", "d", ...) is the unit of the
    result; plain numbers of no stated unit are taken to be in it. Times count from `start`, or from
    each cascade's first event. Events before `start` are kept as history, with negative times.
    Earthquakes below `min_magnitude` are left out.

    Columns of counts are read as the types of one cascade with `counts="types"` (or "cumulative
    types"), or if they are listed, as in `columns={"type": ["home", "work"]}`.

    Other options settle what a file leaves open: `encoding` ("cp1251"), `decimal` ("." or ","),
    `date_format` ("day-first", "month-first" or "%d/%m/%Y %H:%M"), a workbook's `sheet`, whether
    `counts` are "new" or "cumulative", and the values that mean `missing`. `drop_rows` leaves out
    the rows that cannot be events, such as those with no time, and those before `start`.

    Bad input raises `InputError`. Whatever was assumed or passed over is told in a `UserWarning`.
    """
    unit, gaps = checked_unit(time_unit), _as_texts(missing)
    options = Options(
        encoding, decimal, date_format, sheet, unit, start, counts, gaps, drop_rows, min_magnitude
    )
    cascades = read_labelled(source, index, columns, options).cascades
    options.warn()
    return cascades


def read_labelled(
    source: Source,
    index: Source | None,
    columns: Chosen | None,
    options: Options,
) -> Labelled:
    """`read_cascades`, with the labels in the column `options.by`. `options` keep the notes."""
    layout = EVENTS.choosing(columns)
    path = None if isinstance(source, pd.DataFrame) else as_path(source)
    if path and os.path.isdir(path):  # noqa: PTH112 - Path's own raises if it may not look
        if index is not None:
            raise InputError(f"an index goes with one data file, but {path} is a folder")
        read = _read_folder(path, layout, options)
    elif path and index is None and not columns and holds_cascades(path):
        read = Labelled(_read_stored(path, options))
    else:
        read = _read_one(source, index, layout, options)
    origin = str(path or "the DataFrame")
    cascades = with_marks_filled(read.cascades, origin, options)
    if options.start is not None:
        _note_history(cascades, origin, options)
    reading = cascades.reading._replace(dropped=cascades.reading.dropped + len(options.broken))
    return Labelled(replace(cascades, reading=reading), read.labels)


def read_labelled_frame(frame: pd.DataFrame, by: str) -> tuple[Cascades, pd.Series]:
    """The labels are the column's own values, and not text, so a category keeps its order."""
    cascades, texts = read_labelled(frame, None, None, options := Options(by=by))
    options.warn()
    labels = pd.Series(texts, dtype=object)
    if by not in frame:
        return cascades, labels
    values = frame[by].dropna().drop_duplicates()
    if len(values):
        sample = pd.DataFrame({"time": 0, LABEL: values.reset_index(drop=True)})
        written = plain_labels(read_table(sample, EVENTS, Options(by=LABEL)), LABEL).to_pylist()
        value_of = dict(zip(written, values, strict=True)) | {None: None}
        labels = pd.Series([value_of[text] for text in labels], dtype=object)
    is_category = isinstance(values.dtype, pd.CategoricalDtype)
    return cascades, labels.astype(values.dtype) if is_category else labels


def read_bytes(content: bytes, name: str) -> Cascades:
    """Read a file that is held in memory, unpacked. A lone cascade is called `name`."""
    file = File(name, io.BytesIO(content), content[:512], options := Options())
    cascades = cascades_from(read_file(file, EVENTS), None, name).cascades
    cascades = with_marks_filled(cascades, name, options)
    options.warn()
    return cascades


def _note_history(cascades: Cascades, origin: str, options: Options) -> None:
    early = cascades.times < 0
    if early.all():
        raise InputError(f"{origin}: every event comes before `start`, so there is none to observe")
    if not early.any():
        return
    note = (
        f"{origin}: events before `start`, kept as history: {early.sum():,} of {len(early):,}. "
        "They excite later ones, and no model has to explain them. `drop_rows=True` leaves them out"
    )
    if len(past := cascades.names[cascades.durations < 0]):
        listed = ", ".join(map(shortened, past[:5])) + ", ..." * (len(past) > 5)
        note += f". Cascades that have only history: {len(past):,} ({listed})"
    options.notes.append(note)


def _as_texts(missing: str | float | Iterable[str | float] | None) -> tuple[str, ...]:
    if isinstance(missing, Iterable) and not isinstance(missing, str):
        return tuple(str(value).strip() for value in missing)
    return () if missing is None else (str(missing).strip(),)


def _read_one(source: Source, index: Source | None, layout: Layout, options: Options) -> Labelled:
    if isinstance(source, pd.DataFrame) and index is None:
        own = read_own_frame(source, layout, options)
        if own is not None:
            return own
    ranges = None
    if index is not None:
        for_index = replace(options, sheet=None, drop_rows=False)
        # The index is small, so its faults are found before the data are read.
        ranges = Index(read_table(index, INDEX, for_index, "the index"))
    table = read_table(source, layout, options)
    if ranges and options.broken:
        raise InputError(f"{options.broken[0]}. Dropping it would shift the rows of the `index`")
    return cascades_from(table, ranges)


def _read_folder(folder: Path, layout: Layout, options: Options) -> Labelled:
    tables = tables_in(folder, options)
    if tables.keys() == {"data", "index"}:
        return _read_one(tables["data"], tables["index"], layout, options)
    return read_each(folder, tables, layout, options)


def _read_stored(path: Path, options: Options) -> Cascades:
    cuts = options.start is not None or options.min_magnitude is not None
    if cuts or options.says_counts or options.missing:
        raise InputError(
            f"{path} holds cascades as hawkesn stored them, so `start`, `counts`, `missing` and "
            "`min_magnitude` do not apply: give them with the original file"
        )
    if options.by is not None:
        raise InputError(f"{path} holds cascades as hawkesn stored them, with no column for `by`")
    return in_unit(load_cascades(path), options.time_unit)
