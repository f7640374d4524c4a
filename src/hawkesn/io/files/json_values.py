"""JSON objects, one a line or in an array."""

import json
import re
from collections.abc import Iterator
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.files.text import Text, shortened

Json = dict[str, Any]
_BETWEEN = re.compile(r"(?:[\s,]+|(?://|```).*)*+")
_OPENING = re.compile(_BETWEEN.pattern + r'(?:\{\s*["}]|\[\s*[{\]])')


def is_json(text: Text) -> bool:
    return bool(_OPENING.match(text.first))


def as_text(value: Any) -> str:
    """A JSON value as the text of a cell. Half of an escaped surrogate pair becomes "?"."""
    return "" if value is None else str(value).encode(errors="replace").decode()


def objects(text: Text) -> Iterator[tuple[int, Json]]:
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
