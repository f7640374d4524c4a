"""A table as a LaTeX tabular, which needs the booktabs package."""

import math
from typing import Any

import numpy as np
import pandas as pd

_ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as options of the line break before it.
        "[": "{[}",
        "*": "{*}",
        **dict.fromkeys(map(chr, range(32)), " "),
    }
)


def latex_text(frame: pd.DataFrame) -> str:
    """Text is escaped, and fractions keep four significant digits."""
    alignment = "".join("r" if kind.kind in "iuf" else "l" for kind in frame.dtypes)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        _row(str(name) for name in frame.columns),
        r"\midrule",
        *map(_row, frame.itertuples(index=False, name=None)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _row(values: Any) -> str:
    return " & ".join(map(_cell, values)) + r" \\"


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        return _number(value)
    # Two hyphens would be set as one dash.
    return str(value).translate(_ESCAPES).replace("--", "-{}-").replace("--", "-{}-")


def _number(value: Any) -> str:
    sign, size = "$-$" if value < 0 else "", abs(value)
    if math.isinf(size):
        return sign + r"$\infty$"
    if isinstance(value, int | np.integer) or 1000 <= size < 1e9:
        return f"{sign}{round(size):,}"
    digits, _, power = f"{size:.4g}".partition("e")
    return sign + (rf"${digits} \times 10^{{{int(power)}}}$" if power else digits)
