"""A kernel, or its recovery distribution, from a fit or from parameters alone."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

from hawkesn.errors import InputError
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes
from hawkesn.plots.kernel_subject import Link, Subject, subject_of
from hawkesn.plots.style import COLUMN, PAGE, colour, new_figure, plain, styled
from hawkesn.plots.subjects import model_title, with_unit
from hawkesn.units import Duration, duration, find_unit

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

# A tail that spans more than this many half-lives is drawn on logarithmic axes.
_LONG_TAIL = 30
_MOST_TYPES = 4


@styled_unless_on_axes
def kernel(
    model: "str | Fit | Sequence[Fit]",
    params: Mapping[str, float] | None = None,
    until: Duration | None = None,
    *,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """phi(t), up to `until` or until it has fallen to 1% of its peak.

    Pass a fit, or a model's name and its parameters, of which N, rho, mu and ETAS's alpha are not
    needed. A kappa that varies is taken at its mean. `unit` is what the labels call the unit of
    time. `until` may be a duration such as "10d", if the fit or `unit` says what that unit is.

    A list of fits is drawn together. STEP has its 95% interval, so beside it one sees which form
    suits. Up to four types get a panel for each link. With more, or on `ax`, the curve is that of
    all the offspring of a parent, as a mean over its types.
    """
    given: Any = model if isinstance(model, list | tuple) else [model]
    subjects = [subject_of(one, params) for one in given]
    _require_alike(subjects)
    first = subjects[0]
    lags, long_tail = _shared_lags(subjects, _last_lag(until, first.unit or unit))
    unit = unit or first.unit
    title = first.title if len(subjects) == 1 else "Kernels of several fits"
    x_label = with_unit("Time since the event", unit)
    y_label = with_unit(r"Kernel $\phi(t)$", unit, "events/{}")
    types = first.model.types
    alike = all(one.model.types == types for one in subjects)
    if ax is not None or not (alike and 1 < len(types) <= _MOST_TYPES):
        axes = new_figure(width=1.3 * COLUMN)[1] if ax is None else ax
        _draw_kernels(axes, subjects, None, lags, long_tail)
        axes.set(xlabel=x_label, ylabel=y_label, title=title)
        _limit_depth([axes])
        _add_legend(axes, subjects)
        return figure_of(axes)
    size = {"width": PAGE, "height": 0.6 + 1.6 * len(types)}
    figure, grid = new_figure(len(types), len(types), sharex=True, sharey=True, **size)
    for (parent, child), axes in np.ndenumerate(grid):
        _draw_kernels(axes, subjects, (parent, child), lags, long_tail)
        axes.set_title(f"{plain(types[parent])} to {plain(types[child])}")
    _limit_depth(figure.axes)
    if _needs_legend(subjects):
        figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right center")
    figure.supxlabel(x_label)
    figure.supylabel(y_label)
    figure.suptitle(title)
    return figure


@styled
def recovery(
    model: "str | Fit",
    params: Mapping[str, float] | None = None,
    until: Duration | None = None,
    *,
    unit: str | None = None,
) -> Figure:
    """The survival, density and hazard of the time to recovery in the model's SIR twin.

    It takes the arguments of `kernel`.
    """
    subject = subject_of(model, params)
    if subject.model.on_magnitudes:
        raise InputError("ETAS has no SIR twin, and so no time to recovery")
    if subject.model.types or subject.model.edges is not None:
        raise InputError("STEP and event types have no SIR twin, and so no time to recovery")
    curve = subject.model.curve(subject.params)
    curve.require_recovery_law()
    lags, long_tail = _lags(subject, _last_lag(until, subject.unit or unit))
    unit = unit or subject.unit
    figure, panels = new_figure(1, 3, height=2.3)
    functions = {
        "Share still infectious": curve.survival,
        with_unit("Recovery density", unit, "1/{}"): curve.density,
        with_unit("Recovery hazard", unit, "1/{}"): curve.hazard,
    }
    for axes, (label, function) in zip(panels, functions.items(), strict=True):
        _draw(axes, subject.model, lags, function(lags), long_tail)
        axes.set_ylabel(label)
    figure.supxlabel(with_unit("Time since infection", unit))
    figure.suptitle(subject.title)
    return figure


def _require_alike(subjects: Sequence[Subject]) -> None:
    if not subjects:
        raise InputError("no fits were given to draw")
    if len(units := {one.unit for one in subjects if one.unit}) > 1:
        raise InputError(f"these fits count time in different units: {', '.join(sorted(units))}")


def _last_lag(until: Duration | None, unit: str | None) -> float | None:
    if until is None:
        return None
    lag = duration(until, find_unit(unit or ""))
    if not 0 < lag < math.inf:
        raise InputError(f"until must be a finite time above 0, not {until!r}")
    return lag


def _shared_lags(subjects: Sequence[Subject], until: float | None) -> tuple[Floats, bool]:
    """STEP's bins show where the data say anything, so they set the range."""
    if not (steps := [one.model.edges for one in subjects if one.model.edges]):
        ends = [_lags(one, until)[0][-1] for one in subjects]
        return _lags(subjects[int(np.argmax(ends))], until)
    first, end = min(edges[1] for edges in steps), until or max(edges[-1] for edges in steps)
    if end > _LONG_TAIL * first:
        return np.geomspace(first / 3, end, 400), True
    return np.linspace(0, end, 400), False


