"""CSV and its kin. PyArrow reads regular blocks; from the first irregular one, `csv` takes over."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import pyarrow as pa
import pyarrow.csv as arrow_csv

from hawkesn.errors import InputError
from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.columns.rows import is_blank, is_footnote, note_empty_rows, note_preamble
from hawkesn.io.columns.table import holds
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import Text, is_binary, shortened
from hawkesn.io.limits import HEADER_ROWS

NAME = "delimited text"
_SEPARATORS = "\t;,|"
# For a file of one column, whose commas then belong to its numbers.
_NO_SEPARATOR = "\x1f"
_LONGEST_HEADER = 100_000


def recognises(file: File, layout: Layout) -> bool:
    return True


def read(file: File, layout: Layout) -> Table:
    text, options = file.text, file.options
    lines = text.first.split("\n", HEADER_ROWS + 1)
    head = [line[:_LONGEST_HEADER] for line in lines[:HEADER_ROWS]]
    start, separator, titles = _header(head, layout, text.origin)
    note_preamble(text.origin, head[: max(start - 1, 0)], options)
    if len(titles) > 1 and _has_row_names(lines[start:-1], separator, titles):
        titles = ["", *titles]
    gatherer = Gatherer(text.origin, titles, layout, options)
    blocks, row = chain(["\n".join(lines[start:])], text.rest()), start + 1
    for block in filter(None, blocks):
        columns = _regular(block, separator, len(titles))
        if columns is None:
            gatherer.add_rows(_irregular(chain([block], blocks), separator, row, gatherer, text))
            break
        gatherer.add_columns(columns, row)
        row += len(columns[0])
    table = gatherer.gathered(separator=separator, guessed_encoding=text.guessed_encoding)
    return note_empty_rows(table)


def _header(lines: list[str], layout: Layout, origin: str) -> tuple[int, str, list[str]]:
    """How many lines come before the data, the separator, and the column titles."""
    separators = [_likeliest_separator(line) for line in lines]
    rows = [_cells(line, separator) for line, separator in zip(lines, separators, strict=True)]
    filled = [at for at, cells in enumerate(rows) if not is_blank(cells)]
    if not filled:
        raise InputError(f"{origin} is empty")
    if (at := layout.header_among(rows)) is not None:
        return at + 1, separators[at] if len(rows[at]) > 1 else _NO_SEPARATOR, rows[at]
    if layout.is_bare(rows[filled[0]]):
        return 0, _NO_SEPARATOR, ["time"]
    widest = max(filled, key=lambda at: len(rows[at]))
    spaced = [_cells(line.strip(), " ") for line in lines]
    if len(rows[widest]) == 1 and (at := layout.header_among(spaced)) is not None:
        return at + 1, " ", spaced[at]
    if any(map(is_binary, lines)):
        raise InputError(f"{origin} is not text, Parquet or an .xlsx workbook")
    # No row will do. The likeliest one lets the layout say which column is missing.
    return widest + 1, separators[widest], rows[widest]


def _likeliest_separator(line: str) -> str:
    # A tie goes to the tab or semicolon, which are less often part of a title than a comma.
    return max(_SEPARATORS, key=lambda separator: len(_cells(line, separator)))


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _has_row_names(lines: list[str], separator: str, titles: list[str]) -> bool:
    """R's write.table starts each row with its number, and gives that column no title."""
    rows = [_cells(line[:_LONGEST_HEADER].strip(), separator) for line in lines if line.strip()]
    return len(rows) > 1 and all(
        len(cells) == len(titles) + 1 and cells[0] == str(number) and cells[-1]
        for number, cells in enumerate(rows, start=1)
    )


def _regular(block: str, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """The block's columns as text, if every line is one row of `width` cells."""
    quoted = '"' in block
    if separator == " " or (quoted and f'{separator} "' in block) or "```" in block:
        return None
    data, names = block.encode(), [str(number) for number in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    # PyArrow lets a quotation mark that is never closed swallow the rows after it.
    if quoted and any(holds(column, "\n") for column in table.columns):
        return None
    return table.columns


def _irregular(
    blocks: Iterable[str], separator: str, first_row: int, gatherer: Gatherer, text: Text
) -> Iterator[tuple[int, list[str]]]:
    lines: Iterable[str] = chain.from_iterable(map(io.StringIO, blocks))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    following: str | None = None

    def watched() -> Iterator[str]:
        nonlocal following
        for line, following in pairwise(chain(lines, [None])):  # noqa: B007
            yield str(line)

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True, strict=True)
    width, row, options, lines_read = len(gatherer.titles), first_row - 1, gatherer.options, 0
    # Separators at the end of the header promise no cells.
    titled = max(at for at, title in enumerate(gatherer.titles, start=1) if title)
    try:
        for row, cells in enumerate(reader, start=first_row):
            lines_read = reader.line_num
            if len(cells) == 1 and cells[0].strip() == "```":
                cells = []
            if len(cells) < titled and is_footnote(separator.join(cells)):
                options.notes.append(f"{text.origin}: passed over comments and footnotes")
                continue
            if len(cells) != width and not is_blank(cells):
                if len(cells) < titled and text.unended and following is None:
                    options.note_cut_off(text.origin, row)
                    return
                if len(cells) < titled or not is_blank(cells[width:]):
                    options.drop_line(_uneven(gatherer.origin, row, cells, separator, titled))
                    continue
                cells += [""] * (width - len(cells))
            yield row, cells
    except csv.Error as error:
        in_last_line = following is None and reader.line_num == lines_read + 1
        if in_last_line and text.unended and "end of data" in str(error):
            options.note_cut_off(text.origin, row + 1)
            return
        raise InputError(
            f"{gatherer.origin}, row {row + 1}: a quotation mark is misplaced or never closed "
            f"({error})"
        ) from None


def _uneven(origin: str, row: int, cells: list[str], separator: str, width: int) -> str:
    place = f"{origin}, row {row}: {shortened(separator.join(cells))}"
    if len(cells) < width:
        return f"{place} has only {len(cells)} of the header's {width} cells"
    return (
        f"{place} has {len(cells)} cells, and the header {width}. Give every column a name, and "
        f"put a value that holds {separator!r} in quotation marks"
    )
