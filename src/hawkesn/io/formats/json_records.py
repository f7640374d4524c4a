"""JSON records with a key for each column."""

from collections.abc import Iterator

from hawkesn.errors import InputError
from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.files.json_values import as_text, is_json
from hawkesn.io.files.opening import File
from hawkesn.io.limits import HEADER_ROWS


def recognises(file: File) -> bool:
    return is_json(file.text)


def read(file: File, layout: Layout) -> Table:
    text, options, head = file.text, file.options, file.head
    if not head:
        raise InputError(f"{text.origin} is empty")
    titles = list(dict.fromkeys(key for _, record in head for key in record))
    gatherer = Gatherer(text.origin, [as_text(title) for title in titles], layout, options)
    known = set(titles)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, record in file.records():
            if late := [key for key in record if key not in known]:
                known.update(late)
                options.notes.append(
                    f"{text.origin}, row {line}: passed over the key {late[0]!r}, which the first "
                    f"{HEADER_ROWS} records lack"
                )
            yield line, [as_text(record.get(title)) for title in titles]

    gatherer.add_rows(rows())
    return gatherer.gathered(guessed_encoding=text.guessed_encoding)
