"""Telling the user why a first call is slow: a line for each area of the library that compiles."""

import logging
import traceback
from collections.abc import Callable, Sequence
from types import FunctionType

_LIKELIHOOD = "the likelihood and its search"
_CHECKS = "the checks on a fit"
_OTHER = "numerical routines"
# A module's area is that of the first row with a word of its dotted name, wherever it stands.
_AREAS = (
    ({"advice", "diagnostics", "risk"}, _CHECKS),
    ({"rounding"}, "the draws of rounded times"),
    ({"simulation"}, "the simulator"),
    ({"sir"}, "SIR's likelihood"),
    ({"evaluation"}, "the goodness-of-fit tests"),
    ({"forecasting"}, "the forecast"),
    ({"likelihood", "fitting"}, _LIKELIHOOD),
)
_UNSAVED = "unsaved"
_noted: set[str] = set()
_covered: set[FunctionType] = set()


def area_of(module: str) -> str:
    package, *words = module.split(".")
    found = (area for marks, area in _AREAS if package == "hawkesn" and marks.intersection(words))
    return next(found, _OTHER)


def compiling(
    functions: Sequence[FunctionType], signature: str, can_save: Callable[[], bool]
) -> None:
    """Note that the first of `functions` is about to compile, and with it the rest, its callees."""
    is_callee = functions[0] in _covered
    _covered.update(functions)
    module = functions[0].__module__ or ""
    area = _CHECKS if _is_checking() else area_of(module)
    # The user did not ask for these two, so they only get a line if nothing else explains the wait.
    if is_callee or area in _noted or (area in (_CHECKS, _OTHER) and _noted):
        return
    # With nowhere to save the code, the note that says so is the only one.
    if _UNSAVED not in _noted and can_save():
        what = area + _family(module, signature) if area == _LIKELIHOOD else area
        _note_once(area, f"compiling {what}, which can take half a minute; later runs skip this")


def unsaved(cause: str, advice: str) -> None:
    result = "so every run compiles it, which can take half a minute"
    _note_once(_UNSAVED, f"compiled code cannot be saved ({cause}), {result}. {advice}")


def _is_checking() -> bool:
    """The checks that end a plain fit borrow from other areas, such as the draws."""
    callers = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None))
    return any(area_of(str(module)) == _CHECKS for module in callers)


def _family(module: str, signature: str) -> str:
    """Each family of kernels compiles on its own first use, which may be in a later run."""
    if "tree" in module.split("."):
        return " for kernels of any shape"
    # The recursions take a power law's mixture, or an empty tuple in its place.
    if "Mixture(" in signature:
        return " for power-law kernels"
    return " for exponential kernels" if "Tuple()" in signature else ""


def _note_once(kind: str, text: str) -> None:
    # Logged, since a warning would end the work of those who make warnings errors.
    if kind not in _noted:
        _noted.add(kind)
        logging.getLogger("hawkesn").warning("hawkesn: %s", text)
