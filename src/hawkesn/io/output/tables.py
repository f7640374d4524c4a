"""Tables for people: CSV, TSV, xlsx, Parquet and LaTeX."""

import gzip
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hawkesn.cascade.frame import events_frame as events_frame
from hawkesn.errors import InputError
from hawkesn.io.output.atomic import replacing
from hawkesn.io.output.latex import latex_text
from hawkesn.io.output.parquet import write_frame
from hawkesn.io.values.ids import FORMULA

SUFFIXES = (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".xlsx", ".parquet", ".tex")
_PLAIN_NUMBER = r"[+-]?\d*\.?\d*$"
# What XML cannot hold, and text that would be taken for the escape in which a workbook holds it.
_TO_ESCAPE = re.compile(r"[\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767


def table_format(path: str | Path) -> str:
    """The suffix that decides how `path` is written. Call it before long work, to fail early."""
    for suffix in SUFFIXES:
        if str(path).lower().endswith(suffix):
            return suffix
    raise InputError(f"cannot tell the format of {path}: end its name in {', '.join(SUFFIXES)}")


def write_table(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a table without its index, in the format of the path's suffix, whole or not at all."""
    suffix = table_format(path)
    if suffix == ".parquet":
        write_frame(_without_mixtures(frame), path)
        return
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            _write_sheet(frame, temporary, path)
        elif suffix == ".tex":
            temporary.write_text(latex_text(frame), encoding="utf-8", newline="\n")
        else:
            _write_delimited(_without_formulas(frame), temporary, suffix)


def csv_text(frame: pd.DataFrame) -> str:
    """CSV for another program to read: every number and every id exactly as it is."""
    return frame.to_csv(index=False, lineterminator="\n")


def _without_mixtures(frame: pd.DataFrame) -> pd.DataFrame:
    """A Parquet column has one type, so labels that mix text and numbers become text."""
    mixed = [
        title
        for title, cells in frame.items()
        if pd.api.types.infer_dtype(cells) in ("mixed", "mixed-integer")
        and any(isinstance(cell, str) for cell in cells)
    ]
    return frame.astype(dict.fromkeys(mixed, "string")) if mixed else frame


def _without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text such as =1+1. The reader takes it off again."""
    guarded = frame.copy(deep=False)
    for position, kind in enumerate(frame.dtypes):
        if kind.kind != "O":
            continue
        cells = frame.iloc[:, position]
        texts = pd.Series([cell for cell in cells.unique() if isinstance(cell, str)], dtype=object)
        risky = texts[texts.str.match(FORMULA) & ~texts.str.match(_PLAIN_NUMBER)]
        if len(risky):
            plain = cells.astype(object)
            guarded.isetitem(position, plain.mask(plain.isin(risky), "'" + plain.astype(str)))
    return guarded


def _write_delimited(frame: pd.DataFrame, path: Path, suffix: str) -> None:
    options = {"index": False, "sep": "\t" if "tsv" in suffix else ",", "lineterminator": "\n"}
    with path.open("wb") as file:
        if suffix.endswith(".gz"):
            # With no name or date inside, equal tables give equal files.
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                frame.to_csv(packed, mode="wb", **options)
        else:
            frame.to_csv(file, **options)


def _write_sheet(frame: pd.DataFrame, temporary: Path, path: str | Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    if len(frame) >= _SHEET_ROWS:
        raise InputError(
            f"cannot write {path}: a sheet holds {_SHEET_ROWS - 1:,} rows, and the table has "
            f"{len(frame):,}. Write .csv or .parquet."
        )
    for text in pd.unique(frame.select_dtypes(exclude="number").to_numpy(dtype=object).ravel()):
        if isinstance(text, str) and (
            ILLEGAL_CHARACTERS_RE.search(text) or len(text) > _CELL_CHARACTERS
        ):
            raise InputError(f"cannot write {path}: a sheet cannot hold the text {text[:60]!r}")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("hawkesn")
    sheet.freeze_panes = "A2"
    for number, name in enumerate(frame.columns, start=1):
        longest = max(len(str(cell)) for cell in [name, *frame.iloc[:100, number - 1]])
        sheet.column_dimensions[get_column_letter(number)].width = min(longest, 40) + 2

    def cell(value: Any) -> Any:
        if pd.isna(value):
            return None
        if isinstance(value, bool | np.bool_):
            return bool(value)
        made = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda m: f"_x{ord(m[0]):04X}_", str(value)))
        if isinstance(value, int | float | np.number) and math.isfinite(value):
            # openpyxl would round a float to 16 digits, one short of what identifies it.
            made.data_type = "n"
        else:
            made.data_type, made.number_format = "s", "@"
        return made

    sheet.append([cell(str(name)) for name in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(value) for value in row])
    book.save(temporary)
