"""Opening a file: unpacking it, telling its kind from its first bytes, and decoding its text."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits

BLOCK_CHARACTERS = 1 << 22
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook: save it as .xlsx or CSV",
    b"%PDF-": "a PDF document, not a table",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it, or use gzip",
    b"RDX": "an R data file: save it with write.csv",
    b"X\n\x00\x00": "an R data file: save it with write.csv",
    b"version https://git-lfs": "a Git LFS pointer, not the data: run `git lfs pull`",
}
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


@contextmanager
def opened(path: Path) -> Iterator[tuple[str, Any]]:
    """The kind of a file ("parquet", "workbook" or "text") and its unpacked bytes, as a stream."""
    try:
        with ExitStack() as stack:
            yield _unpacked(stack, path)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"cannot read {path}: {cause.lower()}") from None
        raise InputError(f"{path} is cut off or damaged ({error})") from None


def _unpacked(stack: ExitStack, path: Path) -> tuple[str, Any]:
    limits.check_bytes(path.stat().st_size, str(path))
    stream: Any = stack.enter_context(path.open("rb"))
    if not stream.seekable():
        stream = io.BytesIO(stream.read(limits.MOST_HELD_BYTES + 1))
        limits.check_held(stream.getbuffer().nbytes, f"the pipe {path}")
    for magic, unpack in _PACKED.items():
        if _start(stream).startswith(magic):
            stream = stack.enter_context(unpack(stream))
    if _start(stream).startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(stream))
        if "xl/workbook.xml" in archive.namelist():
            limits.check_held(
                sum(part.file_size for part in archive.infolist()), f"{path}, unpacked,"
            )
            return "workbook", stream
        stream = stack.enter_context(_only_member(archive, path))
    start = _start(stream)
    for magic, what in _UNREAD.items():
        if start.startswith(magic):
            raise InputError(f"{path} is {what}")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(f"{path} is an HTML page, not data")
    return "parquet" if start.startswith(b"PAR1") else "text", stream


def _only_member(archive: zipfile.ZipFile, path: Path) -> Any:
    names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
    if len(names) != 1:
        raise InputError(
            f"{path} is an archive of {len(names)} files: unpack it, or if it is a spreadsheet, "
            "save it as .xlsx or CSV"
        )
    try:
        return archive.open(names[0])
    except RuntimeError:
        raise InputError(f"{path} is encrypted or packed in an unknown way: unpack it") from None


def _start(stream: Any) -> bytes:
    start = stream.read(512)
    stream.seek(0)
    return start


class Text:
    """A stream as blocks of whole lines, each line ended by a line feed."""

    def __init__(self, stream: Any, origin: str, encoding: str | None) -> None:
        start = _start(stream)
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
