"""Final sizes: their distribution under SIR and HawkesN, and the likelihood of observed ones."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.plots.style import COLUMN, PAGE, colour, new_figure, plain, styled
from hawkesn.study.bias.figure import SYMBOLS
from hawkesn.study.shared.boxes import KEY, draw_box

# Smaller probabilities are the smoothing kernel's far tail, or zero.
_FLOOR = 1e-12


@styled
def plot_size_distribution(table: pd.DataFrame) -> Figure:
    """One law's rows of the table, with a row of panels for each value of gamma or theta."""
    names = [name for name in ("beta", "c", "gamma", "theta") if table[name].notna().all()]
    across = [name for name in names[:-1] if table[name].nunique() > 1] or names[:1]
    held = [*(name for name in names[:-1] if name not in across), "N"]
    rows, columns = table[names[-1]].nunique(), table.groupby(across).ngroups
    figure, panels = new_figure(
        rows, columns, height=0.9 + 1.45 * rows, sharex=True, sharey=True, squeeze=False
    )
    for axes, (_, cell) in zip(panels.flat, table.groupby([names[-1], *across]), strict=True):
        first = cell.iloc[0]
        for process, dashes in {"SIR": "-", "HawkesN": "--"}.items():
            own = cell[cell["process"] == process]
            sizes, shares = [0, *own["size"], first["N"]], [0, *own["cumulative_share"], 1]
            axes.step(sizes, shares, dashes, where="post", color=colour(process), label=process)
        branching = f"$n^*$ = {first['branching_factor']:.2g}"
        axes.set_title(f"{_values(first, [*across, names[-1]])}, {branching}", size=8)
    handles, labels = panels[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=2)
    figure.supxlabel(f"Final size (cases), with {_values(first, held)}")
    figure.supylabel("Share of runs of this size or less")
    return figure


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


def _values(cell: pd.Series, names: list[str]) -> str:
    return ", ".join(f"{SYMBOLS[name]} = {cell[name]:g}" for name in names)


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
