"""Numbers for reading. The CSV files keep the further digits."""

import math
from collections.abc import Callable

import pandas as pd

MISSING = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float) -> str:
    """Three significant digits, or all of those before the point."""
    if pd.isna(value):
        return MISSING
    size = abs(float(f"{value:.3g}"))
    if math.isinf(size):
        text = "∞"
    elif size == 0:
        text = "0"
    elif size < 1e-4 or size >= 1e9:
        digits, exponent = f"{size:.2e}".split("e")
        text = f"{digits}\N{MULTIPLICATION SIGN}10{str(int(exponent)).translate(_RAISED)}"
    else:
        text = f"{abs(value):,.0f}" if size >= 100 else f"{size:#.3g}"
    return _MINUS + text if value < 0 else text


def exact(value: float) -> str:
    """A count or a setting, which needs no rounding."""
    if pd.isna(value) or math.isinf(value):
        return rounded(value)
    return (f"{int(value):,}" if value % 1 == 0 else f"{value:g}").replace("-", _MINUS)


def percent(value: float) -> str:
    """Only none is 0%, and only all is 100%."""
    if pd.isna(value) or math.isinf(value):
        return rounded(value)
    if value in (0, 1):
        return f"{value:.0%}"
    decimals = 1
    while round(abs(value) * 100, decimals) in (0, 100) and decimals < 6:
        decimals += 1
    return f"{value:,.{decimals}%}".replace("-", _MINUS)


def style_of(column: pd.Series, is_share: bool) -> Callable[[float], str]:
    """One style for a whole column, so that its numbers can be compared at a glance."""
    values = column.dropna()
    if is_share:
        whole = all(round(value * 100, 9) % 1 == 0 for value in values)
        return (lambda value: percent(value).replace(".0%", "%")) if whole else percent
    short = all(value % 1 == 0 or float(f"{value:.3g}") == value for value in values)
    return exact if short else rounded


def interval(low: float, high: float, style: Callable[[float], str] = rounded) -> str:
    return "" if pd.isna(low) and pd.isna(high) else f"{style(low)} to {style(high)}"
