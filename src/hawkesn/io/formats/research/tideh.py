"""TiDeH's files: a line with the count of retweets and a posting time, then `time followers`.

Checked against the 738 real files of NII-Kobayashi/Linear_Regression, which `make samples` reads.
"""

import re

import numpy as np
import pyarrow as pa

from hawkesn.io.columns import Layout, Table, fixed_table
from hawkesn.io.columns.table import matching
from hawkesn.io.files.opening import File

NAME = "a TiDeH file"
# The event after the first line is the original tweet, at time 0.
_OPENING = re.compile(r"\s*\d{1,9}[ \t]+[\d.]+(e[-+]?\d+)?\s*\n\s*0(\.0*)?[ \t]+\d[\d.e+]*\s*\n")
_PAIR = re.compile(r"(\S+)\s+(\S+)")
_FRACTION = r"\d*\.\d*[1-9]\d*|.*[eE]-\d+"


def recognises(file: File, layout: Layout) -> bool:
    return layout.takes_exports and bool(_OPENING.match(file.text.first[:500]))


def read(file: File, layout: Layout) -> Table:
    rows, times, followers = [], [], []
    lines = file.matches(_PAIR, "a time and a number of followers")
    stated = int(next(lines)[1][1])
    for row, pair in lines:
        rows.append(row)
        times.append(pair[1])
        followers.append(pair[2])
    columns = {"time": pa.array(times), "followers": pa.array(followers)}
    table = fixed_table(file, layout, columns, np.array(rows), whole=True)
    if stated not in (len(rows), len(rows) - 1):
        table.note(f"its first line counts {stated:,} retweets, but it holds {len(rows) - 1:,}")
    # TiDeH's training files are in whole seconds, and its example in fractions of an hour.
    if not matching(table.columns["time"], _FRACTION).any():
        table.unit = "s"
    elif file.options.time_unit is None:
        table.note('TiDeH writes times with fractions in hours. If so here, set `time_unit="h"`')
    return table
