"""A fan chart of one cascade's forecast, and how often intervals hold the true size."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from hawkesn.plots.style import COLUMN, GREY, colour, new_figure, plain, styled

_TITLES = {
    "simulated": "Simulated from the fit",
    "prior": "The default prior",
    "trained": "Trained on other cascades",
}
_COLOURS = {
    "simulated": "#44AA99",
    "prior": "#E69F00",
    "trained": colour("forecast"),
    "trained with fits": "#DD99BB",
}
_HOUR = 3600


def method_colour(method: str) -> str:
    return _COLOURS.get(method) or colour(method)


@styled
def plot_fan(fan: pd.DataFrame, dataset: str) -> Figure:
    """One data set's rows of the `forecast_fan` table: a panel for each kind of forecast."""
    until, path = fan["until"].iloc[0], fan[fan["method"] == "observed"]
    seen, later = path[path["time"] <= until], path[path["time"] >= until]
    methods = [method for method in _TITLES if (fan["method"] == method).any()]
    figure, axes = new_figure(
        1, len(methods), width=2.8 * len(methods), height=2.9, sharey=True, squeeze=False
    )
    for panel, method in zip(axes[0], methods, strict=True):
        _draw_fan(panel, fan[fan["method"] == method], until, seen["size"].iloc[-1])
        for part, style, label in ((seen, "-", "events seen"), (later, ":", "what followed")):
            hours = part["time"] / _HOUR
            panel.plot(hours, part["size"], style, color=colour("observed"), label=label)
        panel.axvline(until / _HOUR, color=GREY, linewidth=0.6)
        panel.set(xscale="log", title=_TITLES[method], xlabel="Time since the first post (hours)")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.margins(x=0)
        panel.legend(loc="best", fontsize=7)
    first = axes[0, 0]
    if fan["upper"].max() > 4 * path["size"].max():
        first.set_yscale("log")
        first.yaxis.set_minor_formatter(NullFormatter())
    else:
        first.set_ylim(bottom=0)
    first.yaxis.set_major_formatter(FuncFormatter(lambda size, _: f"{size:,g}"))
    first.set_ylabel("Size (events)")
    figure.suptitle(plain(f"Cascade {fan['cascade'].iloc[0]} of {dataset}, of median final size"))
    return figure


def _draw_fan(panel: Axes, rows: pd.DataFrame, until: float, observed: float) -> None:
    shade = method_colour(rows["method"].iloc[0])
    for level, opacity in zip(sorted(set(rows["level"]), reverse=True), (0.2, 0.4), strict=True):
        band = rows[rows["level"] == level]
        hours = [time / _HOUR for time in (until, *band["time"])]
        lower, upper = ([observed, *band[end]] for end in ("lower", "upper"))
        label = f"{level:.0%} interval"
        panel.fill_between(hours, lower, upper, color=shade, alpha=opacity, lw=0, label=label)
    panel.plot(hours, [observed, *band["size"]], color=shade, label="median forecast")


@styled
def plot_calibration(table: pd.DataFrame) -> Figure:
    """The `forecast_calibration` table, with a panel for each data set."""
    groups = list(table.groupby("dataset", sort=False))
    columns = min(len(groups), 3)
    rows = math.ceil(len(groups) / columns)
    figure, axes = new_figure(
        rows, columns, width=max(COLUMN, 2.35 * columns), height=0.5 + 2.4 * rows, squeeze=False
    )
    for panel, (dataset, own) in zip(axes.flat, groups, strict=False):
        panel.plot([0, 100], [0, 100], "--", color=GREY, linewidth=0.7, label="Calibrated")
        for (method, title), marker in zip(_TITLES.items(), "s^o", strict=True):
            percent = 100 * own[own["method"] == method].select_dtypes("float")
            shade, level = method_colour(method), percent["level"]
            ends = percent["coverage_low"], percent["coverage_high"]
            panel.fill_between(level, *ends, color=shade, alpha=0.2, linewidth=0)
            panel.plot(level, percent["coverage"], marker=marker, ms=3, color=shade, label=title)
        panel.set(xlim=(0, 100), ylim=(0, 100), aspect="equal", xlabel="Interval's level (%)")
        panel.set_title(plain(f"{dataset} (n = {own['cascades'].max():,})"))
        panel.grid()
    for panel in axes.flat[len(groups) :]:
        panel.set_visible(False)
    for panel in axes[:, 0]:
        panel.set_ylabel("Final sizes inside it (%)")
    handles = axes[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=4 if columns > 2 else columns)
    return figure
