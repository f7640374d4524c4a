"""Replacing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hawkesn.errors import InputError

_CAUSES = {errno.ENOSPC: "the disk is full", errno.EDQUOT: "the disk quota is used up"}


class WriteError(InputError, OSError):
    """A file could not be written. The message names it and the cause."""


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Give a temporary path with the same suffix, which takes the place of `path` on success."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise WriteError(f"cannot write {path}: it is a folder")
    if target.exists() and not target.is_file():
        raise WriteError(f"cannot write {path}: it is not an ordinary file")
    temporary = target.with_name(f".{secrets.token_hex(6)}.part{Path(path).suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)
        yield temporary
        # Some file systems report a full disk only when the data are flushed.
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(f"cannot write {path}: {_cause(error)}. It is left as it was.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _cause(error: OSError) -> str:
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where its folder should be"
    if error.errno is None:
        return str(error)
    return _CAUSES.get(error.errno) or os.strerror(error.errno).lower()
