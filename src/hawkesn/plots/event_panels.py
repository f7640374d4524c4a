"""One cascade's events over time, with what a fit expects of them."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.cascade import Cascade
from hawkesn.cascade.many import has_magnitudes
from hawkesn.io.given import Data
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes, thinned
from hawkesn.plots.counts import GIVEN_COLOUR, Events, draw_bars, draw_count
from hawkesn.plots.periods import Periods, periods_of
from hawkesn.plots.style import GREY, colour, new_figure
from hawkesn.plots.subjects import cascade_title, data_and_fit, is_fit, model_title, require_one
from hawkesn.plots.timeline import Timeline, log_start
from hawkesn.time_axis import in_unit

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit
    from hawkesn.plots.fitted import FittedCascade

# The intensity is drawn at each side of this many jumps, and at this many times between them.
_JUMPS, _GRID = 500, 300
# A time this share before or after a change of rate is on that side of it, whatever the rounding.
_HAIR = 1e-9
# An intensity that varies by this factor gets a log scale, down to this share of its highest.
_WIDE_RANGE, _FAINTEST = 20, 1e-6


@styled_unless_on_axes
def events(
    cascade: "Data | Fit",
    fit: "Fit | None" = None,
    *,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The count over time, the marks if there are any, and the intensity under `fit`.

    A fit may stand alone; of a joint fit, the largest cascade is drawn. Counts, and other times
    with a resolution, get a bar for each of up to 500 periods, and in the place of the intensity
    its integral over each period. `unit` is what the labels call the unit of time. Events that are
    given have a colour of their own, and the fit expects only the others.

    On `ax` one panel is drawn: the bars, or else the intensity under a fit, or else the count.
    """
    data, fit = data_and_fit(cascade, fit)
    among = f", the largest of {len(data):,}" if len(data) > 1 else ""
    if is_fit(cascade):
        data = data.take([data.sizes.argmax()])
    require_one(data, "events")
    fitted, resolution = None, data.resolution or 0.0
    if fit is not None:
        from hawkesn.plots.fitted import FittedCascade

        data = in_unit(data, fit.unit)
        fitted = FittedCascade(fit, data)
        resolution = max(data.resolution or 0.0, fit.resolution)
    one = data[0]
    end = one.times[-1] + resolution
    if fitted is not None and math.isfinite(fitted.window_end):
        end = max(end, fitted.window_end)
    periods = periods_of(data, resolution, end)
    timeline = _timeline(one, end or 1.0, periods, unit or one.unit)

    # Which events are given depends on a model only where a fit finds initial ones.
    observed = Events.of(fitted.recorded if fitted else observe(data, parse_model("EXP"), None))
    observed = observed._replace(times=one.times)

    has_rates = periods is not None or fitted is not None
    panels = _new_panels(one, periods, has_rates) if ax is None else [ax]
    if ax is None or not has_rates:
        draw_count(panels[0], timeline, observed, periods)
    if ax is None and one.marks is not None:
        magnitudes = has_magnitudes(data) or (fitted is not None and fitted.model.on_magnitudes)
        _draw_marks(panels[1], timeline, observed, magnitudes)
    if periods is not None:
        _draw_periods(panels[-1], timeline, observed, periods, fitted)
    elif fitted is not None:
        _draw_intensity(panels[-1], timeline, fitted)
        _draw_given(panels[-1], timeline, observed)
    is_cut = fitted is not None and fitted.has_later_events
    if fitted is not None and is_cut:
        _mark_window_end(panels, float(timeline.at(fitted.window_end)))
    if is_cut or (fitted and periods) or (has_rates and observed.is_given.any()):
        # The caller's axes may be too narrow for one row. The frame hides the dotted line.
        one_row = {"ncols": 4, "frameon": True, "framealpha": 1.0, "edgecolor": "none"}
        panels[-1].legend(loc="best", **(one_row if ax is None else {}))

    timeline.mark(panels[-1])
    if timeline.log_from is not None:
        panels[-1].set_xlim(1.5 * min(one.times[0], 0), 1.2 * end)
    size = "1 event" if len(one) == 1 else f"{len(one):,} events"
    panels[0].set_title(f"{cascade_title(data, cascade)}{among}: {size}")
    if ax is None:
        figure_of(panels[0]).align_ylabels()
    return figure_of(panels[0])


