"""Every kernel beside the recovery density and hazard of its SIR twin."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hawkesn.plots.style import colour, new_figure, plain, styled

_PANELS = {
    "phi": r"Kernel $\phi(t)$ (events per time unit)",
    "density": "Recovery density (per time unit)",
    "hazard": "Recovery hazard (per time unit)",
}
# Some curves coincide, so colour alone would hide one.
_DASHES = ("-", "--", "-.", ":", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)))
_HIGHEST = 4.0


@styled
def plot_kernels(curves: pd.DataFrame, table: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 3, height=3.1, sharex=True)
    for row, dashes in zip(table.fillna({"values": ""}).to_dict("records"), cycle(_DASHES)):
        own = curves[curves["kernel"] == row["kernel"]].replace(np.inf, np.nan)
        values = ", ".join(row["values"].split())
        label = plain(f"{row['kernel']} ({values})" if values else row["kernel"])
        for axes, column in zip(panels, _PANELS, strict=True):
            axes.plot(own["t"], own[column], ls=dashes, color=colour(row["kernel"]), label=label)
    for axes, label in zip(panels, _PANELS.values(), strict=True):
        # A hazard grows without bound where its kernel ends.
        top = min(axes.get_ylim()[1], _HIGHEST)
        axes.set(xlim=(0, curves["t"].max()), ylim=(-0.02 * top, top), ylabel=label)
    panels[1].set_xlabel("Time since infection, $t$ (time units)")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, columnspacing=1.2)
    return figure
