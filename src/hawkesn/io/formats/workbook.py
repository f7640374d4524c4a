"""Excel workbooks."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.columns.rows import is_blank, note_empty_rows, note_preamble
from hawkesn.io.files.opening import File
from hawkesn.io.limits import HEADER_ROWS
from hawkesn.io.options import Options

NAME = "an Excel workbook"
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
# How a workbook spells a character that XML cannot hold.
_ESCAPED = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")


def recognises(file: File, layout: Layout) -> bool:
    return file.start.startswith(b"PK\x03\x04")


def read(file: File, layout: Layout) -> Table:
    """The sheet that was asked for, or else the only one that has the needed columns."""
    from openpyxl import load_workbook

    origin, options = file.origin, file.options
    with warnings.catch_warnings():
        # It warns of styles and extensions that it drops, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            book = load_workbook(file.stream, read_only=True, data_only=True)
            sheet = _chosen(book, origin, layout, options)
            gatherer = _gathered(sheet, origin, layout, options)
            if _has_formulas(file):
                _check_formulas(sheet, load_workbook(file.stream, read_only=True), gatherer)
            return note_empty_rows(gatherer.gathered())
        except InputError:
            raise
        except (KeyError, IndexError, SyntaxError, TypeError, ValueError) as error:
            raise InputError(f"{origin} is a damaged workbook ({error})") from None


def _chosen(book: Any, origin: str, layout: Layout, options: Options) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if options.sheet is not None:
        if str(options.sheet) not in sheets:
            listed = ", ".join(map(repr, sheets))
            raise InputError(f"{origin} has no sheet {options.sheet!r}. Its sheets are {listed}")
        return sheets[str(options.sheet)]
    heads = {name: list(islice(_rows(s, options), HEADER_ROWS)) for name, s in sheets.items()}
    fitting = [name for name, head in heads.items() if layout.header_among(head) is not None]
    if len(fitting) > 1:
        raise InputError(
            f"{origin} has a table on each of the sheets {', '.join(map(repr, fitting))}: "
            "choose one with `sheet`"
        )
    filled = [name for name, head in heads.items() if not all(map(is_blank, head))]
    if not filled:
        raise InputError(f"{origin} is empty")
    name = (fitting or filled)[0]
    if len(filled) > 1:
        options.notes.append(f"{origin}: read the sheet {name!r} and no other")
    return sheets[name]


def _gathered(sheet: Any, file: str, layout: Layout, options: Options) -> Gatherer:
    origin, rows = f"{file}, sheet {sheet.title!r}", _rows(sheet, options)
    head = list(islice(rows, HEADER_ROWS))
    if all(map(is_blank, head)):
        raise InputError(f"{origin} is empty")
    at = layout.header_among(head)
    if at is None and layout.is_bare(head[0]):
        start, titles = 0, ["time"]
    else:
        at = head.index(max(head, key=len)) if at is None else at
        start, titles = at + 1, head[at]
        note_preamble(origin, [" ".join(cells) for cells in head[:at]], options)
    gatherer = Gatherer(origin, titles, layout, options)
    padded = (cells + [""] * (len(titles) - len(cells)) for cells in chain(head[start:], rows))
    gatherer.add_rows(enumerate(padded, start=start + 1))
    return gatherer


def _has_formulas(file: File) -> bool:
    with zipfile.ZipFile(file.stream) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(_FORMULA.search(archive.read(name)) for name in sheets)


def _check_formulas(sheet: Any, written: Any, header: Gatherer) -> None:
    """Programs that write formulas do not work them out: they store no value, or a zero."""
    formulas = written[sheet.title]
    formulas.reset_dimensions()
    roles = {at: role for role, at in header.positions.items() if role not in ("user", "id")}
    stored: dict[int, list[Any]] = {at: [] for at in roles}
    for cells, results in zip(formulas.iter_rows(), sheet.iter_rows(), strict=False):
        for at, found in stored.items():
            # A formula whose result is empty text has a value, and is not of the type "n".
            if at < len(cells) and cells[at].data_type == "f":
                found.append(results[at].value if results[at].data_type == "n" else "")
    for at, found in stored.items():
        zeros = len(found) > 1 and set(found) == {0} and written.calculation.fullCalcOnLoad
        if None in found or zeros:
            raise InputError(
                f"{header.origin}: the column {header.titles[at]!r} holds formulas with no stored "
                "value. Open the workbook in a spreadsheet and save it, so that they are worked out"
            )


def _rows(sheet: Any, options: Options) -> Iterator[list[str]]:
    # The size that a sheet claims for itself is often wrong, and would cut rows off.
    sheet.reset_dimensions()
    for values in sheet.iter_rows(values_only=True):
        yield [_text(value, options.decimal or ".") for value in values]


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, str) and "_x" in value:
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
    return "" if value is None else str(value)
