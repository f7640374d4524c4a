"""A kernel, or its recovery law, from parameters alone."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.model import parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.style import COLUMN, colour, new_figure, styled

# A tail that spans more than this many half-lives is drawn on logarithmic axes.
_LONG_TAIL = 30


@styled
def kernel(
    model: str, params: Mapping[str, float], until: float | None = None, *, unit: str = "s"
) -> Figure:
    """phi(t), up to `until` or until it has fallen to 1% of its peak. N and rho are not needed."""
    curve = _curve(model, params)
    lags, long_tail = _lags(curve, until)
    figure, axes = new_figure(width=1.3 * COLUMN)
    _draw(axes, model, lags, curve.phi(lags), long_tail)
    axes.set(xlabel=f"Time since the event ({unit})", ylabel=rf"Kernel $\phi(t)$ (events/{unit})")
    axes.set_title(_title(model, curve))
    return figure


@styled
def recovery(
    model: str, params: Mapping[str, float], until: float | None = None, *, unit: str = "s"
) -> Figure:
    """The survival, density and hazard of the time to recovery in the model's SIR twin."""
    curve = _curve(model, params)
    curve.require_recovery_law()
    lags, long_tail = _lags(curve, until)
    figure, panels = new_figure(1, 3, height=2.3)
    laws = {
        "Share still infectious": curve.survival,
        f"Recovery density (1/{unit})": curve.density,
        f"Recovery hazard (1/{unit})": curve.hazard,
    }
    for axes, (label, law) in zip(panels, laws.items(), strict=True):
        _draw(axes, model, lags, law(lags), long_tail)
        axes.set_ylabel(label)
    figure.supxlabel(f"Time since infection ({unit})")
    figure.suptitle(_title(model, curve))
    return figure


def _curve(model: str, params: Mapping[str, float]) -> Curve:
    spec = parse_model(model)
    unused: dict[str, float] = {name: 1 for name in ("rho", "N") if name in spec.parameter_names()}
    return spec.curve(spec.from_sir({**unused, **params}))


def _lags(curve: Curve, until: float | None) -> tuple[Floats, bool]:
    """Where to draw the curve, and whether those lags are spaced logarithmically."""
    if until is not None and not 0 < until < math.inf:
        raise InputError(f"until must be a finite time above 0, not {until!r}")
    scan = np.logspace(-12, 12, 2401)
    heights = np.nan_to_num(curve.phi(scan), posinf=0.0)
    half_life, faded = (scan[heights >= share * heights.max()][-1] for share in (0.5, 0.01))
    if half_life == scan[-1]:
        half_life = faded = 10.0
    end = until or min(faded, 1e6 * half_life)
    if end > _LONG_TAIL * half_life:
        return np.geomspace(half_life / 30, end, 400), True
    return np.linspace(0, end, 400), False


def _draw(axes: Axes, model: str, lags: Floats, values: Floats, long_tail: bool) -> None:
    shown = np.where(np.isfinite(values), values, np.nan)
    axes.plot(lags, shown, color=colour(model), clip_on=False, zorder=3)
    if long_tail and (shown > 0).any():
        axes.loglog()
    else:
        axes.set(xlim=(0, lags[-1]), ylim=(0, 1.08 * np.nanmax(shown) or 1))


def _title(model: str, curve: Curve) -> str:
    values = {"kappa": curve.kappa, **curve.values}
    return f"{model}: " + ", ".join(f"{name} = {value:.3g}" for name, value in values.items())
