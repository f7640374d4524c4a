"""Machine code on disk, which any number of processes and kinds of processor may share.

Numba's own cache numbers its files in an index that it reads, changes and writes with no lock. Two
writers can thus give one number to different code, and a reader then runs the wrong one. Here there
is no index: a file is named after all that went into it, appears whole, and carries a checksum.
"""

import hashlib
import logging
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

# Numba adds its settings at run time, where a type checker cannot see them.
_SETTINGS: Any = numba.config
_VERSIONS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_COMPILING = "compiling for this machine, which can take half a minute; later runs skip this"
_UNSAVED = (
    "compiled code cannot be saved ({}), so every run compiles it, which can take half a minute. "
    "Set NUMBA_CACHE_DIR to a folder that can be written."
)
_noted: set[str] = set()


def places(subpackage: Path) -> list[Path]:
    """Where code is looked for. It is saved in the first of them that takes it."""
    if _SETTINGS.CACHE_DIR:
        return [Path(_SETTINGS.CACHE_DIR).absolute()]
    found = [subpackage / "__pycache__"]
    # A container's user may have no home at all.
    with suppress(RuntimeError):
        found.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"))
    return found


class DiskCache(NullCache):
    """Stands in for the cache of one of Numba's functions. No fault of the disk gets past it."""

    def __init__(self, function: Callable[..., Any], folders: list[Path]) -> None:
        self._function = function
        self._folders = folders

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders:
            # Whatever is wrong with a file, compiling again mends it.
            with suppress(Exception):
                content = (folder / name).read_bytes()
                code = content[_CHECKSUM_BYTES:]
                if content == _sealed(name, code):
                    signature, parts = pickle.loads(code)
                    if signature == sig:
                        _debug("loaded from", folder / name)
                        return CompileResult._rebuild(target_context, *parts)
        # With nowhere to save the code, the note that says so is the only one.
        if not _noted and self._save("probe", b"writable\n"):
            _note_once("compiling", _COMPILING)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.lifted or cres.library.has_dynamic_globals:
            # Such code holds addresses that are true in this process alone.
            return
        name = self._file_name(sig, cres.codegen)
        if path := self._save(name, _sealed(name, dumps((sig, cres._reduce())))):
            _debug("saved to", path)

    def _save(self, name: str, content: bytes) -> Path | None:
        causes = []
        for folder in self._folders:
            try:
                _write_whole(folder / name, content)
            except OSError as error:
                causes.append(f"{folder.parent}: {error.strerror}")
            else:
                return folder / name
        _note_once("unsaved", _UNSAVED.format("; ".join(causes)))
        return None

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        origin = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        key = repr((origin, signature, codegen.magic_tuple(), _VERSIONS, _SETTINGS.BOUNDSCHECK))
        digest = hashlib.sha256(key.encode() + (dumps(captured) if captured else b""))
        return f"{function.__name__}-{digest.hexdigest()[:24]}.nbc"


def _sealed(name: str, code: bytes) -> bytes:
    """LLVM would run damaged code, or crash on it, so it must be checked before it is loaded."""
    return hashlib.sha256(name.encode() + code).digest() + code


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _note_once(kind: str, text: str) -> None:
    # Logged, since a warning would end the work of those who make warnings errors.
    if kind not in _noted:
        _noted.add(kind)
        logging.getLogger("hawkesn").warning("hawkesn: %s", text)


def _debug(action: str, path: Path) -> None:
    if _SETTINGS.DEBUG_CACHE:
        print(f"[cache] data {action} {str(path)!r}")
