"""One cascade's count so far, and the fan of its forecast."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hawkesn.errors import InputError
from hawkesn.io.given import Data
from hawkesn.numerics.arrays import Floats
from hawkesn.parameters.constraints import Bounds
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes, tick_whole_numbers
from hawkesn.plots.periods import Periods, periods_of
from hawkesn.plots.style import GREY, INK, colour, new_figure
from hawkesn.plots.subjects import cascade_title, model_title, require_one
from hawkesn.plots.timeline import Timeline
from hawkesn.units import Duration, Moment

if TYPE_CHECKING:
    from hawkesn.fitting.options import ByType, Edges, Vary
    from hawkesn.fitting.result import Fit
    from hawkesn.forecasting.question import Question

# With no horizon, the axis ends at this many times `until`.
_USUAL_END = 4
_HORIZONS = 10
# A fan that rises this many times above the counts is drawn on a log scale.
_STEEP = 10
# So is a time axis this many times as long as the observation window.
_FAR = 30


class _Fan(NamedTuple):
    """Sizes at `times`. `lower` and `upper` have a column for each of `levels`, the widest last."""

    times: Floats
    median: Floats
    lower: Floats
    upper: Floats
    levels: list[float]
    method: str
    status: str


@styled_unless_on_axes
def forecast(
    cascade: Data,
    until: Moment,
    *,
    horizon: Moment = math.inf,
    train: Data | None = None,
    level: float = 0.8,
    model: "str | Fit | None" = None,
    background: bool = False,
    vary: "Vary | None" = None,
    by_type: "ByType" = False,
    edges: "Edges | None" = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    subcritical: bool = False,
    sir: bool = False,
    method: str | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The count up to `until`, and from there to `horizon` the path of `hawkesn.forecast`.

    With no `horizon` the axis ends at four times `until`. Any later events are drawn dotted. Counts
    stand at the end of their period, so the fan begins at the end of the last one observed. `unit`
    is what the label calls the unit of time.
    """
    from hawkesn.fitting.options import Options
    from hawkesn.forecasting.question import Question, is_self

    if is_self(train):
        raise InputError(
            'a fan is of one cascade, so it cannot take `train="self"`: give past ones'
        )
    options = Options(
        until,
        background,
        fixed,
        bounds,
        subcritical,
        sir,
        method,
        resolution,
        seed,
        vary,
        by_type,
        edges,
    )
    question = Question.of(cascade, horizon, level, train, model, options)
    data = question.cascades
    require_one(data, "forecast")
    fan = _fan(question)
    now, end = fan.times[0], fan.times[-1]
    timeline = Timeline(data[0], end, unit or data.unit, now if end > _FAR * now else None)

    axes = new_figure(width=5.0, height=3.0)[1] if ax is None else ax
    periods = periods_of(data, question.resolution, end)
    reached = _draw_counts(axes, timeline, periods, now, int(fan.median[0]))
    _scale_counts(axes, fan, reached)
    _draw_fan(axes, timeline, fan)
    timeline.mark(axes)
    axes.set_xlim(*timeline.at([0, end]))
    fitted = "" if question.model is None else f"model {model_title(question.model)}, "
    axes.set_title(
        f"{cascade_title(data, cascade)}: method {fan.method}, {fitted}status {fan.status}"
    )
    axes.legend(loc="best")
    return figure_of(axes)


def _fan(question: "Question") -> _Fan:
    from hawkesn.forecasting.methods import answer
    from hawkesn.forecasting.outlook import Outlook

    until, horizon = float(question.until[0]), float(question.horizons[-1, 0])
    horizons = np.geomspace(
        until, _USUAL_END * until if math.isinf(horizon) else horizon, _HORIZONS + 1
    )
    levels = [0.5, question.level] if question.level > 0.5 else [question.level]
    answers = answer(replace(question, horizons=horizons[1:, None]), levels)
    method, status = (str(np.ravel(note)[0]) for note in (answers[-1].method, answers[-1].status))
    outlooks = [one.outlook for one in answers]
    outlooks.insert(0, Outlook.certain(outlooks[0].observed, len(levels)))
    middle = np.array([one.median[0] for one in outlooks])
    if np.isnan(middle).any():
        raise InputError(f"there is no forecast to draw: it ended {status}")
    lower = np.array([one.lower[0] for one in outlooks])
    upper = np.array([one.upper[0] for one in outlooks])
    # A forecast looks `horizon - until` ahead from the end of its observation window.
    times = horizons + (_window_end(question) - until)
    return _Fan(times, middle, lower, upper, levels, method, status)


def _window_end(question: "Question") -> float:
    """`until`, or the end of its period if the forecast used that period's count."""
    from hawkesn.fitting.rounding.bins import observe_rounded
    from hawkesn.forecasting.window import up_to
    from hawkesn.model import parse_model

    until, resolution = question.until, question.resolution
    simulated = question.model if question.past is None else None
    cut = up_to(question.cascades, until, resolution)
    window = observe_rounded(cut, simulated or parse_model("EXP"), until, resolution, joint=False)
    return float(window.ends[0])


def _draw_counts(
    axes: Axes, timeline: Timeline, periods: Periods | None, now: float, observed: int
) -> int:
    """Returns the largest count drawn."""
    stamps = timeline.cascade.times
    if periods is None:
        times, counts, style = stamps, np.arange(1, len(stamps) + 1), "steps-post"
    else:
        times, counts, style = periods.edges, periods.totals, "default"
    before = (times <= now) & (counts <= observed)
    past = timeline.at([*times[before], now]), [*counts[before], observed]
    axes.plot(*past, drawstyle=style, color=INK, label="observed")
    axes.axvline(float(timeline.at(now)), color=GREY, linewidth=0.6)
    if len(stamps) == observed:
        return observed
    # The line stops with the data, which may not have been collected as far as the horizon.
    last = times[counts >= len(stamps)].min(initial=timeline.end)
    after = ~before & (times <= last)
    reached = int(counts[after].max(initial=observed))
    steps, sizes = [now, *np.maximum(times[after], now)], [observed, *counts[after]]
    if periods is None:
        steps.append(max(last, now))
        sizes.append(reached)
    axes.plot(timeline.at(steps), sizes, ":", drawstyle=style, color=INK, label="what followed")
    return reached


def _scale_counts(axes: Axes, fan: _Fan, reached: int) -> None:
    sizes = np.column_stack((fan.median, fan.lower, fan.upper))
    highest = max(sizes[np.isfinite(sizes)].max(), reached)
    if highest > _STEEP * reached:
        axes.set(yscale="log", ylim=(0.8, 2 * highest))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.1 * highest)
        tick_whole_numbers(axes)
    axes.set_ylabel("Events so far")


def _draw_fan(axes: Axes, timeline: Timeline, fan: _Fan) -> None:
    """An infinite end runs off the top."""
    shade, places = colour("forecast"), timeline.at(fan.times)
    ceiling = 100 * axes.get_ylim()[1]
    axes.plot(places, np.minimum(fan.median, ceiling), color=shade, label="median forecast")
    for level, lower, upper in zip(fan.levels, fan.lower.T, fan.upper.T, strict=True):
        axes.fill_between(
            places,
            np.minimum(lower, ceiling),
            np.minimum(upper, ceiling),
            color=shade,
            alpha=0.18 if level == fan.levels[-1] else 0.3,
            linewidth=0,
            label=f"{100 * level:g}% interval",
        )