def _lags(subject: Subject, until: float | None) -> tuple[Floats, bool]:
    """Where to draw the curve, and whether those lags are spaced logarithmically."""
    scan = np.logspace(-12, 12, 2401)
    heights = np.nan_to_num(subject.phi(scan), posinf=0.0)
    half_life, faded = (scan[heights >= share * heights.max()][-1] for share in (0.5, 0.01))
    if half_life == scan[-1]:
        half_life = faded = 10.0
    end = until or min(faded, 1e6 * half_life)
    if end > _LONG_TAIL * half_life:
        return np.geomspace(half_life / 30, end, 400), True
    return np.linspace(0, end, 400), False


def _draw_kernels(
    axes: Axes, subjects: Sequence[Subject], link: Link, lags: Floats, long_tail: bool
) -> None:
    for subject, style in zip(subjects, _line_styles(subjects), strict=True):
        model = subject.model
        if model.edges is None:
            _draw(axes, model, lags, subject.phi(lags, link), long_tail)
            axes.lines[-1].set(linestyle=style)
            continue
        edges = np.clip(model.edges, lags[0], lags[-1])
        heights = subject.phi(np.array(model.edges[:-1]), link)
        lower, upper = subject.bin_intervals(link)
        hue, label = colour(model.name), f"{model_title(model)}, with its 95% interval"
        axes.stairs(upper, edges, baseline=lower, fill=True, color=hue, alpha=0.2, linewidth=0)
        axes.stairs(heights, edges, baseline=None, color=hue, label=label, linestyle=style)
        _set_scales(axes, long_tail)


def _limit_depth(panels: Sequence[Axes]) -> None:
    """Beside STEP, an exponential would stretch a log axis over hundreds of decades."""
    stairs = [
        patch.get_data()[0]
        for axes in panels
        for patch in axes.patches
        if isinstance(patch, StepPatch)
    ]
    if stairs and panels[0].get_yscale() == "log":
        heights = np.concatenate(stairs)
        if len(heights := heights[heights > 0]):
            top = max(axes.dataLim.y1 for axes in panels)
            panels[0].set_ylim(heights.min() / 10, 2 * top)


def _line_styles(subjects: Sequence[Subject]) -> list[str]:
    """A marked model has the colour of its unmarked twin."""
    hues = [colour(one.model.name) for one in subjects]
    return [("-", "--", ":")[hues[:place].count(hue) % 3] for place, hue in enumerate(hues)]


def _needs_legend(subjects: Sequence[Subject]) -> bool:
    return len(subjects) > 1 or bool(subjects[0].model.edges)


def _add_legend(axes: Axes, subjects: Sequence[Subject]) -> None:
    if _needs_legend(subjects):
        axes.legend(loc="lower left" if axes.get_yscale() == "log" else "upper right")


def _draw(axes: Axes, model: Model, lags: Floats, values: Floats, long_tail: bool) -> None:
    shown = np.where(np.isfinite(values), values, np.nan)
    axes.plot(lags, shown, color=colour(model.name), label=model_title(model), zorder=3)
    _set_scales(axes, long_tail and bool((shown > 0).any()))


def _set_scales(axes: Axes, logarithmic: bool) -> None:
    if logarithmic:
        axes.loglog()
    elif axes.get_yscale() == "linear":
        # The limits of all the data, as the caller's axes may hold other kernels.
        top = max(one.dataLim.y1 for one in axes.get_shared_y_axes().get_siblings(axes))
        axes.set(xlim=(0, axes.dataLim.x1), ylim=(0, 1.08 * top or 1))
