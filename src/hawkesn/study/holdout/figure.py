"""Box plots of holdout scores, in each of their four views."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

from hawkesn.plots.style import INK, colour, new_figure, plain, styled
from hawkesn.study.holdout.table import ALL_FINITE, AVERAGED, PLUG_IN, TOLD
from hawkesn.study.shared.boxes import KEY, draw_box
from hawkesn.study.shared.fit_tables import is_marked

_TITLES = {
    PLUG_IN: "Fitted N, as in the paper\nfinite scores; % infinite above",
    ALL_FINITE: "Cascades on which\nevery model is finite",
    TOLD: "N told the final size\n(uses the future)",
    AVERAGED: "Averaged over\nκ and N",
}
# A light-tailed kernel can score a late event at 10^30, which would flatten every other box.
_HIGHEST_SHOWN = 10_000


@styled
def plot_holdout(table: pd.DataFrame, pairs: pd.DataFrame, dataset: str) -> Figure:
    """One data set's rows of the `holdout` table: a column a view, without marks and with.

    Below them, from `holdout_pairs`, HawkesN against Hawkes by the averaged score.
    """
    groups = list(table.groupby(table["model"].map(is_marked)))
    pairs = pairs[pairs["view"] == AVERAGED]
    heights = [2.5] * len(groups) + ([0.8 + 0.15 * len(pairs)] if len(pairs) else [])
    width = max(7.4, 1.2 * groups[0][1]["model"].nunique())
    figure, axes = new_figure(
        len(heights),
        4,
        width=width,
        height=0.7 + sum(heights),
        height_ratios=heights,
        squeeze=False,
    )
    for row, (marked, scores) in zip(axes, groups, strict=False):
        for panel, view in zip(row, _TITLES, strict=True):
            _set_scale(panel, table)
            _draw_view(panel, scores[scores["view"] == view], view)
            panel.tick_params(labelleft=view == PLUG_IN)
        kind = "With marks" if marked else "Without marks"
        row[0].set_ylabel(f"{kind}\nnegative log-likelihood per event")
    for panel, title in zip(axes[0], _TITLES.values(), strict=True):
        panel.set_title(title, fontsize=7.5, pad=14)
    if len(pairs):
        for panel in axes[-1, 1:]:
            panel.remove()
        axes[-1, 0].set_subplotspec(axes[-1, 0].get_gridspec()[-1, :])
        _draw_pairs(axes[-1, 0], pairs)
    figure.suptitle(f"Holdout scores on {plain(dataset)} (lower is better)")
    figure.supxlabel(KEY, fontsize=7)
    return figure


def _draw_pairs(panel: Axes, pairs: pd.DataFrame) -> None:
    for place, row in enumerate(pairs.to_dict("records")):
        shade = colour(row["hawkesn"])
        ends = row["median_difference_low"], row["median_difference_high"]
        panel.plot(ends, (place, place), color=shade)
        panel.plot(row["median_difference"], place, "o", color=shade, markersize=3.5)
    if (pairs["median_difference"].abs() > 100).any():
        panel.set_xscale("symlog")
        panel.xaxis.set_major_formatter("{x:g}")
    panel.axvline(0, color=INK, linewidth=0.6)
    panel.set_yticks(range(len(pairs)), pairs["hawkesn"])
    panel.set_title("HawkesN against Hawkes on the same cascades, by the averaged score")
    panel.set(
        ylim=(len(pairs) - 0.5, -0.5),
        xlabel="Median difference per event, with its 95% interval (below 0, HawkesN is better)",
    )


def _set_scale(panel: Axes, table: pd.DataFrame) -> None:
    """Scores span orders of magnitude and can be negative; asinh allows both."""
    scores = table[["finite_p05", "finite_mean", "finite_p95"]].stack().dropna()
    ends = np.arcsinh(np.minimum(scores, _HIGHEST_SHOWN))
    low, high = (ends.min() - 0.15, ends.max() + 0.15) if len(ends) else (0, 1)
    steps = [1] if high - low > 9 else [1, 3] if high - low > 6 else [1, 2, 5]
    ticks = np.outer(10.0 ** np.arange(12), steps).ravel()
    panel.set_yscale("asinh")
    panel.yaxis.set_major_locator(FixedLocator([*-ticks[::-1], 0, *ticks]))
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_locator(NullLocator())
    panel.set_ylim(np.sinh(low), np.sinh(high))


def _draw_view(panel: Axes, scores: pd.DataFrame, view: str) -> None:
    for place, row in enumerate(scores.to_dict("records")):
        if view == PLUG_IN and row["cascades"]:
            percent = f"{100 * row['infinite_share']:.0f}"
            above = panel.get_xaxis_transform()
            panel.text(
                place, 1.01, percent, transform=above, ha="center", va="bottom", fontsize=6.5
            )
        if np.isnan(row["finite_median"]):
            continue
        draw_box(panel, place, row, colour(row["model"]), "finite_")
    models = scores["model"]
    panel.set_xticks(range(len(models)), models, rotation=60, ha="right", rotation_mode="anchor")
    fewest, most = scores["cascades"].min(), scores["cascades"].max()
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    panel.set(xlim=(-0.6, len(models) - 0.4), xlabel=f"Model (n = {count})")
    panel.grid(axis="y")
    panel.set_axisbelow(True)
