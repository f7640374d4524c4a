"""A JSON array of times, or an array of such arrays with one for each cascade."""

import json
import re

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import table_of

NAME = "a JSON array of times"
_OPENING = re.compile(r'\s*\[\s*(\[\s*)?(-?\d[\d.eE+-]*|"[^"\n]{0,40}"|null|NaN|Infinity)\s*[,\]]')
# Comments, the fences of Markdown, and a comma after the last value.
_NOT_JSON = re.compile(r"^[ \t]*(//|```).*|,(?=\s*\])", re.MULTILINE)


def recognises(file: File, layout: Layout) -> bool:
    return layout.takes_exports and bool(_OPENING.match(_NOT_JSON.sub("", file.text.first[:500])))


def read(file: File, layout: Layout) -> Table:
    blocks, held = [file.text.first], len(file.text.first)
    for block in file.text.rest():
        blocks.append(block)
        limits.check_held(held := held + len(block), file.origin)
    try:
        values = json.loads(_NOT_JSON.sub("", "".join(blocks)))
    except RecursionError:
        limits.check_nesting(limits.MOST_NESTING + 1, file.origin)
    except ValueError as error:
        raise InputError(f"{file.origin} is cut off, or is not valid JSON ({error})") from None
    lists = values if isinstance(values[0], list) else [values]
    if len(lists) > 2 and {len(one) if isinstance(one, list) else 0 for one in lists} in ({2}, {3}):
        raise InputError(
            f"{file.origin} holds arrays of one length, which may be cascades or the rows of a "
            "table. Save it with named columns"
        )
    return table_of(((row, {"time": one}) for row, one in enumerate(lists, start=1)), file, layout)
