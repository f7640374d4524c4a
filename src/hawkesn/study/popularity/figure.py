"""Box plots of the errors of final-size forecasts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.plots.style import new_figure, plain, styled
from hawkesn.study.forecast.figure import method_colour
from hawkesn.study.shared.boxes import KEY, draw_box

# The scale is linear below this error, for an exact forecast has none.
_LINEAR_BELOW = 0.01


@styled
def plot_popularity(table: pd.DataFrame, study: pd.DataFrame, dataset: str) -> Figure:
    """One data set's rows of the `popularity` table, and beside them those of `forecast`."""
    failures = table[table["view"] == "all"].set_index("method")["failures"]
    common = table[table["view"] == "common"]
    common = common.assign(failures=common["method"].map(failures))
    boxes = [len(common), len(study)]
    figure, axes = new_figure(
        1, 2, width=max(7.0, 0.43 * sum(boxes)), height=3.5, sharey=True, width_ratios=boxes
    )
    top = 2 * np.nanmax(pd.concat([common, study])["p95"].to_numpy(dtype=float), initial=1)
    _draw_boxes(axes[0], common, "The paper's methods and two baselines", top)
    _draw_boxes(axes[1], study, "With the interval forecasts", top)
    axes[0].set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.4)
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].set_ylim(0, top)
    axes[0].set_ylabel("Relative error of the final size")
    for row, label in enumerate(("failures", "median")):
        _note(axes[0], -0.6, row, label, "right")
    marks = "with" if table["marked"].any() else "without"
    figure.suptitle(f"Forecasts on {plain(dataset)}, {marks} marks (lower is better)")
    figure.supxlabel(f"{KEY} Triangle: a mean off the scale.", fontsize=7)
    return figure


def _draw_boxes(panel: Axes, rows: pd.DataFrame, title: str, top: float) -> None:
    for place, row in enumerate(rows.to_dict("records")):
        _note(panel, place, 0, f"{row['failures']:,}", "center")
        if not row["cascades"]:
            continue
        _note(panel, place, 1, f"{row['median']:.3f}", "center")
        draw_box(panel, place, row, method_colour(row["method"]))
        if row["mean"] > 0.85 * top:
            panel.lines[-1].set(marker="^", ydata=[0.85 * top])
    names = rows["method"]
    panel.set_xticks(range(len(names)), names, rotation=45, ha="right", rotation_mode="anchor")
    panel.set(xlim=(-0.6, len(names) - 0.4), xlabel=f"Method (n = {rows['cascades'].max():,})")
    panel.set_title(title, pad=27)
    panel.grid(axis="y")
    panel.set_axisbelow(True)


def _note(panel: Axes, place: float, row: int, text: str, side: str) -> None:
    """Text in one of two rows above the panel."""
    above = panel.get_xaxis_transform()
    panel.text(
        place, 1.025 + 0.055 * row, text, transform=above, ha=side, va="bottom", fontsize=6.5
    )
