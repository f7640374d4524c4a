"""From names, masks and numbers to the positions of cascades."""

import operator
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Ints

_NAMES_SHOWN = 5
_WAYS = "choose cascades by name, by whole-number position, or by a mask of True and False"


class UnknownNameError(InputError, KeyError):
    """No cascade has the name."""

    # KeyError's own would put the message in quotation marks.
    __str__ = BaseException.__str__


def position_of(key: Any, names: NDArray[Any]) -> int:
    """That of one cascade, by its name or by its position from either end."""
    if isinstance(key, str):
        return int(_by_name([key], names)[0])
    if isinstance(key, bool) or not hasattr(key, "__index__"):
        raise TypeError(f"{_WAYS} with a value for each, not by {key!r}")
    position = operator.index(key)
    if not -len(names) <= position < len(names):
        raise IndexError(f"there are {len(names):,} cascades, and none at position {position}")
    return position % len(names)


def positions_of(keys: Any, names: NDArray[Any]) -> Ints:
    """Those of several cascades. A negative one counts from the end."""
    values = np.atleast_1d(keys)
    if values.dtype.kind in "OU":
        # As objects, the numbers in a list that also holds text stay numbers.
        items = np.atleast_1d(np.asarray(keys, dtype=object)).tolist()
        if all(isinstance(item, str) for item in items):
            return _by_name(items, names)
        values = np.array(items)
    kind = values.dtype.kind
    if values.ndim == 1:
        if kind in "iu" or (kind == "f" and np.isfinite(values).all() and not (values % 1).any()):
            return values.astype(np.int64, copy=False)
        if kind == "b":
            return _by_mask(values, getattr(keys, "index", None), names)
    raise InputError(f"{_WAYS}, in a flat list of one kind and with no gaps")


def _by_name(wanted: list[str], names: NDArray[Any]) -> Ints:
    if len(wanted) == 1:
        # One comparison of the array is much quicker than a dictionary of every name.
        found = np.flatnonzero(names == wanted[0])
        if len(found) == 1:
            return found
    uses = Counter(names)
    for name in wanted:
        if not uses[name]:
            known = ", ".join(map(repr, names[:_NAMES_SHOWN]))
            known += ", ..." * (len(names) > _NAMES_SHOWN)
            raise UnknownNameError(f"no cascade is called {name!r}. The names are {known}")
        if uses[name] > 1:
            raise InputError(
                f"{uses[name]:,} cascades are called {name!r}: choose one by its position, or all "
                f"of them by the mask `cascades.names == {name!r}`"
            )
    places = {name: position for position, name in enumerate(names)}
    return np.array([places[name] for name in wanted], dtype=np.int64)


def _by_mask(mask: NDArray[np.bool_], index: Any, names: NDArray[Any]) -> Ints:
    """A Series goes by its labels if they are the names or the positions, in whatever order."""
    if len(mask) != len(names):
        raise InputError(
            f"a mask needs a value for each of the {len(names):,} cascades, but has {len(mask):,}"
        )
    # The `index` of a list is a method.
    labels = np.asarray(index) if hasattr(index, "dtype") else names
    if labels.dtype.kind in "iu":
        if np.array_equal(np.sort(labels), np.arange(len(names))):
            return np.sort(labels[mask]).astype(np.int64)
    elif not np.array_equal(labels, names) and all(isinstance(label, str) for label in labels):
        return np.sort(_by_name(labels.tolist(), names)[mask])
    return np.flatnonzero(mask)
