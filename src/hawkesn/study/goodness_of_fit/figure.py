"""Pass rates of the tests of fit, as a shaded table."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hawkesn.plots.style import INK, SEQUENTIAL, new_figure, plain, styled
from hawkesn.study.goodness_of_fit.table import as_in_paper

_TITLES = {"recorded": "Times as recorded", "spread": "Times spread within their second"}


@styled
def plot_pass_rates(table: pd.DataFrame) -> Figure:
    """A panel for each treatment of the time stamps, with a row for each data set and test."""
    rates = as_in_paper(table).set_index(["times", "dataset", "test"])
    rows, models = rates.loc["recorded"].index, rates.columns
    width = max(7.0, 2.2 + 0.62 * len(models))
    figure, axes = new_figure(1, 2, width=width, height=1.1 + 0.24 * len(rows), sharey=True)
    for panel, (times, title) in zip(axes, _TITLES.items(), strict=True):
        percent = rates.loc[times].to_numpy(dtype=float)
        image = panel.imshow(percent, cmap=f"{SEQUENTIAL}_r", vmin=0, vmax=100, aspect="auto")
        for (row, column), value in np.ndenumerate(percent):
            text, ink = "n/a" if np.isnan(value) else f"{value:.1f}", "white" if value > 45 else INK
            panel.text(column, row, text, ha="center", va="center", color=ink, fontsize=6.5)
        for row in np.flatnonzero(np.diff(rows.codes[0])):
            panel.axhline(row + 0.5, color="white", linewidth=2)
        panel.set_xticks(
            range(len(models)), models, rotation=45, ha="right", rotation_mode="anchor"
        )
        panel.set(title=title, xlabel="Model (marked, where the data have marks)")
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
    axes[0].set_yticks(range(len(rows)), [f"{plain(name)}, {test}" for name, test in rows])
    axes[0].set_ylabel("Data set and test")
    figure.colorbar(image, ax=axes, label="Cascades passing (%)", pad=0.02).outline.set_visible(
        False
    )
    return figure