def _timeline(one: Cascade, end: float, periods: Periods | None, unit: str | None) -> Timeline:
    if periods is not None:
        return Timeline(one, periods.edges[-1], unit)
    return Timeline(one, end, unit, log_start(one.times, end))


def _new_panels(one: Cascade, periods: Periods | None, has_rates: bool) -> list[Axes]:
    """From the top: the count, any marks, and the bars or the intensity. Heights are in inches."""
    heights = [1.3] if one.marks is None else [1.3, 1.3]
    if has_rates:
        heights.append(1.3 if periods is None else 2.0)
    _, grid = new_figure(
        len(heights), height=0.9 + sum(heights), sharex=True, squeeze=False, height_ratios=heights
    )
    return list(grid[:, 0])


def _draw_marks(axes: Axes, timeline: Timeline, observed: Events, magnitudes: bool) -> None:
    marks = timeline.cascade.marks
    assert marks is not None
    marks = marks if magnitudes else np.maximum(marks, 1)
    hues = np.where(observed.is_given, GIVEN_COLOUR, GREY) if observed.is_given.any() else GREY
    # The first post's mark may lie on the axis, which must not cut it in half.
    places = timeline.at(observed.times)
    axes.scatter(places, marks, 5, hues, linewidths=0, rasterized=True, clip_on=False)
    axes.set_ylabel("Magnitude" if magnitudes else "Followers")
    axes.set_yscale("linear" if magnitudes else "log")


def _draw_periods(
    axes: Axes,
    timeline: Timeline,
    observed: Events,
    periods: Periods,
    fitted: "FittedCascade | None",
) -> None:
    draw_bars(axes, timeline, observed, periods)
    if fitted is not None:
        edges = timeline.at(periods.edges)
        axes.plot(
            (edges[:-1] + edges[1:]) / 2,
            fitted.expected_counts(periods.edges),
            color=colour(fitted.model.name),
            label=f"expected under {model_title(fitted.model)}",
        )
    # Room for the legend above the tallest bar.
    axes.set_ylim(0, 1.2 * axes.dataLim.y1)


def _draw_given(axes: Axes, timeline: Timeline, observed: Events) -> None:
    if observed.is_given.any():
        places = timeline.at(thinned(observed.given_times, _JUMPS))
        along = axes.get_xaxis_transform()
        label = observed.given_label
        axes.vlines(places, 0, 0.06, GIVEN_COLOUR, linewidth=0.6, transform=along, label=label)


def _draw_intensity(axes: Axes, timeline: Timeline, fitted: "FittedCascade") -> None:
    end = timeline.end
    stamps = thinned(np.unique(fitted.times[fitted.times >= 0]), _JUMPS)
    later = stamps[stamps > 0]
    earliest = later[0] / 10 if len(later) else end / 100
    grids = np.geomspace(earliest, end, _GRID), np.linspace(0, end, _GRID)[1:]
    changes = fitted.changes[(fitted.changes > 0) & (fitted.changes < end)]
    sides = np.outer(thinned(changes, _JUMPS), [1 - _HAIR, 1 + _HAIR]).ravel()
    moments = np.unique(np.concatenate((later, np.nextafter(stamps, np.inf), sides, *grids)))
    rates = fitted.intensity(moments)
    axes.plot(timeline.at(moments), rates, color=colour(fitted.model.name), linewidth=0.9)
    per_unit = f"\n(events/{timeline.unit})" if timeline.unit else ""
    axes.set_ylabel(f"{model_title(fitted.model)} intensity{per_unit}")
    shown = rates[np.isfinite(rates) & (rates > 0)]
    # A rate that varies may dip to 0, and a log scale would show little but those dips.
    usual = np.median if fitted.model.varies else np.min
    if not len(shown) or shown.max() < _WIDE_RANGE * usual(shown):
        axes.set_ylim(0, 1.2 * shown.max(initial=0.0) or 1.0)
    else:
        axes.set_yscale("log")
        axes.set_ylim(max(shown.min(), _FAINTEST * shown.max()) / 2, 2 * shown.max())


def _mark_window_end(panels: list[Axes], position: float) -> None:
    for axes in panels:
        axes.axvline(position, color=GREY, linestyle=":", linewidth=0.9, label="fitted up to here")
