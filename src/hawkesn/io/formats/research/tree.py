"""The propagation trees of Twitter15 and Twitter16: a line for each edge between two nodes.

Checked against the real trees of Ma, Gao and Wong (ACL 2017), which `make samples` reads.
"""

import re

import numpy as np

from hawkesn.errors import InputError
from hawkesn.io.columns import Layout, Table, fixed_table
from hawkesn.io.files.opening import File

NAME = "a Twitter15/16 tree"
# A user, a tweet, and minutes since the original.
_NODE = r"\['([^']*)', *'([^']*)', *'(-?\d{1,12}(?:\.\d*)?|None)'\]"
_EDGE = re.compile(f"{_NODE} *-> *{_NODE}")


def recognises(file: File, layout: Layout) -> bool:
    return layout.takes_exports and bool(_EDGE.match(file.text.first[:500].lstrip()))


def read(file: File, layout: Layout) -> Table:
    """An event is a distinct child node: the files repeat some edges."""
    rows: dict[tuple[str, ...], int] = {}
    roots: dict[tuple[str, ...], int] = {}
    for row, edge in file.matches(_EDGE, "an edge of a tree"):
        (roots if edge[1] == "ROOT" else rows).setdefault(edge.group(4, 5, 6), row)
    if len(roots) > 1:
        raise InputError(f"{file.origin} holds {len(roots)} trees: give each a file of its own")
    nodes = roots | rows
    # Hundredths of a minute are finer than the whole seconds that they were made from.
    seconds = np.round(60 * np.array([node[2].replace("None", "nan") for node in nodes], float))
    columns = {"time": seconds, "user": [node[0] for node in nodes]}
    table = fixed_table(file, layout, columns, list(nodes.values()), unit="s", whole=True)
    table.drop_early(seconds < 0, "the original tweet")
    return table
