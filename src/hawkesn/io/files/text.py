"""Decoding a stream of bytes."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain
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
# Windows adds letters to these encodings, and its users know the result by the same names.
_WIDENED = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_KANA = re.compile("[\u3041-\u30fa]")
# Some of its letters end in the byte of a backslash, where JSON could not have one.
_FALSE_ESCAPE = re.compile(rb'[\x81-\x9f\xe0-\xfc]\\(?:[^"\\/bfnrtu]|"\s*[,:}\]])')
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1e]")
_SNIFFED_BYTES = 1 << 16


def is_binary(text: str) -> bool:
    return bool(_CONTROL.search(text))


def shortened(text: str) -> str:
    """A value as a message shows it."""
    if len(_CONTROL.findall(text[:200])) > 1:
        return "binary data"
    return repr(text if len(text) <= 60 else text[:57] + "...")


def first_bytes(stream: Any, count: int = 512) -> bytes:
    stream.seek(0)
    start = stream.read(count)
    stream.seek(0)
    return start


class Text:
    """A stream as blocks of whole lines, each line ended by a line feed."""

    def __init__(self, stream: Any, origin: str, encoding: str | None) -> None:
        start = first_bytes(stream, _SNIFFED_BYTES)
        marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        self.origin = origin
        # The encoding that was assumed for bytes that are not UTF-8, if there were any.
        self.guessed_encoding: str | None = None
        # Whether the last line lacks its line end, as in a file that was cut off.
        self.unended = False
        named = encoding and _WIDENED.get(codecs.lookup(encoding).name, encoding)
        self._encoding = marked or named or _unmarked_encoding(start[:512], origin)
        if not marked and not named and self._encoding == "utf-8" and _is_shift_jis(start):
            self._encoding = self.guessed_encoding = "cp932"
        lenient = self._encoding == "utf-8" and encoding is None
        errors = "surrogateescape" if lenient else "strict"
        self._stream = io.TextIOWrapper(stream, self._encoding, errors)
        self._read = 0
        self.first = self._block().lstrip("\ufeff")

    def rest(self) -> Iterator[str]:
        """The blocks after `first`."""
        return iter(self._block, "")

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed, with their numbers."""
        every = chain.from_iterable(map(io.StringIO, chain([self.first], self.rest())))
        return ((row, line.strip()) for row, line in enumerate(every, start=1) if line.strip())

    def _block(self) -> str:
        try:
            block = self._stream.read(BLOCK_CHARACTERS)
            ending = self._stream.readline(limits.MOST_HELD_BYTES + 1)
        except UnicodeError as error:
            raise InputError(
                f"{self.origin} is cut off, or is not in the encoding {self._encoding} "
                f"({getattr(error, 'reason', error)}). `encoding` can name another"
            ) from None
        limits.check_held(len(ending), f"a line of {self.origin}")
        block += ending
        self._read += len(block)
        limits.check_bytes(self._read, self.origin)
        try:
            block.encode()
        except UnicodeEncodeError:
            block, self.guessed_encoding = block.translate(_WESTERN), "cp1252"
        if block and not block.endswith("\n"):
            block, self.unended = block + "\n", True
        return block


def _is_shift_jis(start: bytes) -> bool:
    """Its kana begin with bytes that Western text hardly has. Kanji alone could be anything."""

    def decoded(encoding: str) -> str | None:
        try:
            return codecs.getincrementaldecoder(encoding)().decode(start)
        except UnicodeError:
            return None

    if decoded("utf-8") is not None or (text := decoded("cp932")) is None:
        return False
    in_json = start.lstrip().startswith((b"{", b"["))
    return len(_KANA.findall(text)) > 1 or (in_json and bool(_FALSE_ESCAPE.search(start)))


def _unmarked_encoding(start: bytes, origin: str) -> str:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if sum(byte < 9 or 13 < byte < 26 for byte in start) > max(len(start) / 20, 2):
        raise InputError(f"{origin} is not text, Parquet or an .xlsx workbook")
    return "utf-8"
