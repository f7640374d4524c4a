"""The decorators of all compiled code, with a disk cache that cannot go stale.

Numba checks only a function's own file, so an edit to a function that it calls would leave old
machine code in use. The cache folder is therefore named after all the compiled sources that the
function may call: those of its own folder, and of every folder that they import from.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from hawkesn\.([\w.]+) import", re.M)
# Numba adds its settings at run time, where a type checker cannot see them.
_SETTINGS: Any = numba.config
# Sums may be reordered, which lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def _callable_sources(subpackage: Path) -> dict[Path, bytes]:
    sources: dict[Path, bytes] = {}
    folders = [subpackage]
    for folder in folders:
        for path in sorted(folder.glob("*.py")):
            if b"hawkesn.numerics.compiled" not in (source := path.read_bytes()):
                continue
            sources[path] = source
            for module in _IMPORT.findall(source):
                place = _PACKAGE.joinpath(*module.decode().split("."))
                if (home := place if place.is_dir() else place.parent) not in folders:
                    folders.append(home)
    return sources


@cache
def _cache_folder(subpackage: Path) -> str:
    digest = hashlib.sha256(b"".join(_callable_sources(subpackage).values()))
    if _SETTINGS.CACHE_DIR:
        base = Path(_SETTINGS.CACHE_DIR)
    elif os.access(subpackage, os.W_OK):
        base = subpackage / "__pycache__"
    else:
        base = Path.home() / ".cache"
    return str(base / f"hawkesn-{digest.hexdigest()[:16]}")


def _compile(function: Function, fastmath: set[str]) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_folder, _SETTINGS.CACHE_DIR = _SETTINGS.CACHE_DIR, folder
    try:
        jit = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=fastmath)
        return cast(Function, jit(function))
    finally:
        _SETTINGS.CACHE_DIR = users_folder


def compiled(function: Function) -> Function:
    """Compile on first call. Use this in place of `numba.njit`, for the reason above."""
    return _compile(function, _FAST_MATH)


def compiled_in_order(function: Function) -> Function:
    """Like `compiled`, for arithmetic whose accuracy rests on the order of its operations."""
    return _compile(function, {"contract"})
