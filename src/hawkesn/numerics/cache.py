"""Machine code on disk, which any number of processes and kinds of processor may share.

Numba's own cache numbers its files in an index that it reads, changes and writes with no lock. Two
writers can thus give one number to different code, and a reader then runs the wrong one. Here there
is no index: a file is named after all that went into it, appears whole, and carries a checksum.

This rests on names that Numba keeps private. A Numba that lacks one compiles in every run instead.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np

from hawkesn.numerics import notices
from hawkesn.numerics.fingerprint import fingerprint, is_unchanged, reached

_VERSIONS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def places(subpackage: Path) -> list[Path]:
    """Where code is looked for. It is saved in the first of them that takes it."""
    if chosen := _setting("CACHE_DIR"):
        return [Path(chosen).absolute()]
    found = [subpackage / "__pycache__"]
    # A container's user may have no home at all.
    with suppress(RuntimeError):
        found.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"))
    return found


def attach(jitted: Any, options: Mapping[str, Any], folders: list[Path]) -> None:
    """Have one of Numba's functions keep its code in `folders`, if this Numba allows it."""
    with _or_uncached():
        jitted._cache = DiskCache(jitted.py_func, options, folders, jitted._cache)


class DiskCache:
    """Stands in for the cache of one of Numba's functions. No fault gets past it."""

    def __init__(
        self, function: FunctionType, options: Mapping[str, Any], folders: list[Path], idle: Any
    ) -> None:
        self._function = function
        self._options = options
        self._folders = folders
        self._idle = idle

    def __getattr__(self, name: str) -> Any:
        """Whatever else Numba asks of a cache goes to its own, which does nothing."""
        return getattr(self._idle, name)

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        with _or_uncached():
            return self._load(*args, **kwargs)
        return None

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        with _or_uncached():
            self._store(*args, **kwargs)

    def _load(self, sig: Any, target_context: Any) -> Any:
        _, rebuild = _converters()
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
                        return rebuild(target_context, *parts)
        notices.compiling(reached(self._function), repr(sig), self._can_save)
        return None

    def _can_save(self) -> bool:
        return self._save("probe", b"writable\n") is not None

    def _store(self, sig: Any, cres: Any) -> None:
        if cres.lifted or cres.library.has_dynamic_globals:
            # Such code holds addresses that are true in this process alone.
            return
        if not is_unchanged(self._function):
            return
        serialise, _ = _converters()
        name = self._file_name(sig, cres.codegen)
        if path := self._save(name, _sealed(name, serialise(sig, cres))):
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
        notices.unsaved("; ".join(causes), "Set NUMBA_CACHE_DIR to a folder that can be written.")
        return None

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        origin = function.__module__, function.__qualname__
        key = repr((origin, signature, codegen.magic_tuple(), _VERSIONS, _setting("BOUNDSCHECK")))
        read = fingerprint(function, self._options, *_definitions(signature))
        digest = hashlib.sha256(key.encode() + read)
        return f"{function.__name__}-{digest.hexdigest()[:24]}.nbc"


def _converters() -> tuple[Callable[[Any, Any], bytes], Callable[..., Any]]:
    """To bytes and back. Both are looked up at once, since neither is of use without the other."""
    from numba.core.compiler import CompileResult
    from numba.core.serialize import dumps

    reduce = CompileResult._reduce
    return lambda sig, cres: dumps((sig, reduce(cres))), CompileResult._rebuild


def _definitions(kind: Any) -> Iterator[Any]:
    """The classes of a signature's named tuples, since its text leaves out their fields' order."""
    if hasattr(kind, "instance_class"):
        yield kind.instance_class
    for part in kind if isinstance(kind, tuple) else getattr(kind, "types", ()):
        yield from _definitions(part)


@contextmanager
def _or_uncached() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = f"{type(error).__name__} with Numba {numba.__version__}: {error}"
        notices.unsaved(cause, "Results are the same. An older Numba may mend it.")


def _setting(name: str) -> Any:
    """One of Numba's settings, or else the environment variable that it is documented to follow."""
    try:
        return getattr(numba.config, name)
    except AttributeError:
        text = os.environ.get(f"NUMBA_{name}")
        return None if text == "0" else text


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


def _debug(action: str, path: Path) -> None:
    if _setting("DEBUG_CACHE"):
        print(f"[cache] data {action} {str(path)!r}")
