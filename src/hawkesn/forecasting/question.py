"""The arguments of a forecast: checked, in one unit of time, and with advice on them."""

import math
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from hawkesn.cascade import Cascades
from hawkesn.errors import InputError
from hawkesn.fitting.applied import model_for, require_unit_of
from hawkesn.fitting.options import Options
from hawkesn.fitting.problem import data_of
from hawkesn.fitting.result import Fit, fits_of
from hawkesn.fitting.rounding.bins import resolution_of
from hawkesn.io.given import Data, cascades_of
from hawkesn.likelihood.observation import gaps_before
from hawkesn.model import Model
from hawkesn.numerics.arrays import Floats
from hawkesn.simulation.schedules import follows_calendar
from hawkesn.time_axis import Until, in_unit, times_on

# Times look rounded if this many are tied, and a window holds fewer time bins than this.
_TIES, _FEW_BINS = 5, 50


@dataclass(frozen=True)
class Question:
    """`until` and `horizon` have a time for each cascade, in its unit, as are the times of `past`.

    With a `fit`, its parameters are used; with only a `model`, that is fitted under `options`.
    """

    cascades: Cascades
    until: Floats
    horizon: Floats
    level: float
    past: Cascades | None
    model: Model | None
    fit: Fit | None
    options: Options

    @staticmethod
    def of(
        cascades: Data,
        horizon: Until,
        level: float,
        train: Data | None,
        model: str | Fit | None,
        options: Options,
    ) -> "Question":
        _require_some(cascades, "no cascades were given")
        data = data_of(cascades, options)
        fit = model if isinstance(model, Fit) else None
        _refuse_idle_options(options, model, train)
        if fit is not None:
            require_unit_of(fit, data)
            data = in_unit(data, fit.unit)
            fit.estimated_params()
            if options.resolution is None:
                options = replace(options, resolution=fits_of(fit).problem.options.resolution)
        end, far = _times(data, options.until, horizon)
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"`level` must lie between 0 and 1, such as 0.8, not {level!r}")
        resolution_of(data, options.resolution)
        _require_begun(data, end, "cascade")
        past = None if train is None else _training(train, data.unit, end, far)
        if isinstance(model, Fit):
            parsed = model_for(model, data)
        else:
            parsed = None if model is None else options.model(model, data)
        if parsed is not None:
            _require_usable(parsed, data, trained=past is not None)
        return Question(data, end, far, level, past, parsed, fit, options)

    @property
    def model_name(self) -> str:
        return "none" if self.model is None else self.model.name

    @property
    def resolution(self) -> float:
        return resolution_of(self.cascades, self.options.resolution)

    def advice(self) -> dict[str, str]:
        """By code, for a forecast that has no fit of its own to diagnose."""
        data, reading, until = self.cascades, self.cascades.reading, self.options.until
        advice = {
            "filled_marks": reading.on_marks if self.model and self.model.marked else None,
            "until_in_seconds": reading.note_on_seconds(float(data.durations.max()), until),
            "moved_clock": reading.note_on_moved_clock(until),
        }
        if self.options.resolution is None and not data.resolution and self.fit is None:
            gaps = gaps_before(data.until(self.until))
            width = float(gaps[gaps > 0].min(initial=math.inf))
            coarse = self.until.max() / _FEW_BINS < width < math.inf
            if coarse and np.sum(gaps == 0) - len(data) >= _TIES:
                advice["rounded_times"] = (
                    f"the times look rounded to {width:g}{data.unit or ''}, which is coarse beside "
                    "`until` and makes them seem to come in bursts. If so, give it as `resolution`"
                )
        return {code: text for code, text in advice.items() if text}


def _times(data: Cascades, until: Until, horizon: Until) -> tuple[Floats, Floats]:
    if until is None:
        raise InputError("a forecast needs `until`, the time up to which events are used")
    end, far = times_on(data, until), times_on(data, horizon, "horizon")
    if not (valid := (end > 0) & (end < math.inf)).all():
        which = f": cascade {data.names[valid.argmin()]} had not begun" if valid.any() else ""
        raise InputError(f"`until` must be a finite time above 0, not {until!s}{which}")
    if not (valid := far >= end).all():
        raise InputError(
            f"`horizon` counts from the {'start' if data.started else 'first event'}, so it must "
            f"be a time from `until` ({end[valid.argmin()]:g}{data.unit or ''}) on, not {horizon!s}"
        )
    return end, far


def _refuse_idle_options(options: Options, model: str | Fit | None, train: Data | None) -> None:
    if isinstance(model, Fit) and train is not None:
        raise InputError("a forecast comes either from a fit or from `train`, not from both")
    if not (given := options.on_the_model):
        return
    if model is None:
        raise InputError(f"`{given[0]}` shapes a fitted model, so it needs `model`")
    if isinstance(model, Fit):
        raise InputError(f"`{given[0]}` cannot change a fit that is already made: fit it again")
    if train is not None:
        raise InputError(f"`{given[0]}` does not apply with `train`, whose fits are only features")


def _require_usable(model: Model, data: Cascades, *, trained: bool) -> None:
    if trained and (model.on_magnitudes or model.edges is not None):
        name = model.kernel.name
        raise InputError(f"`train` takes no features from {name}: give only one of it and `model`")
    if follows_calendar(model) and data.origins is None:
        raise InputError(
            "the rates of this fit follow the calendar, so the cascades must be made from dates"
        )


def _require_some(data: Data, complaint: str) -> None:
    if isinstance(data, list | tuple | Cascades) and not len(data):
        raise InputError(complaint)


def _require_begun(cascades: Cascades, until: Floats | float, what: str) -> None:
    if (late := cascades.times[cascades.offsets[:-1]] > until).any():
        raise InputError(
            f"{what} {cascades.names[late.argmax()]} has no event between `start` and `until`, so "
            "there is nothing to forecast from"
        )


def _training(train: Data, unit: str | None, until: Floats, horizon: Floats) -> Cascades:
    if (until != until[0]).any() or (horizon != horizon[0]).any():
        raise InputError(
            "`train` needs the cascades at one age, and these have different ones at `until` or "
            "`horizon`: give both as durations, such as 1h"
        )
    _require_some(train, "`train` holds no cascades")
    past = in_unit(cascades_of(train), unit)
    _require_begun(past, until[0], "training cascade")
    return past
