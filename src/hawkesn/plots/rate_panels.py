"""A fit's branching factor and background rate through time, above the events that they rest on."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.errors import InputError
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes
from hawkesn.plots.style import GREY, colour, new_figure
from hawkesn.plots.subjects import is_fit, model_title

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit
    from hawkesn.plots.spans import Span

_BRANCHING = "branching_factor"
# Where events are few an interval is very wide, so the axis stops at this many times the usual.
_HEADROOM = 2.5


@styled_unless_on_axes
def over_time(
    fit: "Fit", level: float = 0.95, *, unit: str | None = None, ax: Axes | None = None
) -> Figure:
    """The branching factor (R for SIR) and any background rate, as `Fit.over_time` gives them.

    Each has a band of probability `level`, around the posterior median if there is one. A rhythm
    is drawn over one cycle, and any other rate over the observation window. The events of all the
    fit's cascades lie below. `unit` is what the labels call the unit of time.

    On `ax` one panel is drawn: the branching factor, or the background rate if only that varies.
    """
    if not is_fit(fit):
        raise InputError(f"plots.over_time needs a fit, as hawkesn.fit returns, not {fit!r}")
    from hawkesn.fitting.result import fits_of
    from hawkesn.plots.spans import spans_of

    fit.estimated_params()
    fits = fits_of(fit)
    model, unit = fits.model, unit or fit.unit
    rates = [_BRANCHING, *["mu"] * model.background]
    spans = dict(zip(rates, spans_of(fits, unit), strict=False))
    if ax is not None:
        rate = "mu" if model.background_basis and not model.scale_basis else _BRANCHING
        _draw_rate(ax, fit, model, rate, spans[rate], level, unit)
        spans[rate].mark(ax)
        ax.set_title(_title(fit, model))
        return figure_of(ax)

    # Rates that need different axes of time stand side by side.
    columns = [rates] if spans[rates[0]] is spans[rates[-1]] else [[rate] for rate in rates]
    heights = [*[1.7] * len(columns[0]), 1.2]
    figure, grid = new_figure(
        len(heights),
        len(columns),
        height=0.9 + sum(heights),
        sharex="col",
        squeeze=False,
        height_ratios=heights,
    )
    for own, (*panels, below) in zip(columns, grid.T, strict=True):
        span = spans[own[0]]
        for rate, axes in zip(own, panels, strict=True):
            _draw_rate(axes, fit, model, rate, span, level, unit)
        span.draw_events(below)
        span.mark(below)
    figure.suptitle(_title(fit, model))
    figure.align_ylabels()
    return figure


def _title(fit: "Fit", model: Model) -> str:
    among = f" of {len(fit.cascades):,} cascades" if len(fit.cascades) > 1 else ""
    constant = "" if model.varies else ", with constant rates"
    return f"{model_title(model)} on {fit.events:,} events{among}{constant}"


def _draw_rate(
    axes: Axes, fit: "Fit", model: Model, rate: str, span: "Span", level: float, unit: str | None
) -> None:
    """As stairs, since even a smooth rate is fitted as constant on short cells."""
    table = fit.over_time(span.times, level, span.cascade)
    by_median = table[f"{rate}_median"].notna().any()
    names = (f"{rate}_median" if by_median else rate, f"{rate}_lower", f"{rate}_upper")
    centre, lower, upper = (np.append(table[name], table[name].iloc[-1]) for name in names)
    top = _top(centre, upper, least=float(rate == _BRANCHING))
    hue = colour(model.name)
    label = "posterior median" if by_median else "estimate"
    # A rate of 0 must not hide under the axis.
    axes.step(span.edges, centre, where="post", color=hue, label=label, zorder=3, clip_on=False)
    if (lower < upper).any():
        band = np.minimum(lower, top), np.minimum(upper, top)
        label = f"{100 * level:g}% interval"
        axes.fill_between(span.edges, *band, step="post", color=hue, alpha=0.25, lw=0, label=label)
    if np.isinf(centre).any():
        note = "Infinite, since the kernel's area is infinite"
        axes.text(0.5, 0.4, note, ha="center", color=GREY, transform=axes.transAxes)
    if rate == _BRANCHING:
        axes.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
        axes.set_ylabel("Reproduction number R" if model.sir else "Branching factor")
    else:
        axes.set_ylabel("Background rate" + (f"\n(events/{unit})" if unit else ""))
    axes.set_ylim(0, top)
    axes.legend(loc="upper right", ncols=2)


def _top(centre: Floats, upper: Floats, least: float) -> float:
    """The end of the vertical axis, with room for the legend."""
    highest = centre[np.isfinite(centre)].max(initial=least)
    ends = np.append(upper[np.isfinite(upper)], highest)
    usual = max(highest, np.median(ends))
    return float(1.25 * min(ends.max(), _HEADROOM * usual)) or 1.0
