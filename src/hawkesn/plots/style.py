"""The one look of every figure: its type, sizes and colours.

Decorate a plot function with `@styled`, and start its figure with `new_figure`.
"""

import zlib
from collections.abc import Callable
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Widths in inches, for a two-column page.
COLUMN, PAGE = 3.4, 7.0
INK, GREY, PALE = "#222222", "#777777", "#DDDDDD"
# Okabe and Ito's colour-blind-safe palette, for series that are not models.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", INK)
SEQUENTIAL = "cividis"
SYMBOLS = {"beta": r"$\beta$", "gamma": r"$\gamma$", "theta": r"$\theta$", "c": "$c$", "N": "$N$"}

# A kernel keeps its hue: light for Hawkes, dark for HawkesN.
_COLOURS = {
    "EXP": "#E69F00",
    "EXPN": "#D55E00",
    "PL": "#56B4E9",
    "PLN": "#0072B2",
    "QEXP": "#66CCAA",
    "QEXPN": "#007A59",
    "LINEAR": "#CC79A7",
    "LINEARN": "#882255",
    "QUAD": "#BBAA44",
    "QUADN": "#666622",
    "GAUSS": "#8877CC",
    "GAUSSN": "#332288",
    "SI": GREY,
    "SIR": INK,
    "STEP": "#555555",
    "STEPN": INK,
    "Hawkes": "#CC79A7",
    "HawkesN": "#AA3377",
    "exact": "#009E73",
    "observed": INK,
    "SEISMIC": "#BBAA44",
    "EXPN+PL": "#8877CC",
    "constant": "#BBBBBB",
    "features": "#997755",
    "forecast": "#AA3377",
}
_SPARE = (("#EE99AA", "#994455"), ("#C2A5CF", "#762A83"), ("#C49A6C", "#7A4A1D"))

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": INK,
    "axes.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 8.5,
    "figure.labelsize": 8,
    "figure.titlesize": 9.5,
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "image.cmap": SEQUENTIAL,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "svg.hashsalt": "hawkesn",
    "text.usetex": False,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}
# Without these a file would differ from one run to the next.
_NO_DATES: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def styled(plot: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run `plot` in the project's style, and leave the caller's Matplotlib settings alone."""

    @wraps(plot)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with matplotlib.rc_context(_STYLE):
            return plot(*args, **kwargs)

    return in_style


@styled
def new_figure(
    rows: int = 1, columns: int = 1, *, width: float = PAGE, height: float = 2.6, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure of `width` by `height` inches, and its axes as `Figure.subplots` gives them."""
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(rows, columns, **subplots)
    for panel in figure.axes:
        # Ticks are made when the figure is drawn, which may be outside the style.
        panel.tick_params(labelsize=_STYLE["xtick.labelsize"], width=0.6, length=2.5)
    return figure, axes


def colour(name: str) -> str:
    """The colour of a model or method. A marked model shares that of its unmarked twin."""
    if name[:1] == "m" and name[1:2].isupper():
        name = name[1:]
    if name in _COLOURS:
        return _COLOURS[name]
    light, dark = _SPARE[zlib.crc32(name.rstrip("N").encode()) % len(_SPARE)]
    return dark if name.endswith("N") else light


def plain(text: object) -> str:
    """A name from the user's data, escaped so that Matplotlib shows it as it is."""
    return str(text).replace("$", r"\$")


@styled
def label_simulated(figure: Figure, text: str = "Simulated data") -> Figure:
    """Say above the figure's top right corner, where it can cover nothing, what it rests on."""
    figure.text(0.995, 1.0, text, ha="right", va="bottom", color=GREY, style="italic")
    return figure


@styled
def save(figure: Figure, path: str | PathLike[str], kind: str | None = None) -> None:
    """Write the same bytes for the same figure. `kind` defaults to the path's suffix."""
    kind = kind or Path(path).suffix.lstrip(".").lower()
    figure.savefig(
        path,
        format=kind,
        dpi=200,
        bbox_inches="tight",
        pad_inches=0.05,
        metadata=_NO_DATES.get(kind),
    )
