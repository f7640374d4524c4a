"""A digest of all that a compiled function reads, since Numba freezes it into the machine code.

That is its bytecode, defaults, closure, globals and their attributes, and the same for every
function that it reaches. Values count, not files, so it does not matter where a constant is defined
or how it was worked out.
"""

import dis
import hashlib
import inspect
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from numba.extending import is_jitted

# Their versions are in the cache's key, so a name says all about what they define.
_VERSIONED = {"builtins", "math", "cmath", "operator", "_operator", "numpy", "numba", "llvmlite"}
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...))
_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]


class _Reading(NamedTuple):
    digest: bytes
    callees: list[FunctionType]


# Code that is already compiled keeps the values that it saw, so the first reading is what counts.
_first_readings: WeakKeyDictionary[FunctionType, _Reading] = WeakKeyDictionary()
_changed: WeakSet[FunctionType] = WeakSet()


def reached(function: FunctionType) -> list[FunctionType]:
    """The function, and all that it calls, directly or not."""
    found = [function]
    for caller in found:
        if caller not in _first_readings:
            _first_readings[caller] = _read(caller)
        for callee in _first_readings[caller].callees:
            if callee not in found:
                found.append(callee)
    return found


def fingerprint(function: FunctionType, *extras: Any) -> bytes:
    """The same in every process in which the function would compile to the same code."""
    digest = hashlib.sha256(repr(_Describer(()).describe(extras)).encode())
    for one in reached(function):
        digest.update(_first_readings[one].digest)
    return digest.digest()


def is_unchanged(function: FunctionType) -> bool:
    """False once a value was changed in this process: its code may then mix the old and the new."""
    functions = reached(function)
    _changed.update(one for one in functions if _read(one) != _first_readings[one])
    return not any(one in _changed for one in functions)


def _read(function: FunctionType) -> _Reading:
    codes = list(_nested(function.__code__))
    names = dict.fromkeys(name for code in codes for name in _global_names(code))
    scope = function.__globals__
    values = (
        function.__code__,
        function.__defaults__,
        function.__kwdefaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
        {name: scope[name] for name in names if name in scope},
    )
    describer = _Describer(tuple(name for code in codes for name in code.co_names))
    text = repr(describer.describe(values))
    return _Reading(hashlib.sha256(text.encode()).digest(), describer.callees)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _global_names(code: CodeType) -> Iterator[str]:
    """Read from the bytes, since `dis.get_instructions` would slow every first call."""
    operations, arguments = code.co_code[::2], code.co_code[1::2]
    at = -1
    while (at := operations.find(_LOAD_GLOBAL, at + 1)) >= 0:
        high = arguments[at - 1] if operations[at - 1] == dis.EXTENDED_ARG else 0
        # The argument's lowest bit is a flag.
        yield code.co_names[(high << 8 | arguments[at]) >> 1]


def _is_versioned(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _VERSIONED


class _Describer:
    """Turns values into plain ones whose `repr` is exact, and collects the functions among them."""

    def __init__(self, attributes: tuple[str, ...]) -> None:
        self.callees: list[FunctionType] = []
        self._attributes = attributes
        self._opened: list[object] = []

    def describe(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, Enum):
            return type(value).__qualname__, value.name, self.describe(value.value)
        if isinstance(value, tuple | list):
            fields = getattr(value, "_fields", None)
            return type(value).__name__, fields, [self.describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.describe(item)) for item in value)
        if isinstance(value, Mapping):
            return [(self.describe(key), self.describe(item)) for key, item in value.items()]
        if isinstance(value, np.ndarray | np.generic):
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return value.dtype.descr, value.shape, value.strides, content
        if isinstance(value, CodeType):
            arguments = value.co_varnames, value.co_argcount, value.co_flags
            body = value.co_code, value.co_exceptiontable, value.co_names
            return arguments, body, self.describe(value.co_consts)
        if isinstance(value, ModuleType):
            return value.__name__, self._members(value, value.__name__)
        if isinstance(value, type):
            if hasattr(value, "_fields"):
                members = self.describe((value._fields, getattr(value, "_field_defaults", None)))
            else:
                members = self._members(value, value.__module__)
            return value.__module__, value.__qualname__, members
        return self._other(value)

    def _members(self, owner: object, module: str) -> Any:
        """Each attribute that the code names anywhere, which also covers a local alias."""
        if _is_versioned(module) or any(owner is other for other in self._opened):
            return None
        self._opened.append(owner)
        members = {}
        for name in self._attributes:
            with suppress(AttributeError):
                members[name] = getattr(owner, name)
        return self.describe(members)

    def _other(self, value: Any) -> Any:
        function = value.py_func if is_jitted(value) else inspect.unwrap(value)
        if isinstance(function, FunctionType) and not _is_versioned(function.__module__):
            self.callees.append(function)
            options = self.describe(getattr(value, "targetoptions", None))
            return function.__module__, function.__qualname__, options
        if inspect.isroutine(function) or isinstance(function, np.ufunc):
            return getattr(function, "__module__", None), function.__name__
        # Numba's types pickle with a serial number, which differs between processes.
        if type(value).__module__.startswith("numba.core.types"):
            return repr(value)
        return pickle.dumps(value)
