"""EasyTPP's JSON: a record for each sequence, with `time_since_start` and `type_event`.

Checked against the records that its users' documentation quotes, and against no real file.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import Records, table_of

NAME = "an EasyTPP file"
_SPLITS = ("event_seqs", "train", "dev", "test")
_KEYS = ("time_since_start", "type_event")


def recognises(file: File, layout: Layout) -> bool:
    listed = any(isinstance(record.get("time_since_start"), list) for _, record in file.head)
    older = any("dim_process" in record and _splits(record) for _, record in file.head)
    own = {role: name for role, name in layout.chosen.items() if name != "type_event"}
    return replace(layout, chosen=own).takes_exports and (listed or older)


def read(file: File, layout: Layout) -> Table:
    def sequences() -> Records:
        uses: Counter[str] = Counter()
        every = ((line, one) for line, record in file.records() for one in _sequences(record))
        for number, (line, record) in enumerate(every):
            # Each split numbers its sequences afresh, and splits get joined into one file.
            uses[name := str(record.get("seq_idx", number))] += 1
            name += f" ({uses[name]})" * (uses[name] > 1)
            yield line, {"seq_idx": name} | {key: record.get(key) for key in _KEYS}

    return table_of(sequences(), file, layout)


def _splits(record: Json) -> list[Any]:
    return [record[key] for key in _SPLITS if record.get(key)]


def _sequences(record: Json) -> Iterator[Json]:
    """The older layout has all sequences in one object, with a record for each event."""
    if "time_since_start" in record or not _splits(record):
        yield record
    for split in _splits(record):
        for events in map(_members, _members(split)):
            yield {key: [found_at(event, (key,)) for event in events] for key in _KEYS}


def _members(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else value if type(value) is list else []
