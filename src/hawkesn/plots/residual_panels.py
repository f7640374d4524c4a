"""The residuals of a fit, with a panel for each test of them."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from hawkesn.errors import InputError
from hawkesn.io.given import Data
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import thinned
from hawkesn.plots.style import GREY, PALE, PALETTE, colour, new_figure, plain, styled
from hawkesn.plots.subjects import data_and_fit, is_fit, model_title
from hawkesn.units import Duration

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

_MOST_POINTS, _MOST_TYPES = 2000, 6
# The KS distance that chance exceeds once in a hundred, times the root of the count.
_KS_BAND = 1.628
_TESTS = {"KS": "ks_p", "Dispersion": "ed_p", "Ljung-Box": "lb_p"}


@styled
def residuals(
    cascade: "Data | Fit",
    fit: "Fit | None" = None,
    *,
    resolution: Duration | None = 0.0,
    seed: int = 0,
) -> Figure:
    """The residuals up to the fit's end: their distribution against Exp(1), and their order.

    Pass a fit, or cascades and a fit. The residuals are those of `hawkesn.residuals`, which
    describes `resolution` and `seed`, and the p-values are those of `hawkesn.goodness_of_fit`.
    With types, the six that fit worst each have a curve of their own.
    """
    from hawkesn.evaluation import goodness
    from hawkesn.fitting.applied import model_for

    data, fit = data_and_fit(cascade, fit)
    if fit is None:
        raise InputError("residuals need a fit: pass a fit, or cascades and a fit")
    given: tuple[Any, Any] = (fit, None) if is_fit(cascade) else (data, fit)
    values, observation = goodness.observed_residuals(*given, None, resolution, seed)
    if not len(positive := values[values > 0]):
        raise InputError("there are no residuals to draw: no event comes after time 0")
    figure = _draw(positive, GREY if observation.model.types else colour(fit.model))
    if by_type := goodness.of_each_type(values, observation):
        chances = {name: goodness.tests_on(own)["ks_p"] for name, own in by_type.items()}
        _draw_types(figure, by_type, chances)

    tests = goodness.tests_on(values)
    for axes, (test, key) in zip(figure.axes, _TESTS.items(), strict=True):
        outcome = "too few residuals" if math.isnan(tests[key]) else f"p = {tests[key]:.2g}"
        axes.set_title(f"{test}: {outcome}")
    title = f"{len(positive):,} residuals of {model_title(model_for(fit, data))}"
    if len(data) > 1:
        title += f", from {len(data):,} cascades"
    if zeros := len(values) - len(positive):
        title += f" (and {zeros:,} of 0, from tied times)"
    figure.suptitle(title)
    return figure


def _draw_types(figure: Figure, by_type: dict[str, Floats], chances: dict[str, float]) -> None:
    worst = sorted((name for name in chances if chances[name] >= 0), key=chances.__getitem__)
    shown = [name for name in by_type if name in worst[:_MOST_TYPES]]
    lines = []
    for name, hue in zip(shown, PALETTE, strict=False):
        rising = thinned(np.sort(-np.expm1(-by_type[name][by_type[name] > 0])), _MOST_POINTS)
        shares = (np.arange(len(rising)) + 0.5) / len(rising)
        label = f"{plain(name)}: KS p = {chances[name]:.2g}"
        lines += figure.axes[0].plot(rising, shares, color=hue, linewidth=0.9, label=label)
    if lines:
        figure.legend(handles=lines, loc="outside lower center", ncols=3)


def _draw(values: Floats, hue: str) -> Figure:
    figure, (distribution, tail, order) = new_figure(1, 3, height=2.6)
    shares = (np.arange(len(values)) + 0.5) / len(values)
    probabilities = -np.expm1(-values)
    dots = {"s": 5, "color": hue, "linewidths": 0, "rasterized": True, "zorder": 3}

    band = _KS_BAND / np.sqrt(len(values))
    ends = np.array([0.0, 1.0])
    distribution.fill_between(ends, ends - band, ends + band, color=PALE, label="99% band")
    rising = thinned(np.sort(probabilities), _MOST_POINTS)
    distribution.plot(rising, thinned(shares, _MOST_POINTS), color=hue)
    distribution.set(xlabel="Exp(1) probability", ylabel="Share of residuals")
    distribution.set(xlim=(0, 1), ylim=(0, 1))
    distribution.legend(loc="lower right")

    tail.scatter(-np.log1p(-shares), np.sort(values), **dots)
    tail.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    tail.set(xlabel="Exp(1) quantile", ylabel="Residual")

    # Thousands of dots would merge into a solid square, so the more there are, the smaller.
    dots["s"] = float(np.clip(5000 / len(values), 0.3, 5))
    order.scatter(probabilities[:-1], probabilities[1:], **dots)
    order.set(xlabel="Exp(1) probability", ylabel="That of the next residual")
    order.set(xlim=(0, 1), ylim=(0, 1))
    return figure
