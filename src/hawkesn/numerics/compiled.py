"""The decorators of all compiled code, with a disk cache that cannot go stale.

Numba checks only a function's own file, so an edit to a function that it calls would leave old
machine code in use. The cache folder is therefore named after all the compiled sources that the
function may call: those of its own folder, and of every folder that they import from. That covers
the instructions of `lanes.py` too. A file in it is named after every value that the code reads.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from hawkesn.numerics.cache import attach, places

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from hawkesn\.([\w.]+) import", re.M)
# Sums may be reordered, which lets loops vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# These only save time, and Numba does not promise to keep them.
_SHORTCUTS = ("no_cfunc_wrapper", "no_cpython_wrapper", "_nrt", "forceinline")


@cache
def _has_shortcuts() -> bool:
    """All or none, as they rest on each other. Numba objects to one only when it compiles."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return all(hasattr(CPUTargetOptions, name) for name in _SHORTCUTS)


@cache
def _compiled_sources(folder: Path) -> tuple[bytes, list[Path]]:
    """The text of a folder's compiled modules, and the folders that they import from."""
    texts = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    source = b"".join(text for text in texts if b"hawkesn.numerics.compiled" in text)
    modules = dict.fromkeys(_IMPORT.findall(source))
    imported = (_PACKAGE.joinpath(*module.decode().split(".")) for module in modules)
    return source, [place if place.is_dir() else place.parent for place in imported]


@cache
def _cache_folders(subpackage: Path) -> list[Path]:
    digest = hashlib.sha256()
    folders = [subpackage]
    for folder in folders:
        source, imported = _compiled_sources(folder)
        digest.update(source)
        folders += [home for home in dict.fromkeys(imported) if home not in folders]
    return [place / f"hawkesn-{digest.hexdigest()[:16]}" for place in places(subpackage)]


def _compile(function: Function, fastmath: set[str], **shortcuts: bool) -> Function:
    options = {"fastmath": fastmath, **_OPTIONS}
    if _has_shortcuts():
        options |= {"no_cfunc_wrapper": True, **shortcuts}
    jitted: Any = numba.njit(**options)(function)
    # Under NUMBA_DISABLE_JIT the function comes back as it is.
    if jitted is not function:
        attach(jitted, options, _cache_folders(Path(function.__code__.co_filename).parent))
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
