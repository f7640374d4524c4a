"""The error of each estimated SIR parameter over a grid of true values."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect, withStroke

from hawkesn.plots.style import INK, SEQUENTIAL, SYMBOLS, new_figure, styled

_UNITS = {"beta": " (per time unit)", "gamma": " (per time unit)", "theta": "", "N": " (people)"}
_METHODS = {"hawkesn": "HawkesN likelihood", "exact": "Exact likelihood", "filter": "Filter"}
_BRANCHING_FACTORS = [0.5, 1, 2, 4]


@styled
def plot_bias(table: pd.DataFrame) -> Figure:
    """One law's rows of the bias table: a row of panels a method, on shared colour scales."""
    (pace,) = set(table["parameter"]) - {"beta", "N"}
    methods = [method for method in _METHODS if method in set(table["method"])]
    figure, panels = new_figure(
        len(methods), 3, height=0.9 + 2.25 * len(methods), sharex=True, sharey=True, squeeze=False
    )
    for column, parameter in zip(panels.T, ("beta", pace, "N"), strict=True):
        own = table[table["parameter"] == parameter]
        # Where outbreaks stay small N has no upper limit, so its errors span many decades.
        top = own["absolute_error"].max()
        scale = LogNorm(1, max(top, 10), clip=True) if parameter == "N" else Normalize(0, top)
        for axes, method in zip(column, methods, strict=True):
            mesh = _panel(axes, own[own["method"] == method], scale)
            axes.set_title(f"{_METHODS[method]}: {SYMBOLS[parameter]}")
        column[-1].set_xlabel(f"True {SYMBOLS['beta']}{_UNITS['beta']}")
        figure.colorbar(
            mesh,
            ax=column,
            location="bottom",
            shrink=0.9,
            aspect=16,
            pad=0.03,
            label=f"Absolute error in {SYMBOLS[parameter]}{_UNITS[parameter]}",
        )
    for axes in panels[:, 0]:
        axes.set_ylabel(f"True {SYMBOLS[pace]}{_UNITS[pace]}")
    return figure


def _panel(axes: Axes, cells: pd.DataFrame, scale: Normalize) -> QuadMesh:
    errors, branching = (
        cells.pivot(index="pace", columns="beta", values=name)
        for name in ("absolute_error", "branching_factor")
    )
    x, y = errors.columns.to_numpy(), errors.index.to_numpy()
    # A logarithmic scale would leave an error of exactly 0 blank.
    shown = np.maximum(errors.to_numpy(), scale.vmin or 0.0)
    mesh = axes.pcolormesh(x, y, shown, norm=scale, cmap=f"{SEQUENTIAL}_r", rasterized=True)
    lines = axes.contour(
        x, y, branching, _BRANCHING_FACTORS, colors=INK, linestyles=":", linewidths=0.8
    )
    halo: list[AbstractPathEffect] = [withStroke(linewidth=1.8, foreground="white")]
    lines.set_path_effects(halo)
    middles = [segments[0].mean(axis=0) for segments in lines.allsegs if segments[0].size]
    for label in axes.clabel(lines, fmt="$n^*$=%g", fontsize=7, manual=middles):
        label.set_path_effects(halo)
    return mesh
