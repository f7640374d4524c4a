"""ZMAP's catalogue of earthquakes, whose columns have a fixed order and no header.

Checked against ObsPy's description of it (obspy.io.zmap), and the real events in its templates.txt.
"""

import re

from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.files.opening import File

NAME = "a ZMAP catalogue"
# The columns, each with its range. Seconds may be left out, and errors may follow them.
_COLUMNS = {
    "longitude": (-180, 360),
    "latitude": (-90, 90),
    "year": (1000, 2200),
    "month": (1, 12),
    "day": (1, 31),
    "mag": (-5, 10),
    "depth": (-20, 1000),
    "hour": (0, 23),
    "minute": (0, 59),
    "second": (0, 60),
}
_WIDTHS = (9, 10, 13)
_HEAD = 4000
_BLANK = ' \t,;"'


def recognises(file: File, layout: Layout) -> bool:
    rows = [_cells(line) for line in file.text.first[:_HEAD].splitlines()[:5] if line.strip(_BLANK)]
    return "time" in layout.required and bool(rows) and all(map(_is_event, rows))


def _cells(line: str) -> list[str]:
    """Commas part the cells, unless something else does and they are decimal marks."""
    line = line.replace('"', "")
    parted = re.split(r"[\s;]+", line.strip())
    if len(parted) in _WIDTHS:
        return [cell.rstrip(",").replace(",", ".") for cell in parted]
    return [cell.strip() for cell in line.strip(_BLANK).split(",")] if "," in line else parted


def _is_event(cells: list[str]) -> bool:
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    ranges = zip(numbers, _COLUMNS.values(), strict=False)
    return len(cells) in _WIDTHS and not any(n < low or n > high for n, (low, high) in ranges)


def read(file: File, layout: Layout) -> Table:
    blocks = (file.text.first, *file.text.rest())
    lines = (line for block in blocks for line in block.splitlines())
    rows = [(row, _cells(line)) for row, line in enumerate(lines, start=1) if line.strip(_BLANK)]
    width = len(rows[0][1])
    for row, cells in rows:
        if len(cells) != width:
            file.options.drop_line(f"{file.origin}, row {row} has {len(cells)} of {width} cells")
    gatherer = Gatherer(file.origin, list(_COLUMNS)[:width], layout, file.options)
    gatherer.add_rows(
        (row, [_plain(cell) for cell in cells]) for row, cells in rows if len(cells) == width
    )
    table = gatherer.gathered()
    for title in ("longitude", "latitude", "mag", "depth"):
        table.unused.pop(title, None)
    return table


def _plain(cell: str) -> str:
    """MATLAB writes a month as 7.0000000e+00."""
    try:
        return f"{float(cell):.6f}".rstrip("0").rstrip(".")
    except ValueError:
        return cell
