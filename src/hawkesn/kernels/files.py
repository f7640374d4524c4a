"""Kernels from a user's file, and how they reach another process.

No process can import such a kernel's class, so its pickle carries the text of the file. The process
that receives it runs that text once, and then knows the file's kernels by name.
"""

import copyreg
import sys
import warnings
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from hawkesn.errors import InputError
from hawkesn.kernels.contract import Kernel
from hawkesn.kernels.registry import is_built_in, make_known, register_kernel, registered_kernels

_MODULE = "hawkesn_kernel_file"


@dataclass(eq=False)
class _File:
    path: str
    source: bytes
    # Whether it came in a pickle, and not by this process's own choice.
    received: bool
    kernels: dict[str, Kernel] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return _receive, (self.path, self.source)

    def __deepcopy__(self, memo: object) -> "_File":
        """A copy stays in this process, and must not change what a name means there."""
        return self


_files: dict[tuple[str, bytes], _File] = {}
_homes: dict[type[Kernel], _File] = {}


def load_kernels(path: str | PathLike[str]) -> list[str]:
    """Run a Python file, register the kernels that it defines, and return their names."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such kernel file")
    try:
        names = _run(_File(str(Path(path).absolute()), Path(path).read_bytes(), received=False))
    except Exception as error:
        raise InputError(f"{path}: {type(error).__name__}: {error}") from error
    if not names:
        raise InputError(f"{path}: the file defines no subclass of hawkesn.Kernel")
    return names


def _run(file: _File) -> list[str]:
    before = dict(registered_kernels())
    classes: dict[str, type[Kernel]] = {}
    for item in _execute(file).values():
        if isinstance(item, type) and issubclass(item, Kernel) and item.__module__ == _MODULE:
            first = classes.setdefault(register_kernel(item).name, item)
            if first is not item:
                raise InputError(f"{first.__name__} and {item.__name__} are both named {item.name}")
    # The file may also have registered classes that it keeps in no variable.
    for name, kernel in registered_kernels().items():
        if kernel is not before.get(name) and type(kernel).__module__ == _MODULE:
            file.kernels[name] = kernel
            _homes[type(kernel)] = file
            copyreg.pickle(type(kernel), _reduce)
    _files[file.path, file.source] = file
    return list(classes)


def _execute(file: _File) -> dict[str, Any]:
    module = ModuleType(_MODULE)
    module.__file__ = file.path
    # A dataclass looks its module up while it is defined. One file may load another.
    outer = sys.modules.get(_MODULE)
    sys.modules[_MODULE] = module
    try:
        exec(compile(file.source, file.path, "exec", dont_inherit=True), vars(module))
    finally:
        del sys.modules[_MODULE]
        if outer:
            sys.modules[_MODULE] = outer
    return vars(module)


def _reduce(kernel: Kernel) -> tuple[Any, ...]:
    file = _homes[type(kernel)]
    if kernel is file.kernels.get(kernel.name):
        # The file makes it again, with whatever it holds that could not be pickled.
        return _registered, (file, kernel.name)
    return _blank, (file, type(kernel).name), kernel.__getstate__()


def _registered(file: _File, name: str) -> Kernel:
    return file.kernels[name]


def _blank(file: _File, name: str) -> Kernel:
    return object.__new__(type(file.kernels[name]))


def _receive(path: str, source: bytes) -> _File:
    """The file behind a pickled kernel. It takes no name from a kernel that this process chose."""
    chosen = {name: kernel for name, kernel in registered_kernels().items() if _is_chosen(kernel)}
    if (path, source) not in _files:
        try:
            _run(_File(path, source, received=True))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"the pickled copy of {path} cannot be run: {cause}") from error
        finally:
            for kernel in chosen.values():
                make_known(kernel)
    file = _files[path, source]
    for name, kernel in file.kernels.items():
        if name not in chosen:
            make_known(kernel)
        elif (home := _homes.get(type(chosen[name]))) is None or home.source != source:
            warnings.warn(
                f"the unpickled kernel {name}, from {path}, is not the {name} registered here, "
                "which the names of its models still mean",
                stacklevel=2,
            )
    return file


def _is_chosen(kernel: Kernel) -> bool:
    home = _homes.get(type(kernel))
    return not (is_built_in(kernel) or (home and home.received))
