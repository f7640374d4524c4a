"""A kernel, or its recovery distribution, from a fit or from parameters alone."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hawkesn.errors import InputError
from hawkesn.kernels import Curve
from hawkesn.model import Model, Params, parse_model
from hawkesn.numerics.arrays import Floats
from hawkesn.plots.canvas import figure_of, styled_unless_on_axes
from hawkesn.plots.style import COLUMN, colour, new_figure, styled
from hawkesn.plots.subjects import is_fit, model_title, with_unit
from hawkesn.units import Duration, duration, find_unit

if TYPE_CHECKING:
    from hawkesn.fitting.result import Fit

# A tail that spans more than this many half-lives is drawn on logarithmic axes.
_LONG_TAIL = 30


class _Subject(NamedTuple):
    model: Model
    params: Params
    unit: str | None

    @property
    def curve(self) -> Curve:
        return self.model.curve(self.params)

    @property
    def title(self) -> str:
        model = self.model
        params = model.averaged(self.params) if model.varies else self.params
        values = ", ".join(f"{name} = {params[name]:.3g}" for name in [model.scale, *model.shape])
        whose = " at the least magnitude" * model.on_magnitudes
        return f"{model_title(model)}{whose}: {'mean ' * bool(model.scale_basis)}{values}"


@styled_unless_on_axes
def kernel(
    model: "str | Fit",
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
    """
    subject = _subject(model, params)
    lags, long_tail = _lags(subject.curve, _last_lag(until, subject.unit or unit))
    unit = unit or subject.unit
    axes = new_figure(width=1.3 * COLUMN)[1] if ax is None else ax
    _draw(axes, subject.model, lags, subject.curve.phi(lags), long_tail)
    axes.set_xlabel(with_unit("Time since the event", unit))
    axes.set_ylabel(with_unit(r"Kernel $\phi(t)$", unit, "events/{}"))
    axes.set_title(subject.title)
    return figure_of(axes)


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
    subject = _subject(model, params)
    if subject.model.on_magnitudes:
        raise InputError("ETAS has no SIR twin, and so no time to recovery")
    curve = subject.curve
    curve.require_recovery_law()
    lags, long_tail = _lags(curve, _last_lag(until, subject.unit or unit))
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


def _subject(model: "str | Fit", params: Mapping[str, float] | None) -> _Subject:
    if is_fit(model):
        from hawkesn.fitting.result import fits_of

        if params is not None:
            raise InputError("a fit has its own parameters: leave `params` out, and name `until`")
        return _Subject(fits_of(model).model, model.estimated_params(), model.unit)
    if not isinstance(model, str) or params is None:
        raise InputError("pass a fit, or a model's name and its parameters")
    parsed = parse_model(model)
    needed = (parsed.scale, *parsed.shape)
    unused: Params = {name: 1.0 for name in parsed.parameter_names() if name not in needed}
    return _Subject(parsed, parsed.from_sir({**unused, **params}), None)


def _last_lag(until: Duration | None, unit: str | None) -> float | None:
    if until is None:
        return None
    lag = duration(until, find_unit(unit or ""))
    if not 0 < lag < math.inf:
        raise InputError(f"until must be a finite time above 0, not {until!r}")
    return lag


def _lags(curve: Curve, until: float | None) -> tuple[Floats, bool]:
    """Where to draw the curve, and whether those lags are spaced logarithmically."""
    scan = np.logspace(-12, 12, 2401)
    heights = np.nan_to_num(curve.phi(scan), posinf=0.0)
    half_life, faded = (scan[heights >= share * heights.max()][-1] for share in (0.5, 0.01))
    if half_life == scan[-1]:
        half_life = faded = 10.0
    end = until or min(faded, 1e6 * half_life)
    if end > _LONG_TAIL * half_life:
        return np.geomspace(half_life / 30, end, 400), True
    return np.linspace(0, end, 400), False


def _draw(axes: Axes, model: Model, lags: Floats, values: Floats, long_tail: bool) -> None:
    shown = np.where(np.isfinite(values), values, np.nan)
    axes.plot(lags, shown, color=colour(model.name), label=model_title(model), zorder=3)
    if long_tail and (shown > 0).any():
        axes.loglog()
    elif axes.get_yscale() == "linear":
        # The limits of all the data, as the caller's axes may hold other kernels.
        axes.set(xlim=(0, axes.dataLim.x1), ylim=(0, 1.08 * axes.dataLim.y1 or 1))
