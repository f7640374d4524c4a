"""TiDeH's files: a line with the count of retweets and a posting time, then `time followers`."""

import re

import numpy as np
import pyarrow as pa

from hawkesn.errors import InputError
from hawkesn.io.columns import Layout, Table, fixed_table
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import shortened

NAME = "a TiDeH file"
# The event after the first line is the original tweet, at time 0.
_OPENING = re.compile(r"\s*[1-9]\d*[ \t]+[\d.]+(e[-+]?\d+)?\s*\n\s*0(\.0*)?[ \t]+\d[\d.e+]*\s*\n")
_FRACTION = re.compile(r"\d*\.\d+([eE][-+]?\d+)?")


def recognises(file: File, layout: Layout) -> bool:
    return layout.takes_exports and bool(_OPENING.match(file.text.first[:500]))


def read(file: File, layout: Layout) -> Table:
    (_, first), *lines = file.text.lines()
    cells = [line.split() for _, line in lines]
    for (row, line), pair in zip(lines, cells, strict=True):
        if len(pair) != 2:
            raise InputError(f"{file.origin}, row {row}: {shortened(line)} is not `time followers`")
    times, followers = (pa.array(column) for column in zip(*cells, strict=True))
    rows = np.array([row for row, _ in lines])
    table = fixed_table(file, layout, {"time": times, "followers": followers}, rows, whole=True)
    if (stated := int(first.split()[0])) not in (len(rows), len(rows) - 1):
        table.note(f"its first line counts {stated:,} retweets, but it holds {len(rows) - 1:,}")
    # TiDeH's training files are in whole seconds, and its example in fractions of an hour.
    if all(float(time).is_integer() for time, _ in cells if _FRACTION.fullmatch(time)):
        table.unit = "s"
    elif file.options.time_unit is None:
        table.note('TiDeH writes times with fractions in hours. If so here, set `time_unit="h"`')
    return table
