"""The distribution of final sizes under SIR and HawkesN."""

import pandas as pd
from matplotlib.figure import Figure

from hawkesn.plots.style import SYMBOLS, colour, new_figure, styled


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


def _values(cell: pd.Series, names: list[str]) -> str:
    return ", ".join(f"{SYMBOLS[name]} = {cell[name]:g}" for name in names)
