"""The better-fitting model against the share of bots, with an example cascade for each model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hawkesn.plots.style import GREY, colour, new_figure, plain, styled
from hawkesn.study.bots.table import COMPARED


@styled
def plot_bots(table: pd.DataFrame, examples: pd.DataFrame, dataset: str) -> Figure:
    """One data set's rows of the `bots` table, and its example cascades."""
    bands = table[table["group"] == COMPARED]
    first, second = bands[["first", "second"]].iloc[0]
    figure, axes = new_figure(2, 2, height=4.2, width_ratios=[3, 2])
    (counts, first_example), (shares, second_example) = axes
    starts, widths = bands["bot_percent_from"], bands["bot_percent_to"] - bands["bot_percent_from"]
    bars = {"x": starts, "width": widths, "align": "edge", "edgecolor": "white", "linewidth": 0.5}

    unlike = bands["first_better"] + bands["second_better"]
    counts.bar(height=unlike, color=GREY, **bars)
    counts.set(xlim=(0, 100), ylim=(0, 1.05 * max(unlike.max(), 1)), ylabel="Cascades")
    counts.set_title(f"The two fits differ on {unlike.sum():,.0f} of {bands['cascades'].sum():,}")
    counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))

    percent = 100 * bands["first_better_share"]
    shares.bar(height=percent, color=colour(first), label=first, **bars)
    shares.bar(height=100 - percent, bottom=percent, color=colour(second), label=second, **bars)
    shares.set(xlim=(0, 100), ylim=(0, 100), ylabel="Fitted better (%)")
    shares.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0.1)
    for panel in (counts, shares):
        panel.set_xlabel("Bots among the users of the fitted events (%)")

    for panel, model in ((first_example, first), (second_example, second)):
        _draw_example(panel, examples[examples["model"] == model], model)
    figure.suptitle(f"Bots and the better fit on {plain(dataset)}")
    return figure


def _draw_example(panel: Axes, events: pd.DataFrame, model: str) -> None:
    if events.empty:
        panel.text(0.5, 0.5, f"No cascade is clearly\nbetter under {model}", ha="center")
        panel.set_axis_off()
        return
    minutes, order = events["time"] / 60, np.arange(1, len(events) + 1)
    panel.step(minutes, order, where="post", color=colour(model), marker=".", markersize=3)
    name, share = events[["cascade", "bot_share"]].iloc[0]
    panel.set_title(f"Better under {model}: {share:.0%} bots\ncascade {plain(name)}")
    panel.set(xlabel="Time (minutes)", ylabel="Events so far", ylim=(0, None))
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
