"""JSON values, one a line or in an array: tweets, or flat records with a key for each column."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import HEADER_ROWS, Layout
from hawkesn.io.files import Text
from hawkesn.io.formats.tweets import as_text, is_from_twitter, read_tweets
from hawkesn.io.options import Options
from hawkesn.io.rows import Gatherer
from hawkesn.io.table import Table, shortened

_BETWEEN = re.compile(r"(?:[\s,]+|(?://|```).*)*+")
_OPENING = re.compile(_BETWEEN.pattern + r'(?:\{\s*["}]|\[\s*[{\]])')


def is_json(text: Text) -> bool:
    return bool(_OPENING.match(text.first))


def read_json(text: Text, layout: Layout, options: Options) -> Table:
    remaining = _objects(text)
    head = list(islice(remaining, HEADER_ROWS))
    if not head:
        raise InputError(f"{text.origin} is empty")
    records = chain(head, remaining)
    if "time" in layout.required and any(is_from_twitter(record) for _, record in head):
        return read_tweets(records, text.origin, layout, options)
    titles = list(dict.fromkeys(key for _, record in head for key in record))
    gatherer = Gatherer(text.origin, [as_text(title) for title in titles], layout, options)
    known = set(titles)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, record in records:
            if late := [key for key in record if key not in known]:
                known.update(late)
                options.notes.append(
                    f"{text.origin}, row {line}: passed over the key {late[0]!r}, which the first "
                    f"{HEADER_ROWS} records lack"
                )
            yield line, [as_text(record.get(title)) for title in titles]

    gatherer.add_rows(rows())
    return gatherer.table(guessed_encoding=text.guessed_encoding)


def _objects(text: Text) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each top-level object, or each object of a top-level array, with the line it starts on."""
    decoder, blocks = json.JSONDecoder(), text.rest()
    held, at, line, open_arrays = text.first, 0, 1, 0
    while True:
        start = _BETWEEN.match(held, at).end()  # type: ignore[union-attr]
        line, at = line + held.count("\n", at, start), start
        if at == len(held):
            held, at = next(blocks, ""), 0
            if not held:
                break
        elif held[at] in "[]":
            open_arrays, at = open_arrays + (1 if held[at] == "[" else -1), at + 1
        else:
            try:
                value, end = decoder.raw_decode(held, at)
            except (ValueError, RecursionError) as error:
                unfinished = getattr(error, "pos", 0) >= len(held) - 1
                if not (unfinished and (more := next(blocks, ""))):
                    cause = getattr(error, "msg", "too deep or too long").removesuffix(" at")
                    raise _invalid(text, line, held, at, f"valid JSON ({cause})") from None
                held, at = held[at:] + more, 0
                limits.check_held(len(held), f"{text.origin}, row {line},")
                continue
            if not isinstance(value, dict):
                raise _invalid(text, line, held, at, "a JSON object")
            yield line, value
            line, at = line + held.count("\n", at, end), end
    if open_arrays:
        raise InputError(f"{text.origin} is cut off: its JSON array is not closed")


def _invalid(text: Text, line: int, held: str, at: int, wanted: str) -> InputError:
    shown = shortened(held[at : at + 100].partition("\n")[0])
    advice = ". The file is not in UTF-8: set the encoding option" if text.guessed_encoding else ""
    return InputError(f"{text.origin}, row {line}: {shown} is not {wanted}{advice}")
