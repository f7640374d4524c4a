"""The decorators of all compiled code, with a disk cache that cannot go stale.

Numba checks only a function's own file, so an edit to a function that it calls would leave old
machine code in use. The cache folder is therefore named after all the compiled sources that the
function may call: those of its own folder, and of every folder that they import from.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from hawkesn.numerics.cache import DiskCache, places

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from hawkesn\.([\w.]+) import", re.M)
# Sums may be reordered, which lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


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
def _cache_folders(subpackage: Path) -> list[Path]:
    digest = hashlib.sha256(b"".join(_callable_sources(subpackage).values()))
    return [place / f"hawkesn-{digest.hexdigest()[:16]}" for place in places(subpackage)]


def _compile(function: Function, fastmath: set[str], **options: Any) -> Function:
    jitted: Any = numba.njit(fastmath=fastmath, **_OPTIONS, **options)(function)
    jitted._cache = DiskCache(function, _cache_folders(Path(function.__code__.co_filename).parent))
    return cast(Function, jitted)


def compiled(function: Function) -> Function:
    """Compile on first call. Use this in place of `numba.njit`, for the reason above."""
    return _compile(function, _FAST_MATH)


def compiled_in_order(function: Function) -> Function:
    """Like `compiled`, for arithmetic whose accuracy rests on the order of its operations."""
    return _compile(function, {"contract"})


def compiled_inner(function: Function) -> Function:
    """Like `compiled`, for a function that allocates nothing and that only compiled code calls.

    Without a way in from Python and without reference counts, it compiles much sooner.
    """
    return _compile(function, _FAST_MATH, no_cpython_wrapper=True, _nrt=False)


def compiled_borrowing(function: Function) -> Function:
    """Like `compiled_inner`, but Python may call it. It works in the arrays that it is given."""
    return _compile(function, _FAST_MATH, _nrt=False)


def compiled_allocating(function: Function) -> Function:
    """Like `compiled_inner`, for a function that makes arrays for its own use."""
    return _compile(function, _FAST_MATH, no_cpython_wrapper=True, _nrt=True)


def compiled_inline(function: Function) -> Function:
    """Like `compiled_inner`, for the body of a hot loop, which a call would slow severalfold."""
    return _compile(function, _FAST_MATH, no_cpython_wrapper=True, _nrt=False, forceinline=True)
