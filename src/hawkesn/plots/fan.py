"""One cascade's count so far, and the fan of its forecast."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.style import GREY, INK, colour, new_figure, plain, styled
from hawkesn.units import Duration

# With no horizon, the axis ends at this many times `until`.
_USUAL_END = 4
_HORIZONS = 10
# A fan that rises this many times above the counts is drawn on a log scale.
_STEEP = 10


@styled
def forecast(
    cascade: Cascade,
    until: Duration,
    *,
    horizon: Duration = math.inf,
    train: Iterable[Cascade] | None = None,
    level: float = 0.8,
    model: str | None = None,
    resolution: Duration | None = None,
    seed: int = 0,
    unit: str | None = None,
) -> Figure:
    """The count up to `until`, and from there to `horizon` what `hawkesn.forecast` gives.

    With no `horizon` the axis ends at four times `until`. Any later events are drawn dotted.
    """
    # The other plots need neither pandas nor compiled code.
    from hawkesn.fitting.diagnostics import warn
    from hawkesn.forecasting.methods import answer
    from hawkesn.forecasting.question import Question

    if not isinstance(cascade, Cascade):
        raise InputError("plots.forecast draws one cascade: pick one, as in cascades[0]")
    question = Question.of(cascade, until, horizon, level, train, model, resolution, seed)
    now = question.until
    end = _USUAL_END * now if math.isinf(question.horizon) else question.horizon
    times = np.geomspace(now, end, _HORIZONS + 1)
    levels = [0.5, level] if level > 0.5 else [level]
    answers = answer(question, times[1:].tolist(), levels)
    warn(question.advice)

    figure, axes = new_figure(width=5.0, height=3.0)
    outlooks = [one.outlook for one in answers]
    observed = int(outlooks[0].observed[0])
    sizes = np.array([[one.forecast[0], *one.lower[0], *one.upper[0]] for one in outlooks])
    sizes = np.vstack((np.full(sizes.shape[1], observed), sizes))
    reached = _draw_counts(axes, cascade.times, observed, now, end)
    highest = max(sizes[np.isfinite(sizes)].max(), reached)
    if highest > _STEEP * reached:
        axes.set(yscale="log", ylim=(0.8, 2 * highest))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.1 * highest)
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    _draw_fan(axes, times, sizes, levels)
    axes.set_xlim(0, end)
    if end > 30 * now:
        axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(now)))
        powers = np.arange(np.floor(np.log10(now)), np.floor(np.log10(end)) + 1)
        axes.set_xticks([0, *10**powers])
    origin, unit = "start" if cascade.started else "first event", unit or cascade.unit
    axes.set_xlabel(f"Time since the {origin}" + (f" ({unit})" if unit else ""))
    axes.set_ylabel("Events so far")
    method, outcome = (str(np.ravel(note)[0]) for note in (answers[-1].method, answers[-1].status))
    name = "Cascade" if cascade.name is None else f"Cascade {plain(cascade.name)}"
    axes.set_title(
        f"{name}: method {method}, {f'model {model}, ' if model else ''}status {outcome}"
    )
    axes.legend(loc="best")
    return figure


def _draw_counts(axes: Axes, times: Floats, observed: int, now: float, end: float) -> int:
    """Returns the largest count drawn."""
    counts = np.arange(1, len(times) + 1)
    path = [*times[:observed], now], [*counts[:observed], observed]
    axes.step(*path, where="post", color=INK, label="events seen")
    axes.axvline(now, color=GREY, linewidth=0.6)
    reached = max(int(np.searchsorted(times, end, side="right")), observed)
    if len(times) > observed:
        steps = [now, *times[observed:reached], min(times[-1], end)]
        sizes = [*counts[observed - 1 : reached], reached]
        axes.step(steps, sizes, ":", where="post", color=INK, label="what followed")
    return reached


def _draw_fan(axes: Axes, times: Floats, sizes: Floats, levels: list[float]) -> None:
    """An end past the cap of a simulation runs off the top."""
    shade = colour("forecast")
    shown = np.where(np.isfinite(sizes), sizes, 100 * axes.get_ylim()[1])
    axes.plot(times, shown[:, 0], color=shade, label="forecast")
    for place, level in enumerate(levels, start=1):
        ends, label = shown[:, place :: len(levels)].T, f"{100 * level:g}% interval"
        opacity = 0.18 if level == levels[-1] else 0.3
        axes.fill_between(times, *ends, color=shade, alpha=opacity, linewidth=0, label=label)
