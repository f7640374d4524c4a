"""EasyTPP's JSON: a record for each sequence, with its times in `time_since_start`."""

from collections import Counter

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import Records, table_of

NAME = "an EasyTPP file"


def recognises(file: File, layout: Layout) -> bool:
    listed = any(isinstance(record.get("time_since_start"), list) for _, record in file.head)
    return layout.takes_exports and listed


def read(file: File, layout: Layout) -> Table:
    types: set[str] = set()

    def sequences() -> Records:
        uses: Counter[str] = Counter()
        for number, (line, record) in enumerate(file.records()):
            # Each split numbers its sequences afresh, and splits get joined into one file.
            uses[name := str(record.get("seq_idx", number))] += 1
            name += f" ({uses[name]})" * (uses[name] > 1)
            if isinstance(record.get("type_event"), list):
                types.update(map(str, record["type_event"]))
            yield line, {"seq_idx": name, "time_since_start": record.get("time_since_start")}

    table = table_of(sequences(), file, layout)
    if len(types) > 1:
        table.note(f"its {len(types):,} types of event are read as one")
    return table
