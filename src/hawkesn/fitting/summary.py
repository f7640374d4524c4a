"""A fit as a few lines of text."""

import math
import textwrap
from typing import TYPE_CHECKING

from hawkesn.model import Model
from hawkesn.units import unit_word

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit


def summarise(fit: "Fit", level: float, model: Model) -> str:
    source = f"{len(fit.cascades):,} cascades" if len(fit.cascades) > 1 else "one cascade"
    suffix = f" {fit.unit}" if fit.unit else ""
    until = f"{fit.until:g}{suffix if fit.until < math.inf else ''}"
    ticks = f", in ticks of {fit.resolution:g}{suffix}" if fit.resolution else ""
    lines = [
        f"{fit.model} on {fit.events:,} events of {source}, until {until}{ticks}: {fit.status}",
        _branching(fit, model),
        f"log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}, BIC {fit.bic:.2f}",
        f"{'':8}{'estimate':>12}{'std. error':>12}{f'{100 * level:g}% interval':>24}",
    ]
    for name, *numbers, note in fit.to_frame(level).itertuples():
        cells = "".join(f"{'-' if math.isnan(x) else format(x, '.4g'):>12}" for x in numbers)
        notes = "; ".join(text for text in (unit_of(model, name, fit.unit), note) if text)
        lines.append(f"{name:8}{cells}  {notes}".rstrip())
    return "\n".join([*lines, *advice_lines(fit.advice)])


def advice_lines(advice: tuple[str, ...]) -> list[str]:
    return [textwrap.fill(f"note: {text}", 100, subsequent_indent=" " * 6) for text in advice]


def unit_of(model: Model, name: str, unit: str | None) -> str:
    """A parameter's unit in words, such as "per day"; empty if it has none, or that is unknown."""
    power = model.time_power(name)
    if unit is None or power == 0:
        return ""
    word = unit_word(unit)
    return {-1: f"per {word}", 1: f"{word}s", None: f"for times in {word}s"}[power]


def _branching(fit: "Fit", model: Model) -> str:
    held = " (held at the subcritical limit)" if "branching_factor" in fit.on_bound else ""
    if not model.marked:
        return f"branching factor {fit.branching_factor:.4g}{held}"
    return (
        f"branching factor {fit.branching_factor_seen:.4g} under the marks seen; "
        f"{fit.branching_factor:.4g} under the paper's law for followers{held}"
    )
