"""What a diagnostic finds, and how that reaches the user: as codes, texts and warnings."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkesn.errors import FitWarning

Flags = NDArray[np.bool_]
# Stands in a text for the words that say which rows of a table are meant.
WHERE = "<where>"

_PACKAGE = str(Path(__file__).parents[2])
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


class Sign(NamedTuple):
    """What a diagnostic returns: which fits show the sign, or one flag for all, and its words."""

    flags: Flags | bool
    text: str


class Finding(NamedTuple):
    """`flags` has an entry for each fit. `code` is stable, and `text` may change."""

    code: str
    flags: Flags
    text: str


@contextmanager
def quietly() -> Iterator[None]:
    """Within this, and on this thread only, fits are not diagnosed unless that is asked for."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def is_quiet() -> bool:
    return _quiet.get()


def advice_of(findings: Iterable[Finding]) -> dict[str, str]:
    """The text for each code, of a lone fit."""
    return {finding.code: finding.text.replace(WHERE, "") for finding in findings}


def codes_of_each(findings: Sequence[Finding], count: int) -> NDArray[Any]:
    """Each fit's codes, with spaces between them."""
    codes = np.full(count, "", dtype=object)
    for code, flags, _ in findings:
        codes[flags] += np.where(codes[flags] == "", code, f" {code}").astype(object)
    return codes


def warn(advice: dict[str, str]) -> None:
    """Give each text as a warning from the user's own line of code."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level = level + 1
    for code, text in () if is_quiet() else advice.items():
        warning = FitWarning(text)
        warning.code = code
        warnings.warn(warning, stacklevel=level)


def as_argument(time: float, unit: str | None) -> str:
    """A length of time, as an argument takes it."""
    return f"{time:.6g}{unit or ''}"
