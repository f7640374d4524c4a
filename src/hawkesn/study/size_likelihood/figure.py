"""The likelihood of observed final sizes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.plots.style import COLUMN, PAGE, colour, new_figure, plain, styled
from hawkesn.study.shared.boxes import KEY, draw_box

# Smaller probabilities are the smoothing kernel's far tail, or zero.
_FLOOR = 1e-12


@styled
def plot_size_likelihood(table: pd.DataFrame) -> Figure:
    """A box for each data set and model, with whiskers at the 5th and 95th percentiles."""
    datasets = table.groupby("dataset", sort=False)
    count = max(datasets.ngroups, 1)
    width = min(PAGE, COLUMN + 1.2 * (count - 1))
    figure, panels = new_figure(1, count, width=width, height=3.1, sharey=True, squeeze=False)
    if table.empty:
        panels[0, 0].text(0.5, 0.5, "The run fits neither EXPN nor PLN.", ha="center")
        panels[0, 0].set_axis_off()
        return figure
    for axes, (dataset, own) in zip(panels.flat, datasets, strict=True):
        _boxes(axes, own)
        axes.set_title(plain(f"{dataset}\n{own['cascades'].max():,} cascades"))
    panels[0, 0].set(yscale="log", ylabel="Probability of the observed final size")
    notes = KEY if count > 1 else KEY.replace(". ", ".\n", 1)
    if (table["p05"] < _FLOOR).any():
        notes += f"\nValues under $10^{{{np.log10(_FLOOR):.0f}}}$ are drawn there."
    figure.supxlabel(notes, size=7)
    return figure


def _boxes(axes: Axes, rows: pd.DataFrame) -> None:
    labels = []
    for position, row in enumerate(rows.to_dict("records")):
        draw_box(axes, position, row, colour(row["model"]), floor=_FLOOR)
        short = row["population_below_size"] / max(row["cascades"] - row["unfitted"], 1)
        labels.append(f"{row['model']}\n$N$ < size\nin {short:.0%}")
    axes.set_xticks(range(len(rows)), labels)
    axes.set_xlim(-0.6, len(rows) - 0.4)
    axes.grid(axis="y")
    axes.set_axisbelow(True)
