"""The files of DeepHawkes and CasFlow: a line for each cascade, with a path for each event.

Checked against the real sample in Xovee/casflow (dataset/sample/dataset.txt).
"""

import re
from collections import Counter
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.clock.zones import UTC
from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table, fixed_table
from hawkesn.io.files.opening import File
from hawkesn.io.values.numbers import read_numbers

NAME = "a DeepHawkes or CasFlow file"
# The cascade, its first user, when it was published, a count, and paths such as `1/7/9:240`.
_FIELDS = (
    r'([^\s",;]+)',
    r'([^\s",;]+)',
    r"(\d[\d.-]*(?: \d\d:\d\d:\d\d)?)",
    r"(\d{1,12})(?:\.0)?",
    r'((?:\s*[^\s:",;]++:-?[\d.]++)++)',
)
# A spreadsheet may have put the fields in quotation marks, or parted them otherwise.
_LINE = re.compile('"?' + r'"?[\s,;]+"?'.join(_FIELDS) + r'"?[\s,;]*')
# What CasFlow makes for training: the early paths, with commas, and then a label.
_SPLIT = re.compile(r"\S+(\t[\d,]+:\d+)++\t\d+\n")
_UNIX_TIME = re.compile(r"\d{10}(\.\d*)?")


def recognises(file: File, layout: Layout) -> bool:
    first = file.text.first
    line = _LINE.match(first[:2000].lstrip())
    # A time of day, such as 10:30, would pass for a path too.
    paths = line and re.search(r"/|:0(\.0)?(\s|$)", line[5])
    return layout.takes_exports and bool(paths or _SPLIT.match(first))


def read(file: File, layout: Layout) -> Table:
    if _SPLIT.match(file.text.first):
        raise InputError(
            f"{file.origin} is one of CasFlow's splits, which hold only the start of each cascade: "
            "read the dataset.txt that it was made from"
        )
    names, rows, paths, units, events, miscounted = [], [], [], set(), 0, 0
    published = []
    for row, head in file.matches(_LINE, "an id, a user, a time, a count and paths"):
        steps = head[5].split()
        miscounted += int(head[4]) not in (len(steps), len(steps) - 1)
        if all("/" in step for step in steps):
            steps.insert(0, f"{head[2]}:0")
        names.append(head[1])
        rows.append(row)
        paths.append(pa.array(steps))
        published.append(head[3])
        units.add(_unit(head[3]))
        limits.check_rows(events := events + len(steps), file.origin)
    if not paths:
        raise InputError(f"{file.origin} is cut off within its first cascade")
    sizes, steps = [len(one) for one in paths], pa.concat_arrays(paths)
    uses = Counter(names)
    names = [n if uses[n] == 1 else f"{n} (row {row})" for n, row in zip(names, rows, strict=True)]
    columns = {
        "cascade": pa.array(names).take(np.repeat(np.arange(len(names)), sizes)),
        "time": pc.replace_substring_regex(steps, "^.*:", ""),
        "user": pc.replace_substring_regex(steps, r"^.*/|:[^:]*$", ""),
    }
    unit = units.pop() if len(units) == 1 else None
    table = fixed_table(file, layout, columns, np.repeat(rows, sizes), unit=unit, whole=True)
    zone = UTC if all(map(_UNIX_TIME.fullmatch, published)) else None
    table.published = dict(zip(names, map(_date, published), strict=True)), zone
    table.drop_early(read_numbers(table, "time") < 0, "the original post")
    if miscounted:
        table.note(f"lines whose count differs from their number of paths: {miscounted:,}")
    return table


def _unit(published: str) -> str | None:
    """Posts have a Unix time, and delays in seconds. Papers have a date, and delays in days."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", published):
        return "d"
    return "s" if _UNIX_TIME.fullmatch(published) or ":" in published else None


def _date(published: str) -> np.datetime64:
    """NaT if it is none."""
    if _UNIX_TIME.fullmatch(published):
        return np.datetime64(round(float(published) * 1e6), "us")
    try:
        return np.datetime64(datetime.fromisoformat(published), "us")
    except ValueError:
        return np.datetime64("NaT", "us")
