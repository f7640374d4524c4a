"""Reading the members of a .tar.gz as a stream, with nothing unpacked to disk."""

import re
import tarfile
import zlib
from collections.abc import Iterator
from gzip import GzipFile
from pathlib import Path

from hawkesn.errors import InputError

LARGEST_MEMBER = 256 << 20


def members(
    path: Path, pattern: str, most_bytes: int | None = None
) -> Iterator[tuple[re.Match[str], bytes]]:
    """The files whose path, below the archive's one top folder, matches `pattern`.

    No more than `most_bytes` of each are read.
    """
    wanted = re.compile(rf"(?:\./)?[^/]+/{pattern}")
    try:
        # tarfile's own unpacking would take a file that is cut off for a shorter archive.
        with GzipFile(path) as stream, tarfile.open(fileobj=stream, mode="r|") as archive:
            for member in archive:
                found = wanted.fullmatch(member.name)
                if not found or not member.isfile() or "/." in member.name:
                    continue
                if most_bytes is None and member.size > LARGEST_MEMBER:
                    raise InputError(f"{path}: {member.name} is too large to be one cascade")
                if file := archive.extractfile(member):
                    yield found, file.read(most_bytes or -1)
    except (EOFError, OSError, tarfile.TarError, zlib.error) as error:
        raise InputError(f"{path} is cut off, or is not a .tar.gz archive ({error})") from None
