"""The one error that means "the input is at fault", and the warning on a suspect fit."""

import traceback
from pathlib import Path


class InputError(ValueError):
    """Bad data, parameters or options. The message names the cause."""


class FitWarning(UserWarning):
    """A result is suspect. The message names the likely cause, and the argument that mends it.

    `code` is a stable name for the cause.
    """

    code = ""


def cause_of(failure: Exception) -> str:
    """What went wrong, in one line."""
    if isinstance(failure, InputError):
        return str(failure)
    if isinstance(failure, MemoryError):
        return "out of memory"
    if isinstance(failure, OSError) and failure.strerror:
        return ": ".join(str(part) for part in (failure.filename, failure.strerror) if part)
    place = traceback.extract_tb(failure.__traceback__)[-1]
    where = f"{Path(place.filename).name}, line {place.lineno}"
    return f"{type(failure).__name__} in {where}: {failure}"
