"""Decoding a stream of bytes."""

import codecs
import io
from collections.abc import Iterator
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits

BLOCK_CHARACTERS = 1 << 22
# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# From Python's stand-ins for bytes that are not UTF-8, to their letters in Windows' code page.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def shortened(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def first_bytes(stream: Any) -> bytes:
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    return start


class Text:
    """A stream as blocks of whole lines, each line ended by a line feed."""

    def __init__(self, stream: Any, origin: str, encoding: str | None) -> None:
        start = first_bytes(stream)
        marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        self.origin = origin
        self.guessed_encoding = False
        self._encoding = marked or encoding or _unmarked_encoding(start, origin)
        lenient = self._encoding == "utf-8" and encoding is None
        errors = "surrogateescape" if lenient else "strict"
        self._stream = io.TextIOWrapper(stream, self._encoding, errors)
        self._read = 0
        self.first = self._block().lstrip("\ufeff")

    def rest(self) -> Iterator[str]:
        """The blocks after `first`."""
        return iter(self._block, "")

    def _block(self) -> str:
        try:
            block = self._stream.read(BLOCK_CHARACTERS)
            ending = self._stream.readline(limits.MOST_HELD_BYTES + 1)
        except UnicodeError as error:
            raise InputError(
                f"{self.origin} is cut off, or is not in the encoding {self._encoding} ({error})"
            ) from None
        limits.check_held(len(ending), f"a line of {self.origin}")
        block += ending
        self._read += len(block)
        limits.check_bytes(self._read, self.origin)
        try:
            block.encode()
        except UnicodeEncodeError:
            block, self.guessed_encoding = block.translate(_WESTERN), True
        return block if not block or block.endswith("\n") else block + "\n"


def _unmarked_encoding(start: bytes, origin: str) -> str:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if sum(byte < 9 or 13 < byte < 26 for byte in start) > max(len(start) / 20, 2):
        raise InputError(f"{origin} is not text, Parquet or an .xlsx workbook")
    return "utf-8"
