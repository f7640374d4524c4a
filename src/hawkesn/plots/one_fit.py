"""One cascade beside its fit: the events with the intensity, and the residuals."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.cascade import Cascade
from hawkesn.errors import InputError
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.style import GREY, INK, PALE, colour, new_figure, plain, styled

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

_MOST_POINTS = 2000
# The KS distance that chance exceeds once in a hundred, times the root of the count.
_KS_BAND = 1.628


@styled
def events(cascade: Cascade, fit: "Fit | None" = None, *, unit: str = "s") -> Figure:
    """The count over time, the marks if there are any, and the intensity under `fit`."""
    if not isinstance(cascade, Cascade):
        raise InputError("plots.events draws one cascade: pick one, as in cascades[0]")
    rows = 1 + (cascade.marks is not None) + (fit is not None)
    figure, grid = new_figure(rows, height=0.9 + 1.3 * rows, sharex=True, squeeze=False)
    panels, times = grid[:, 0], cascade.times
    watched = fit.until if fit is not None and np.isfinite(fit.until) else times[-1]
    end = max(times[-1], watched) or 1.0
    counts = np.arange(1, len(times) + 1)
    panels[0].step([*times, end], [*counts, len(times)], where="post", color=INK)
    panels[0].set(ylabel="Events so far", ylim=(0, None))
    name = "Cascade" if cascade.name is None else f"Cascade {plain(cascade.name)}"
    panels[0].set_title(f"{name}: {len(times):,} events")
    if cascade.marks is not None:
        marks = np.maximum(cascade.marks, 1)
        panels[1].scatter(times, marks, s=5, color=GREY, linewidths=0, rasterized=True)
        panels[1].set(ylabel="Followers", yscale="log")
    if fit is not None:
        _draw_intensity(panels[-1], cascade, fit, end, unit)
    if watched < times[-1]:
        for axes in panels:
            axes.axvline(watched, color=GREY, linestyle=":", linewidth=0.9)
    panels[-1].set_xlabel(f"Time since the first event ({unit})")
    # Most of a long cascade happens early, and would be a sliver on a linear axis.
    if len(later := times[times > 0]) and end > 20 * np.median(later):
        panels[-1].set_xscale("symlog", linthresh=10 ** np.floor(np.log10(later[0])), linscale=0.4)
        panels[-1].set_xlim(0, 1.2 * end)
    figure.align_ylabels()
    return figure


def _draw_intensity(axes: Axes, cascade: Cascade, fit: "Fit", end: float, unit: str) -> None:
    from hawkesn.likelihood.hawkes.intensity import intensity

    stamps = _thinned(np.unique(cascade.times), _MOST_POINTS // 4)
    early = np.geomspace(stamps[1] / 10 if len(stamps) > 1 else end / 100, end, 300)
    jumps = np.nextafter(stamps, np.inf)
    moments = np.unique(np.concatenate((stamps[1:], jumps, early, np.linspace(0, end, 300)[1:])))
    rates = intensity(cascade, fit.model, fit.estimated_params(), moments)
    axes.plot(moments, rates, color=colour(fit.model), linewidth=0.9)
    axes.set_ylabel(f"{fit.model} intensity\n(events/{unit})")
    if rates.max() > 0:
        axes.set_yscale("log")
        axes.set_ylim(max(rates[rates > 0].min(), 1e-6 * rates.max()) / 2, 2 * rates.max())


@styled
def residuals(cascade: Cascade, fit: "Fit", *, resolution: float = 0.0, seed: int = 0) -> Figure:
    """The residuals of `cascade` up to the fit's end: their law against Exp(1), and their order.

    `resolution` and `seed` spread rounded times, as in `hawkesn.residuals`.
    """
    from hawkesn.cascade import as_cascades
    from hawkesn.evaluation import goodness

    watched = as_cascades(cascade).until(fit.until)
    question = watched, fit.model, fit.estimated_params()
    values = goodness.residuals(*question, resolution=resolution, seed=seed)
    tests = goodness.goodness_of_fit(*question, resolution=resolution, seed=seed)
    if not len(values := values[values > 0]):
        raise InputError("there are no residuals to draw: no event comes after time 0")
    figure, (law, tail, order) = new_figure(1, 3, height=2.6)
    hue, shares = colour(fit.model), (np.arange(len(values)) + 0.5) / len(values)
    dots = {"s": 5, "color": hue, "linewidths": 0, "rasterized": True, "zorder": 3}

    band, diagonal = _KS_BAND / np.sqrt(len(values)), np.array([0.0, 1.0])
    law.fill_between(diagonal, diagonal - band, diagonal + band, color=PALE, label="99% band")
    law.plot(_thinned(-np.expm1(-np.sort(values))), _thinned(shares), color=hue)
    law.set(xlim=(0, 1), ylim=(0, 1), xlabel="Exp(1) probability", ylabel="Share of residuals")
    law.legend(loc="lower right")

    tail.scatter(-np.log1p(-shares), np.sort(values), **dots)
    tail.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    tail.set(xlabel="Exp(1) quantile", ylabel="Residual")

    order.scatter(-np.expm1(-values[:-1]), -np.expm1(-values[1:]), **dots)
    order.set(xlabel="Exp(1) probability", ylabel="That of the next residual")
    order.set(xlim=(0, 1), ylim=(0, 1))
    for axes, test, key in (
        (law, "KS", "ks"),
        (tail, "Dispersion", "ed"),
        (order, "Ljung-Box", "lb"),
    ):
        axes.set_title(f"{test}: p = {tests[f'{key}_p']:.2g}")
    figure.suptitle(f"{len(values):,} residuals of {fit.model}")
    return figure


def _thinned(values: Floats, most: int = _MOST_POINTS) -> Floats:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).astype(int)]
