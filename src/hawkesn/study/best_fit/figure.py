"""Where each of two models fits better, over a grid of size and duration."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hawkesn.plots.style import INK, PALE, colour, new_figure, plain, styled

_MOST_BINS_WITH_COUNTS = 10


@styled
def plot_best_fit(table: pd.DataFrame, dataset: str) -> Figure:
    """A panel for each pair of models in one data set's `best_fit` table."""
    pairs = list(table.groupby(["first", "second"], sort=False))
    columns = min(len(pairs), 2)
    rows = math.ceil(len(pairs) / columns)
    figure, axes = new_figure(
        rows, columns, width=3.7 * columns, height=0.3 + 2.9 * rows, squeeze=False
    )
    for panel, ((first, second), cells) in zip(axes.flat, pairs, strict=False):
        _draw_pair(figure, panel, cells, first, second)
    for panel in axes.flat[len(pairs) :]:
        panel.remove()
    figure.suptitle(f"The better fit on {plain(dataset)}")
    if table["size_percentile_from"].nunique() <= _MOST_BINS_WITH_COUNTS:
        figure.supxlabel("Numbers: cascades on which both pass.", fontsize=7)
    return figure


def _draw_pair(figure: Figure, panel: Axes, cells: pd.DataFrame, first: str, second: str) -> None:
    grid = cells.set_index(["size_percentile_from", "duration_percentile_from"])
    shares, counts = grid["first_better_share"].unstack(), grid["both_pass"].unstack()
    edges = np.linspace(0, 100, len(shares) + 1)
    shades = LinearSegmentedColormap.from_list("pair", [colour(second), "white", colour(first)])
    panel.add_patch(Rectangle((0, 0), 100, 100, hatch="////", fill=False, color=PALE, zorder=0))
    mesh = panel.pcolormesh(edges, edges, 100 * shares.to_numpy(), cmap=shades, vmin=0, vmax=100)
    if len(shares) <= _MOST_BINS_WITH_COUNTS:
        middles = (edges[1:] + edges[:-1]) / 2
        size = 7 if len(shares) * len(str(counts.max(axis=None))) < 30 else 4.5
        for (row, column), count in np.ndenumerate(counts):
            if count:
                x, y = float(middles[column]), float(middles[row])
                panel.text(x, y, str(count), ha="center", va="center", fontsize=size, color=INK)
    passing, total = cells["both_pass"].sum(), cells["cascades"].sum()
    panel.set(xlabel="Duration (percentile)", ylabel="Size (percentile)")
    panel.set_title(f"{first} against {second}\nboth pass KS on {passing:,} of {total:,} cascades")
    bar = figure.colorbar(mesh, ax=panel, label=f"Cascades that {first} fits better (%)")
    bar.outline.set_linewidth(0.6)
