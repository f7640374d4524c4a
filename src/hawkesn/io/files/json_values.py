"""JSON objects, one a line or in an array."""

import json
import re
from collections.abc import Iterator
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.files.text import Text, shortened
from hawkesn.io.options import Options

Json = dict[str, Any]
_BETWEEN = re.compile(r"(?:[\s,]+|(?://|```).*)*+")
_OPENING = re.compile(_BETWEEN.pattern + r'(?:\{\s*["}]|\[\s*(?:[{\[\]]|[\d.]+\s*,))')
_ONE_A_LINE = re.compile(r"\s*\{.*\n\s*\{")
# A value that is cut off fails within this many characters of the end, as in an escaped letter.
_LAST_TOKEN = 8


def is_json(text: Text) -> bool:
    return bool(_OPENING.match(text.first))


def as_text(value: Any) -> str:
    """A JSON value as the text of a cell. Half of an escaped surrogate pair becomes "?"."""
    return "" if value is None else str(value).encode(errors="replace").decode()


def objects(text: Text, options: Options) -> Iterator[tuple[int, Json]]:
    """Each top-level object, or each object of a top-level array, with the line it starts on."""
    decoder, blocks = json.JSONDecoder(), text.rest()
    held, at, line, open_arrays, found = text.first, 0, 1, 0, False
    while True:
        start = _BETWEEN.match(held, at).end()  # type: ignore[union-attr]
        line, at = line + held.count("\n", at, start), start
        place = f"{text.origin}, row {line},"
        if at == len(held):
            held, at = next(blocks, ""), 0
            if not held:
                break
        elif held[at] in "[]":
            open_arrays, at = open_arrays + (1 if held[at] == "[" else -1), at + 1
            limits.check_nesting(abs(open_arrays), place)
        else:
            try:
                value, end = decoder.raw_decode(held, at)
            except RecursionError:
                limits.check_nesting(limits.MOST_NESTING + 1, place)
            except ValueError as error:
                left = len(held) - getattr(error, "pos", 0)
                # Doubling what is held keeps the parsing of one long value linear.
                if left <= _LAST_TOKEN and (more := _at_least(len(held) - at, blocks)):
                    held, at = held[at:] + more, 0
                    limits.check_held(len(held), place)
                    continue
                if found and not open_arrays and _is_cut_off(held[at:], left):
                    options.note_cut_off(text.origin, line)
                    return
                cause = getattr(error, "msg", "a number is too long").removesuffix(" at")
                fault = _invalid(text, line, held, at, f"valid JSON ({cause})")
                # Only in a file with an object on each line is it known where the next one starts.
                if open_arrays or not _ONE_A_LINE.match(text.first):
                    raise InputError(fault) from None
                options.drop_line(fault)
                at = held.index("\n", at)
                continue
            if not isinstance(value, dict):
                raise InputError(_invalid(text, line, held, at, "a JSON object"))
            if open_arrays + held.count("{", at, end) + held.count("[", at, end) > (
                limits.MOST_NESTING
            ):
                limits.check_nesting(open_arrays + _depth(value), place)
            yield line, value
            line, at, found = line + held.count("\n", at, end), end, True
    if open_arrays:
        raise InputError(f"{text.origin} is cut off: its JSON array is not closed")


def _at_least(characters: int, blocks: Iterator[str]) -> str:
    taken = []
    while characters > 0 and (block := next(blocks, "")):
        taken.append(block)
        characters -= len(block)
    return "".join(taken)


def _is_cut_off(rest: str, unread: int) -> bool:
    """Whether the rest of a file is one line, which is sound JSON as far as it goes."""
    line = rest.rstrip()
    sound = unread == 0 or (unread <= _LAST_TOKEN and not line.endswith("}"))
    return sound and line.startswith("{") and "\n" not in line


def _depth(value: Any) -> int:
    level, depth = [value], 0
    while level:
        inner = (one.values() if isinstance(one, dict) else one for one in level)
        level = [one for part in inner for one in part if type(one) in (dict, list)]
        depth += 1
    return depth


def _invalid(text: Text, line: int, held: str, at: int, wanted: str) -> str:
    shown = shortened(held[at : at + 100].partition("\n")[0])
    advice = ". The file is not in UTF-8: set `encoding`, such as shift_jis, gbk or big5"
    cause = wanted + (advice if text.guessed_encoding else "")
    return f"{text.origin}, row {line}: {shown} is not {cause}"
