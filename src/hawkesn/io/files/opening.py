"""Opening a file: unpacking it, and refusing by name what cannot be read."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.files.json_values import Json, is_json, objects
from hawkesn.io.files.text import Text, first_bytes, shortened
from hawkesn.io.options import Options

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PICKLE = "a Python pickle, which could run code and is never opened: save it as JSON or CSV"
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook: save it as .xlsx or CSV",
    b"%PDF-": "a PDF document, not a table",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it, or use gzip",
    b"RDX": "an R data file: save it with write.csv",
    b"X\n\x00\x00": "an R data file: save it with write.csv",
    b"RDA": "an R data file: save it with write.csv",
    b"\x80\x02": _PICKLE,
    b"\x80\x03": _PICKLE,
    b"\x80\x04": _PICKLE,
    b"\x80\x05": _PICKLE,
    b"\x89HDF": "an HDF5 file: save the table as CSV or Parquet",
    b"ARROW1": "a Feather file: save the table as Parquet",
    b"SQLite format 3": "an SQLite database: export the table as CSV",
    b"MATLAB 5.0": "a MATLAB file: save the table with writetable",
    b"<stata_dta>": "a Stata file: export it as CSV",
    b"$FL2": "an SPSS file: export it as CSV",
    b"\x89PNG": "an image, not a table",
    b"\xff\xd8\xff": "an image, not a table",
    b"version https://git-lfs": "a Git LFS pointer, not the data: run `git lfs pull`",
}


@dataclass
class File:
    """Unpacked bytes, which a format takes as a stream, as text or as JSON records."""

    origin: str
    stream: Any
    start: bytes
    options: Options

    @cached_property
    def text(self) -> Text:
        return Text(self.stream, self.origin, self.options.encoding)

    @cached_property
    def head(self) -> list[tuple[int, Json]]:
        """The first JSON objects, if any, with their lines."""
        self._later = objects(self.text, self.options) if is_json(self.text) else iter(())
        return list(islice(self._later, limits.HEADER_ROWS))

    def records(self) -> Iterator[tuple[int, Json]]:
        return chain(self.head, self._later)

    def matches(self, pattern: re.Pattern[str], what: str) -> Iterator[tuple[int, re.Match[str]]]:
        """Each line, which must match from end to end unless it is the last and is cut off."""
        for (row, line), after in pairwise(chain(self.text.lines(), [(0, "")])):
            if found := pattern.fullmatch(line):
                yield row, found
            elif self.text.unended and not after[0]:
                self.options.note_cut_off(self.origin, row)
            else:
                self.options.drop_line(f"{self.origin}, row {row}: {shortened(line)} is not {what}")


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a path or a DataFrame, but found {type(source).__name__}. "
            "For a list of times, use hawkesn.Cascade"
        )
    name = os.fsdecode(source)
    if name.startswith(("http://", "https://")):
        raise InputError(f"{name} is an address: download the file first")
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file")
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path's own raises on "~name"


@contextmanager
def opened(path: Path, options: Options) -> Iterator[File]:
    try:
        with ExitStack() as stack:
            stream = _unpacked(stack, path)
            yield File(str(path), stream, first_bytes(stream), options)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"cannot read {path}: {cause.lower()}") from None
        raise InputError(f"{path} is cut off or damaged ({error})") from None


def _unpacked(stack: ExitStack, path: Path) -> Any:
    limits.check_bytes(path.stat().st_size, str(path))
    stream: Any = stack.enter_context(path.open("rb"))
    if not stream.seekable():
        stream = io.BytesIO(stream.read(limits.MOST_HELD_BYTES + 1))
        limits.check_held(stream.getbuffer().nbytes, f"the pipe {path}")
    for magic, unpack in _PACKED.items():
        if first_bytes(stream).startswith(magic):
            stream = stack.enter_context(unpack(stream))
    if first_bytes(stream).startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(stream))
        if "xl/workbook.xml" in archive.namelist():
            limits.check_held(
                sum(part.file_size for part in archive.infolist()), f"{path}, unpacked,"
            )
            return stream
        stream = stack.enter_context(_only_member(archive, path))
    start = first_bytes(stream)
    for magic, what in _UNREAD.items():
        if start.startswith(magic):
            raise InputError(f"{path} is {what}")
    if start[257:262] == b"ustar" and b"\0" in start:
        raise InputError(f"{path} is a tar archive: unpack it, and give the folder")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(f"{path} is an HTML page, not data")
    return stream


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
