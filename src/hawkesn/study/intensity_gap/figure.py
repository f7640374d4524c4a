"""The mean intensity of SIR against HawkesN's, on one outbreak and over a grid."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hawkesn.plots.style import GREY, INK, SEQUENTIAL, colour, new_figure, styled
from hawkesn.study.sir_and_hawkesn.figure import RATE_LABEL, describe

_CURVES = {
    "HawkesN": ("HawkesN", colour("HawkesN")),
    "feasible": ("SIR, mean over feasible recoveries", colour("SIR")),
    "exact": ("SIR, exact mean", colour("exact")),
}


@styled
def plot_intensity_gap(
    curves: pd.DataFrame, gaps: pd.DataFrame, params: Mapping[str, float]
) -> Figure:
    figure, panels = new_figure(2, 2, height=5.4)
    example = figure.add_subplot(panels[0, 0].get_gridspec()[0, :])
    for unused in panels[0]:
        unused.remove()
    for name, (label, shade) in _CURVES.items():
        example.plot(curves["time"], curves[name], color=shade, label=label, linewidth=1.1)
    infections = [0, *curves.loc[curves["infection"], "time"]]
    example.plot(infections, np.zeros(len(infections)), "|", color=GREY, label="Infection")
    top = curves[list(_CURVES)].to_numpy().max()
    example.set(xlabel="Time (time units)", ylabel=RATE_LABEL, ylim=(-0.04 * top, 1.2 * top))
    example.set(title=f"One outbreak: {describe(params)}", xlim=(0, curves["time"].max()))
    example.legend(loc="upper center", ncols=4, columnspacing=1.2)

    percent = gaps.assign(gap=100 * gaps["relative_gap"])
    scale = Normalize(percent["gap"].min(), percent["gap"].max())
    for axes, (mean, own) in zip(panels[1], percent.groupby("mean", sort=False), strict=True):
        _grid(axes, own.pivot(index="gamma", columns="beta", values="gap"), scale)
        axes.set_title(_CURVES[str(mean)][0])
    figure.colorbar(panels[1, 0].images[0], ax=panels[1], label="Excess over HawkesN's area (%)")
    return figure


def _grid(axes: Axes, gaps: pd.DataFrame, scale: Normalize) -> None:
    axes.imshow(gaps, origin="lower", aspect="auto", norm=scale, cmap=f"{SEQUENTIAL}_r")
    for (row, column), gap in np.ndenumerate(gaps.to_numpy()):
        shade = "white" if scale(gap) > 0.45 else INK
        axes.text(column, row, f"{round(gap):+}", ha="center", va="center", color=shade, size=7)
    axes.set_xticks(range(gaps.shape[1]), [f"{value:g}" for value in gaps.columns])
    axes.set_yticks(range(gaps.shape[0]), [f"{value:g}" for value in gaps.index])
    axes.set(xlabel=r"$\beta$ (per time unit)", ylabel=r"$\gamma$ (per time unit)")
