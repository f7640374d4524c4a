"""The GeoJSON of the USGS's ComCat, whose times are always milliseconds since 1970.

Checked against real answers of its FDSN event service, API versions 1.5 to 1.14.
"""

from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats import json_records

NAME = "ComCat's GeoJSON"


def recognises(file: File, layout: Layout) -> bool:
    return "time" in layout.required and any(_holds_quakes(record) for _, record in file.head)


def _holds_quakes(record: Any) -> bool:
    features = record.get("features")
    first = features[0] if isinstance(features, list) and features else record
    own = found_at(first, ("properties",))
    return isinstance(own, dict) and {"mag", "updated"} <= own.keys() and "time" in own


def read(file: File, layout: Layout) -> Table:
    table = json_records.read(file, layout)
    if table.is_called("time", "time updated properties.time properties.updated"):
        table.unix_unit = "ms"
    table.unused = {title: own for title, own in table.unused.items() if title == "properties.type"}
    return table
